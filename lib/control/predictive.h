/* Puts together the loop that decides by the planner. */
#ifndef SS_CONTROL_PREDICTIVE_H
#define SS_CONTROL_PREDICTIVE_H

#include "control/own_loop.h"

/* For a request that has been checked. If the system has sensors, the loop reads them all at each
 * step. What is kept comes from `home`. */
ss_status predictive_create(context *ctx, const plant *system, const request *asked, arena *home,
                            own_loop *out);

#endif
