/* Random matrices in the library's own form, for the tests of its internals. */
#ifndef TEST_SUPPORT_MATRICES_H
#define TEST_SUPPORT_MATRICES_H

#include "base/dense.h"
#include "base/random.h"

static inline matrix random_matrix(context *ctx, random_stream *stream, size_t rows, size_t columns,
                                   shape kind) {
    matrix m = dense_take(ctx, rows, columns);
    for (size_t i = 0; i < rows; i++)
        for (size_t j = 0; j < columns; j++)
            if (kind == SHAPE_FULL || (kind == SHAPE_LOWER ? j <= i : j >= i))
                dense_row(m, i)[j] = random_signed(stream);
    return m;
}

#endif
