/* The steps that are worth scheduling. A stable plant forgets its early inputs, so over a long
 * horizon the search runs on the last steps alone, and the others rest. Bounds count the others as
 * fully actuated, and so hold for the whole horizon. */
#ifndef SS_GREEDY_DECAYED_STEPS_H
#define SS_GREEDY_DECAYED_STEPS_H

#include "problem/problem.h"

typedef ss_status (*scheduler)(problem *work);

/* Runs the scheduler on those steps, which on a small problem are all. */
ss_status decayed_steps_run(problem *work, scheduler run);

#endif
