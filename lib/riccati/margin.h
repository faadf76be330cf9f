/* How much cost each input could lose while the loop's cost stays convex in the inputs.
 *
 * That is the largest d for which R + T(z)* Q T(z) - d I is positive definite on the unit circle,
 * where T(z) = (z I - A)^-1 B, in the model's units. It is so just when the Riccati equation with
 * R - d I has a stabilising solution, which is how it is tested. */
#ifndef SS_RICCATI_MARGIN_H
#define SS_RICCATI_MARGIN_H

#include "riccati/closed_loop.h"

/* What a search takes, in solves of the loop. */
enum { MARGIN_SOLVES = 16 };

/* The margin that is known without a search. */
static inline double margin_at_least(const riccati_model *model) {
    return model->coupled ? 0 : 1;
}

/* A margin that passed the test, for the regulator or the filter of a loop with room for the
 * columns `all`. It spoils the loop, and `spare`, which is as large as a P. */
ss_status margin_find(closed_loop *loop, const selection *all, matrix spare, double *margin);

#endif
