/* Scaling and squaring. With X = A t for a short t, and P = I + X/2! + X^2/3! + ..., the hold over
 * t is (I + X P, t P B), and doubling t takes (F, G) to (F^2, G + F G).
 *
 * F is kept as S + E, where S is a diagonal of ones and zeros: a slow mode's entry stays a small
 * difference from 1 and a fast one's a small difference from 0, so a stiff or badly scaled A loses
 * neither. O(n^3 (18 + log |A period|)). */
#include "system/zero_order_hold.h"

#include <math.h>

#include "system/columns.h"

enum { TAYLOR_TERMS = 17 }; /* 0.5^17 / 18! is below rounding */

static double row_sum_norm(matrix a) {
    double norm = 0;
    for (size_t i = 0; i < a.rows; i++) {
        double sum = 0;
        for (size_t j = 0; j < a.rows; j++)
            sum += fabs(dense_row(a, i)[j]);
        norm = fmax(norm, sum);
    }
    return norm;
}

static void taylor(context *ctx, matrix x, matrix *series, matrix *spare) {
    dense_identity(*series, 1);
    for (int term = TAYLOR_TERMS; term >= 2; term--) {
        dense_multiply(ctx, dense_plain(x, SHAPE_FULL), *series, *spare);
        dense_swap(series, spare);
        dense_scale(series->data, x.rows * x.ld, 1.0 / term);
        for (size_t i = 0; i < x.rows; i++)
            dense_row(*series, i)[i] += 1;
    }
}

/* With A = diag(ones) + E and B = G, squares A and makes B into (I + A) B. E keeps the digits of an
 * entry near 1, so a diagonal entry stops using `ones` once it has decayed. */
static void double_period(context *ctx, double *ones, matrix e, matrix g, matrix e_spare,
                          matrix g_spare) {
    for (size_t i = 0; i < e.rows; i++) {
        if (ones[i] > 0 && dense_row(e, i)[i] < -0.5) {
            ones[i] = 0;
            dense_row(e, i)[i] += 1;
        }
    }
    dense_multiply(ctx, dense_plain(e, SHAPE_FULL), g, g_spare);
    dense_multiply(ctx, dense_plain(e, SHAPE_FULL), e, e_spare);
    for (size_t i = 0; i < e.rows; i++) {
        for (size_t j = 0; j < g.width; j++)
            dense_row(g, i)[j] = (1 + ones[i]) * dense_row(g, i)[j] + dense_row(g_spare, i)[j];
        for (size_t j = 0; j < e.rows; j++)
            dense_row(e, i)[j] =
                (ones[i] + ones[j]) * dense_row(e, i)[j] + dense_row(e_spare, i)[j];
    }
}

static ss_status overflow(context *ctx, double period) {
    return FAIL(ctx, SS_ERROR_PRECISION,
                "exp(A * %g) overflows double precision; use a shorter period", period);
}

/* Replaces (A, B) by their zero-order hold: a Taylor series over a short period, which is then
 * doubled. */
static ss_status sample(context *ctx, matrix a, matrix b, double period) {
    size_t n = a.rows;
    arena_mark mark = context_mark(ctx);
    matrix series = dense_take(ctx, n, n);
    matrix spare = dense_take(ctx, n, n);
    matrix b_spare = dense_take(ctx, n, b.width);
    double *ones = TAKE(ctx, double, n);
    TRY(context_memory(ctx));

    double norm = row_sum_norm(a) * period;
    if (!isfinite(norm))
        return overflow(ctx, period);
    int doublings = norm > 0.5 ? ilogb(norm) + 2 : 0;
    double short_period = ldexp(period, -doublings);
    dense_scale(a.data, n * a.ld, short_period);
    taylor(ctx, a, &series, &spare);
    dense_multiply(ctx, dense_plain(a, SHAPE_FULL), series, spare);
    dense_copy(spare, a);
    dense_multiply(ctx, dense_plain(series, SHAPE_FULL), b, b_spare);
    dense_copy(b_spare, b);
    dense_scale(b.data, n * b.ld, short_period);

    for (size_t i = 0; i < n; i++)
        ones[i] = 1;
    for (int round = 0; round < doublings; round++) {
        double_period(ctx, ones, a, b, spare, b_spare);
        if (isinf(dense_largest(a.data, n * a.ld)))
            return overflow(ctx, period);
    }
    if (isinf(dense_largest(b.data, n * b.ld)))
        return overflow(ctx, period);
    for (size_t i = 0; i < n; i++)
        dense_row(a, i)[i] += ones[i];
    return context_release(ctx, mark, SS_OK);
}

static void jitter_into(matrix from, matrix to, random_stream *stream) {
    for (size_t i = 0; i < from.rows * from.ld; i++)
        to.data[i] = from.data[i] * (1 + COLUMNS_JITTER * random_signed(stream));
}

static void clear_unshared(matrix m, matrix twin) {
    for (size_t i = 0; i < m.rows * m.ld; i++)
        if (fabs(m.data[i] - twin.data[i]) > 0.25 * fabs(m.data[i]))
            m.data[i] = 0;
}

/* The rest of the library takes each entry to be right to a few roundings, however small it is. So
 * the plant is sampled again from jittered data, and entries on which the two disagree become
 * zero. */
ss_status hold_sample(context *ctx, matrix a, matrix b, double period) {
    arena_mark mark = context_mark(ctx);
    matrix a_twin = dense_take(ctx, a.rows, a.width);
    matrix b_twin = dense_take(ctx, b.rows, b.width);
    random_stream stream = {1};
    NEEDS(ctx, sample(ctx, a, b, period));
    TRY(context_memory(ctx));
    jitter_into(a, a_twin, &stream);
    jitter_into(b, b_twin, &stream);
    TRY(sample(ctx, a, b, period));
    TRY(sample(ctx, a_twin, b_twin, period * (1 + 4 * COLUMNS_JITTER)));
    clear_unshared(a, a_twin);
    clear_unshared(b, b_twin);
    return context_release(ctx, mark, SS_OK);
}

/* It goes the constructors' way, in the user's own orientation, so that every rounding is the same
 * as in a system that the user makes with this period. */
ss_status hold_resample(context *ctx, const plant *system, double period, plant *out) {
    size_t n = system->n;
    size_t m = system->m;
    operator_direction given = system->sensors ? SIDE_TRANSPOSED : SIDE_FORWARD;
    matrix a = dense_take(ctx, n, n);
    matrix b = system->sensors ? dense_take(ctx, m, n) : dense_take(ctx, n, m);
    matrix held = system->sensors ? dense_take(ctx, n, 1) : b; /* a reading is not held */
    TRY(context_memory(ctx));
    operator_expand(&system->continuous[0], given, a.data, a.ld);
    operator_expand(&system->continuous[1], given, b.data, b.ld);
    TRY(hold_sample(ctx, a, held, period));
    *out = *system;
    out->period = period;
    plant_begin(ctx->pool, out);
    plant_set(ctx->pool, out, 0, operator_source_of(a, n),
              operator_source_of(b, system->sensors ? n : m));
    return context_memory(ctx);
}

/* At most six matrices of each size are held at once. */
double hold_resample_bytes(const plant *system) {
    double n = (double)system->n + KERNELS_MAX_LANES;
    return 6 * n * (n + (double)system->m + KERNELS_MAX_LANES) * sizeof(double) + 4096;
}
