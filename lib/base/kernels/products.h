/* Products with vectors, and sparse products, as part of one kernel form. */
#ifndef SS_BASE_KERNELS_PRODUCTS_H
#define SS_BASE_KERNELS_PRODUCTS_H

#include "base/kernels/vector.h"

INLINE void dots_rows(matrix m, size_t row, size_t end, const double *x, double *y, size_t rows) {
    vec sum[4] = {0};
    for (size_t j = 0; j < end; j += LANES)
        for (size_t i = 0; i < rows; i++)
            sum[i] = fused(load(m.data + (row + i) * m.ld + j), load(x + j), sum[i]);
    for (size_t i = 0; i < rows; i++)
        y[row + i] = total(sum[i]);
}

static void dots(matrix m, bool lower, const double *x, double *y) {
    size_t row = 0;
    for (; row + 4 <= m.rows; row += 4)
        dots_rows(m, row, row_end(lower, row + 4, m.width), x, y, 4);
    for (; row < m.rows; row++)
        dots_rows(m, row, row_end(lower, row + 1, m.width), x, y, 1);
}

/* Adds up to four rows, each times its entry of x, to y. */
INLINE void combine_rows(const double *row, size_t ld, size_t first, size_t end, const double *x,
                         size_t stride, double *y, size_t rows) {
    vec weight[4];
    for (size_t i = 0; i < rows; i++)
        weight[i] = splat(x[i * stride]);
    for (size_t j = first; j < end; j += LANES) {
        vec sum = weight[0] * load(row + j);
        for (size_t i = 1; i < rows; i++)
            sum = fused(weight[i], load(row + i * ld + j), sum);
        store(y + j, load(y + j) + sum);
    }
}

static void combine_add(matrix m, bool lower, size_t first, size_t last, const double *x,
                        size_t stride, double *y) {
    size_t row = lower ? first : 0;
    for (; row + 4 <= m.rows; row += 4)
        combine_rows(m.data + row * m.ld, m.ld, first, row_end(lower, row + 4, last),
                     x + row * stride, stride, y, 4);
    for (; row < m.rows; row++)
        combine_rows(m.data + row * m.ld, m.ld, first, row_end(lower, row + 1, last),
                     x + row * stride, stride, y, 1);
}

static void combine(matrix m, bool lower, size_t first, size_t last, const double *x, size_t stride,
                    double *y) {
    for (size_t j = first; j < last; j += LANES)
        store(y + j, splat(0));
    combine_add(m, lower, first, last, x, stride, y);
}

/* Rows are read in memory order, a few at a time, with those two turns ahead fetched early. */
INLINE void pair_rows(matrix m, size_t row, const double *xy, double *p, double *q, bool add,
                      size_t rows) {
    vec x[4];
    vec y[4];
    for (size_t i = 0; i < rows; i++) {
        x[i] = splat(xy[2 * (row + i)]);
        y[i] = splat(xy[2 * (row + i) + 1]);
    }
    const double *data = m.data + row * m.ld;
    size_t lines = rows * LANES / LINE_VALUES;
    for (size_t j = 0; j < m.width; j += LANES) {
        for (size_t line = 0; line < lines; line++)
            fetch(data, 2 * rows * m.ld + j * rows + line * LINE_VALUES);
        vec along_x = x[0] * load(data + j);
        vec along_y = y[0] * load(data + j);
        for (size_t i = 1; i < rows; i++) {
            vec entry = load(data + i * m.ld + j);
            along_x = fused(x[i], entry, along_x);
            along_y = fused(y[i], entry, along_y);
        }
        if (add) {
            along_x += load(p + j);
            along_y += load(q + j);
        }
        store(p + j, along_x);
        store(q + j, along_y);
    }
}

/* Multiplies two vectors by the matrix, four rows at a time. */
static void pair(matrix m, const double *xy, double *p, double *q) {
    size_t row = m.rows >= 4 ? 4 : 1;
    if (m.rows >= 4)
        pair_rows(m, 0, xy, p, q, false, 4);
    else
        pair_rows(m, 0, xy, p, q, false, 1);
    for (; row + 4 <= m.rows; row += 4)
        pair_rows(m, row, xy, p, q, true, 4);
    for (; row < m.rows; row++)
        pair_rows(m, row, xy, p, q, true, 1);
}

INLINE void column_dots_strip(matrix m, matrix other, size_t column, double *y, size_t vectors) {
    vec sum[4] = {0};
    for (size_t i = 0; i < m.rows; i++)
        for (size_t v = 0; v < vectors; v++)
            sum[v] = fused(load(m.data + i * m.ld + column + v * LANES),
                           load(other.data + i * other.ld + column + v * LANES), sum[v]);
    for (size_t v = 0; v < vectors; v++)
        store(y + column + v * LANES, sum[v]);
}

static void column_dots(matrix m, matrix other, double *y) {
    size_t column = 0;
    for (; column + (size_t)4 * LANES <= m.width; column += (size_t)4 * LANES)
        column_dots_strip(m, other, column, y, 4);
    for (; column < m.width; column += LANES)
        column_dots_strip(m, other, column, y, 1);
}

static double largest(const double *x, size_t width) {
    vec top = splat(0);
    for (size_t j = 0; j < width; j += LANES)
        top = at_least(magnitude(load(x + j)), top);
    return highest(top);
}

static void subtract_outer(matrix m, const double *x, const double *y) {
    for (size_t i = 0; i < m.rows; i++) {
        vec weight = splat(-x[i]);
        double *row = m.data + i * m.ld;
        for (size_t j = 0; j < m.width; j += LANES)
            store(row + j, fused(weight, load(y + j), load(row + j)));
    }
}

/* Computes a few vectors of columns of a sparse product. Rows of a large b are fetched ahead. */
INLINE void sparse_strip(const compressed *a, matrix b, matrix c, size_t column, size_t vectors) {
    enum { AHEAD = 24, CACHED_VALUES = 1 << 19 };
    bool far = b.rows * b.ld > CACHED_VALUES;
    size_t end = a->starts[c.rows];
    for (size_t row = 0; row < c.rows; row++) {
        vec sum[8] = {0};
        for (size_t e = a->starts[row]; e < a->starts[row + 1]; e++) {
            const double *from = b.data + a->columns[e] * b.ld + column;
            for (size_t v = 0; far && e + AHEAD < end && v < vectors * LANES; v += LINE_VALUES)
                fetch(b.data, a->columns[e + AHEAD] * b.ld + column + v);
            for (size_t v = 0; v < vectors; v++)
                sum[v] = fused(splat(a->values[e]), load(from + v * LANES), sum[v]);
        }
        for (size_t v = 0; v < vectors; v++)
            store(c.data + row * c.ld + column + v * LANES, sum[v]);
    }
}

/* c = a b, in the widest strips that fit. */
static void sparse_multiply(const compressed *a, matrix b, matrix c) {
    size_t column = 0;
    for (; column + (size_t)8 * LANES <= c.width; column += (size_t)8 * LANES)
        sparse_strip(a, b, c, column, 8);
    for (; column + (size_t)4 * LANES <= c.width; column += (size_t)4 * LANES)
        sparse_strip(a, b, c, column, 4);
    for (; column + (size_t)2 * LANES <= c.width; column += (size_t)2 * LANES)
        sparse_strip(a, b, c, column, 2);
    for (; column < c.width; column += LANES)
        sparse_strip(a, b, c, column, 1);
}

/* Multiplies each sparse row by two interleaved vectors at once. */
static void sparse_pair(const compressed *a, size_t rows, const double *xy, double *p, double *q) {
    typedef double two __attribute__((vector_size(16), aligned(8), may_alias));
    const two *x = (const two *)xy;
    const uint32_t *columns = a->columns;
    const double *values = a->values;
    for (size_t row = 0; row < rows; row++) {
        two even = {0};
        two odd = {0};
        size_t e = a->starts[row];
        size_t end = a->starts[row + 1];
        for (; e + 2 <= end; e += 2) {
            even += values[e] * x[columns[e]];
            odd += values[e + 1] * x[columns[e + 1]];
        }
        if (e < end)
            even += values[e] * x[columns[e]];
        p[row] = even[0] + odd[0];
        q[row] = even[1] + odd[1];
    }
}

#endif
