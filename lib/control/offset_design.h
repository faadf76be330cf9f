/* Makes the tables for control with no offset (runtime/offset.h). */
#ifndef SS_CONTROL_OFFSET_DESIGN_H
#define SS_CONTROL_OFFSET_DESIGN_H

#include "request/request.h"
#include "runtime/loop_state.h"

/* For a model that has its plant, and its gains or its planner. It does nothing unless the request
 * asks for no offset, and refuses outputs that the actuators cannot hold. The tables go to `home`.
 */
ss_status offset_design(context *ctx, const plant *system, const request *asked, arena *home,
                        loop_model *model);

#endif
