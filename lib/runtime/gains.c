/* SPDX-License-Identifier: 0BSD */
/* Applies one step's gains, in O(n) for each device that is served. */
#include "gains.h"

void gains_add_readings(const gain_table *table, size_t step, const real *c, const real *predicted,
                        const real *readings, real *estimate) {
    size_t n = table->width;
    for (size_t row = table->starts[step]; row < table->starts[step + 1]; row++) {
        size_t sensor = table->devices[row];
        if (real_is_usable(readings[sensor]))
            real_add(estimate, table->gains + row * n, n,
                     readings[sensor] - real_dot(c + sensor * n, predicted, n));
    }
}
