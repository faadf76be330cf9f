/* The verdict on a repeated schedule, and the reason where there is none to be had. */
#ifndef SS_RICCATI_COST_H
#define SS_RICCATI_COST_H

#include "problem/verdict.h"
#include "riccati/closed_loop.h"

/* Of a loop that has been measured. It is sound if it is stable and the value can be trusted. It
 * says nothing of the rank or the energy. */
verdict cost_of_loop(const closed_loop *loop);

/* Measures the selection in this loop. One that is stable only by the rounding of A and B is not
 * sound. */
ss_status cost_measure(closed_loop *loop, const selection *set, verdict *out);

/* Refuses a schedule with weights where the inputs are coupled. */
ss_status cost_check_weights(context *ctx, const riccati_model *model, const selection *set);

/* Both of those, in a loop of its own. */
ss_status cost_verdict(context *ctx, const riccati_model *model, const selection *set,
                       verdict *out);

/* Fails if the loop's cost was out of double precision's reach, so that it is not wrongly called
 * unstable. */
ss_status cost_check_unstable(context *ctx, verdict found);

/* Fails with the reason why no schedule was found. */
ss_status cost_explain(context *ctx, const plant *system, const request *asked);

#endif
