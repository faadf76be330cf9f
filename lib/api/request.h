/* Checks a call's options against its system, and turns them into a job. */
#ifndef SS_API_REQUEST_H
#define SS_API_REQUEST_H

#include "api/call.h"

#define REQUEST_MOST_EFFORT 1e6

const ss_options *request_defaults(void);

ss_status request_check_horizon(context *ctx, const plant *model, size_t horizon);

/* Refuses a system whose Gramian could not be held. */
ss_status request_check_size(context *ctx, const plant *model);

/* Refuses a closed loop that could not be held, or whose period is not the system's. */
ss_status request_check_cycle(context *ctx, const plant *model, size_t period);

/* The part of a request that says how a schedule is judged: costs, metric, prior and transitions.
 */
ss_status request_objective(context *ctx, const plant *model, const ss_options *options,
                            request *out);

/* `options` may be NULL, here and below. */
ss_status request_make(context *ctx, const ss_system *system, size_t sparsity,
                       const ss_options *options, request *out);

/* Sets a problem up, and measures its full actuation. Steps that overflow only leave it without a
 * bound. */
ss_status request_problem(context *ctx, const plant *model, const request *asked,
                          const ss_options *options, problem *out);

#endif
