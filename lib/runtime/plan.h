/* SPDX-License-Identifier: 0BSD */
/* The planner: which actuators act at each step of a horizon, and with what inputs. It joins the
 * stages (stages.h), the solver (solver.h) and the search (plan_search.h). */
#ifndef SS_RUNTIME_PLAN_H
#define SS_RUNTIME_PLAN_H

#include "plan_state.h"

/* The arguments of one solve. The reference and the disturbance have a row of the user's states for
 * each step. */
typedef struct plan_target {
    size_t time;                         /* of the first step */
    const real *state;                   /* z(0), as in stages.h */
    const real *reference, *disturbance; /* with a row for each step */
    const real *input_reference;         /* a table in place of the forecast's, or NULL */
} plan_target;

typedef enum plan_outcome {
    PLAN_DONE,
    PLAN_OUT_OF_REACH, /* there is a plan, but it breaks a hard row */
    PLAN_OVERFLOW,     /* the inputs only idle */
    PLAN_NONE_ALLOWED  /* the plan keeps the sparsity, the budgets and the mask, but not every rule
                        */
} plan_outcome;

typedef struct plan_result {
    plan_outcome outcome; /* how the solve ended */
    real cost;            /* of the plan */
    breach first_breach;  /* of a hard row */
    bool none_exists;     /* it is certain that no plan keeps every hard row */
} plan_result;

/* Lays the planner's arrays out. Those that last from one solve to the next come from `kept`, and
 * hold no pointers. It writes to none of them. */
RUNTIME void plan_take(memory_pools *kept, memory_pools *scratch, const plan_model *model,
                       plan_state *plan);

/* Forgets the plan, the applied steps and the forecasts. */
RUNTIME void plan_reset(plan_state *plan);

/* Sets the problem up for this target, whose arrays must stay. plan_solve() begins with it. */
RUNTIME void plan_pose(plan_state *plan, plan_target target);

/* Leaves the inputs in plan->commands, and the states with the solver. Whatever the outcome, the
 * inputs are finite and keep their limits. */
RUNTIME plan_result plan_solve(plan_state *plan, plan_target target);

/* Whether an actuator with this choice and command is to be served. One that is on and would do
 * nothing is not, unless that matters. */
RUNTIME bool plan_serves(const plan_state *plan, size_t j, unsigned char choice, real command);

/* Whether a descent from the best table finds a plan that keeps every hard row, once the limits
 * reach so many times as far. It spoils the plan. */
RUNTIME bool plan_reaches_if_stretched(plan_state *plan, real factor);

/* The first step was applied at this time. The rest starts the next solve. */
RUNTIME void plan_advance(plan_state *plan, size_t time);

/* After that: actuator j did not have its command, but this value. */
RUNTIME void plan_note_applied(plan_state *plan, size_t j, real applied);

#endif
