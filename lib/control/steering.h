/* Least-energy inputs along a schedule, and their dual, the least-squares initial state. With R the
 * chosen columns, R^T = Q T by pivoted QR; the inputs that reach d are Q T^-T d. The prior's rows
 * follow the columns: their share of d is the miss, and for sensors they read 0. */
#ifndef SS_CONTROL_STEERING_H
#define SS_CONTROL_STEERING_H

#include "base/decompose.h"
#include "planner/one_step.h"
#include "system/columns.h"

typedef struct steering_plan {
    plant system;          /* a copy of the plant */
    size_t horizon, count; /* of the chosen columns */
    size_t rows;           /* those and the prior's */
    matrix prior;          /* the factor of what the tolerances allow */
    int exponent;          /* the power of two that the columns were scaled by */
    size_t *index;         /* of each chosen column */
    double *gain;          /* from a column's coefficient to its input */
    pivoted_qr qr;         /* of the chosen columns */
    double *coefficients;  /* of those columns */
    double *correction;    /* the same after a step of refinement */
    double *state, *next;  /* scratch, for running the plant */
    double *missing;       /* how far the end is from the target */
    one_step limited;      /* its plan is NULL if there are no limits */
} steering_plan;

/* For a selection of rank n. What it keeps, a copy of the plant included, comes from `home`. */
ss_status steering_prepare(context *ctx, const column_source *source, const selection *set,
                           arena *home, steering_plan *out);

/* Then gives it the limits of this request, if it has any. */
ss_status steering_add_limits(context *ctx, const column_source *source, const selection *set,
                              const request *asked, arena *home, steering_plan *tool);

/* If the inputs that steering_solve() has just given break a limit, replaces them by the best that
 * keep them all. */
plan_result steering_keep_limits(steering_plan *tool, const double *x0, const double *xf,
                                 double *inputs, double *energy, double *residual);

/* The sum of (miss / tolerance)^2 at the end of these inputs; 0 without tolerances. */
double steering_cost_of_miss(steering_plan *tool, const double *x0, const double *xf,
                             const double *inputs, const double *tolerances);

/* None of these allocates. Each is O(n count) and a few simulations. */
void steering_solve(steering_plan *tool, const double *x0, const double *xf, double *inputs,
                    double *energy, double *residual);
void steering_energies(const steering_plan *tool, const double *inputs, double *energies);
void steering_estimate(steering_plan *tool, const double *readings, double *x0);

#endif
