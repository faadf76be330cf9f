/* Whether the promise of stability holds for a planner that starts from a cycle. */
#ifndef SS_PLANNER_STABILITY_H
#define SS_PLANNER_STABILITY_H

#include "request/request.h"
#include "runtime/plan_state.h"

/* Sets model->joins_start, and warns of each rule that stands in the way of the promise. After
 * `period` steps all the model's tables have come round again. */
ss_status stability_decide(context *ctx, const request *asked, size_t period, plan_model *model);

#endif
