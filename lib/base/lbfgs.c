/* The two-loop recursion, O(size) for each pair that is kept. */
#include "base/lbfgs.h"

#include <string.h>

enum { MOST_BACKTRACKS = 12 };

/* The share of the gain that the slope promises which a step must deliver. */
static const double SUFFICIENT = 1e-4;

lbfgs lbfgs_take(context *ctx, size_t size) {
    lbfgs climb = {.size = size, .scale = 0.1};
    double **points[] = {&climb.x, &climb.gradient, &climb.trial, &climb.trial_gradient,
                         &climb.direction};
    for (size_t i = 0; i < sizeof points / sizeof *points; i++)
        *points[i] = TAKE(ctx, double, size);
    climb.steps = dense_take(ctx, LBFGS_PAIRS, size);
    climb.changes = dense_take(ctx, LBFGS_PAIRS, size);
    return climb;
}

void lbfgs_restart(lbfgs *climb, lbfgs_function f, void *data) {
    climb->value = f(data, climb->x, climb->gradient);
}

/* The two-loop recursion: the gradient, times the inverse Hessian that the kept pairs imply. */
static void choose_direction(lbfgs *climb) {
    size_t kept = size_min(climb->pairs, LBFGS_PAIRS);
    double along[LBFGS_PAIRS];
    double *d = memcpy(climb->direction, climb->gradient, climb->size * sizeof *d);
    for (size_t age = 0; age < kept; age++) {
        size_t i = (climb->pairs - 1 - age) % LBFGS_PAIRS;
        along[age] = dense_dot(dense_row(climb->steps, i), d, climb->size) / climb->curvature[i];
        dense_add(d, dense_row(climb->changes, i), climb->size, -along[age]);
    }
    dense_scale(d, climb->size, climb->scale);
    for (size_t age = kept; age-- > 0;) {
        size_t i = (climb->pairs - 1 - age) % LBFGS_PAIRS;
        double back = dense_dot(dense_row(climb->changes, i), d, climb->size) / climb->curvature[i];
        dense_add(d, dense_row(climb->steps, i), climb->size, along[age] - back);
    }
}

/* Moves to the trial point. The step is kept as a pair only if it shows positive curvature. */
static void accept(lbfgs *climb, double length, double slope) {
    size_t i = climb->pairs % LBFGS_PAIRS;
    double curvature =
        length * (slope - dense_dot(climb->trial_gradient, climb->direction, climb->size));
    if (curvature > 0) {
        double *change = dense_row(climb->changes, i);
        for (size_t e = 0; e < climb->size; e++) {
            dense_row(climb->steps, i)[e] = length * climb->direction[e];
            change[e] = climb->gradient[e] - climb->trial_gradient[e];
        }
        climb->curvature[i] = curvature;
        climb->scale = curvature / dense_dot(change, change, climb->size);
        climb->pairs++;
    }
    memcpy(climb->x, climb->trial, climb->size * sizeof(double));
    memcpy(climb->gradient, climb->trial_gradient, climb->size * sizeof(double));
}

bool lbfgs_step(lbfgs *climb, lbfgs_function f, void *data) {
    choose_direction(climb);
    double slope = dense_dot(climb->gradient, climb->direction, climb->size);
    double length = 1;
    for (size_t tries = 0; tries < MOST_BACKTRACKS && slope > 0; tries++) {
        memcpy(climb->trial, climb->x, climb->size * sizeof(double));
        dense_add(climb->trial, climb->direction, climb->size, length);
        double value = f(data, climb->trial, climb->trial_gradient);
        if (value >= climb->value + SUFFICIENT * length * slope) {
            accept(climb, length, slope);
            climb->value = value;
            return true;
        }
        length /= 4;
    }
    return false;
}
