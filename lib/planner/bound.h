/* A cost that no plan is below. */
#ifndef SS_PLANNER_BOUND_H
#define SS_PLANNER_BOUND_H

#include "planner/planner.h"

/* For a planner whose problem is posed, and whose plan has this cost. The bound is that cost itself
 * if the plan is proved optimal. If the call is stopped, it is the best so far. It spoils the plan.
 */
ss_status bound_of_plan(context *ctx, plan_state *plan, double cost, double effort, double *bound);

#endif
