/* SPDX-License-Identifier: 0BSD */
/* The periodic gains of a cycle: the regulator's for its actuators, and the Kalman filter's for its
 * sensors. */
#ifndef SS_RUNTIME_GAINS_H
#define SS_RUNTIME_GAINS_H

#include "scalar.h"

/* The actuators or the sensors that are served at each step of a cycle, with a row of gains each.
 */
typedef struct gain_table {
    const size_t *starts;  /* of each step in the next two, and their end */
    const size_t *devices; /* the actuators or sensors of each step */
    const real *gains;     /* a row for each of those */
    size_t width;          /* of a row */
} gain_table;

/* The product of x with `count` gains of a row, which begin at `first`. */
RUNTIME_INLINE real gains_times(const gain_table *table, size_t row, size_t first, size_t count,
                                const real *x) {
    return real_dot(table->gains + row * table->width + first, x, count);
}

/* Whether any step of the period serves this device. With no table, all are served. */
RUNTIME_INLINE bool gains_have(const gain_table *table, size_t period, size_t device) {
    for (size_t row = 0; table->starts && row < table->starts[period]; row++)
        if (table->devices[row] == device)
            return true;
    return !table->starts;
}

/* Adds to the estimate each of this step's sensors' gains, times how far its reading is from what
 * was predicted. `c` has a row for each sensor. A reading that is not usable is passed over. */
RUNTIME void gains_add_readings(const gain_table *table, size_t step, const real *c,
                                const real *predicted, const real *readings, real *estimate);

#endif
