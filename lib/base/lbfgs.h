/* Limited-memory BFGS, which climbs a smooth concave function from its gradient. */
#ifndef SS_BASE_LBFGS_H
#define SS_BASE_LBFGS_H

#include "base/dense.h"

enum { LBFGS_PAIRS = 6 };

/* Returns the value at x, and writes the gradient. */
typedef double (*lbfgs_function)(void *data, const double *x, double *gradient);

typedef struct lbfgs {
    size_t size, pairs;             /* of a point, and of the steps taken since the last reset */
    double value;                   /* of the function at x */
    double scale;                   /* the first guess of the inverse curvature */
    double *x, *gradient;           /* the present point, and the gradient there */
    double *trial, *trial_gradient; /* the same for the point that the line search tries */
    double *direction;              /* of that search */
    matrix steps, changes;          /* the last steps, and what each changed the gradient by */
    double curvature[LBFGS_PAIRS];  /* the product of each such pair */
} lbfgs;

/* It starts at x = 0. */
lbfgs lbfgs_take(context *ctx, size_t size);

/* Evaluates the function where it stands; call it first, and whenever the function has changed. */
void lbfgs_restart(lbfgs *climb, lbfgs_function f, void *data);

/* One step, with backtracking. False if no step gains. */
bool lbfgs_step(lbfgs *climb, lbfgs_function f, void *data);

#endif
