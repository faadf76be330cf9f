/* SPDX-License-Identifier: 0BSD */
/* First tables for the planner's search, which keep the rules. Each is left in plan->on. */
#ifndef SS_RUNTIME_PLAN_START_H
#define SS_RUNTIME_PLAN_START_H

#include "plan_state.h"

/* The table that leaves every choice open, but for those that are required or not offered. Its cost
 * is below that of every plan. */
RUNTIME void plan_open_all(plan_state *plan);

/* Makes a table as much like `wanted` as it can without looking ahead. It keeps the rules that
 * turning an actuator off cannot break, but perhaps not the others. */
RUNTIME void plan_fill(plan_state *plan, const unsigned char *wanted);

/* Makes a table as much like `wanted` as the rules allow. False if it found none that keeps them.
 */
RUNTIME bool plan_mend(plan_state *plan, const unsigned char *wanted);

/* Makes a table in which each actuator is on about when it works hardest in the last solve. False
 * likewise. */
RUNTIME bool plan_round(plan_state *plan);

#endif
