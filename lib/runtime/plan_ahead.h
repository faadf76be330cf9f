/* SPDX-License-Identifier: 0BSD */
/* What the duty rules mean for the time after a plan. A loop must not take a step from which they
 * allow no way on. And a plan whose terminal weight is a cycle's must end where that cycle can take
 * over.
 *
 * Both are met by narrowing the rules of one search: choices are pinned on or off, and the cycle is
 * put behind the table. A "way on" is a table that keeps the rules for longer than a plan, at no
 * matter what cost. */
#ifndef SS_RUNTIME_PLAN_AHEAD_H
#define SS_RUNTIME_PLAN_AHEAD_H

#include "plan_state.h"

/* Makes the search's rules the user's again, with nothing pinned and nothing to follow. */
RUNTIME void plan_free_choices(plan_state *plan);

/* From now on a table must be one that the model's cycle can follow. */
RUNTIME void plan_join_cycle(plan_state *plan);

/* Seeks a way on under the rules as they are narrowed, and leaves it in plan->way_on. With
 * `from_best` it must begin as plan->best_on does. False if none was found; plan->way_on then
 * stays. */
RUNTIME bool plan_find_way_on(plan_state *plan, bool from_best);

/* Pins every choice of so many first steps as plan->way_on has it. The cycle no longer has to
 * follow. */
RUNTIME void plan_pin_steps(plan_state *plan, size_t steps);

/* The same for one choice of the first step in which plan->best_on differs. One that is to be off
 * comes first, since that leaves the search more freedom. False if there is no such choice. */
RUNTIME bool plan_pin_difference(plan_state *plan);

#endif
