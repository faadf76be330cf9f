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

/* Copies to `window` the rows of a table that a plan made at this step looks at. The last one holds
 * for all later steps. NULL if there is no table. */
const double *planner_look_ahead(const plan_model *model, const double *table, size_t rows,
                                 size_t step, double *window);

#endif
