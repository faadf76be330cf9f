/* Dense decompositions on workspace memory. GSL's own would call malloc, could reach its error
 * handler, and would run on whichever BLAS the host linked first. */
#ifndef SS_BASE_DECOMPOSE_H
#define SS_BASE_DECOMPOSE_H

#include "base/dense.h"

/* Householder QR with row and column pivoting (Powell and Reid), which stays accurate however the
 * rows and columns are scaled. Step i swaps rows i and row_swap[i], then reflects. */
typedef struct pivoted_qr {
    size_t rank;       /* the number of steps that were made */
    size_t *order;     /* order[i] is the column that step i finished */
    size_t *row_swap;  /* the row that step i exchanged with row i */
    matrix r;          /* in the original column order; row i is zero at order[0 .. i-1] */
    matrix reflectors; /* row i is v, with H_i = I - v v^T; kept only if asked for */
} pivoted_qr;

/* Factors the first `columns` columns of m in place, until no column left is longer than
 * `tolerance`. The result's arrays are taken from the workspace. O(rows columns rank). */
ss_status decompose_qr(context *ctx, matrix m, size_t columns, double tolerance,
                       bool keep_reflectors, pivoted_qr *qr);

/* Overwrites a symmetric m, of which it reads the upper triangle, with the upper triangular t that
 * has t^T t = m. False if m is not positive definite. `scratch` is one row. O(n^3 / 6). */
bool decompose_cholesky(context *ctx, matrix m, double *scratch);

/* The same for a large m, a band of rows at a time and with polls between. */
ss_status decompose_cholesky_blocked(context *ctx, matrix m, bool *definite);

/* Writes a square root of a positive semidefinite matrix of root.rows squared values, so that
 * root^T root is that matrix. It refuses one that is not semidefinite, by this name. O(n^3). */
ss_status decompose_root(context *ctx, const char *name, const double *symmetric, matrix root);

/* Overwrites `right` with (t^T t)^-1 right. `scratch` is one row of it. */
void decompose_cholesky_solve(context *ctx, matrix t, matrix right, double *scratch);

/* Overwrites `right` with m^-1 right, by Gaussian elimination with scaled partial pivoting, which
 * destroys the square m. *regular is false if m is singular. `scratch` has 2 m.rows values. */
ss_status decompose_solve(context *ctx, matrix m, matrix right, double *scratch, bool *regular);

/* One-sided Jacobi: rotates the rows of m into its singular values times its right singular
 * vectors, in no order, and writes their squared lengths. *coupling bounds the cosine left between
 * any two rows. O(rows^2 width) for each of a few sweeps. */
ss_status decompose_spectrum(context *ctx, matrix m, double *squares, double *coupling);

/* The largest squared singular value of m, by Lanczos, to near rounding. `scratch` has
 * decompose_norm_rows(m.rows) rows as wide as m, and m has no more rows than columns. */
size_t decompose_norm_rows(size_t rows);
double decompose_norm(context *ctx, matrix m, matrix scratch);

#endif
