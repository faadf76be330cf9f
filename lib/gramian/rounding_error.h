/* How much of the columns is rounding. The same products are run again with every state jittered by
 * a few roundings, and the difference is the noise. Relative jitter makes every verdict drawn from
 * it independent of the units of states and actuators. */
#ifndef SS_GRAMIAN_ROUNDING_ERROR_H
#define SS_GRAMIAN_ROUNDING_ERROR_H

#include "system/columns.h"

/* For each state, the root sum of squares of the noise in the selected columns. It drives the plant
 * with a few random inputs, O(K (nnz A + nnz B)), and fails if the columns overflow. */
ss_status rounding_of_states(context *ctx, const column_source *source, const selection *set,
                             double *noise);

/* |G diag(noise)|: the relative size of the noise next to the Gramian's weakest directions. */
double rounding_share(matrix g, const double *noise);

/* Scales for the states and then the columns (0 for those not selected) under which no entry's
 * noise is above COLUMNS_JITTER. O(K m nnz A). */
ss_status rounding_equilibrate(context *ctx, const column_source *source, const selection *set,
                               double *state_scale, double *column_scale);

/* The length that noise alone can reach in an equilibrated matrix of this size, with a margin. */
double rounding_floor(size_t rows, size_t count);

/* The rank of the selected columns: the number of equilibrated pivots above the noise floor. */
ss_status numerical_rank(context *ctx, const column_source *source, const selection *set,
                         size_t *rank);

/* The rank of a matrix whose entries are known to a few roundings. */
ss_status numerical_rank_of_matrix(context *ctx, const linear_operator *m, size_t *rank);

#endif
