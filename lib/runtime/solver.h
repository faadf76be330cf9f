/* SPDX-License-Identifier: 0BSD */
/* The solver. Given who is on, it finds the inputs and their cost.
 *
 * It solves any stretch of the steps, from the state at which the steps before it ended, and with
 * the steps after it as they were last solved. Within such a stretch, window.h tries changes
 * cheaply. Only these two, and the files that they include, know the factors. */
#ifndef SS_RUNTIME_SOLVER_H
#define SS_RUNTIME_SOLVER_H

#include "barrier.h"

typedef struct plan_solver {
    plan_stages *problem;  /* the stages */
    recursion lq;          /* solves them for one guess of the active limits */
    term_weights scales;   /* the natural size and weight of each term */
    barrier interior;      /* the barrier method, for when the guesses go round in circles */
    unsigned char *pieces; /* of each term; they start the next solve, and belong to the caller */
    real *anchor;          /* for the recursion: each input's last value */
    real *shift;           /* of each hard row's range, in place of its multiplier */
    bool converged;        /* whether the last solve came to its optimum */
    real stiffness;        /* of the hard rows, while plans are being compared */
    path_cost cost;        /* of the last solve */
} plan_solver;

/* How a plan stands with its hard rows. */
typedef enum hard_rows {
    ROWS_KEPT,
    ROWS_KEPT_AT_A_PRICE, /* it costs more than it seemed to, so the comparisons were too soft */
    ROWS_BROKEN,
    ROWS_OUT_OF_REACH /* and no inputs could keep them */
} hard_rows;

RUNTIME void solver_take(memory_pools *pools, plan_stages *problem, work_meter *work,
                         plan_solver *own);

/* The rest of its arrays, which are in use only during a call. */
RUNTIME void solver_take_barrier(memory_pools *pools, plan_solver *own);

/* Starts on the problem as it is now. */
RUNTIME void solver_begin(plan_solver *own);

/* From now on, these rows give way. */
RUNTIME void solver_concede(plan_solver *own, concession conceded);

/* Makes the hard rows stiffer for the comparisons. */
RUNTIME void solver_stiffen(plan_solver *own);

/* Finds the best inputs of these steps under this table. It returns their cost, with that of the
 * starts and a penalty for hard rows, or REAL_MAX after an overflow. If the work is stopped, the
 * inputs still keep their limits. */
RUNTIME real solver_solve(plan_solver *own, const unsigned char *on, step_range steps);

/* Solves the whole plan, with its hard rows exact if they can be. *cost is the user's. `first` gets
 * the first breach that is left, also of a row that has given way. */
RUNTIME hard_rows solver_finish(plan_solver *own, const unsigned char *on, real *cost,
                                breach *first);

/* The last solve's inputs at a step, which its rows follow, and its z(step). */
RUNTIME_INLINE const real *solver_inputs(const plan_solver *own, size_t step) {
    return own->lq.value + step * stages_stride(own->problem->model);
}

RUNTIME_INLINE const real *solver_state(const plan_solver *own, size_t step) {
    return own->lq.path + step * own->problem->model->states;
}

/* What a unit of this input costs, with its effects. */
RUNTIME_INLINE real solver_natural_weight(const plan_solver *own, size_t j) {
    return own->scales.natural[j];
}

/* The last solve's cost without the starts and the penalty, and the penalty. */
RUNTIME_INLINE real solver_own_cost(const plan_solver *own) {
    return own->cost.own;
}

RUNTIME_INLINE real solver_penalty(const plan_solver *own) {
    return own->cost.kept + own->cost.conceded;
}

/* After a solve, half the slope of the cost in a term, without its price. */
RUNTIME real solver_slope(const plan_solver *own, size_t step, size_t place);

#endif
