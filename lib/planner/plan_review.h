/* What more can be said of a plan that has just been solved. Neither of these allocates. */
#ifndef SS_PLANNER_PLAN_REVIEW_H
#define SS_PLANNER_PLAN_REVIEW_H

#include "runtime/plan.h"

/* For a plan that breaks a hard row: by what factor the limits must grow for all to be kept, or 0
 * if none helps. It spoils the plan. */
double review_least_stretch(plan_state *plan);

/* How far rounding alone would take the plant from the plan's states if its inputs were applied
 * without feedback, as a share of their size. `scratch` has three values for each entry of z. */
double review_replay_error(const plan_state *plan, double *scratch);

#endif
