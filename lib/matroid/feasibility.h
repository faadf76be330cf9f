/* Whether a request can be met at all, what is the least that can, and why not when it cannot. */
#ifndef SS_MATROID_FEASIBILITY_H
#define SS_MATROID_FEASIBILITY_H

#include "matroid/budget.h"

/* staircase_reachable(), unless the columns themselves have rank n. */
ss_status feasibility_reachable(context *ctx, const plant *system, size_t *dimension,
                                double *unreachable);

/* max(1, n - rank A), for a fixed pair. */
ss_status feasibility_least_sparsity(context *ctx, const plant *system, size_t *sparsity);

/* Fails, with the cause, unless the fixed pair has a schedule at this sparsity and some horizon. */
ss_status feasibility_require(context *ctx, const plant *system, size_t sparsity);

/* Each of these ignores the part of the request that it searches over. */
ss_status feasibility_shortest_horizon(context *ctx, const plant *system, const request *asked,
                                       size_t *horizon);
ss_status feasibility_least_for_horizon(context *ctx, const plant *system, const request *asked,
                                        size_t *sparsity);

/* The status and message for a request that got no schedule. Never SS_OK. */
ss_status feasibility_explain(context *ctx, const plant *system, const request *asked);

/* SS_OK if the request has a schedule, and otherwise feasibility_explain(). */
ss_status feasibility_check(context *ctx, const plant *system, const request *asked);

#endif
