/* The periodic Riccati equation of the regulator or the filter of a loop alone. These do for one
 * what their namesakes in closed_loop.h do for the whole loop. */
#ifndef SS_RICCATI_PERIODIC_H
#define SS_RICCATI_PERIODIC_H

#include "riccati/loop_data.h"

/* `guess`, which may be NULL, is a P_0 to start from. */
ss_status periodic_solve(closed_loop *loop, const selection *set, const matrix *guess);
ss_status periodic_covariance(closed_loop *loop);

/* The change is relative to `value`. */
double periodic_sensitivity(closed_loop *loop, double value);

/* Zeros the rows and columns for the commands of actuators that hold and are never served. Those
 * stay at 0 for ever, so their modes must not count as ones that fail to decay. */
void periodic_drop_idle(const closed_loop *loop, matrix square);

#endif
