/* SPDX-License-Identifier: 0BSD */
/* What the parts of the planner's search share. The search chooses who is on, and knows the problem
 * only through the solver, its window and the rules. */
#ifndef SS_RUNTIME_PLAN_STATE_H
#define SS_RUNTIME_PLAN_STATE_H

#include "forecast.h"
#include "rule_moves.h"
#include "rule_window.h"
#include "window.h"

/* A change in a cost counts if it is this share of the cost, which is well above its rounding. */
#define PLAN_LEAST_GAIN BY_PRECISION(1e-10, 1e-5)

/* What does not change from one sample to the next. */
typedef struct plan_model {
    stage_model stages;                   /* the dynamics, costs and rows */
    const real *defaults[FORECAST_KINDS]; /* see forecast.h */
    rule_set rules;                       /* who may be on */
    step_table start;                     /* a schedule that is always a candidate */
    bool start_repeats;                   /* that schedule is a cycle */
    bool joins_start; /* a plan is to end where that cycle can take over: see plan_ahead.h */
    /* For which the rules must be seen to allow a way on; 0 if they always do. */
    size_t steps_ahead;

    size_t window_steps; /* the search changes this many at a time; 0 if there is no choice */
    /* The work that a search may do, in multiply-adds: from nothing, from the last plan, on trying
     * every choice, and on finding any table that keeps the rules. */
    work_count cold_work, warm_work, proof_work, mending_work;
    uint32_t seed; /* of the search */
} plan_model;

/* What the last solve has left for the next. */
enum { NO_PLAN = 0, SAME_PLAN = 1, ADVANCED_PLAN = 2 };

typedef struct plan_state {
    const plan_model *model; /* its constant tables */

    /* These last from one solve to the next, as do the solver's pieces: */
    unsigned char *best_on; /* the best table so far, which between solves is the last plan's */
    real *commands;         /* the last plan's inputs, with a row for each step */
    rule_history earlier;  /* what was applied, but for the last step, which may yet be corrected */
    unsigned char *was_on; /* that last step */
    unsigned char *has_past; /* one value: whether there has been any */
    unsigned char *left;     /* one value: NO_PLAN, SAME_PLAN or ADVANCED_PLAN */
    size_t *solves;          /* one value, which seeds the search */
    real *last_cost;         /* one value */
    unsigned char *way_on;   /* a table of all the steps ahead */
    forecasts forecast;

    rule_set rules;           /* the model's, at the plan's time, with its mask and history */
    unsigned char *available; /* by the user's mask */
    unsigned char *offered, *demanded; /* the mask and the required picks of these rules */
    bool narrowed;                     /* they ask more than the user's do */
    plan_stages problem;               /* the stages, as this solve has them */
    plan_solver inputs;                /* finds the best inputs for a table */
    plan_window trials;                /* values changes within a few steps */
    work_meter work;                   /* counts the multiply-adds, and asks whether to stop */

    real best_cost; /* of best_on, or REAL_MAX */
    bool exhausted; /* no table is better, as far as the solver can tell */
    /* Each window, and each round of its anneal, seeds the generator afresh. So where rounding
     * changes one decision, as it does between float and double, the later ones are still drawn
     * alike. */
    uint32_t random;
    real heat; /* the largest rise in the cost that an anneal accepts at first; 0 until it is known
                */

    /* Tables of steps by actuators: the one that the search is at, one that it tries, the best
     * within a window, and scratch. */
    unsigned char *on, *wanted, *window_best, *spare;
    rule_window nearby; /* the rules, as they bear on the window */
    real *owed;         /* for each actuator, while a table is rounded: see plan_start.c */
    size_t *order;      /* of the actuators */
    size_t *dead_ends;  /* see rule_search.h */
    size_t *branches;   /* the choices that branch and bound has decided, in order */
} plan_state;

RUNTIME_INLINE size_t plan_choices(const plan_state *plan) {
    return plan->rules.steps * plan->rules.actuators;
}

/* The rows that the search's tables have room for. */
RUNTIME_INLINE size_t plan_table_rows(const plan_model *model) {
    return model->steps_ahead > model->rules.steps ? model->steps_ahead : model->rules.steps;
}

RUNTIME_INLINE step_range plan_all_steps(const plan_state *plan) {
    step_range all = {0, plan->rules.steps};
    return all;
}

/* Keeps an allowed table if its cost is the least so far, and says whether it was. */
RUNTIME_INLINE bool plan_keep(plan_state *plan, const unsigned char *on, real cost) {
    if (!(cost < plan->best_cost))
        return false;
    plan->best_cost = cost;
    memcpy(plan->best_on, on, plan_choices(plan));
    return true;
}

/* Solves plan->on, which must be allowed, and keeps it if it is the best. Returns its cost. */
RUNTIME_INLINE real plan_offer(plan_state *plan) {
    real cost = solver_solve(&plan->inputs, plan->on, plan_all_steps(plan));
    (void)plan_keep(plan, plan->on, cost);
    return cost;
}

/* How hard an actuator works at a step of the last solve: its input or, if it holds, its move. */
RUNTIME_INLINE real plan_activity(const plan_state *plan, size_t step, size_t j) {
    return real_abs(solver_inputs(&plan->inputs, step)[stages_switch(&plan->model->stages, j)]);
}

/* Whether being on can do any harm, by a least level, a start, or a limit that a held value
 * escapes. */
RUNTIME_INLINE bool plan_may_harm(const plan_state *plan, size_t step, size_t j) {
    const plan_stages *problem = &plan->problem;
    range limits = stages_limits(problem, step, j);
    if (problem->model->start_costs && problem->model->start_costs[j] > 0)
        return true;
    if (stages_holds(problem->model, j))
        return limits.lower > problem->lowest[j] || limits.upper < problem->highest[j];
    return limits.lower > 0 || limits.upper < 0;
}

#endif
