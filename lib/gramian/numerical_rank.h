/* The rank of a Gramian or a matrix, as far as rounding lets it be told. */
#ifndef SS_GRAMIAN_NUMERICAL_RANK_H
#define SS_GRAMIAN_NUMERICAL_RANK_H

#include "system/columns.h"

/* Scales for the states and then the columns (0 for those that the prior covers, or that are not
 * selected) under which no entry's noise is above COLUMNS_JITTER. O(K m nnz A). */
ss_status rounding_equilibrate(context *ctx, const column_source *source, const selection *set,
                               double *state_scale, double *column_scale);

/* The length that noise alone can reach in an equilibrated matrix of this size, with a margin. */
double rounding_floor(size_t rows, size_t count);

/* The rank of the prior and the selected columns: the number of equilibrated pivots above the noise
 * floor. */
ss_status numerical_rank(context *ctx, const column_source *source, const selection *set,
                         size_t *rank);

/* The rank of a matrix whose entries are known to a few roundings. */
ss_status numerical_rank_of_matrix(context *ctx, const linear_operator *m, size_t *rank);

/* The first row that depends on those before it, or the number of rows if none does. */
ss_status numerical_first_dependent_row(context *ctx, const linear_operator *m, size_t *row);

#endif
