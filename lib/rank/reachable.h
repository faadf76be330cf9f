/* What a fixed pair can reach, as it was given: before any sampling, and seen through C. */
#ifndef SS_RANK_REACHABLE_H
#define SS_RANK_REACHABLE_H

#include "system/plant.h"

/* If `unreachable` is not NULL, it gets p - *dimension orthonormal vectors of p values. O(n^3). */
ss_status reachable_dimension(context *ctx, const plant *system, size_t *dimension,
                              double *unreachable);

/* The first output that no path from an input leads to, or p. O(nnz A), for the largest plants. */
ss_status reachable_first_cut_off(context *ctx, const plant *system, size_t *output);

/* max(1, n - rank A). */
ss_status reachable_least_sparsity(context *ctx, const plant *system, size_t *sparsity);

#endif
