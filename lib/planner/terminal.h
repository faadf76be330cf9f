/* The weights of a plan on its states: Q, and the terminal weight that stands for all later steps.
 */
#ifndef SS_PLANNER_TERMINAL_H
#define SS_PLANNER_TERMINAL_H

#include "planner/planner.h"

/* Sets the model's q and terminal weights. A weight or tolerances that were given are used.
 * Otherwise it is the Riccati solution of the start, if that is a cycle, or of full actuation. */
ss_status terminal_take_weights(context *ctx, const plant *system, const request *asked,
                                arena *home, plan_model *model);

#endif
