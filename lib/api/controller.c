/* The controller handle. */
#include <math.h>
#include <string.h>

#include "api/feedback.h"
#include "control/law.h"

static ss_status build(solved_cycle *cycle, const request *asked, arena *home,
                       ss_controller *handle) {
    if (!handle)
        return SS_ERROR_NO_MEMORY;
    handle->cost = cycle->loop.value - cycle->loop.excess;
    TRY(law_create(&cycle->loop, asked, &cycle->set, home, &handle->loop.model));
    TRY(law_take_weights(cycle->loop.ctx, cycle->model.given, asked, home, &handle->weights));
    TRY(own_loop_take_outputs(cycle->loop.ctx, cycle->model.given, home, &handle->loop));
    return own_loop_start(home, &handle->loop);
}

static ss_status create(context *ctx, const ss_system *system, const ss_schedule *schedule,
                        ss_controller **out) {
    REQUIRE(ctx, out);
    *out = NULL;
    TRY(call_check_one_plant(ctx, system));
    if (system->model.sensors)
        return FAIL(
            ctx, SS_ERROR_UNSUPPORTED,
            "a controller has no meaning for a system of sensors alone; ss_feedback_create gives "
            "their filter, and ss_system_create_with_sensors puts them beside actuators");
    solved_cycle cycle;
    TRY(cycle_solve(ctx, system, schedule, &cycle));

    arena home = call_home(ctx);
    ss_controller *handle = arena_take(&home, 1, sizeof *handle);
    TRY(call_settle_home(ctx, &home, build(&cycle, &schedule->judged_by, &home, handle)));
    handle->home = home;
    *out = handle;
    return SS_OK;
}

ss_status ss_controller_create(const ss_system *system, const ss_schedule *cycle, ss_workspace *ws,
                               ss_controller **out) {
    call frame;
    return call_end(&frame, create(call_begin(&frame, ws, NULL), system, cycle, out));
}

static ss_status step(context *ctx, ss_controller *handle, loop_sample given, double *u) {
    const ss_controller *controller = handle;
    const double *measured = given.measured;
    REQUIRE(ctx, controller);
    REQUIRE(ctx, measured);
    REQUIRE(ctx, u);
    control_loop *run = &handle->loop.run;
    loop_status observed = loop_observe(run, given);
    bool sound = loop_decide(run) == LOOP_OK && observed == LOOP_OK;
    ss_status status = sound ? SS_OK : call_blame_sample(ctx, run, "measured", given);
    loop_commit(run);
    memcpy(u, run->sent, run->model->actuators * sizeof *u);
    return status;
}

ss_status ss_controller_step(ss_controller *controller, const double *measured,
                             const double *reference, const double *disturbance, ss_workspace *ws,
                             double *u) {
    call frame;
    return call_end(&frame, step(call_begin(&frame, ws, NULL), controller,
                                 (loop_sample){measured, reference, disturbance, 1}, u));
}

static ss_status reset(context *ctx, ss_controller *controller, const double *x) {
    REQUIRE(ctx, controller);
    TRY(call_check_finite(ctx, "x", x, x ? controller->loop.model.states : 0));
    loop_reset(&controller->loop.run, x);
    return SS_OK;
}

ss_status ss_controller_reset(ss_controller *controller, const double *x, ss_workspace *ws) {
    call frame;
    return call_end(&frame, reset(call_begin(&frame, ws, NULL), controller, x));
}

static ss_status copy_estimate(context *ctx, const ss_controller *controller, double *x) {
    REQUIRE(ctx, controller);
    REQUIRE(ctx, x);
    memcpy(x, controller->loop.run.z, controller->loop.model.states * sizeof *x);
    return SS_OK;
}

ss_status ss_controller_estimate(const ss_controller *controller, ss_workspace *ws, double *x) {
    call frame;
    return call_end(&frame, copy_estimate(call_begin(&frame, ws, NULL), controller, x));
}

/* Spreads a step's rows into a matrix of `devices` rows, which is zero for those that are not
 * served. */
static void spread(const gain_table *table, size_t step, size_t devices, size_t width,
                   double *out) {
    memset(out, 0, devices * width * sizeof *out);
    for (size_t row = table->starts[step]; row < table->starts[step + 1]; row++)
        memcpy(out + table->devices[row] * width, table->gains + row * width, width * sizeof *out);
}

static ss_status copy_gains(context *ctx, const ss_controller *controller, size_t step,
                            double *commands, double *readings) {
    REQUIRE(ctx, controller);
    const loop_model *law = &controller->loop.model;
    if (commands)
        spread(&law->commands, step % law->period, law->actuators,
               ss_controller_gain_width(controller), commands);
    if (readings && law->sensors)
        spread(&law->readings, step % law->period, law->sensors, law->states, readings);
    return SS_OK;
}

ss_status ss_controller_gains(const ss_controller *controller, size_t step, ss_workspace *ws,
                              double *commands, double *readings) {
    call frame;
    return call_end(&frame,
                    copy_gains(call_begin(&frame, ws, NULL), controller, step, commands, readings));
}

size_t ss_controller_gain_width(const ss_controller *controller) {
    return controller ? controller->loop.model.commands.width : 0;
}

double ss_controller_cost(const ss_controller *controller) {
    return controller ? controller->cost : NAN;
}

void ss_controller_destroy(ss_controller *controller) {
    if (!controller)
        return;
    arena home = controller->home;
    arena_clear(&home);
}
