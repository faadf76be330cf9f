/* SPDX-License-Identifier: 0BSD */
/* One sample of a cycle's controller: correct the estimate, command, and predict. */
#include "controller.h"

/* Adds L (y - C predicted) to the estimate, over this step's readings. */
static void add_readings(const controller_law *law, size_t step, const real *predicted,
                         const real *measured, real *estimate) {
    const gain_table *table = &law->readings;
    size_t n = law->states;
    for (size_t row = table->starts[step]; row < table->starts[step + 1]; row++) {
        size_t sensor = table->devices[row];
        if (real_is_finite(measured[sensor]))
            real_add(estimate, table->gains + row * n, n,
                     measured[sensor] - real_dot(law->c + sensor * n, predicted, n));
    }
}

static void find_commands(const controller_law *law, size_t step, const real *z,
                          const real *reference, const real *disturbance, real *u) {
    const gain_table *table = &law->commands;
    size_t n = law->states;
    size_t extended = controller_extended(law);
    for (size_t j = 0; j < law->actuators; j++)
        u[j] = law->holds && law->holds[j] ? z[n + j] : 0;

    for (size_t row = table->starts[step]; row < table->starts[step + 1]; row++) {
        const real *gains = table->gains + row * (extended + 2 * n);
        real command = -real_dot(gains, z, extended);
        if (reference)
            command += real_dot(gains + extended, reference, n);
        if (disturbance)
            command += real_dot(gains + extended + n, disturbance, n);
        u[table->devices[row]] = command;
    }
}

void controller_run(const controller_law *law, size_t step, real *memory, const real *measured,
                    const real *reference, const real *disturbance, real *u) {
    size_t n = law->states;
    size_t m = law->actuators;
    size_t pair = step % law->plant_count;
    real *past = memory + n;
    real *predicted = memory + controller_extended(law);
    for (size_t i = 0; i < n; i++)
        memory[i] = law->sensors == 0 && real_is_finite(measured[i]) ? measured[i] : predicted[i];
#if USES_SENSORS
    if (law->sensors > 0)
        add_readings(law, step, predicted, measured, memory);
#endif
    find_commands(law, step, memory, reference, disturbance, u);

    const real *acting = law->delay > 0 ? past + (law->delay - 1) * m : u;
    for (size_t i = 0; i < n; i++)
        predicted[i] =
            real_dot(law->a + (pair * n + i) * n, memory, n) + (disturbance ? disturbance[i] : 0);
    for (size_t j = 0; j < m; j++)
        real_add(predicted, law->b_transposed + (pair * m + j) * n, n, acting[j]);
    real_push(past, law->past_steps * m, u, m);
}
