/* A fixed matrix and its transpose, stored dense or compressed, whichever multiplies faster. */
#ifndef SS_BASE_LINEAR_OPERATOR_H
#define SS_BASE_LINEAR_OPERATOR_H

#include "base/dense.h"

/* The matrix, or its transpose. */
typedef struct operator_side {
    size_t rows, columns;
    matrix dense;      /* data is NULL when compressed */
    compressed sparse; /* in its place */
} operator_side;

typedef struct linear_operator {
    operator_side side[2]; /* indexed by operator_direction */
    size_t entries;        /* stored on each side */
} linear_operator;

typedef enum operator_direction { SIDE_FORWARD, SIDE_TRANSPOSED } operator_direction;

/* One row's stored entries. */
typedef struct operator_row {
    size_t count;
    const uint32_t *columns; /* NULL means 0, 1, 2, ... */
    const double *values;
} operator_row;

/* A matrix on its way in: dense entries or, if sparse.starts is set, compressed rows whose columns
 * ascend and whose values are not zero. */
typedef struct operator_source {
    size_t rows, columns;
    strided entries;   /* if it is dense */
    compressed sparse; /* otherwise */
} operator_source;

static inline double operator_source_at(operator_source from, size_t row, size_t column) {
    return from.entries.data[row * from.entries.row_stride + column * from.entries.column_stride];
}

static inline operator_source operator_source_of(matrix m, size_t columns) {
    return (operator_source){m.rows, columns, .entries = dense_plain(m, SHAPE_FULL)};
}

/* An operator's own entries, as a source for another. */
static inline operator_source operator_source_from(const operator_side *side) {
    if (side->dense.data)
        return operator_source_of(side->dense, side->columns);
    return (operator_source){side->rows, side->columns, .sparse = side->sparse};
}

/* Fills `to`, whose offsets are zero, with the transpose. Equal entries keep their order. */
void operator_transpose(compressed from, size_t rows, size_t columns, compressed to);

/* Copies the entries into `pool`, whose state tells whether that worked. */
void operator_build(arena *pool, operator_source from, linear_operator *out);

/* An operator on a dense matrix that stays where it is, and on room for its transpose. */
linear_operator operator_view(matrix m, matrix transposed);
void operator_clone(arena *pool, const linear_operator *from, linear_operator *out);

operator_row operator_get_row(const linear_operator *m, operator_direction direction, size_t row);

static inline size_t operator_row_column(operator_row row, size_t entry) {
    return row.columns ? row.columns[entry] : entry;
}

/* Writes the stored entries over a matrix of zeros, whose rows are `ld` apart. */
void operator_expand(const linear_operator *m, operator_direction direction, double *out,
                     size_t ld);

/* The cost of operator_apply_pair(), in dense multiply-adds. */
double operator_pair_cost(const linear_operator *m);

/* y = m x, for matrices. */
void operator_apply(context *ctx, const linear_operator *m, operator_direction direction, matrix x,
                    matrix y);

/* p and q, which are padded, = m times two interleaved vectors. */
void operator_apply_pair(const kernels *kernel, const linear_operator *m,
                         operator_direction direction, const double *xy, double *p, double *q);

/* y, which is padded, = m x. */
void operator_apply_vector(const kernels *kernel, const linear_operator *m,
                           operator_direction direction, const double *x, double *y);

/* The same storage, read the other way. */
static inline linear_operator operator_transposed(const linear_operator *m) {
    return (linear_operator){{m->side[SIDE_TRANSPOSED], m->side[SIDE_FORWARD]}, m->entries};
}

/* Writes a row's stored entries, times `factor`, over zeros. */
static inline void operator_scatter(operator_row row, double factor, double *out) {
    for (size_t e = 0; e < row.count; e++)
        out[operator_row_column(row, e)] = factor * row.values[e];
}

/* y += m x, for vectors. */
void operator_accumulate(const linear_operator *m, const double *x, double *y);

#endif
