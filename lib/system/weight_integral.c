/* A Taylor series over a short time t, which is then doubled. With F = exp(M t) and H the integral
 * of G,
 *
 *   G(2t) = G + F^T G F,   H(2t) = H + t G + F^T H F.
 *
 * F is kept as I + E, so that a slow mode keeps its digits. O(n^3 (16 + log |M period|)). */
#include "system/weight_integral.h"

#include <math.h>

enum { TAYLOR_TERMS = 16 }; /* 0.5^16 / 17! is below rounding */

typedef struct doubling {
    context *ctx;
    matrix e;           /* the exponential F so far */
    matrix term, spare; /* scratch */
} doubling;

static void add_scaled(matrix sum, matrix term, double factor) {
    dense_add(sum.data, term.data, sum.rows * sum.ld, factor);
}

/* Each term of G's series is (X^T T + T X) / (k + 1), for the term T before it and X = M t. */
static void sum_series(doubling *own, matrix x, double t, matrix g, matrix h) {
    dense_scale(g.data, g.rows * g.ld, t);
    dense_copy(g, own->term);
    add_scaled(h, g, t / 2);
    for (int k = 1; k < TAYLOR_TERMS; k++) {
        dense_multiply(own->ctx, dense_plain(own->term, SHAPE_FULL), x, own->spare);
        dense_swap(&own->term, &own->spare);
        dense_symmetrise(own->term);
        dense_scale(own->term.data, g.rows * g.ld, 2.0 / (k + 1));
        add_scaled(g, own->term, 1);
        add_scaled(h, own->term, t / (k + 2));
    }

    dense_identity(own->term, 1);
    for (int k = 1; k < TAYLOR_TERMS; k++) {
        dense_multiply(own->ctx, dense_plain(own->term, SHAPE_FULL), x, own->spare);
        dense_swap(&own->term, &own->spare);
        dense_scale(own->term.data, g.rows * g.ld, 1.0 / k);
        add_scaled(own->e, own->term, 1);
    }
}

/* w += F^T w F. */
static void add_later_half(doubling *own, matrix w) {
    dense_copy(w, own->term);
    dense_multiply_add(own->ctx, dense_plain(w, SHAPE_FULL), own->e, own->term);
    add_scaled(w, own->term, 1);
    dense_multiply_add(own->ctx, dense_transposed(own->e, SHAPE_FULL), own->term, w);
    dense_symmetrise(w);
}

ss_status weight_integral(context *ctx, matrix m, size_t states, double period, matrix w,
                          matrix twice) {
    size_t size = m.rows;
    arena_mark mark = context_mark(ctx);
    doubling own = {.ctx = ctx, .e = dense_take(ctx, size, size)};
    own.term = dense_take(ctx, size, size);
    own.spare = dense_take(ctx, size, size);
    TRY(context_memory(ctx));

    double norm = 0; /* Frobenius's, which bounds M and its transpose alike */
    for (size_t i = 0; i < states; i++)
        norm = hypot(norm, dense_length(dense_row(m, i), states) * period);
    int doublings = norm > 0.25 && isfinite(norm) ? ilogb(norm) + 3 : 0;
    double t = ldexp(period, -doublings);
    dense_scale(m.data, size * m.ld, t);
    dense_zero(twice);
    sum_series(&own, m, t, w, twice);

    for (int round = 0; round < doublings; round++) {
        TRY(context_poll(ctx));
        add_later_half(&own, twice);
        add_scaled(twice, w, ldexp(t, round));
        add_later_half(&own, w);
        dense_multiply(ctx, dense_plain(own.e, SHAPE_FULL), own.e, own.spare);
        add_scaled(own.spare, own.e, 2);
        dense_swap(&own.e, &own.spare);
    }
    return context_release(ctx, mark, SS_OK);
}
