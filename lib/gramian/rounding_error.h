/* How much of the columns is rounding. The same products are run again with every state jittered by
 * a few roundings, and the difference is the noise. Relative jitter makes every verdict drawn from
 * it independent of the units of states and actuators. */
#ifndef SS_GRAMIAN_ROUNDING_ERROR_H
#define SS_GRAMIAN_ROUNDING_ERROR_H

#include "system/columns.h"

/* Columns are squared and divided by a small epsilon, which must still fit a double. */
#define ROUNDING_LARGEST_ENTRY 1e120

/* A bound allows this many times the estimated noise, for what the estimate may have missed. */
#define ROUNDING_MARGIN 4.0

/* The failure for a plant whose columns grow past ROUNDING_LARGEST_ENTRY within this many steps. */
ss_status rounding_overflow(context *ctx, size_t steps);

/* For each state, the root sum of squares of the noise in the selected columns. It drives the plant
 * with a few random inputs, O(K (nnz A + nnz B)), and fails if the columns overflow. */
ss_status rounding_of_states(context *ctx, const column_source *source, const selection *set,
                             double *noise);

/* |G diag(noise)|: the relative size of the noise next to the Gramian's weakest directions. */
double rounding_share(matrix g, const double *noise);

#endif
