/* What the planner's entry points share. */
#ifndef SS_API_PLANNER_H
#define SS_API_PLANNER_H

#include "api/call.h"

/* The checked request of a planner. */
ss_status planner_request(context *ctx, const ss_system *system, size_t sparsity,
                          const ss_options *options, request *asked);

/* The status of a solve, with its message. A miss of an exact end is `distance`. */
ss_status planner_report(context *ctx, const plan_solver *plan, plan_outcome outcome,
                         double distance);

#endif
