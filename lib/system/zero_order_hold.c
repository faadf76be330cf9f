/* Scaling and squaring. With X = A t for a short t, and P = I + X/2! + X^2/3! + ..., the hold over
 * t is (I + X P, t P B), and doubling t takes (F, G) to (F^2, G + F G).
 *
 * F is kept as S + E, where S is a diagonal of ones and zeros: a slow mode's entry stays a small
 * difference from 1 and a fast one's a small difference from 0, so a stiff or badly scaled A loses
 * neither. O(n^3 (7 + log |A period|)). */
#include "system/zero_order_hold.h"

#include <math.h>

#include "system/columns.h"

/* The series has POWERS times POWERS terms, and 0.5^16 / 17! is below rounding. */
enum { POWERS = 4 };

/* An entry above this share of the terms that it came from, times 2 for each doubling, is not all
 * rounding. */
static const double SURELY_RIGHT = 1e-13;

/* The largest sum of magnitudes along a row. */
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

/* Paterson and Stockmeyer's scheme: a polynomial in X^4, whose coefficients are cubics in X. */
static ss_status taylor(context *ctx, const matrix *powers, matrix *series, matrix *spare) {
    double factor[POWERS * POWERS] = {1};
    for (int term = 1; term < POWERS * POWERS; term++)
        factor[term] = factor[term - 1] / (term + 1);

    for (size_t part = POWERS; part-- > 0;) {
        TRY(context_progress(ctx, 0.6 - 0.1 * (double)part));
        if (part + 1 < POWERS)
            dense_multiply(ctx, dense_plain(powers[POWERS - 1], SHAPE_FULL), *series, *spare);
        dense_swap(series, spare);
        for (size_t i = 0; i < series->rows; i++) {
            for (size_t power = POWERS - 1; power > 0; power--)
                dense_add(dense_row(*series, i), dense_row(powers[power - 1], i), series->rows,
                          factor[part * POWERS + power]);
            dense_row(*series, i)[i] += factor[part * POWERS];
        }
    }
    return SS_OK;
}

/* Makes the powers of X = A period / 2^doublings from A in powers[0], for the fewest doublings at
 * which the series converges as that of 0.5 does. The norms of X^3 and X^4 tell that, and for a
 * dense A they are far below those powers of its own norm (Al-Mohy and Higham, 2009). */
static ss_status take_powers(context *ctx, matrix *powers, double period, int *doublings) {
    size_t entries = powers->rows * powers->ld;
    dense_scale(powers->data, entries, ldexp(period, -*doublings));
    for (size_t i = 1; i < POWERS; i++) {
        TRY(context_progress(ctx, 0.1 * (double)(i - 1)));
        dense_multiply(ctx, dense_plain(powers[0], SHAPE_FULL), powers[i - 1], powers[i]);
    }
    double size = fmax(cbrt(row_sum_norm(powers[2])), pow(row_sum_norm(powers[3]), 0.25));
    int spared = 0;
    while (spared < *doublings && spared < 4 && ldexp(size, spared + 1) <= 0.5)
        spared++;
    for (int i = 0; i < POWERS; i++)
        dense_scale(powers[i].data, entries, ldexp(1, spared * (i + 1)));
    *doublings -= spared;
    return SS_OK;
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

static bool has_entry_below(matrix m, double least) {
    bool found = false;
    for (size_t i = 0; i < m.rows * m.ld; i++)
        found |= m.data[i] != 0 && fabs(m.data[i]) < least;
    return found;
}

/* Replaces (A, B) by their zero-order hold: a Taylor series over a short period, which is then
 * doubled. *in_doubt tells whether some entry is so small that it could be all rounding. */
static ss_status sample(context *ctx, matrix a, matrix b, double period, bool *in_doubt) {
    size_t n = a.rows;
    arena_mark mark = context_mark(ctx);
    matrix powers[POWERS] = {a};
    for (size_t i = 1; i < POWERS; i++)
        powers[i] = dense_take(ctx, n, n);
    matrix series = dense_take(ctx, n, n);
    matrix spare = dense_take(ctx, n, n);
    matrix b_spare = dense_take(ctx, n, b.width);
    double *ones = TAKE(ctx, double, n);
    TRY(context_memory(ctx));

    double norm = row_sum_norm(a) * period;
    if (!isfinite(norm))
        return overflow(ctx, period);
    int doublings = norm > 0.5 ? ilogb(norm) + 2 : 0;
    TRY(take_powers(ctx, powers, period, &doublings));
    TRY(taylor(ctx, powers, &series, &spare));
    dense_multiply(ctx, dense_plain(a, SHAPE_FULL), series, spare);
    dense_copy(spare, a);
    dense_multiply(ctx, dense_plain(series, SHAPE_FULL), b, b_spare);
    dense_copy(b_spare, b);
    dense_scale(b.data, n * b.ld, ldexp(period, -doublings));

    double largest_a = fmax(1, dense_largest(a.data, n * a.ld));
    double largest_b = dense_largest(b.data, n * b.ld);
    for (size_t i = 0; i < n; i++)
        ones[i] = 1;
    for (int round = 0; round < doublings && isfinite(largest_a); round++) {
        TRY(context_progress(ctx, 0.7 + 0.3 * round / doublings));
        double_period(ctx, ones, a, b, spare, b_spare);
        largest_a = fmax(largest_a, dense_largest(a.data, n * a.ld));
        largest_b = fmax(largest_b, dense_largest(b.data, n * b.ld));
    }
    if (isinf(largest_a) || isinf(largest_b))
        return overflow(ctx, period);
    for (size_t i = 0; i < n; i++)
        dense_row(a, i)[i] += ones[i];
    double share = ldexp(SURELY_RIGHT, doublings) * largest_a;
    *in_doubt = has_entry_below(a, share * largest_a) || has_entry_below(b, share * largest_b);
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
 * where one is small, the plant is sampled again from jittered data, and entries on which the two
 * disagree become zero. */
ss_status hold_sample(context *ctx, matrix a, matrix b, double period) {
    arena_mark mark = context_mark(ctx);
    matrix a_twin = dense_take(ctx, a.rows, a.width);
    matrix b_twin = dense_take(ctx, b.rows, b.width);
    random_stream stream = {1};
    bool in_doubt = false;
    NEEDS(ctx, sample(ctx, a, b, period, &in_doubt));
    TRY(context_memory(ctx));
    jitter_into(a, a_twin, &stream);
    jitter_into(b, b_twin, &stream);
    TRY(sample(ctx, a, b, period, &in_doubt));
    if (!in_doubt)
        return context_release(ctx, mark, SS_OK);
    TRY(sample(ctx, a_twin, b_twin, period * (1 + 4 * COLUMNS_JITTER), &in_doubt));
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

/* At most nine matrices of each size are held at once. */
double hold_resample_bytes(const plant *system) {
    double n = (double)system->n + KERNELS_MAX_LANES;
    return 9 * n * (n + (double)system->m + KERNELS_MAX_LANES) * sizeof(double) + 4096;
}
