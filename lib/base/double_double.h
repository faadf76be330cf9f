/* Double-double numbers: an unevaluated sum of two doubles (Dekker). A row of them is its high
 * words and then its low words, so a wide matrix is twice as wide as its entries. */
#ifndef SS_BASE_DOUBLE_DOUBLE_H
#define SS_BASE_DOUBLE_DOUBLE_H

#include <math.h>

#include "base/dense.h"

typedef struct ddouble {
    double high, low; /* the rounded value, and what the rounding left out */
} ddouble;

static inline ddouble ddouble_sum(double x, double y) {
    double sum = x + y;
    double part = sum - x;
    return (ddouble){sum, (x - (sum - part)) + (y - part)};
}

static inline ddouble ddouble_add(ddouble x, ddouble y) {
    ddouble sum = ddouble_sum(x.high, y.high);
    return ddouble_sum(sum.high, sum.low + (x.low + y.low));
}

static inline ddouble ddouble_negate(ddouble x) {
    return (ddouble){-x.high, -x.low};
}

static inline ddouble ddouble_multiply(ddouble x, ddouble y) {
    double product = x.high * y.high;
    return ddouble_sum(product, platform_product_error(x.high, y.high, product) +
                                    (x.high * y.low + x.low * y.high));
}

/* One Newton step from the double's answer, here and in the square root. */
static inline ddouble ddouble_reciprocal(ddouble x) {
    double guess = 1 / x.high;
    ddouble miss = ddouble_add((ddouble){1, 0}, ddouble_multiply(x, (ddouble){-guess, 0}));
    return ddouble_sum(guess, guess * miss.high);
}

static inline ddouble ddouble_sqrt(ddouble x) {
    double guess = sqrt(x.high);
    return ddouble_sum(guess, (x.low - platform_product_error(guess, guess, x.high)) / (2 * guess));
}

/* Data with no more than 32 significant bits is taken to be meant exactly, and not rounded. */
static inline bool ddouble_has_few_digits(double x) {
    int exponent = 0;
    double digits = ldexp(frexp(x, &exponent), 32);
    return digits == floor(digits);
}

static inline matrix ddouble_take(context *ctx, size_t rows, size_t columns) {
    return dense_take(ctx, rows, 2 * context_pad(ctx, columns));
}

static inline ddouble ddouble_get(matrix m, size_t row, size_t column) {
    return (ddouble){dense_row(m, row)[column], dense_row(m, row)[m.width / 2 + column]};
}

static inline void ddouble_set(matrix m, size_t row, size_t column, ddouble value) {
    dense_row(m, row)[column] = value.high;
    dense_row(m, row)[m.width / 2 + column] = value.low;
}

/* Row `to` of y += weight times row `from` of x, which is zero before column `first`. The rows are
 * not the same one. */
static inline void ddouble_add_row(const context *ctx, ddouble weight, matrix x, size_t from,
                                   size_t first, matrix y, size_t to) {
    if (weight.high != 0)
        ctx->kernel->ddouble_axpy(first & ~(ctx->kernel->lanes - 1), x.width / 2, weight.high,
                                  weight.low, dense_row(x, from), dense_row(y, to));
}

#endif
