/* SPDX-License-Identifier: 0BSD */
/* Branch and bound over every choice of actuators. */
#ifndef SS_RUNTIME_PLAN_PROOF_H
#define SS_RUNTIME_PLAN_PROOF_H

#include "plan.h"

/* Offers each better plan to plan_keep(), and sets plan->proved if it gets through them all before
 * the box's work reaches its limit. Returns a cost that no plan is below. It spoils the current
 * point. */
real plan_prove(plan_solver *plan);

#endif
