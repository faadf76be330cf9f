/* SPDX-License-Identifier: 0BSD */
/* What a loop knows and what it remembers; loop.h has what it does.
 *
 * Let h(k) be the commands in force after step k; the plant gets h(k - delay). The loop keeps
 * z = (x, h(k-1), ..., h(k-L)), where x is the estimate of the state after the step's readings.
 *
 * All that it remembers is numbers in three arrays, with no pointers. So a copy of those is a copy
 * of the controller. */
#ifndef SS_RUNTIME_LOOP_STATE_H
#define SS_RUNTIME_LOOP_STATE_H

#include "gains.h"
#if USES_FILTER
#include "filter.h"
#endif
#if USES_PLANNER
#include "plan.h"
#endif

/* Decides in place of the gains or the planner, for a plant whose matrices the loop does not have.
 */
typedef struct loop_decider {
    /* Writes the commands. False if they overflow. */
    bool (*decide)(void *data, size_t time, const real *x, const real *reference, real *u);
    /* Writes the state that follows the last x that was decided on, under these commands. */
    void (*predict)(void *data, const real *u, real *next);
    void *data;
} loop_decider;

/* How a loop gets rid of an offset: see offset.h. */
typedef struct offset_model {
    size_t outputs;   /* 0 if it does not */
    size_t patience;  /* the steps after which an output that comes no nearer has settled */
    bool never_rests; /* the shifts then follow the error linearly, which is for analysis */
    const real
        *rates;    /* the shares of an error that a step puts into the load, and into the shift */
    const real *c; /* a row for each output */
    /* A row for each state and then each input. It says how much that one must change to undo a
     * drift of each state, and to shift each output. */
    const real *steady;
} offset_model;

typedef struct offset_state {
    /* These last from one step to the next. For each state: */
    real *load,
        *past_load; /* what is unknown and added at each step, after the readings and before */
    /* For each output: */
    real *shift;     /* of its set point */
    real *set_point; /* of the last step */
    real *approach;  /* its error when it last came nearer; 0 once it has settled */
    real *largest;   /* of its errors since then */
    size_t *waited;  /* the steps since it last came nearer */
    /* And: */
    unsigned char *ignored;  /* for each actuator, its commands in a row that were not followed */
    unsigned char *delivery; /* and what became of the last step's */
    unsigned char *flags;    /* see offset.c */

    /* What the gains or the planner are given, with a row for each step that they see. */
    real *reference, *disturbance, *inputs;
    real *drift, *trial; /* scratch */
} offset_state;

/* What does not change from one sample to the next. Matrices are stored row after row. */
typedef struct loop_model {
    size_t states, actuators; /* their numbers in the plant */
    size_t sensors;           /* 0 if the state itself is measured */
    size_t reference_length;  /* of one row of the reference */
    size_t preview;           /* the rows of the reference and of the disturbance: K, or 1 */
    size_t period;            /* after which every table has come round again */
    size_t delay, past_steps; /* the second is L */
    bool expects_losses;      /* a measurement that is NaN is then no fault */

    size_t plant_count;         /* of pairs A and B, which repeat */
    const real *a;              /* each A, row after row */
    const real *b_transposed;   /* a row for each actuator */
    const real *c;              /* a row for each sensor */
    const unsigned char *holds; /* for each actuator, or NULL */

    /* The sensors of each step, with the columns of the filter's gain. With none, all are read. */
    gain_table readings;
    /* Rows of K, R and D side by side, for the command -K z + R reference + D disturbance. */
    gain_table commands;
#if USES_FILTER
    filter_model filter; /* the Kalman filter that keeps its covariance */
    /* If this is not NULL, that filter takes the place of the gains only while a sensor has missed
     * so many of its readings in a row. */
    const size_t *dead_after;
#endif
#if USES_OFFSET
    offset_model offset; /* what removes an offset */
#endif
#if USES_PLANNER
    const plan_model *plan; /* or NULL */
#endif
#if USES_DECIDER
    loop_decider decider; /* or zeros */
#endif
} loop_model;

typedef struct control_loop {
    const loop_model *model; /* its constant tables */
    /* What it remembers: */
    size_t *time;                  /* one value: the step of the period that comes next */
    real *z;                       /* and then the prediction of the next state */
    real *reference, *disturbance; /* the last good values, with `preview` rows each */
    real *sent; /* the commands of the step under way, or of the last if it has been committed */
#if USES_FILTER
    kalman_filter filter;
    size_t *missed; /* for each sensor, its readings in a row that did not come */
#endif
#if USES_OFFSET
    offset_state offset;
#endif
#if USES_PLANNER
    plan_state *plan;
    plan_result result; /* of the last plan */
#endif
    bool has_reference, has_disturbance; /* in this sample */
} control_loop;

/* The length of z. */
RUNTIME_INLINE size_t loop_extended(const loop_model *model) {
    return model->states + model->past_steps * model->actuators;
}

RUNTIME_INLINE real *loop_prediction(const control_loop *own) {
    return own->z + loop_extended(own->model);
}

/* The rows of the reference and of the disturbance, which a compiler can see are 1 without a
 * planner. */
RUNTIME_INLINE size_t loop_preview(const loop_model *model) {
    return USES_PLANNER ? model->preview : 1;
}

/* What an actuator does when it gets no command. */
RUNTIME_INLINE real loop_idle_command(const control_loop *own, size_t j) {
    const loop_model *model = own->model;
    return model->holds && model->holds[j] ? own->z[model->states + j] : 0;
}

/* Adds B u to x, for the plant as it is at this time. */
RUNTIME_INLINE void loop_add_inputs(const loop_model *model, size_t time, const real *u, real *x) {
    const real *b =
        model->b_transposed + time % model->plant_count * model->actuators * model->states;
    for (size_t j = 0; j < model->actuators; j++)
        if (u[j] != 0)
            real_add(x, b + j * model->states, model->states, u[j]);
}

#endif
