/* The steps that precision can carry. An unstable plant's early columns are so large that their
 * rounding hides what the late ones reach, and a search over them is guided by noise. A schedule
 * that rests through the early steps is still a schedule, so the search runs on the last steps
 * alone. */
#ifndef SS_GREEDY_USABLE_HORIZON_H
#define SS_GREEDY_USABLE_HORIZON_H

#include "greedy/decayed_steps.h"

/* Runs the scheduler on those steps, which are mostly all. With `whole_first` it does so only if
 * the whole horizon gives no schedule. */
ss_status usable_horizon_run(problem *work, scheduler run, bool whole_first);

#endif
