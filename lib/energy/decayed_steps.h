/* The steps that are worth scheduling. A stable plant forgets its early inputs, so over a long
 * horizon the search runs on the last steps alone, and the others rest. Bounds count the others as
 * fully actuated, and so hold for the whole horizon. */
#ifndef SS_ENERGY_DECAYED_STEPS_H
#define SS_ENERGY_DECAYED_STEPS_H

#include "problem/problem.h"

/* On those steps, which are all in a small job or in the paper's Algorithm 1: runs the greedy if
 * asked to, and then `task` unless that is NULL, or the greedy has left it nothing to do. */
ss_status decayed_steps_run(problem *work, bool greedy, problem_task task);

#endif
