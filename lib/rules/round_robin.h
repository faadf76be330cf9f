/* Schedules that give every actuator its turn, without looking at the plant. */
#ifndef SS_RULES_ROUND_ROBIN_H
#define SS_RULES_ROUND_ROBIN_H

#include "rules/rules.h"

/* Fills the empty `set` as a user would: each step takes the next actuators in their order, and
 * passes over those that the rules forbid. */
void round_robin_in_order(const rules *all, selection *set);

/* Fills the empty `set` from this step on, so that an actuator which is often masked gets more of
 * the turns that are open to it, and a cap is spread over the steps. */
ss_status round_robin_evenly(context *ctx, const rules *all, size_t first_step, selection *set);

/* Changes such turns until they keep rules that are not simple, or refuses those rules. */
ss_status round_robin_mend(context *ctx, const rules *all, selection *set);

#endif
