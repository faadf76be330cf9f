/* Makes the tables that the controller of runtime/ works from, and measures them. */
#ifndef SS_CONTROL_LAW_H
#define SS_CONTROL_LAW_H

#include "control/feedback.h"
#include "control/own_loop.h"

/* What the cost of a loop is measured by, row after row. */
typedef struct law_weights {
    double *joint;            /* [Q N; N^T R] */
    double *v, *sensor_noise; /* the covariances of the process noise and of the readings */
    bool has_losses;          /* the stated cost allows for lost frames */
    double constant;          /* the part that no gains change */
} law_weights;

/* From a loop of actuators that is measured and not merged. The tables go to `home`. */
ss_status law_create(closed_loop *loop, const request *asked, const selection *set, arena *home,
                     loop_model *out);

/* Copies the weights and the noises that a loop's cost is measured by. */
ss_status law_take_weights(context *ctx, const plant *system, const request *asked, arena *home,
                           law_weights *out);

/* The mean cost per step when the tables `used` control the plant of the tables `exact`; infinite
 * if that loop is not stable. It goes by the covariance, and by the runtime's own step. O(K n^3).
 */
ss_status law_cost(context *ctx, const loop_model *exact, const law_weights *weights,
                   const loop_model *used, double *cost);

#endif
