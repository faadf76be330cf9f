/* SPDX-License-Identifier: 0BSD */
/* What a planner can keep up for ever, as a mean over time. It goes by the last plan's forecasts.
 */
#ifndef SS_RUNTIME_PLAN_STEADY_H
#define SS_RUNTIME_PLAN_STEADY_H

#include "plan_state.h"

/* Moves each input to the nearest mean that its limits, its mask and its uses allow. Returns the
 * square of the distance, weighed by what each input costs. */
RUNTIME real plan_clamp_mean_inputs(const plan_state *plan, real *u);

/* Whether the sparsity, the budgets, the cap and the quotas leave each actuator on for as long as
 * it needs to make such a mean. */
RUNTIME bool plan_has_slots_for(const plan_state *plan, const real *u);

/* Whether this steady state and input keep the constraints of the plan's first step. */
RUNTIME bool plan_keeps_constraints_at(const plan_state *plan, const real *x, const real *u);

#endif
