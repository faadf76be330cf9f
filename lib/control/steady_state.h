/* The steady states that have given outputs, which turn set points into a loop's reference. */
#ifndef SS_CONTROL_STEADY_STATE_H
#define SS_CONTROL_STEADY_STATE_H

#include "system/plant.h"

/* `outputs` has p rows of `count` values, and `states` gets n such rows. Each column becomes the
 * state that has those outputs, and that a constant input comes nearest to holding. */
ss_status steady_state_find(context *ctx, const plant *model, size_t count, const double *outputs,
                            double *states);

#endif
