/* The controller handle. */
#include <math.h>
#include <string.h>

#include "api/feedback.h"
#include "control/law.h"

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
    ss_controller made = {.cost = cycle.loop.value - cycle.loop.excess};
    ss_controller *handle = arena_take(&home, 1, sizeof *handle);
    ss_status status = law_create(&cycle.loop, &schedule->judged_by, &cycle.set, &home, &made.law);
    if (status == SS_OK)
        status = law_take_weights(ctx, &system->model, &schedule->judged_by, &home, &made.weights);
    made.memory = arena_take(&home, controller_memory(&made.law), sizeof(double));
    made.next_memory = arena_take(&home, controller_memory(&made.law), sizeof(double));
    made.commands = arena_take(&home, made.law.actuators, sizeof(double));
    TRY(call_settle_home(ctx, &home, status));
    made.home = home;
    *handle = made;
    *out = handle;
    return SS_OK;
}

ss_status ss_controller_create(const ss_system *system, const ss_schedule *cycle, ss_workspace *ws,
                               ss_controller **out) {
    call frame;
    return call_end(&frame, create(call_begin(&frame, ws, NULL), system, cycle, out));
}

/* NaN is a lost frame, but an infinite reading is a fault. */
static ss_status check_readings(context *ctx, const ss_controller *controller,
                                const double *measured) {
    const controller_law *law = &controller->law;
    size_t first = law->sensors ? law->readings.starts[controller->step] : 0;
    size_t end = law->sensors ? law->readings.starts[controller->step + 1] : law->states;
    for (size_t row = first; row < end; row++) {
        size_t i = law->sensors ? law->readings.devices[row] : row;
        if (isinf(measured[i]))
            return FAIL(ctx, SS_ERROR_NOT_FINITE,
                        "entry %zu of measured is infinite; a reading that was lost is NaN", i);
    }
    return SS_OK;
}

static ss_status step(context *ctx, ss_controller *controller, plan_target given, double *u) {
    const double *measured = given.x;
    REQUIRE(ctx, controller);
    REQUIRE(ctx, measured);
    REQUIRE(ctx, u);
    const controller_law *law = &controller->law;
    size_t bytes = controller_memory(law) * sizeof(double);
    TRY(check_readings(ctx, controller, measured));
    TRY(call_check_target(ctx, given, law->states));

    memcpy(controller->next_memory, controller->memory, bytes);
    controller_run(law, controller->step, controller->next_memory, measured, given.reference,
                   given.disturbance, controller->commands);
    if (isinf(dense_largest(controller->next_memory, controller_memory(law))) ||
        isinf(dense_largest(controller->commands, law->actuators)))
        return FAIL(ctx, SS_ERROR_PRECISION,
                    "the commands or the estimate overflow double precision");
    memcpy(controller->memory, controller->next_memory, bytes);
    memcpy(u, controller->commands, law->actuators * sizeof *u);
    controller->step = (controller->step + 1) % law->period;
    return SS_OK;
}

ss_status ss_controller_step(ss_controller *controller, const double *measured,
                             const double *reference, const double *disturbance, ss_workspace *ws,
                             double *u) {
    call frame;
    return call_end(&frame, step(call_begin(&frame, ws, NULL), controller,
                                 (plan_target){measured, reference, disturbance}, u));
}

static ss_status reset(context *ctx, ss_controller *controller, const double *x) {
    REQUIRE(ctx, controller);
    const controller_law *law = &controller->law;
    TRY(call_check_finite(ctx, "x", x, x ? law->states : 0));
    controller->step = 0;
    memset(controller->memory, 0, controller_memory(law) * sizeof(double));
    for (size_t i = 0; x && i < law->states; i++)
        controller->memory[i] = controller->memory[controller_extended(law) + i] = x[i];
    return SS_OK;
}

ss_status ss_controller_reset(ss_controller *controller, const double *x, ss_workspace *ws) {
    call frame;
    return call_end(&frame, reset(call_begin(&frame, ws, NULL), controller, x));
}

static ss_status copy_estimate(context *ctx, const ss_controller *controller, double *x) {
    REQUIRE(ctx, controller);
    REQUIRE(ctx, x);
    memcpy(x, controller->memory, controller->law.states * sizeof *x);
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
    const controller_law *law = &controller->law;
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
    return controller ? controller_extended(&controller->law) + 2 * controller->law.states : 0;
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
