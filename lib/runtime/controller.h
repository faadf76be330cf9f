/* SPDX-License-Identifier: 0BSD */
/* The controller of a cycle: its Kalman filter, its gains, the held values and the delay line.
 *
 * Let h(k) be the commands in force after step k, and z = (x, h(k-1), ..., h(k-L)), where x is the
 * estimate of the state after the step's readings. An actuator that is served is commanded
 *
 *   -K z + R reference + D disturbance,
 *
 * and the others keep their value if they hold, or else get 0. The plant gets h(k - delay). */
#ifndef SS_RUNTIME_CONTROLLER_H
#define SS_RUNTIME_CONTROLLER_H

#include "scalar.h"

/* The actuators or the sensors that are served at each step of a cycle, with a row of gains each.
 */
typedef struct gain_table {
    const size_t *starts; /* of each step in the next two, and their end */
    const size_t *devices;
    const real *gains;
} gain_table;

/* What does not change from one sample to the next. Matrices are stored row after row. */
typedef struct controller_law {
    size_t states, actuators;
    size_t sensors; /* 0 if the state itself is measured */
    size_t period, delay;
    size_t past_steps;  /* L */
    size_t plant_count; /* of pairs A and B, which repeat */
    const real *a;
    const real *b_transposed; /* a row for each actuator */
    const real *c;
    const unsigned char *holds; /* for each actuator, or NULL */
    gain_table commands;        /* rows of K, R and D side by side */
    gain_table readings;        /* columns of the filter's gain */
} controller_law;

/* The length of z. */
static inline size_t controller_extended(const controller_law *law) {
    return law->states + law->past_steps * law->actuators;
}

/* The values that are kept between steps: z, and then the prediction of the next state. They start
 * as zeros. */
static inline size_t controller_memory(const controller_law *law) {
    return controller_extended(law) + law->states;
}

/* Runs this step of the period, and writes every command to u. A reading that is not finite is
 * lost, and its prediction stands in for it. `reference` and `disturbance` may be NULL. */
void controller_run(const controller_law *law, size_t step, real *memory, const real *measured,
                    const real *reference, const real *disturbance, real *u);

#endif
