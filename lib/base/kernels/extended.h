/* Sums of rows in double-double, as part of one kernel form. */
#ifndef SS_BASE_KERNELS_EXTENDED_H
#define SS_BASE_KERNELS_EXTENDED_H

#include "base/kernels/vector.h"

/* A sum is normalised after this many terms, so that its low word stays small. */
enum { TERMS_PER_NORMALISING = 16 };

/* Makes *high += x, and returns what that rounds away. */
INLINE vec add_exactly(vec *high, vec x) {
    vec before = *high;
    *high += x;
    vec part = *high - before;
    return (before - (*high - part)) + (x - part);
}

/* The same for x y. One FMA gives both the product's rounding and its part of the sum's. */
INLINE vec add_product(vec *high, vec x, vec y) {
    vec before = *high;
    *high += x * y;
    vec part = *high - before;
    return (before - (*high - part)) + product_error(x, y, part);
}

/* y += (high + low) x, in double-double. */
static void ddouble_axpy(size_t first, size_t width, double high, double low, const double *x,
                         double *y) {
    for (size_t j = first; j < width; j += LANES) {
        vec entry = load(x + j);
        vec sum = load(y + j);
        vec rest =
            fused(splat(high), load(x + width + j), fused(splat(low), entry, load(y + width + j)));
        rest = add_exactly(&sum, rest + add_product(&sum, splat(high), entry));
        store(y + j, sum);
        store(y + width + j, rest);
    }
}

/* The roundings of the products and of the sums are gathered in the low word (Ogita, Rump and
 * Oishi). */
INLINE void ddouble_combine_strip(size_t count, const uint32_t *rows, const double *weights,
                                  matrix x, size_t column, double *y, size_t vectors) {
    vec high[2] = {0};
    vec low[2] = {0};
    for (size_t first = 0; first < count; first += TERMS_PER_NORMALISING) {
        for (size_t e = first; e < least(count, first + TERMS_PER_NORMALISING); e++) {
            const double *from = x.data + (rows ? rows[e] : e) * x.ld + column;
            vec weight = splat(weights[e]);
            for (size_t v = 0; v < vectors && weights[e] != 0; v++) {
                vec rest = add_product(&high[v], weight, load(from + v * LANES));
                low[v] += fused(weight, load(from + x.width / 2 + v * LANES), rest);
            }
        }
        for (size_t v = 0; v < vectors; v++)
            low[v] = add_exactly(&high[v], low[v]);
    }
    for (size_t v = 0; v < vectors; v++) {
        store(y + column + v * LANES, high[v]);
        store(y + x.width / 2 + column + v * LANES, low[v]);
    }
}

static void ddouble_combine(size_t count, const uint32_t *rows, const double *weights, matrix x,
                            double *y) {
    size_t column = 0;
    for (; column + (size_t)2 * LANES <= x.width / 2; column += (size_t)2 * LANES)
        ddouble_combine_strip(count, rows, weights, x, column, y, 2);
    if (column < x.width / 2)
        ddouble_combine_strip(count, rows, weights, x, column, y, 1);
}

#endif
