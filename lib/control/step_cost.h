/* What one step of a loop really cost, by the weights and the prices that the user gave. */
#ifndef SS_CONTROL_STEP_COST_H
#define SS_CONTROL_STEP_COST_H

#include "control/law.h"

/* A step of the true plant. */
typedef struct true_step {
    const double *x, *next; /* the true state before the step, and after it */
    const double *commands; /* those in force at this step and at the ones before, newest first */
    const double *acting;   /* those that reach the plant now */
} true_step;

/* Both come between the loop's decision and its commit. */

/* With the cycle's weights on the error of x and on the inputs that act. */
double step_cost_of_cycle(const control_loop *run, const law_weights *weights, true_step step);

/* As the first step of a plan costs, with Q on the error of the next state. Unless `breaches` is
 * NULL, it gets how far each constraint is above its upper end, or as a negative number below its
 * lower one. */
double step_cost_of_plan(const control_loop *run, true_step step, double *breaches);

#endif
