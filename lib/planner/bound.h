/* A cost that no plan is below. */
#ifndef SS_PLANNER_BOUND_H
#define SS_PLANNER_BOUND_H

#include "planner/planner.h"

/* For a planner that has just been solved, with its target still in place. `cost` is that of its
 * plan, which is left as it is. */
ss_status bound_of_plan(context *ctx, plan_solver *plan, double cost, double effort, double *bound);

#endif
