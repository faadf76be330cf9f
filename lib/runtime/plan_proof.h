/* SPDX-License-Identifier: 0BSD */
/* Branch and bound over every choice of actuators. */
#ifndef SS_RUNTIME_PLAN_PROOF_H
#define SS_RUNTIME_PLAN_PROOF_H

#include "plan_state.h"

/* Hears of each branch that is closed for its cost, while the solver still has its solution. The
 * table plan->on has the branch's choices. */
typedef struct branch_witness {
    void (*closed)(void *listener);
    void *listener; /* what that is given */
} branch_witness;

/* Offers each better table to plan_keep(). It says whether it got through them all before the work
 * reached its limit. `witness` may be NULL. */
RUNTIME bool plan_branch_and_bound(plan_state *plan, const branch_witness *witness);

#endif
