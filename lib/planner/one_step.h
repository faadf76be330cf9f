/* A planner that makes a target out of given columns: y = sum u_j column_j. Steering, the tracker
 * and the test of one-way actuators are all that, once limits bind. */
#ifndef SS_PLANNER_ONE_STEP_H
#define SS_PLANNER_ONE_STEP_H

#include "planner/planner.h"

typedef struct one_step {
    size_t outputs, count;         /* the length of a column, and their number */
    size_t sets;                   /* of columns, which take turns in time */
    double *columns;               /* for each set, a row for each column */
    double *costs, *lower, *upper; /* for each column */

    plan_state *plan;          /* the planner that solves it */
    double *units;             /* of the plan's inputs, in those of the columns' */
    double *zeros, *reference; /* a row of outputs for each of the plan's steps */
    double *inputs;            /* of the last solve, for each column */
    const double *reached;     /* the outputs that those give */
} one_step;

/* Takes the arrays from `home`, for the caller to fill in the columns, the costs and the limits. */
ss_status one_step_take(context *ctx, size_t outputs, size_t count, size_t sets, arena *home,
                        one_step *out);

/* Then makes the planner. A miss costs (miss / tolerance)^2, and NULL asks for every output
 * exactly. `rules` gives the sparsity, the budgets and the mask. With NULL every column is on, and
 * there must be one set, and costs above 0. */
ss_status one_step_finish(context *ctx, const double *tolerances, const request *rules, arena *home,
                          one_step *tool);

/* It allocates nothing. */
plan_result one_step_solve(one_step *tool, size_t time, const double *target);

#endif
