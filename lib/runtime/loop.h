/* SPDX-License-Identifier: 0BSD */
/* The loop that every controller runs at each sample: observe, decide, commit.
 *
 * It observes the state, or estimates it by fixed gains or by a filter. It decides by gains, by the
 * planner, or by a function that it is given. */
#ifndef SS_RUNTIME_LOOP_H
#define SS_RUNTIME_LOOP_H

#include "loop_state.h"

/* How a sample went. Whatever it is, the commands are finite, and the next sample can follow. */
typedef enum loop_status {
    LOOP_OK = 0,
    LOOP_OUT_OF_REACH = 1, /* the plan breaks a hard constraint, or misses its exact end */
    LOOP_BAD_SAMPLE = 2,   /* a value was not finite, or overflowed */
    LOOP_NONE_ALLOWED = 3  /* no plan was found that keeps every duty rule */
} loop_status;

/* What a sample brings. The last two have `rows` rows, of which the last holds, or are NULL for
 * zeros. */
typedef struct loop_sample {
    const real *measured;                /* the state, or the readings */
    const real *reference, *disturbance; /* NULL where there is none */
    size_t rows;                         /* of those two */
} loop_sample;

/* Lays out what the loop remembers, but for its time and z, which the caller sets. It writes to
 * none of the arrays. With a planner, own->plan must point to room for it. */
RUNTIME void loop_take(memory_pools *kept, memory_pools *scratch, const loop_model *model,
                       control_loop *own);

/* As new, with x as the estimate of the first state unless that is NULL. */
RUNTIME void loop_reset(control_loop *own, const real *x);

/* Takes in a sample. This is the one place where values are screened: for one that is not usable,
 * the prediction or the last good value stands in. */
RUNTIME loop_status loop_observe(control_loop *own, loop_sample sample);

#if USES_PLANNER
/* What the planner is asked at this step, once the loop has decided. */
RUNTIME plan_target loop_target(const control_loop *own);
#endif

/* Leaves every actuator's command in own->sent. Without a filter that runs its covariance, these
 * two may be repeated before a commit. */
RUNTIME loop_status loop_decide(control_loop *own);

/* The commands went out. Moves on by a step. */
RUNTIME void loop_commit(control_loop *own);

/* All three, with the commands copied to u. */
RUNTIME loop_status loop_step(control_loop *own, loop_sample sample, real *u);

/* After a commit: these commands were really in force. For one that is not usable, what was sent
 * stands. */
RUNTIME loop_status loop_applied(control_loop *own, const real *u);

#endif
