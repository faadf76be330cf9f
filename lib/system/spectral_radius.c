/* Gelfand's formula, radius = lim |A^k|^(1/k), by repeated squaring. It needs no gap between the
 * eigenvalues, and minds no complex pair. A large matrix is first projected by Arnoldi's method,
 * which is restarted from the projection's high power until the radius settles. */
#include "system/spectral_radius.h"

#include <math.h>
#include <string.h>

#include "base/random.h"

enum { SQUARINGS = 52, FILTER_SQUARINGS = 8, DIRECT_STATES = 600, BASIS = 32, MOST_RESTARTS = 200 };

static const double SETTLED = 1e-12;

/* Leaves a multiple of m^(2^squarings) in m. A large m is left unfinished if the call is stopped.
 */
static double gelfand(context *ctx, matrix m, matrix spare, int squarings) {
    double logarithm = 0;
    for (int round = 0;; round++) {
        double size = dense_length(m.data, m.rows * m.ld);
        if (!(size > 0))
            return 0;
        logarithm += ldexp(log(size), -round);
        for (size_t i = 0; i < m.rows * m.ld; i++)
            m.data[i] /= size;
        if (round == squarings || (m.rows > BASIS && context_poll(ctx) != SS_OK))
            return exp(logarithm);
        dense_multiply(ctx, dense_plain(m, SHAPE_FULL), m, spare);
        dense_copy(spare, m);
    }
}

/* From the basis's first row. Returns false if the space closed, so that h is exact. */
static bool arnoldi(context *ctx, const linear_operator *a, matrix basis, matrix h, double *known) {
    size_t n = a->side[SIDE_FORWARD].rows;
    double overlaps[BASIS];
    dense_zero(h);
    dense_scale(basis.data, n, 1 / dense_length(basis.data, n));
    for (size_t j = 0; j < BASIS; j++) {
        double *next = memset(dense_row(basis, j + 1), 0, n * sizeof(double));
        operator_accumulate(a, dense_row(basis, j), next);
        double before = dense_length(next, n);
        for (int pass = 0; pass < 2; pass++) {
            dense_apply(ctx, dense_rows(basis, 0, j + 1), false, next, overlaps);
            dense_apply_transposed(ctx, dense_rows(basis, 0, j + 1), false, overlaps, known);
            for (size_t i = 0; i < n; i++)
                next[i] -= known[i];
            for (size_t i = 0; i <= j; i++)
                dense_row(h, i)[j] += overlaps[i];
        }
        double length = dense_length(next, n);
        if (!(length > SETTLED * before))
            return false;
        dense_scale(next, n, 1 / length);
        if (j + 1 < BASIS)
            dense_row(h, j + 1)[j] = length;
    }
    return true;
}

ss_status spectral_radius(context *ctx, const linear_operator *a, double *radius) {
    size_t n = a->side[SIDE_FORWARD].rows;
    size_t size = n <= DIRECT_STATES ? n : BASIS;
    arena_mark mark = context_mark(ctx);
    matrix h = dense_take(ctx, size, size);
    matrix power = dense_take(ctx, size, size);
    matrix spare = dense_take(ctx, size, size);
    matrix basis = dense_take(ctx, size < n ? BASIS + 2 : 0, n);
    TRY(context_memory(ctx));
    if (size == n) {
        operator_expand(a, SIDE_FORWARD, h.data, h.ld);
        *radius = gelfand(ctx, h, spare, SQUARINGS);
        return context_release(ctx, mark, n > BASIS ? context_poll(ctx) : SS_OK);
    }
    double *known = dense_row(basis, BASIS + 1);
    random_stream stream = {1};
    for (size_t i = 0; i < n; i++)
        basis.data[i] = random_unit(&stream);
    *radius = 0;
    for (size_t restart = 0; restart < MOST_RESTARTS; restart++) {
        double before = *radius;
        TRY(context_poll(ctx));
        bool open = arnoldi(ctx, a, basis, h, known);
        dense_copy(h, power);
        *radius = gelfand(ctx, h, spare, SQUARINGS);
        if (!open || fabs(*radius - before) <= SETTLED * *radius ||
            gelfand(ctx, power, spare, FILTER_SQUARINGS) == 0)
            break;
        dense_get_column(power, 0, spare.data);
        dense_apply_transposed(ctx, dense_rows(basis, 0, BASIS), false, spare.data, known);
        memcpy(basis.data, known, n * sizeof(double));
    }
    return context_release(ctx, mark, SS_OK);
}
