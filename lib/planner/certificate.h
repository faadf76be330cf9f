/* A lower bound that holds for any multipliers, however wrong the solver that found them.
 *
 * From each input it takes the cost d (u - a)^2 + 2 slope (u - a) + price |u|, and for each row
 * with a range it puts a tangent in the place of its cost. Those parts are minimised one at a time,
 * within the ranges. What is left has no limits at all, and is minimised exactly by a Riccati
 * recursion. That is in double-double and in covariance form, so it shares neither the solver's
 * code nor its rounding. */
#ifndef SS_PLANNER_CERTIFICATE_H
#define SS_PLANNER_CERTIFICATE_H

#include "base/double_double.h"
#include "runtime/plan_state.h"

typedef struct certificate {
    context *ctx;
    const plan_state *plan; /* the problem */
    /* The caller sets these, for each term: */
    double *taken;  /* d, before factoring */
    double *centre; /* a */
    double *slope;  /* for a row, as the solver has it: in the nearest point of its range */
    double reach;   /* see certificate_bound() */

    matrix pivots;         /* for each input, its row of the elimination */
    matrix dynamics;       /* a step's map from (u, z, 1) to (z, 1) */
    matrix form;           /* its cost with all that follows, as a quadratic form in (u, z, 1) */
    matrix weighted;       /* the cost to go times the dynamics */
    matrix cost_to_go;     /* a quadratic form in (z, 1) */
    matrix vectors;        /* scratch */
    double *gains;         /* what being on saves, for each choice */
    size_t *order;         /* of those, from the largest saving */
    unsigned char *chosen; /* the choices that the bound takes to be on */
} certificate;

/* For a planner whose problem is posed. The arrays stay in the workspace. */
ss_status certificate_take(context *ctx, const plan_state *plan, certificate *out);

/* Factors what is left of the cost. *convex is false if too much was taken. O(K n (n + m)^2). */
ss_status certificate_factor(certificate *own, bool *convex);

/* After that, writes what a unit of each input costs if all the others follow at their best. */
ss_status certificate_curvatures(certificate *own, double *curvatures);

/* No plan within the ranges that were last chosen costs less, leaving out its starts. `with_slots`
 * also keeps the inputs to the sparsity, the budgets and the cap, for which the table must be the
 * one that leaves all choices open. An input with a d below 0 is taken to stay within own->reach
 * natural units of its centre. O(K (n + m)^2). */
double certificate_bound(certificate *own, bool with_slots);

#endif
