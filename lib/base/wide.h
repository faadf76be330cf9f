/* Double-double numbers: an unevaluated sum of two doubles (Dekker). A row of them is its high
 * words and then its low words, so a wide panel is twice as wide as its entries. */
#ifndef SS_BASE_WIDE_H
#define SS_BASE_WIDE_H

#include <math.h>

#include "base/dense.h"

typedef struct wide {
    double high, low;
} wide;

static inline wide wide_sum(double x, double y) {
    double sum = x + y;
    double part = sum - x;
    return (wide){sum, (x - (sum - part)) + (y - part)};
}

static inline wide wide_add(wide x, wide y) {
    wide sum = wide_sum(x.high, y.high);
    return wide_sum(sum.high, sum.low + (x.low + y.low));
}

static inline wide wide_negate(wide x) {
    return (wide){-x.high, -x.low};
}

static inline wide wide_multiply(wide x, wide y) {
    double product = x.high * y.high;
    return wide_sum(product, fma(x.high, y.high, -product) + (x.high * y.low + x.low * y.high));
}

/* One Newton step from the double's answer, here and in the square root. */
static inline wide wide_reciprocal(wide x) {
    double guess = 1 / x.high;
    wide miss = wide_add((wide){1, 0}, wide_multiply(x, (wide){-guess, 0}));
    return wide_sum(guess, guess * miss.high);
}

static inline wide wide_sqrt(wide x) {
    double guess = sqrt(x.high);
    return wide_sum(guess, (fma(-guess, guess, x.high) + x.low) / (2 * guess));
}

static inline panel wide_take(context *ctx, size_t rows, size_t columns) {
    return dense_take(ctx, rows, 2 * context_pad(ctx, columns));
}

static inline wide wide_get(panel m, size_t row, size_t column) {
    return (wide){dense_row(m, row)[column], dense_row(m, row)[m.width / 2 + column]};
}

static inline void wide_set(panel m, size_t row, size_t column, wide value) {
    dense_row(m, row)[column] = value.high;
    dense_row(m, row)[m.width / 2 + column] = value.low;
}

/* Row `to` of y += weight times row `from` of x. The rows are not the same one. */
static inline void wide_add_row(const context *ctx, wide weight, panel x, size_t from, panel y,
                                size_t to) {
    if (weight.high != 0)
        ctx->kernel->wide_axpy(x.width / 2, weight.high, weight.low, dense_row(x, from),
                               dense_row(y, to));
}

#endif
