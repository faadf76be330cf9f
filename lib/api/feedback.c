/* The feedback handle. */
#include "api/feedback.h"

#include <math.h>
#include <string.h>

#include "api/input.h"
#include "api/job.h"
#include "api/result.h"
#include "riccati/cost.h"

ss_status cycle_solve(context *ctx, const ss_system *system, const ss_schedule *schedule,
                      solved_cycle *out) {
    verdict found;
    REQUIRE(ctx, system);
    REQUIRE(ctx, schedule);
    TRY(result_selection(ctx, system, schedule, &out->set));
    const request *asked = &schedule->judged_by;
    TRY(job_check_cycle(ctx, &system->model, out->set.horizon));
    TRY(request_check_option(ctx, &system->model, asked, OPTION_LOWER_LIMITS, SS_FOR_FEEDBACK));
    TRY(request_check_option(ctx, &system->model, asked, OPTION_UPPER_LIMITS, SS_FOR_FEEDBACK));
    TRY(request_check_sizes(
        ctx, &system->model,
        &(request){.horizon = out->set.horizon,
                   .option = {[OPTION_COSTS] = asked->option[OPTION_COSTS],
                              [OPTION_INPUT_WEIGHT] = asked->option[OPTION_INPUT_WEIGHT],
                              [OPTION_LOSS] = asked->option[OPTION_LOSS],
                              [OPTION_CROSS_WEIGHT] = asked->option[OPTION_CROSS_WEIGHT]}},
        SS_FOR_FEEDBACK));
    TRY(request_check_weights(ctx, &system->model, asked, SS_FOR_FEEDBACK));
    TRY(riccati_model_create(ctx, &system->model, asked, &out->model));
    TRY(cost_check_weights(ctx, &out->model, &out->set));
    TRY(loop_create(ctx, &out->model, out->set.horizon, selection_busiest(&out->set), false,
                    &out->loop));
    TRY(cost_measure(&out->loop, &out->set, &found));
    TRY(cost_check_unstable(ctx, found));
    if (found.sound)
        return SS_OK;
    return FAIL(ctx, SS_ERROR_RANK_DEFICIENT,
                "no gains on this schedule make the loop stable: its %ss miss a mode that does not "
                "decay; use a schedule that was made for the quadratic cost on this system",
                out->loop.blind || system->model.sensors ? "sensor" : "actuator");
}

/* Solves a cycle's Riccati equation, and keeps its gains. */
static ss_status create(context *ctx, const ss_system *system, const ss_schedule *schedule,
                        ss_feedback **out) {
    REQUIRE(ctx, out);
    *out = NULL;
    TRY(call_check_one_plant(ctx, system));
    if (plant_has_hardware(&system->model))
        return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                    "with hold, delay or sensors on the bus, the gains need a memory; use "
                    "ss_controller_create");
    if (schedule && request_real(&schedule->judged_by, OPTION_OFFSET_FREE, 0) > 0)
        return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                    "control with no offset needs a memory; use ss_controller_create");
    solved_cycle cycle;
    TRY(cycle_solve(ctx, system, schedule, &cycle));

    arena home = call_home(ctx);
    ss_feedback *handle = arena_take(&home, 1, sizeof *handle);
    feedback_law law;
    feedback_prepare(&cycle.loop, &cycle.set, &home, &law);
    TRY(call_settle_home(ctx, &home, SS_OK));
    *handle = (ss_feedback){home, law};
    *out = handle;
    return SS_OK;
}

ss_status ss_feedback_create(const ss_system *system, const ss_schedule *schedule, ss_workspace *ws,
                             ss_feedback **out) {
    call frame;
    return call_end(&frame, create(call_begin(&frame, ws, NULL), system, schedule, out));
}

static ss_status check_apart(context *ctx, const double *given, const double *result) {
    return given != result ? SS_OK
                           : FAIL(ctx, SS_ERROR_ARGUMENT,
                                  "the result must not go to an array that it is made from");
}

/* Checks a state, and the array that its result goes to. */
static ss_status check_step(context *ctx, const ss_feedback *feedback, const double *x,
                            const double *result) {
    REQUIRE(ctx, feedback);
    REQUIRE(ctx, x);
    REQUIRE(ctx, result);
    TRY(check_apart(ctx, x, result));
    return call_check_finite(ctx, "x", x, feedback->law.system.n);
}

static ss_status check_result(context *ctx, const double *result, size_t count) {
    return isfinite(dense_largest(result, count))
               ? SS_OK
               : FAIL(ctx, SS_ERROR_PRECISION, "the result overflows double precision");
}

static ss_status input(context *ctx, const ss_feedback *feedback, size_t step, const double *x,
                       double *u) {
    TRY(check_step(ctx, feedback, x, u));
    if (feedback->law.system.sensors)
        return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                    "inputs have no meaning for a system of sensors; use ss_feedback_estimate");
    feedback_input(&feedback->law, step % feedback->law.period, x, u);
    return check_result(ctx, u, feedback->law.system.m);
}

ss_status ss_feedback_input(const ss_feedback *feedback, size_t step, const double *x,
                            ss_workspace *ws, double *u) {
    call frame;
    return call_end(&frame, input(call_begin(&frame, ws, NULL), feedback, step, x, u));
}

/* Corrects the predicted state x by the readings of one step. */
static ss_status filter(context *ctx, const ss_feedback *feedback, size_t step, const double *x,
                        const double *readings, double *estimate) {
    TRY(check_step(ctx, feedback, x, estimate));
    REQUIRE(ctx, readings);
    TRY(check_apart(ctx, readings, estimate));
    const feedback_law *law = &feedback->law;
    if (!law->system.sensors)
        return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                    "estimation has no meaning for a system of actuators; use ss_feedback_input");
    step %= law->period;
    for (size_t e = law->table.starts[step]; e < law->table.starts[step + 1]; e++)
        if (!isfinite(readings[law->table.devices[e]]))
            return FAIL(ctx, SS_ERROR_NOT_FINITE, "the reading of sensor %zu is not finite",
                        law->table.devices[e]);
    feedback_estimate(law, step, x, readings, estimate);
    return check_result(ctx, estimate, law->system.n);
}

ss_status ss_feedback_estimate(const ss_feedback *feedback, size_t step, const double *x,
                               const double *readings, ss_workspace *ws, double *estimate) {
    call frame;
    return call_end(&frame,
                    filter(call_begin(&frame, ws, NULL), feedback, step, x, readings, estimate));
}

/* Takes the state one step on, under the inputs u if there are any. */
static ss_status predict(context *ctx, const ss_feedback *feedback, size_t step, const double *x,
                         const double *u, double *next) {
    TRY(check_step(ctx, feedback, x, next));
    const feedback_law *law = &feedback->law;
    if (u && law->system.sensors)
        return FAIL(
            ctx, SS_ERROR_UNSUPPORTED,
            "a system of sensors has no B for inputs; predict with the actuators' feedback");
    TRY(u ? check_apart(ctx, u, next) : SS_OK);
    TRY(call_check_finite(ctx, "u", u, u ? law->system.m : 0));
    plant_next(&law->system, step % law->period, x, u, next);
    return check_result(ctx, next, law->system.n);
}

ss_status ss_feedback_predict(const ss_feedback *feedback, size_t step, const double *x,
                              const double *u, ss_workspace *ws, double *next) {
    call frame;
    return call_end(&frame, predict(call_begin(&frame, ws, NULL), feedback, step, x, u, next));
}

/* Spreads one step's gains into a full matrix, which is zero for the devices that are off. */
static ss_status copy_gains(context *ctx, const ss_feedback *feedback, size_t step,
                            ss_layout layout, double *gains) {
    REQUIRE(ctx, feedback);
    REQUIRE(ctx, gains);
    TRY(input_check_layout(ctx, layout));
    const feedback_law *law = &feedback->law;
    size_t n = law->system.n;
    size_t m = law->system.m;
    bool by_device = (layout == SS_ROW_MAJOR) != law->system.sensors;
    step %= law->period;
    memset(gains, 0, n * m * sizeof *gains);
    for (size_t e = law->table.starts[step]; e < law->table.starts[step + 1]; e++)
        for (size_t i = 0; i < n; i++)
            gains[by_device ? law->table.devices[e] * n + i : i * m + law->table.devices[e]] =
                law->table.gains[e * n + i];
    return SS_OK;
}

ss_status ss_feedback_gains(const ss_feedback *feedback, size_t step, ss_layout layout,
                            ss_workspace *ws, double *gains) {
    call frame;
    return call_end(&frame,
                    copy_gains(call_begin(&frame, ws, NULL), feedback, step, layout, gains));
}

double ss_feedback_cost(const ss_feedback *feedback) {
    return feedback ? feedback->law.cost : NAN;
}

void ss_feedback_destroy(ss_feedback *feedback) {
    if (!feedback)
        return;
    arena home = feedback->home;
    arena_clear(&home);
}

/* Gives the variances of the filter's error at each step, before and after its readings. */
static ss_status filter_error(context *ctx, const ss_system *system, const ss_schedule *schedule,
                              double *predicted, double *updated) {
    TRY(call_check_one_plant(ctx, system));
    if (!system->model.sensors && !system->model.filter)
        return FAIL(ctx, SS_ERROR_UNSUPPORTED, "the system has no sensors, so it has no filter");
    solved_cycle cycle;
    TRY(cycle_solve(ctx, system, schedule, &cycle));
    feedback_filter_error(cycle.loop.filter ? cycle.loop.filter : &cycle.loop, &cycle.set,
                          predicted, updated);
    return SS_OK;
}

ss_status ss_schedule_filter_error(const ss_schedule *schedule, const ss_system *system,
                                   ss_workspace *ws, double *predicted, double *updated) {
    call frame;
    return call_end(
        &frame, filter_error(call_begin(&frame, ws, NULL), system, schedule, predicted, updated));
}
