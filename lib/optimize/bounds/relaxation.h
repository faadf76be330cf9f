/* The convex relaxation, in which each choice is a weight in [0, 1]: a lower bound, and a start. A
 * choice is a column or, with a fixed support, an actuator. */
#ifndef SS_OPTIMIZE_BOUNDS_RELAXATION_H
#define SS_OPTIMIZE_BOUNDS_RELAXATION_H

#include "problem/problem.h"

typedef struct relaxation {
    problem *work;
    const budget *whole;   /* the problem's budget, or a fixed support's one step */
    budget rules;          /* what is left of it for the choices that are open */
    unsigned char *forced; /* the choices that are fixed in */
    size_t count;          /* of choices */
    double *weights;
    double *slope, *leverage; /* of each choice, as last evaluated */
    double value, bound;      /* the last value, and the best bound since the choices were fixed */
    double round_work, spent;
    selection weighted;
    double *noise, *previous, *ceiling;
    matrix t, g;
    metric_scratch scratch;
    closed_loop loop; /* for a periodic problem, in place of the factors */
} relaxation;

/* Marks, among saved weights, the choices that are fixed. */
#define RELAXATION_IN 2.0F
#define RELAXATION_OUT (-1.0F)

/* Starts with all choices open and even. Its arrays stay in the workspace. */
ss_status relaxation_create(problem *work, const budget *rules, relaxation *r);

/* For NEEDS(): what a round takes. */
ss_status relaxation_need(relaxation *r);

/* Improves the weights, and raises the problem's bound. */
ss_status relaxation_solve(relaxation *r, double allowance);

/* The same for a part of the schedules, for which alone the bound holds. It stops after this many
 * rounds, once the bound is above `enough`, or once the value is within `tolerance` of it. */
ss_status relaxation_solve_part(relaxation *r, size_t rounds, double enough, double tolerance);

void relaxation_save(const relaxation *r, float *saved);
void relaxation_restore(relaxation *r, const float *saved);

#endif
