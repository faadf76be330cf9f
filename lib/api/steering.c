/* The steering handle. */
#include <math.h>

#include "api/planner.h"
#include "api/result.h"
#include "gramian/judge.h"
#include "planner/plan_review.h"

/* Checks the schedule's rank on this system, and factors its columns. */
static ss_status create(context *ctx, const ss_system *system, const ss_schedule *schedule,
                        ss_steering **out) {
    REQUIRE(ctx, out);
    *out = NULL;
    column_source source;
    selection set;
    verdict found;
    TRY(result_unpack(ctx, system, schedule, &source, &set));
    /* The schedule may have been made for another system of the same size. */
    TRY(verdict_on(ctx, &source, &set, (verdict_reader){0}, &found));
    if (found.rank < source.n)
        return FAIL(
            ctx, SS_ERROR_RANK_DEFICIENT,
            "the schedule has rank %zu of %zu on this system, so it is not %s; use one that "
            "a scheduler made for it",
            found.rank, source.n, plant_property(source.system));
    arena home = call_home(ctx);
    ss_steering *handle = arena_take(&home, 1, sizeof *handle);
    steering_plan tool;
    ss_status status = steering_prepare(ctx, &source, &set, &home, &tool);
    if (status == SS_OK)
        status = steering_add_limits(ctx, &source, &set, &schedule->judged_by, &home, &tool);
    TRY(call_settle_home(ctx, &home, status));
    *handle = (ss_steering){home, tool};
    *out = handle;
    return SS_OK;
}

ss_status ss_steering_create(const ss_system *system, const ss_schedule *schedule, ss_workspace *ws,
                             ss_steering **out) {
    call frame;
    return call_end(&frame, create(call_begin(&frame, ws, NULL), system, schedule, out));
}

/* The inputs of least energy. If they break a limit, the least that keep the limits. */
static ss_status solve(context *ctx, ss_steering *steering, const double *x0, const double *xf,
                       double *inputs, double *energy, double *residual) {
    REQUIRE(ctx, steering);
    REQUIRE(ctx, x0);
    REQUIRE(ctx, xf);
    REQUIRE(ctx, inputs);
    if (steering->tool.system.sensors)
        return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                    "steering has no meaning for a system of sensors; use ss_steering_estimate");
    TRY(call_check_finite(ctx, "x0", x0, steering->tool.system.n));
    TRY(call_check_finite(ctx, "xf", xf, steering->tool.system.p));
    double spent = 0;
    double missed = 0;
    steering_solve(&steering->tool, x0, xf, inputs, &spent, &missed);
    if (!isfinite(spent) || !isfinite(missed))
        return FAIL(ctx, SS_ERROR_PRECISION,
                    "the inputs from x0 to xf, or their energy, overflow double precision");
    plan_result result = steering_keep_limits(&steering->tool, x0, xf, inputs, &spent, &missed);
    if (energy)
        *energy = spent;
    if (residual)
        *residual = missed;
    plan_state *plan = steering->tool.limited.plan;
    double factor = result.outcome == PLAN_OUT_OF_REACH ? review_least_stretch(plan) : NAN;
    ss_status status = planner_report(ctx, plan, result, missed, factor);
    if (status == SS_ERROR_OUT_OF_REACH)
        context_add_text(ctx->message, "; the planner chooses the actuators to suit the limits");
    return status;
}

ss_status ss_steering_solve(ss_steering *steering, const double *x0, const double *xf,
                            ss_workspace *ws, double *inputs, double *energy, double *residual) {
    call frame;
    context *ctx = call_begin(&frame, ws, NULL);
    return call_end(&frame, solve(ctx, steering, x0, xf, inputs, energy, residual));
}

/* Gives each actuator's part of the energy of these inputs. */
static ss_status split_energy(context *ctx, const ss_steering *steering, const double *inputs,
                              double *energies) {
    REQUIRE(ctx, steering);
    REQUIRE(ctx, inputs);
    REQUIRE(ctx, energies);
    if (steering->tool.system.sensors)
        return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                    "input energy has no meaning for a system of sensors");
    TRY(call_check_finite(ctx, "inputs", inputs, steering->tool.horizon * steering->tool.system.m));
    steering_energies(&steering->tool, inputs, energies);
    return SS_OK;
}

ss_status ss_steering_energies(const ss_steering *steering, const double *inputs, ss_workspace *ws,
                               double *energies) {
    call frame;
    return call_end(&frame, split_energy(call_begin(&frame, ws, NULL), steering, inputs, energies));
}

/* Finds the initial state that fits the scheduled readings best. */
static ss_status estimate(context *ctx, ss_steering *steering, const double *readings, double *x0) {
    REQUIRE(ctx, steering);
    REQUIRE(ctx, readings);
    REQUIRE(ctx, x0);
    size_t m = steering->tool.system.m;
    if (!steering->tool.system.sensors)
        return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                    "estimation has no meaning for a system of actuators; use ss_steering_solve");
    for (size_t c = 0; c < steering->tool.count; c++) {
        size_t time = plant_order(true, steering->tool.horizon, steering->tool.index[c] / m);
        if (!isfinite(readings[time * m + steering->tool.index[c] % m]))
            return FAIL(ctx, SS_ERROR_NOT_FINITE,
                        "the reading of sensor %zu at step %zu is not finite",
                        steering->tool.index[c] % m, time);
    }
    steering_estimate(&steering->tool, readings, x0);
    if (isinf(dense_largest(x0, steering->tool.system.n)))
        return FAIL(ctx, SS_ERROR_PRECISION, "the estimate overflows double precision");
    return SS_OK;
}

ss_status ss_steering_estimate(ss_steering *steering, const double *readings, ss_workspace *ws,
                               double *x0) {
    call frame;
    return call_end(&frame, estimate(call_begin(&frame, ws, NULL), steering, readings, x0));
}

void ss_steering_destroy(ss_steering *steering) {
    if (!steering)
        return;
    arena home = steering->home;
    arena_clear(&home);
}
