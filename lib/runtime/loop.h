/* SPDX-License-Identifier: 0BSD */
/* The loop that every controller runs at each sample: observe, decide, commit.
 *
 * Let h(k) be the commands in force after step k; the plant gets h(k - delay). The loop keeps
 * z = (x, h(k-1), ..., h(k-L)), where x is the estimate of the state after the step's readings. It
 * decides by gains, by the planner, or by a function that it is given.
 *
 * All that it remembers is numbers in three arrays, with no pointers. So a copy of those is a copy
 * of the controller, and zeros are nearly a new one. */
#ifndef SS_RUNTIME_LOOP_H
#define SS_RUNTIME_LOOP_H

#include "gains.h"
#if USES_PLANNER
#include "plan.h"
#endif

/* How a sample went. Whatever it is, the commands are finite, and the next sample can follow. */
typedef enum loop_status {
    LOOP_OK = 0,
    LOOP_OUT_OF_REACH = 1, /* the plan breaks a hard constraint, or misses its exact end */
    LOOP_BAD_SAMPLE = 2,   /* a value was not finite, or overflowed */
    LOOP_NONE_ALLOWED = 3  /* no plan was found that keeps every duty rule */
} loop_status;

/* Decides in place of the gains or the planner, for a plant whose matrices the loop does not have.
 */
typedef struct loop_decider {
    /* Writes the commands. False if they overflow. */
    bool (*decide)(void *data, size_t time, const real *x, const real *reference, real *u);
    /* Writes the next state. */
    void (*predict)(void *data, size_t time, const real *x, const real *u, real *next);
    void *data;
} loop_decider;

/* What does not change from one sample to the next. Matrices are stored row after row. */
typedef struct loop_model {
    size_t states, actuators;
    size_t sensors;           /* 0 if the state itself is measured */
    size_t reference_length;  /* of one row of the reference */
    size_t preview;           /* the rows of the reference and of the disturbance: K, or 1 */
    size_t period;            /* after which every table has come round again */
    size_t delay, past_steps; /* the second is L */
    bool expects_losses;      /* a measurement that is NaN is then no fault */

    size_t plant_count; /* of pairs A and B, which repeat */
    const real *a;
    const real *b_transposed; /* a row for each actuator */
    const real *c;
    const unsigned char *holds; /* for each actuator, or NULL */

    gain_table readings; /* columns of the filter's gain */
    /* Rows of K, R and D side by side, for the command -K z + R reference + D disturbance. */
    gain_table commands;
#if USES_PLANNER
    const plan_model *plan; /* or NULL */
#endif
#if USES_DECIDER
    loop_decider decider; /* or zeros */
#endif
} loop_model;

typedef struct control_loop {
    const loop_model *model;
    /* What it remembers: */
    size_t *time;                  /* one value: the step of the period that comes next */
    real *z;                       /* and then the prediction of the next state */
    real *reference, *disturbance; /* the last good values, with `preview` rows each */
    real *sent; /* the commands of the step under way, or of the last if it has been committed */
#if USES_PLANNER
    plan_state *plan;
    plan_result result; /* of the last plan */
#endif
    bool has_reference, has_disturbance; /* in this sample */
} control_loop;

/* What a sample brings. The last two have `rows` rows, of which the last holds, or are NULL for
 * zeros. */
typedef struct loop_sample {
    const real *measured;
    const real *reference, *disturbance;
    size_t rows;
} loop_sample;

/* The length of z. */
RUNTIME_INLINE size_t loop_extended(const loop_model *model) {
    return model->states + model->past_steps * model->actuators;
}

RUNTIME_INLINE real *loop_prediction(const control_loop *own) {
    return own->z + loop_extended(own->model);
}

/* Lays out what the loop remembers, but for its time and z, which the caller sets. It writes to
 * none of the arrays. With a planner, own->plan must point to room for it. */
RUNTIME void loop_take(memory_pools *kept, memory_pools *scratch, const loop_model *model,
                       control_loop *own);

/* As new, with x as the estimate of the first state unless that is NULL. */
RUNTIME void loop_reset(control_loop *own, const real *x);

/* Takes in a sample. This is the one place where values are screened: for one that is not usable,
 * the prediction or the last good value stands in. */
RUNTIME loop_status loop_observe(control_loop *own, loop_sample sample);

/* Leaves every actuator's command in own->sent. These two may be repeated before a commit. */
RUNTIME loop_status loop_decide(control_loop *own);

/* The commands went out. Moves on by a step. */
RUNTIME void loop_commit(control_loop *own);

/* All three, with the commands copied to u. */
RUNTIME loop_status loop_step(control_loop *own, loop_sample sample, real *u);

#endif
