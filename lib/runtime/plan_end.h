/* SPDX-License-Identifier: 0BSD */
/* An exact end: some outputs must equal the reference at the last step. While the actuators are
 * being chosen a miss is only very costly. The method of multipliers then removes it. */
#ifndef SS_RUNTIME_PLAN_END_H
#define SS_RUNTIME_PLAN_END_H

#include "plan.h"

/* Turns plan->end_rows from each input's effect on the end into its weighted effect, and adds the
 * cost of a miss to H. */
void plan_end_add_to_hessian(plan_solver *plan);

/* The cost of the miss at the end of plan->path. Its half gradient is added to `gradient`. */
real plan_end_penalty(plan_solver *plan, real *gradient);

/* Brings the current point to the best inputs that end exactly, and says whether there are any. */
bool plan_end_reach(plan_solver *plan);

#endif
