/* The controller handle. */
#include <math.h>
#include <string.h>

#include "api/feedback.h"
#include "api/planner.h"
#include "control/filter_design.h"
#include "control/offset_design.h"
#include "control/state_space.h"

/* Designs the gains, the offset's removal and the filter of a solved cycle, in the handle's
 * memory. */
static ss_status build(solved_cycle *cycle, const request *asked, arena *home,
                       ss_controller *handle) {
    context *ctx = cycle->loop.ctx;
    const plant *system = cycle->model.given;
    own_loop *loop = arena_take(home, 1, sizeof *loop);
    if (!handle || !loop)
        return SS_ERROR_NO_MEMORY;
    handle->loop = loop;
    handle->cost = cycle->loop.value - cycle->loop.excess;
    TRY(law_create(&cycle->loop, asked, &cycle->set, home, &loop->model));
    TRY(law_take_weights(ctx, system, asked, home, &handle->weights));
    TRY(own_loop_take_outputs(ctx, system, home, loop));
    TRY(offset_design(ctx, system, asked, home, &loop->model));
    if (cycle->loop.filter)
        TRY(filter_design_for_cycle(cycle->loop.filter, asked, home, &loop->model));
    return own_loop_start(home, loop);
}

/* Solves a cycle's Riccati equations, and makes its controller. */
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

/* The planner is checked as that of the plant without its sensors, and the prior is the filter's.
 */
static ss_status create_predictive(context *ctx, const ss_system *system, size_t sparsity,
                                   const ss_options *options, ss_controller **out) {
    REQUIRE(ctx, out);
    *out = NULL;
    REQUIRE(ctx, system);
    ss_system informed = *system;
    ss_options of_planner = options ? *options : (ss_options){0};
    request asked;
    informed.model.filter = NULL;
    if (system->model.filter)
        of_planner.given.option[OPTION_PRIOR] = (option_value){0};
    TRY(planner_request(ctx, &informed, sparsity, &of_planner, &asked));
    if (options)
        asked.option[OPTION_PRIOR] = options->given.option[OPTION_PRIOR];
    TRY(call_reserve(ctx, 0));

    arena home = call_home(ctx);
    ss_controller *handle = arena_take(&home, 1, sizeof *handle);
    ss_planner *planner = NULL;
    TRY(call_settle_home(ctx, &home,
                         planner_build(ctx, &system->model, &asked, options, &home, &planner)));
    planner->is_owned = planner->loop.model.expects_losses = true;
    *handle = (ss_controller){home, &planner->loop, planner, .cost = NAN};
    *out = handle;
    return SS_OK;
}

ss_status ss_controller_create_predictive(const ss_system *system, size_t sparsity,
                                          const ss_options *options, ss_workspace *ws,
                                          ss_controller **out) {
    call frame;
    return call_end(
        &frame, create_predictive(call_begin(&frame, ws, NULL), system, sparsity, options, out));
}

ss_planner *ss_controller_planner(ss_controller *controller) {
    return controller ? controller->planner : NULL;
}

/* Runs one sample: observe, decide and commit. `u` is filled in whatever the status. */
static ss_status step(context *ctx, ss_controller *controller, loop_sample given, double *u) {
    const double *measured = given.measured;
    REQUIRE(ctx, controller);
    REQUIRE(ctx, measured);
    REQUIRE(ctx, u);
    if (given.rows == 0)
        return FAIL(ctx, SS_ERROR_ARGUMENT,
                    "the reference and the disturbance must have at least one row");
    control_loop *run = &controller->loop->run;
    ss_status status = SS_OK;
    given.rows = size_min(given.rows, run->model->preview);
    if (controller->planner) {
        status = planner_take_sample(ctx, controller->planner, "measured", given);
    } else {
        loop_status observed = loop_observe(run, given);
        if (loop_decide(run) != LOOP_OK || observed != LOOP_OK)
            status = call_blame_sample(ctx, run, "measured", given);
    }
    loop_commit(run);
    memcpy(u, run->sent, run->model->actuators * sizeof *u);
    return status;
}

ss_status ss_controller_step(ss_controller *controller, const double *measured,
                             const double *reference, const double *disturbance, ss_workspace *ws,
                             double *u) {
    return ss_controller_preview(controller, measured, 1, reference, disturbance, ws, u);
}

ss_status ss_controller_preview(ss_controller *controller, const double *measured, size_t rows,
                                const double *references, const double *disturbances,
                                ss_workspace *ws, double *u) {
    call frame;
    return call_end(&frame, step(call_begin(&frame, ws, NULL), controller,
                                 (loop_sample){measured, references, disturbances, rows}, u));
}

ss_status ss_controller_applied(ss_controller *controller, const double *u, ss_workspace *ws) {
    call frame;
    context *ctx = call_begin(&frame, ws, NULL);
    return call_end(&frame, call_note_applied(ctx, controller ? &controller->loop->run : NULL, u));
}

static ss_status reset(context *ctx, ss_controller *controller, const double *x) {
    REQUIRE(ctx, controller);
    TRY(call_check_finite(ctx, "x", x, x ? controller->loop->model.states : 0));
    ss_planner_reset(controller->planner);
    loop_reset(&controller->loop->run, x);
    return SS_OK;
}

ss_status ss_controller_reset(ss_controller *controller, const double *x, ss_workspace *ws) {
    call frame;
    return call_end(&frame, reset(call_begin(&frame, ws, NULL), controller, x));
}

static ss_status copy_estimate(context *ctx, const ss_controller *controller, double *x) {
    REQUIRE(ctx, controller);
    REQUIRE(ctx, x);
    memcpy(x, controller->loop->run.z, controller->loop->model.states * sizeof *x);
    return SS_OK;
}

ss_status ss_controller_estimate(const ss_controller *controller, ss_workspace *ws, double *x) {
    call frame;
    return call_end(&frame, copy_estimate(call_begin(&frame, ws, NULL), controller, x));
}

static ss_status copy_prediction(context *ctx, const ss_controller *controller, double *x) {
    REQUIRE(ctx, controller);
    REQUIRE(ctx, x);
    memcpy(x, loop_prediction(&controller->loop->run), controller->loop->model.states * sizeof *x);
    return SS_OK;
}

ss_status ss_controller_prediction(const ss_controller *controller, ss_workspace *ws, double *x) {
    call frame;
    return call_end(&frame, copy_prediction(call_begin(&frame, ws, NULL), controller, x));
}

static ss_status set_prediction(context *ctx, ss_controller *controller, const double *x) {
    REQUIRE(ctx, controller);
    REQUIRE(ctx, x);
    size_t n = controller->loop->model.states;
    TRY(call_check_finite(ctx, "x", x, n));
    memcpy(loop_prediction(&controller->loop->run), x, n * sizeof *x);
    return SS_OK;
}

ss_status ss_controller_set_prediction(ss_controller *controller, const double *x,
                                       ss_workspace *ws) {
    call frame;
    return call_end(&frame, set_prediction(call_begin(&frame, ws, NULL), controller, x));
}

static ss_status require_cycle(context *ctx, const ss_controller *controller) {
    REQUIRE(ctx, controller);
    if (controller->planner)
        return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                    "a predictive controller is not linear, and has no gains");
    return SS_OK;
}

/* Spreads a step's rows into a matrix of `devices` rows, which is zero for those that are not
 * served. */
static void spread(const gain_table *table, size_t step, size_t devices, size_t width,
                   double *out) {
    memset(out, 0, devices * width * sizeof *out);
    for (size_t row = table->starts[step]; row < table->starts[step + 1]; row++)
        memcpy(out + table->devices[row] * width, table->gains + row * width, width * sizeof *out);
}

/* Copies out one step's gains, with rows of zeros for the devices that it does not serve. */
static ss_status copy_gains(context *ctx, const ss_controller *controller, size_t step,
                            double *commands, double *readings) {
    TRY(require_cycle(ctx, controller));
    const loop_model *law = &controller->loop->model;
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

static ss_status copy_state_space(context *ctx, const ss_controller *controller, size_t step,
                                  size_t steps, double *blocks) {
    TRY(require_cycle(ctx, controller));
    REQUIRE(ctx, blocks);
    if (steps == 0 || steps > SS_MAX_HORIZON)
        return FAIL(ctx, SS_ERROR_ARGUMENT, "a state-space system is for 1 to %d steps, not %zu",
                    SS_MAX_HORIZON, steps);
    TRY(call_reserve(ctx, 0));
    return state_space_write(ctx, &controller->loop->model, step, steps, blocks);
}

ss_status ss_controller_state_space(const ss_controller *controller, size_t step, size_t steps,
                                    ss_workspace *ws, double *blocks) {
    call frame;
    return call_end(
        &frame, copy_state_space(call_begin(&frame, ws, NULL), controller, step, steps, blocks));
}

size_t ss_controller_order(const ss_controller *controller) {
    return controller && !controller->planner ? state_space_order(&controller->loop->model) : 0;
}

size_t ss_controller_gain_width(const ss_controller *controller) {
    return controller ? controller->loop->model.commands.width : 0;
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
