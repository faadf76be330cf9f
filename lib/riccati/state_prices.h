/* A yardstick for each state under the quadratic cost, which changes with that state's unit just as
 * a diagonal entry of Q does. Whatever must be "small" in the Riccati equation is small next to
 * this, so that no result depends on the units. */
#ifndef SS_RICCATI_STATE_PRICES_H
#define SS_RICCATI_STATE_PRICES_H

#include "system/plant.h"

/* Writes the price of each state's square: its diagonal entry of Q, or where that is 0 an estimate
 * from the plant. *cost gets a rough size of the cost per step. `gain` is 1 / sqrt(cost) for each
 * actuator. O(n^3) if Q has a zero on its diagonal, and otherwise O(n). */
ss_status state_prices_find(context *ctx, const plant *system, const double *gain, matrix q,
                            matrix v, double *prices, double *cost);

#endif
