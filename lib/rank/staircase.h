/* The reachable subspace of a fixed pair (A, B), or its image under C, by an orthogonal staircase
 * reduction. O(n^3). */
#ifndef SS_RANK_STAIRCASE_H
#define SS_RANK_STAIRCASE_H

#include "system/plant.h"

/* If `unreachable` is not NULL, it gets p - *dimension orthonormal vectors of p values. */
ss_status staircase_reachable(context *ctx, const plant *system, size_t *dimension,
                              double *unreachable);

/* The degree of A's minimal polynomial: how far one generic input reaches. */
ss_status staircase_degree(context *ctx, const plant *system, size_t *degree);

#endif
