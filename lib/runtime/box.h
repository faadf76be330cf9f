/* SPDX-License-Identifier: 0BSD */
/* Least squares in a box, by an active-set method. It minimises
 *
 *   v^T H v + 2 c^T v + sum price_j |v_j| + constant
 *
 * where each variable is off (it is 0) or on (it is between its limits). A variable that is
 * strictly between its limits is "free", and the Cholesky factor of H on the free ones is kept up
 * to date. So with f of them free, going on from the last answer after a small change costs O(f
 * count). */
#ifndef SS_RUNTIME_BOX_H
#define SS_RUNTIME_BOX_H

#include "scalar.h"

/* An undecided variable may be anywhere between 0 and its limits, which covers both on and off. */
enum { BOX_OFF = 0, BOX_ON = 1, BOX_UNDECIDED = 2 };

typedef struct box_problem {
    size_t count;
    real *hessian; /* H, count by count */
    real *lower, *upper, *price;
    real *own_weight;            /* a part of H's diagonal that no other variable can take over */
    real *slope, *step, *sum;    /* scratch, for the free variables */
    work_count work, work_limit; /* a solve gives up at the limit */
} box_problem;

/* Values that keep the limits, and all that is needed to go on from them. */
typedef struct box_point {
    real cost;
    real *value;
    real *gradient; /* H v + c, which is half the gradient without the prices */
    unsigned char *mode;
    signed char *side; /* 0 unless it is free; then the sign that its price has */
    size_t free_count, *free;
    real
        *factor; /* upper triangular R, with R^T R = H on the free ones; its rows are count apart */
} box_point;

static inline work_count box_work_left(const box_problem *problem) {
    return problem->work < problem->work_limit ? problem->work_limit - problem->work : 0;
}

void box_take_problem(memory_block *block, size_t count, box_problem *problem);
void box_take_point(memory_block *block, size_t count, box_point *point);

void box_copy(box_problem *problem, const box_point *from, box_point *to);

/* Forgets the factor, and puts each value within what its mode allows. The caller then sets the
 * gradient and the cost. */
void box_restart(const box_problem *problem, box_point *point);

/* Changes a variable's mode, and moves it as little as that needs. */
void box_set_mode(box_problem *problem, box_point *point, size_t j, unsigned char mode);

/* Moves to the least cost for these modes. False if the work ran out first; the point still keeps
 * its limits then. */
bool box_solve(box_problem *problem, box_point *point);

/* The curvature of the cost in variable j, if the other free ones follow it at their best. It also
 * writes `free_count` values: R^-T times H's column j, or times a unit vector if j is free. O(f^2).
 */
real box_curvature(box_problem *problem, const box_point *point, size_t j, real *projection);

/* The least of 2 slope v + curvature v^2 + price |v| within j's limits, and the v that has it. */
real box_best_alone(const box_problem *problem, size_t j, real slope, real curvature, real *value);

#endif
