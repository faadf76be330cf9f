/* Searches the last steps of the horizon first, where a search of all of it would be unreliable.
 *
 * A schedule for the last L steps is one for any longer horizon too, with the earlier steps at rest
 * or filled in greedily. If the lengths L that are searched follow from the plant, and not from the
 * horizon, a longer horizon can only add to them, and so cannot cost more.
 *
 * That matters in two cases. An unstable plant's early columns are so large that their rounding
 * hides what the late ones reach. And where the energy is many orders above full actuation's, two
 * searches differ by more than a stable plant's early steps can gain. */
#ifndef SS_ENERGY_LAST_STEPS_H
#define SS_ENERGY_LAST_STEPS_H

#include "problem/problem.h"

/* As objective_kind.schedule. Most jobs are searched whole. */
ss_status last_steps_schedule(problem *work, problem_task improve);

#endif
