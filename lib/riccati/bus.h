/* Joins the regulator and the Kalman filter of a loop whose sensors and actuators share a bus.
 *
 * A step reads its sensors, and then commands. The schedule is fixed, so the two are designed
 * apart, and the filter's error adds the mean of Tr(U_k E_k) to the cost. Here E_k is the
 * covariance of the error after the step's readings, and U_k = F^T (R + B^T P B) F is what a wrong
 * command costs. */
#ifndef SS_RICCATI_BUS_H
#define SS_RICCATI_BUS_H

#include "riccati/loop_data.h"

/* That addition, for a loop whose two sides are solved. It also sets what drives each side's
 * covariance, so that the slopes of both are those of the whole cost. O(K n^2 columns). */
double bus_join(closed_loop *loop, const selection *set);

/* After that, the part of the cost that comes of the error under what was added to Q. */
double bus_excess_of_error(const closed_loop *loop);

#endif
