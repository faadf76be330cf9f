/* Whether a request can be met at all, and what is the least that can. These ignore any prior. */
#ifndef SS_MATROID_FEASIBILITY_H
#define SS_MATROID_FEASIBILITY_H

#include "rules/budget.h"

/* Sets *yes. It fails only for memory or a stop. */
typedef ss_status (*feasibility_test)(context *ctx, const plant *system, const request *asked,
                                      bool *yes);

/* The highest rank of any schedule, in floating point. */
ss_status feasibility_rank(context *ctx, const plant *system, const request *asked, size_t *rank);

/* Whether a schedule exists, by exact numbers where the plant is small enough. */
ss_status feasibility_exists(context *ctx, const plant *system, const request *asked, bool *yes);

/* Whether exact numbers, or a count of the slots, show that none exists. */
ss_status feasibility_ruled_out(context *ctx, const plant *system, const request *asked, bool *yes);

/* Whether matroid intersection finds a schedule whose energy can be measured reliably. A scheduler
 * then finds one too. */
ss_status feasibility_works(context *ctx, const plant *system, const request *asked, bool *yes);

/* Past this horizon there is nothing new to reach, or the columns would take more than `bytes`. */
size_t feasibility_longest_horizon(const plant *system, double bytes);

/* The least sparsity, or horizon from `shortest` to `longest`, that passes the test; 0 if none
 * does. Each ignores the part of the request that it searches over. */
ss_status feasibility_least_sparsity(context *ctx, const plant *system, const request *asked,
                                     feasibility_test test, size_t *sparsity);
ss_status feasibility_shortest_horizon(context *ctx, const plant *system, const request *asked,
                                       feasibility_test test, size_t shortest, size_t longest,
                                       size_t *horizon);

#endif
