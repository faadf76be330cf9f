/* The user's matrices, in whatever form they came: checked, and read through one view. */
#ifndef SS_API_INPUT_H
#define SS_API_INPUT_H

#include "api/call.h"

/* Refuses a system with no states or actuators, or with more than the limits. */
ss_status input_check_sizes(context *ctx, size_t n, size_t m, bool sparse);
ss_status input_check_layout(context *ctx, ss_layout layout);

/* Names the entry that is NaN or infinite. */
ss_status input_check_finite(context *ctx, const char *name, operator_source given);

operator_source input_of_array(const double *values, size_t rows, size_t columns, ss_layout layout);

/* Views a GSL matrix, without a copy. */
ss_status input_of_gsl(context *ctx, const char *name, const gsl_matrix *given,
                       operator_source *out);

/* These two sort the entries and add up the repeated ones, in the workspace. O(entries). */
ss_status input_of_gsl_sparse(context *ctx, const char *name, const gsl_spmatrix *given,
                              operator_source *out);
ss_status input_of_csr(context *ctx, const char *name, size_t rows, size_t columns,
                       const size_t *starts, const size_t *indices, const double *values,
                       operator_source *out);

/* A dense one's copy in the workspace. */
matrix input_copy(context *ctx, operator_source given);

#endif
