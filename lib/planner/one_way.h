/* Whether actuators that push one way can still move the outputs in every direction. */
#ifndef SS_PLANNER_ONE_WAY_H
#define SS_PLANNER_ONE_WAY_H

#include "request/request.h"

/* If they cannot, sets *found and writes a unit vector d of p values, along which no input that the
 * limits allow at any step of the horizon gains anything. */
ss_status one_way_find_blocked(context *ctx, const plant *system, const request *asked, bool *found,
                               double *direction);

#endif
