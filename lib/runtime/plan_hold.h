/* SPDX-License-Identifier: 0BSD */
/* Actuators that hold their value. Such an actuator has one variable for each time that it is
 * served, which is its command until the next time. So the gradient and the Hessian in the
 * variables are those in the commands, summed over each of these stretches. A change of the
 * schedule changes the Hessian, and every trial is a fresh solve. */
#ifndef SS_RUNTIME_PLAN_HOLD_H
#define SS_RUNTIME_PLAN_HOLD_H

#include "plan.h"

/* Whether the actuator of this choice keeps the command of the step before. */
static inline bool plan_carries_over(const plan_model *model, const unsigned char *modes,
                                     size_t choice) {
    return model->holds && model->holds[choice % model->actuators] && modes[choice] == BOX_OFF;
}

/* The point's values, with the command in force at each step in place of its inputs. */
const real *plan_hold_commands(plan_solver *plan, const box_point *point);

/* Adds each command's entry to that of the variable which it comes from. */
void plan_hold_sum(const plan_solver *plan, const unsigned char *modes, real *entries);

/* Makes the box's Hessian and prices those of these modes. O(count^2). */
void plan_hold_prepare(plan_solver *plan, const unsigned char *modes);

#endif
