/* The feedforward of a cycle, for a constant set point and a constant disturbance.
 *
 * It finds the periodic motion that the schedule can keep up and that is nearest to the set point
 * under Q. Among equally near ones it takes the cheapest. The feedback then acts on the distance
 * from that motion, so a set point that can be held is reached with no offset. */
#ifndef SS_CONTROL_FEEDFORWARD_H
#define SS_CONTROL_FEEDFORWARD_H

#include "riccati/closed_loop.h"

/* Each row of `gains` is an activation's row of K, for the inputs of the extended plant. This fills
 * in the 2 n values that follow it: see runtime/loop.h. O(K n^3). */
ss_status feedforward_find(context *ctx, const riccati_model *model, const request *asked,
                           const selection *set, double *gains);

#endif
