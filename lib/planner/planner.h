/* Makes the tables that the planner of runtime/ works from. */
#ifndef SS_PLANNER_PLANNER_H
#define SS_PLANNER_PLANNER_H

#include "request/request.h"
#include "runtime/plan.h"

/* In each of these, what is kept comes from `home`, whose state tells whether that worked. */

/* For a request that has been checked. */
ss_status planner_create(context *ctx, const plant *system, const request *asked, arena *home,
                         plan_solver **out);

/* Sets model->rules to a copy of the request's. */
void planner_take_rules(const request *asked, arena *home, plan_model *model);

/* Refuses a model of more variables than SS_MAX_PLAN_VARIABLES. */
ss_status planner_check_size(context *ctx, size_t steps, size_t actuators, size_t bands);

/* Completes a model whose plant, costs and rules are set, and lays out a planner on it. NULL if
 * memory ran out. The caller then resets it. */
plan_solver *planner_lay_out(const plan_model *model, double effort, arena *home);

/* An allowance as the planner counts it. The cap, of some years, keeps sums from overflowing. */
static inline work_count planner_work(double multiply_adds) {
    return (work_count)(multiply_adds < 1e17 ? multiply_adds : 1e17);
}

/* A copy of `count` values, or of `absent` that many times if `given` is NULL. */
double *planner_keep(arena *home, const double *given, size_t count, double absent);

#endif
