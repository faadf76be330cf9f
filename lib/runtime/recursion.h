/* SPDX-License-Identifier: 0BSD */
/* The Riccati recursion, in square-root form. Over a stretch of steps it minimises
 *
 *   the weighted errors of the states + the sum over the terms of weight (y - target)^2 + 2 force
 * y,
 *
 * where y is a term's value. An input whose weight is PINNED equals its target.
 *
 * Going backwards, Householder reflections turn each step's weighted rows into a triangle: gains
 * for the inputs, and S, with which the rest of the plan costs |S z + s|^2 + 2 p^T z. The forward
 * pass then runs in closed loop, so no power of A is formed, and growth does no harm. The
 * reflections are kept, and give each row's residual to full precision, however large its weight.
 *
 * With f inputs that are not pinned and r rows of some weight, factoring a step takes
 * (n + r) (n + f)^2 multiply-adds, and solving it 6 (n + r) (n + f). */
#ifndef SS_RUNTIME_RECURSION_H
#define SS_RUNTIME_RECURSION_H

#include "stages.h"

#define PINNED REAL_MAX

/* The steps from `first` to before `last`. */
typedef struct step_range {
    size_t first, last; /* the steps from `first` to before `last` */
} step_range;

typedef struct recursion {
    const plan_stages *problem; /* the stages */
    work_meter *work;           /* counts the multiply-adds */

    /* The question, for each term. Change a weight only through recursion_weigh(). */
    real *weight, *target, *force;
    /* An input that costs less than this for a unit, with all that follows it, is also pulled
     * towards its entry of `anchor` by that weight. There is one for each actuator. */
    real *least_weight;
    const real *anchor;
    bool anchored; /* whether the last solve did that to any */

    /* The answer: each term's value, and half the slope in it of the rest of the cost. For a row
     * that is the slope in its target. */
    real *value, *slope;
    real *path; /* z(0) to z(K) */

    /* For each step: */
    unsigned char *stale; /* whether its factor is out of date */
    real *triangles;      /* of the gains and S */
    real *reflections;    /* a row each: its scale, its entry for the triangle, and the rest */
    real *anchor_weights; /* what was added to each input's weight */
    real *right_sides;    /* of the triangle's rows, which end with s, and then of the others */
    real *linear;         /* what the forces add to the gains' right sides, and then p */

    /* Scratch: */
    real *block, *point, *top, *rest, *first_state;
    size_t *columns, *rows; /* the inputs that are not pinned, and the rows that have a weight */
} recursion;

/* Takes the recursion's arrays from the pools. They grow in proportion to the horizon. */
RUNTIME void recursion_take(memory_pools *pools, const plan_stages *problem, recursion *lq);

/* Forgets every factor, as a new problem needs. */
RUNTIME void recursion_begin(recursion *lq);

RUNTIME_INLINE void recursion_weigh(recursion *lq, size_t step, size_t term, real weight) {
    lq->stale[step] |= lq->weight[term] != weight;
    lq->weight[term] = weight;
}

/* Factors these steps, from the last whose weights have changed. */
RUNTIME void recursion_factor(recursion *lq, step_range steps);

/* Factors them, and solves them from path[steps.first]. What follows them costs as it did when it
 * was last solved. */
RUNTIME void recursion_solve(recursion *lq, step_range steps);

/* The same for a change: with no reference, disturbance or anchor, from a state of 0, and with no
 * target or force after these steps. They must have been factored. It spoils the path after its
 * first state. */
RUNTIME void recursion_respond(recursion *lq, step_range steps);

/* Repeats the last forward pass, with each input brought into its range, and if `with_moves`, as
 * far as possible into that of its move. The later inputs correct for that. It gives no slopes. */
RUNTIME void recursion_keep_ranges(recursion *lq, step_range steps, bool with_moves);

/* What the steps from this one on cost at its state, but for a constant. */
RUNTIME real recursion_cost_to_go(const recursion *lq, size_t step);

#endif
