/* SPDX-License-Identifier: 0BSD */
/* Control with no offset, under a constant load or a wrong gain.
 *
 * The loop estimates the load, and aims at the steady state and the steady input that hold the set
 * point under it. That is enough for a linear controller. Sparsity, least levels and fuel leave an
 * offset even then, so the set point is also shifted by the slow integral of the error. */
#ifndef SS_RUNTIME_OFFSET_H
#define SS_RUNTIME_OFFSET_H

#include "loop_state.h"

/* Takes what the removal of offset remembers, and its scratch, from the pools. */
RUNTIME void offset_take(memory_pools *kept, memory_pools *scratch, control_loop *own);

/* Forgets the loads and the shifts. */
RUNTIME void offset_reset(control_loop *own);

/* Where the state itself is measured: puts a share of the prediction's error down to the load. */
RUNTIME void offset_learn_load(control_loop *own);

/* Writes the reference, the disturbance and the inputs' reference that the loop is to decide by. */
RUNTIME void offset_aim(control_loop *own);

#if USES_PLANNER
/* After a plan: notes whether the set point can be held at all. */
RUNTIME void offset_check_reach(control_loop *own);
#endif

/* At the commit: keeps the load, and moves the shifts. */
RUNTIME void offset_integrate(control_loop *own);

/* Notes that this value was in force, where the loop had commanded `sent`. */
RUNTIME void offset_note_applied(control_loop *own, size_t j, real sent, real applied);

#endif
