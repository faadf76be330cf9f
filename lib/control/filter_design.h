/* Makes the tables of a Kalman filter that runs its covariance (runtime/filter.h). */
#ifndef SS_CONTROL_FILTER_DESIGN_H
#define SS_CONTROL_FILTER_DESIGN_H

#include "riccati/closed_loop.h"
#include "runtime/loop_state.h"

/* Both are for a model that has its plant, its sensors and, for control with no offset, its
 * outputs. The tables go to `home`. */

/* For a cycle, from the measured loop of its sensors. It does nothing if fixed gains are all that
 * the request needs. */
ss_status filter_design_for_cycle(const closed_loop *solved, const request *asked, arena *home,
                                  loop_model *model);

/* For a loop that reads every sensor at every step. Refuses sensors that miss a mode which does not
 * decay. */
ss_status filter_design_for_all(context *ctx, const plant *system, const request *asked,
                                arena *home, loop_model *model);

#endif
