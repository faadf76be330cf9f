/* How much work the planner's search gets, and how many steps it changes at a time. */
#ifndef SS_PLANNER_PLAN_EFFORT_H
#define SS_PLANNER_PLAN_EFFORT_H

#include "runtime/plan_state.h"

/* For a model whose stages and rules are set. */
void plan_effort_share(plan_model *model, double effort);

/* An allowance as the planner counts it. The cap, of some years, keeps sums from overflowing. */
static inline work_count plan_effort_work(double multiply_adds) {
    return (work_count)(multiply_adds < 1e17 ? multiply_adds : 1e17);
}

/* For how many steps these rules must be seen to allow a way on. Their tables repeat with this
 * period. */
size_t plan_effort_steps_ahead(const rule_set *rules, size_t period);

#endif
