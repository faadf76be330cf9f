/* The periodic gains of a schedule: the regulator's for actuators, and the Kalman filter's for
 * sensors. Steps are in the user's order. */
#ifndef SS_CONTROL_FEEDBACK_H
#define SS_CONTROL_FEEDBACK_H

#include "riccati/closed_loop.h"

typedef struct feedback_law {
    plant system;
    size_t period;
    size_t *starts; /* of each step in the next two, and their end */
    size_t *devices;
    double *gains; /* n for each: a row of K in u = -K x, or a column of the filter's L */
    double cost;
} feedback_law;

/* From a loop that is measured and not merged. The arrays go to `home`, whose state tells whether
 * that worked. */
void feedback_prepare(closed_loop *loop, const selection *set, arena *home, feedback_law *out);

/* u = -K x. */
void feedback_input(const feedback_law *law, size_t step, const double *x, double *u);

/* estimate = predicted + L (y - C predicted). */
void feedback_estimate(const feedback_law *law, size_t step, const double *predicted,
                       const double *readings, double *estimate);

#endif
