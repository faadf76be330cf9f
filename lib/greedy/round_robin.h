/* The cheapest schedule worth trying: every actuator in its turn. */
#ifndef SS_GREEDY_ROUND_ROBIN_H
#define SS_GREEDY_ROUND_ROBIN_H

#include "problem/problem.h"

/* Fills the empty `set` from this step on. */
ss_status round_robin_fill(context *ctx, const budget *rules, size_t first_step, selection *set);

/* Offers the last steps in turns, for the price of one factorisation. A problem that is small, or
 * that this does not settle in double precision, is left without a schedule. */
ss_status round_robin_first(problem *work);

#endif
