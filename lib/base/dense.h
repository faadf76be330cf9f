/* Panels from the workspace, and the kernels' dense products shared among the pool when large. */
#ifndef SS_BASE_DENSE_H
#define SS_BASE_DENSE_H

#include "base/context.h"

/* Zeroed, with rows padded to whole vectors. */
matrix dense_take(context *ctx, size_t rows, size_t columns);

/* The same, not zeroed. */
matrix dense_take_raw(context *ctx, size_t rows, size_t columns);

static inline double *dense_row(matrix m, size_t row) {
    return m.data + row * m.ld;
}

static inline matrix dense_rows(matrix m, size_t first, size_t count) {
    return (matrix){dense_row(m, first), count, m.width, m.ld};
}

static inline matrix dense_columns(matrix m, size_t first, size_t width) {
    return (matrix){m.data + first, m.rows, width, m.ld};
}

static inline strided dense_plain(matrix m, shape form) {
    return (strided){m.data, m.ld, 1, form};
}

/* `form` is the shape of the transpose. */
static inline strided dense_transposed(matrix m, shape form) {
    return (strided){m.data, 1, m.ld, form};
}

static inline void dense_interleave(const double *p, const double *q, size_t count, double *xy) {
    for (size_t i = 0; i < count; i++) {
        xy[2 * i] = p[i];
        xy[2 * i + 1] = q[i];
    }
}

static inline void dense_swap(matrix *x, matrix *y) {
    matrix kept = *x;
    *x = *y;
    *y = kept;
}

void dense_zero(matrix m);
void dense_identity(matrix m, double diagonal);
void dense_copy(matrix from, matrix to);
/* Fills the first from.rows columns of `to`. */
void dense_transpose(matrix from, matrix to);
/* Averages a square matrix with its transpose. */
void dense_symmetrise(matrix m);
void dense_get_column(matrix m, size_t column, double *x);
void dense_set_column(matrix m, size_t column, const double *x);
void dense_scale(double *x, size_t count, double factor);
/* x += factor y. */
void dense_add(double *x, const double *y, size_t count, double factor);
/* The largest magnitude; infinity if there is a NaN. */
double dense_largest(const double *x, size_t count);
/* Where the largest magnitude first occurs. ATLAS's idamax is not used, since it would reset the
 * host's x87 rounding mode and traps. */
size_t dense_where_largest(const double *x, size_t count);
/* The Euclidean length, without overflow on the way. */
double dense_length(const double *x, size_t count);
double dense_dot(const double *x, const double *y, size_t count);
/* The sum of all squared entries. */
double dense_squares(matrix m);

/* c = a b. */
void dense_multiply(context *ctx, strided a, matrix b, matrix c);
/* c += a b. */
void dense_multiply_add(context *ctx, strided a, matrix b, matrix c);
/* y = m x. */
void dense_apply(context *ctx, matrix m, bool lower, const double *x, double *y);
/* The same, shared if m is wide. The sums are split the same way for any number of threads. */
matrix dense_take_partials(context *ctx, size_t rows, size_t columns);
void dense_apply_shared(context *ctx, matrix m, bool lower, const double *x, double *y,
                        matrix partials);
/* y = m^T x. */
void dense_apply_transposed(context *ctx, matrix m, bool lower, const double *x, double *y);
/* Updates the triangular t so that t^T t gains block^T block. A large t is done a band of rows at a
 * time. */
void dense_absorb(context *ctx, matrix t, matrix block);
void dense_rotate(context *ctx, matrix m, bool lower, const rotation *turn, double *sum);
/* One rotation for each row of `sums`, in order, reading m once. */
void dense_rotate_many(context *ctx, matrix m, bool lower, const rotation *turns, matrix sums);

/* Makes each row from `first` on a unit vector at right angles to all the rows before it. */
void dense_orthonormalise(matrix rows, size_t first);

#endif
