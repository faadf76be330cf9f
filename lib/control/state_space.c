/* The loop is linear while every reading comes, so running it on each unit vector gives a column.
 * Its state is the past commands, then the prediction if that is used, and last what it keeps to
 * remove an offset. */
#include "control/state_space.h"

/* A filter's covariance is given so many steps to settle. */
enum { SETTLING_STEPS = 1000 };

static bool uses_prediction(const loop_model *model) {
    return model->sensors > 0 || model->offset.outputs > 0;
}

size_t state_space_order(const loop_model *model) {
    size_t of_offset = model->offset.outputs > 0 ? model->states + 2 * model->offset.outputs : 0;
    return model->past_steps * model->actuators + uses_prediction(model) * model->states +
           of_offset;
}

/* Where the loop keeps entry i of the state of its state-space form. */
static double *place_of(const control_loop *run, size_t i) {
    const loop_model *model = run->model;
    size_t in_z = model->past_steps * model->actuators + uses_prediction(model) * model->states;
    if (i < in_z)
        return run->z + model->states + i;
    i -= in_z;
    if (i < model->states)
        return run->offset.load + i;
    i -= model->states;
    return i < model->offset.outputs ? run->offset.shift + i
                                     : run->offset.set_point + i - model->offset.outputs;
}

/* The command of an actuator that holds and is never served stays 0, and is no mode of the
 * controller. */
static bool is_idle(const loop_model *model, size_t i) {
    return i < model->past_steps * model->actuators &&
           !gains_have(&model->commands, model->period, i % model->actuators);
}

ss_status state_space_write(context *ctx, const loop_model *model, size_t first, size_t steps,
                            double *blocks) {
    size_t m = model->actuators;
    size_t measured = model->sensors > 0 ? model->sensors : model->states;
    size_t inputs = measured + model->states;
    size_t order = state_space_order(model);
    size_t width = order + steps * inputs;
    own_loop probe = {.model = *model};
    control_loop *run = &probe.run;
    probe.model.offset.never_rests = true;
    TRY(own_loop_start(ctx->pool, &probe));
    memory_pools settled = own_loop_take_copy(ctx->pool, &probe);
    double *unit = TAKE(ctx, double, width);
    double *u = TAKE(ctx, double, m);
    TRY(context_memory(ctx));
    size_t periods = model->filter.states > 0 ? size_divide_up(SETTLING_STEPS, model->period) : 1;
    for (size_t step = 0; step < periods * model->period + first % model->period; step++)
        (void)loop_step(run, (loop_sample){unit, NULL, NULL, 1}, u);
    own_loop_copy(&probe.kept, &settled);

    for (size_t column = 0; column < width; column++) {
        TRY(context_poll(ctx));
        own_loop_copy(&settled, &probe.kept);
        unit[column] = column >= order || !is_idle(model, column);
        for (size_t i = 0; i < order; i++)
            *place_of(run, i) = unit[i];
        if (model->offset.outputs > 0)
            memcpy(run->offset.past_load, run->offset.load, model->states * sizeof(double));
        for (size_t step = 0; step < steps; step++) {
            const double *given = unit + order + step * inputs;
            (void)loop_step(run, (loop_sample){given, given + measured, NULL, 1}, u);
            for (size_t j = 0; j < m; j++)
                blocks[(order + step * m + j) * width + column] = u[j];
        }
        for (size_t i = 0; i < order; i++)
            blocks[i * width + column] = *place_of(run, i);
        unit[column] = 0;
    }
    return SS_OK;
}
