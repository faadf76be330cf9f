/* The dense matrix product, as part of one kernel form. A tile of c stays in registers, and a strip
 * of b in the nearest cache. Every entry is summed in the same order, however the work is cut. */
#ifndef SS_BASE_KERNELS_MULTIPLY_H
#define SS_BASE_KERNELS_MULTIPLY_H

#include "base/kernels/vector.h"

enum { TILE_ROWS = 4, TILE_VECTORS = 3, TILE_WIDTH = TILE_VECTORS * LANES };

/* A strip of b has this many rows, or fewer if each lies in a page of its own, as may a's columns.
 */
enum { STRIP_DEPTH = 3072 / TILE_WIDTH, SCATTERED_DEPTH = 64 };

/* A b of more values is fetched ahead, and a strip that meets more rows is copied together first.
 */
enum { NEAR_VALUES = 1 << 14, ROWS_WORTH_A_COPY = 32 };

/* What a tile fetches for a later one: a line for each k. */
typedef struct lookahead {
    const double *base;    /* the matrix */
    size_t offset, stride; /* the first entry to fetch, and the distance to each next */
} lookahead;

/* `rows` rows by `vectors` vectors of c, summed over k in from .. to-1. Rows past the end repeat
 * the last one. */
INLINE void multiply_tile(strided a, matrix b, matrix c, size_t row, size_t from, size_t to,
                          bool add, const lookahead *next, size_t rows, size_t vectors) {
    vec sum[TILE_ROWS][TILE_VECTORS];
    const double *left[TILE_ROWS];
    double *out[TILE_ROWS];
    for (size_t i = 0; i < rows; i++) {
        left[i] = a.data + least(row + i, c.rows - 1) * a.row_stride;
        out[i] = c.data + least(row + i, c.rows - 1) * c.ld;
        for (size_t v = 0; v < vectors; v++)
            sum[i][v] = add ? load(out[i] + v * LANES) : splat(0);
    }
    for (size_t k = from; k < to; k++) {
        const double *right = b.data + k * b.ld;
        if (next)
            fetch(next->base, next->offset + k * next->stride);
        for (size_t i = 0; i < rows; i++) {
            vec x = splat(left[i][k * a.column_stride]);
            for (size_t v = 0; v < vectors; v++)
                sum[i][v] = fused(x, load(right + v * LANES), sum[i][v]);
        }
    }
    for (size_t i = 0; i < rows; i++)
        for (size_t v = 0; v < vectors; v++)
            store(out[i] + v * LANES, sum[i][v]);
}

/* a and b start at k = depth. The first tiles fetch the next strip of b, and the rest a's rows. */
INLINE void multiply_strip(strided a, matrix b, matrix c, size_t depth, bool add, double *copy,
                           size_t vectors) {
    matrix strip = b;
    if (copy && c.rows > ROWS_WORTH_A_COPY) {
        strip = (matrix){copy, b.rows, vectors * LANES, vectors * LANES};
        for (size_t k = 0; k < b.rows; k++)
            for (size_t j = 0; j < strip.width; j += LANES)
                store(copy + k * strip.ld + j, load(b.data + k * b.ld + j));
    }
    for (size_t row = 0; row < c.rows; row += TILE_ROWS) {
        size_t from = a.shape == SHAPE_UPPER && row > depth ? row - depth : 0;
        size_t end = row + TILE_ROWS > depth ? row + TILE_ROWS - depth : 0;
        size_t to = a.shape == SHAPE_LOWER ? least(b.rows, end) : b.rows;
        size_t skipped = row / TILE_ROWS * LINE_VALUES;
        lookahead next = {a.data, (row + 2 * (size_t)LINE_VALUES) * a.row_stride, a.column_stride};
        if (skipped < TILE_WIDTH)
            next = (lookahead){b.data, 2 * (size_t)TILE_WIDTH - 1 - skipped, b.ld};
        if (from >= to && add)
            continue;
        if (c.rows - row <= TILE_ROWS / 2)
            multiply_tile(a, strip, c, row, from, to, add, copy ? &next : NULL, TILE_ROWS / 2,
                          vectors);
        else
            multiply_tile(a, strip, c, row, from, to, add, copy ? &next : NULL, TILE_ROWS, vectors);
    }
}

/* Goes through b in strips of at most `most` rows and three vectors, which fit the nearest
 * cache. */
INLINE void multiply_strips(strided a, matrix b, matrix c, bool add, size_t most, double *copy) {
    for (size_t depth = 0; depth < b.rows || depth == 0; depth += most) {
        strided left = a;
        left.data += depth * a.column_stride;
        for (size_t column = 0; column < c.width;) {
            size_t rest = (c.width - column) / LANES;
            size_t vectors = rest == 4 ? 2 : least(rest, TILE_VECTORS);
            matrix right = {b.data + depth * b.ld + column, least(most, b.rows - depth), 0, b.ld};
            matrix out = {c.data + column, c.rows, 0, c.ld};
            if (vectors == 3)
                multiply_strip(left, right, out, depth, add || depth > 0, copy, 3);
            else if (vectors == 2)
                multiply_strip(left, right, out, depth, add || depth > 0, copy, 2);
            else
                multiply_strip(left, right, out, depth, add || depth > 0, copy, 1);
            column += vectors * LANES;
        }
    }
}

__attribute__((noinline)) static void multiply_far(strided a, matrix b, matrix c, bool add) {
    _Alignas(LINE_VALUES * sizeof(double)) double copy[STRIP_DEPTH * TILE_WIDTH];
    bool scattered = a.column_stride > STRIP_DEPTH || c.rows <= ROWS_WORTH_A_COPY;
    multiply_strips(a, b, c, add, scattered ? SCATTERED_DEPTH : STRIP_DEPTH, copy);
}

static void multiply_into(strided a, matrix b, matrix c, bool add) {
    if (b.rows * b.ld > NEAR_VALUES)
        multiply_far(a, b, c, add);
    else
        multiply_strips(a, b, c, add, STRIP_DEPTH, NULL);
}

static void multiply(strided a, matrix b, matrix c) {
    multiply_into(a, b, c, false);
}

static void multiply_add(strided a, matrix b, matrix c) {
    multiply_into(a, b, c, true);
}

#endif
