/* The periodic gains of a schedule: the regulator's for actuators, and the Kalman filter's for
 * sensors. Steps are in the user's order. */
#ifndef SS_CONTROL_FEEDBACK_H
#define SS_CONTROL_FEEDBACK_H

#include "riccati/closed_loop.h"
#include "runtime/gains.h"

typedef struct feedback_law {
    plant system;     /* a copy of the plant */
    size_t period;    /* the steps of the cycle */
    gain_table table; /* n gains for each: a row of K in u = -K x, or a column of the filter's L */
    double *c;        /* for sensors, with a row for each */
    double cost;      /* the mean for a step */
} feedback_law;

/* From a loop that is measured and not merged. The arrays go to `home`, whose state tells whether
 * that worked. */
void feedback_prepare(closed_loop *loop, const selection *set, arena *home, feedback_law *out);

/* The table alone, of a regulator or a filter, with room for `width` values in each row. It returns
 * the gains, for the caller to add to. */
double *feedback_take_table(closed_loop *loop, const selection *set, size_t width, arena *home,
                            gain_table *out);

/* u = -K x. */
void feedback_input(const feedback_law *law, size_t step, const double *x, double *u);

/* estimate = predicted + L (y - C predicted). */
void feedback_estimate(const feedback_law *law, size_t step, const double *predicted,
                       const double *readings, double *estimate);

/* The variance of each state's error at each step, before and after that step's readings. Either
 * array may be NULL. */
void feedback_filter_error(closed_loop *filter, const selection *set, double *predicted,
                           double *updated);

#endif
