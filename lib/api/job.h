/* Turns a call's system and options into a request that has been checked. */
#ifndef SS_API_JOB_H
#define SS_API_JOB_H

#include "api/call.h"

/* What the options hold; nothing is set if they are NULL. */
request job_options(const ss_options *options);

/* Refuses a horizon of no steps, or of more than the plant or the limits allow. */
ss_status job_check_horizon(context *ctx, const plant *model, size_t horizon);

/* Refuses a closed loop that could not be held, or whose period is not the system's. */
ss_status job_check_cycle(context *ctx, const plant *model, size_t period);

/* Fills in the sparsity and, unless it is set already, the horizon. Then checks the request for
 * this task, which is an SS_FOR_ bit. */
ss_status job_complete(context *ctx, const ss_system *system, size_t sparsity, unsigned task,
                       request *asked);

/* Both steps for a scheduler, whose task follows from the metric. */
ss_status job_request(context *ctx, const ss_system *system, size_t sparsity,
                      const ss_options *options, request *out);

/* The objective that the request's metric stands for. */
const objective_kind *job_objective(const plant *model, const request *asked);

#endif
