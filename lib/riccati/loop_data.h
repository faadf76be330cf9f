/* The arrays of a closed loop, which closed_loop.h describes and the files beside it fill in. */
#ifndef SS_RICCATI_LOOP_DATA_H
#define SS_RICCATI_LOOP_DATA_H

#include "riccati/model.h"

typedef struct closed_loop {
    context *ctx;
    const riccati_model *model; /* the plant, weights and noise */
    size_t period;              /* the steps of the cycle */
    size_t most;   /* rows for a step's inputs; more columns than that are merged into n */
    size_t *count; /* of rows in use, at each step */
    matrix inputs, feedback; /* each step's columns as rows, and the F of u = F x for them */
    matrix p;                /* P_0 to P_K, one under another */
    matrix x;                /* the state's covariance at each step */
    bool probed;             /* the model's probe noise is added to V */
    double value;            /* the mean cost of a step */
    double error;  /* relative: how far the covariance and the P's disagree on the value */
    double excess; /* the part of the value that comes of what was added to Q */
    size_t worst;  /* if it is not stable, the state that the mode at fault shows most in */
    bool blind;    /* and whether it is the filter that is not */

    struct closed_loop *filter; /* for the sensors on the bus, or NULL */
    size_t first;               /* the place of this loop's columns among a step's choices */
    bool mirrored;              /* it reads the selection's steps backwards */
    matrix drive;               /* on a bus, what each step adds to the covariance, in V's place */
    matrix error_weight;        /* on a bus, the filter has the cost of its error at each step */
    double discount;            /* taken off R's diagonal, to test what margin.h describes */
    size_t *chosen;             /* if the inputs are coupled, each row's actuator, */
    double *root_weight;        /* and what its column was multiplied by */
    unsigned char *idle;        /* the actuators that hold and are never served */

    /* Where frames are lost, these have a value for each step and actuator: see lost_frames.h. */
    double *surcharges, *scatter;
    double *iterates;  /* scratch for their iteration */
    bool ignores_loss; /* it is solved as though none were, for a bound */

    matrix s, z; /* of the step last factored: Cholesky's of R + B^T P B, and B^T P */
    matrix low[2], pending, square[5], sides, wide[3], narrow, couplings; /* scratch */
    double *row;                                                          /* scratch */
} closed_loop;

static inline bool loop_loses_frames(const closed_loop *loop) {
    return loop->model->loses_frames && !loop->ignores_loss;
}

/* A step's block of `p` or `x`. */
static inline matrix loop_square(const closed_loop *loop, matrix all, size_t step) {
    return dense_rows(all, step * loop->model->system->n, loop->model->system->n);
}

/* A step's rows of `inputs` or `feedback`. */
static inline matrix loop_rows(const closed_loop *loop, matrix all, size_t step) {
    return dense_rows(all, step * loop->most, loop->count[step]);
}

/* The place in the selection of this loop's column j at its own step. */
static inline size_t loop_index(const closed_loop *loop, const selection *set, size_t step,
                                size_t j) {
    return (loop->mirrored ? set->horizon - 1 - step : step) * set->m + loop->first + j;
}

#endif
