/* SPDX-License-Identifier: 0BSD */
/* A Kalman filter that runs its covariance, so that it weighs just the readings that came.
 *
 * Its state is the plant's and then some constant loads, which it estimates too. The covariance is
 * kept as a triangle S with P = S^T S, which stays positive in float. A step takes O((n + q)^3). */
#ifndef SS_RUNTIME_FILTER_H
#define SS_RUNTIME_FILTER_H

#include "scalar.h"

typedef struct filter_model {
    size_t states;            /* of the plant; 0 if there is no such filter */
    size_t loads, sensors;    /* the numbers of constant loads that it estimates, and of readings */
    const real *load_effects; /* a row for each load, with what it adds to the state at each step */
    const real *process_root; /* the triangle whose square is the covariance of a step's noise */
    const real *sensor_root;  /* the same for the readings, but with its zeros written out */
    const real *first_root;   /* and for the error of the first prediction */
} filter_model;

typedef struct kalman_filter {
    const filter_model *model; /* its constant tables */
    real *root;                /* S, which lasts from one step to the next */
    /* The sensors that are to be taken in, which the caller lists: */
    size_t *came;
    size_t count;
    real *table, *row; /* scratch */
} kalman_filter;

RUNTIME_INLINE size_t filter_size(const filter_model *model) {
    return model->states + model->loads;
}

RUNTIME void filter_take(memory_pools *kept, memory_pools *scratch, const filter_model *model,
                         kalman_filter *own);

RUNTIME void filter_reset(kalman_filter *own);

/* Corrects the estimate x by the readings that are listed, and adds to `load` how far the loads'
 * effect on a step has changed. `c` has a row for each sensor. */
RUNTIME void filter_read(kalman_filter *own, const real *c, const real *readings, real *x,
                         real *load);

/* Takes the covariance through a step of the plant. */
RUNTIME void filter_advance(kalman_filter *own, const real *a);

#endif
