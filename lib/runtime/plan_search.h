/* SPDX-License-Identifier: 0BSD */
/* Chooses the actuators, by local search from the current point. Each of these offers what it finds
 * to plan_keep(), and stops when the box's work reaches its limit. */
#ifndef SS_RUNTIME_PLAN_SEARCH_H
#define SS_RUNTIME_PLAN_SEARCH_H

#include "plan.h"

/* Goes through the steps, making the best change at each, until none gains. From an empty plan this
 * is a greedy start. */
void plan_descend(plan_solver *plan);

/* Makes random changes until the work runs out, accepting fewer and fewer that cost more. */
void plan_anneal(plan_solver *plan);

#endif
