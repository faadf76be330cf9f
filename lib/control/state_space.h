/* A cycle's controller as a linear system, from its measurements and its reference to its commands.
 */
#ifndef SS_CONTROL_STATE_SPACE_H
#define SS_CONTROL_STATE_SPACE_H

#include "control/own_loop.h"

/* The length of its state. */
size_t state_space_order(const loop_model *model);

/* Writes [A B; C D] for so many steps from this one of the period, row after row. The inputs and
 * the outputs of those steps are stacked. */
ss_status state_space_write(context *ctx, const loop_model *model, size_t first, size_t steps,
                            double *blocks);

#endif
