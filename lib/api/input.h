/* The user's matrices, in whatever form they came: checked, and read through one view. */
#ifndef SS_API_INPUT_H
#define SS_API_INPUT_H

#include "api/call.h"

typedef struct input {
    size_t rows, columns;
    strided entries;
} input;

ss_status input_check_sizes(context *ctx, size_t n, size_t m);
ss_status input_check_layout(context *ctx, ss_layout layout);

/* Names the entry that is NaN or infinite. */
ss_status input_check_finite(context *ctx, const char *name, input given);

input input_of_array(const double *values, size_t rows, size_t columns, ss_layout layout);
input input_transposed(input given);
ss_status input_of_gsl(context *ctx, const char *name, const gsl_matrix *given, input *out);

/* These two expand the matrix in the workspace. */
ss_status input_of_gsl_sparse(context *ctx, const char *name, const gsl_spmatrix *given,
                              input *out);
ss_status input_of_csr(context *ctx, const char *name, size_t rows, size_t columns,
                       const size_t *starts, const size_t *indices, const double *values,
                       input *out);

#endif
