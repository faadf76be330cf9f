/* Copies the plant and the gains of a loop into dense tables. */
#include "control/law.h"

#include <string.h>

#include "control/feedforward.h"
#include "riccati/weights.h"
#include "system/hardware.h"

ss_status law_create(closed_loop *loop, const request *asked, const selection *set, arena *home,
                     loop_model *out) {
    const plant *system = loop->model->given;
    size_t n = system->n;
    *out = (loop_model){.period = set->horizon, .expects_losses = true};
    own_loop_take_plant(system, home, out);
    size_t width = loop_extended(out) + 2 * n;
    double *gains = feedback_take_table(loop, set, width, home, &out->commands);
    if (loop->filter)
        (void)feedback_take_table(loop->filter, set, n, home, &out->readings);
    if (home->refused)
        return SS_ERROR_NO_MEMORY;

    TRY(feedforward_find(loop->ctx, loop->model, asked, set, gains));

    /* The extended plant's input is the change in a held command, and the table has the command. */
    for (size_t row = 0; row < out->commands.starts[out->period]; row++)
        if (hardware_holds(system, out->commands.devices[row]))
            gains[row * width + n + out->commands.devices[row]] -= 1;
    return SS_OK;
}

ss_status law_take_weights(context *ctx, const plant *system, const request *asked, arena *home,
                           law_weights *out) {
    size_t n = system->n;
    size_t size = n + system->m;
    size_t q = plant_bus_sensors(system);
    step_weights own;
    TRY(weights_create(ctx, system, asked, true, &own));
    *out = (law_weights){arena_take(home, size, size * sizeof(double)), .constant = own.constant,
                         .has_losses = request_has(asked, OPTION_LOSS)};
    out->v = arena_take(home, n, n * sizeof(double));
    out->sensor_noise = arena_take(home, q, q * sizeof(double));
    if (home->refused)
        return SS_ERROR_NO_MEMORY;

    for (size_t i = 0; i < size; i++) {
        memcpy(out->joint + i * size, dense_row(own.joint, i), size * sizeof(double));
        if (i < n)
            memcpy(out->v + i * n, dense_row(own.v, i), n * sizeof(double));
    }
    for (size_t i = 0; i < q * q; i++)
        out->sensor_noise[i] = system->sensor_noise[i] /
                               (request_has(asked, OPTION_CONTINUOUS_WEIGHTS) ? system->period : 1);
    return SS_OK;
}
