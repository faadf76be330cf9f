/* What limited actuators can reach: the horizon that a plan needs for its end, and any direction
 * in which one-way actuators cannot push. */
#include <math.h>

#include "api/job.h"
#include "api/planner.h"
#include "control/predictive.h"
#include "planner/one_way.h"

/* A horizon is sought up to this many times the one that was given, while a plan has no more than
 * this many choices. That takes a few seconds. */
enum { MOST_LONGER = 64, MOST_CHOICES = 600 };

/* `given` has one row, which holds at every step. */
static ss_status reaches_in(context *ctx, const plant *system, request asked, loop_sample given,
                            size_t horizon, bool *reached) {
    arena_mark mark = context_mark(ctx);
    arena home = call_home(ctx);
    own_loop planner;
    TRY(context_poll(ctx));
    asked.horizon = horizon;
    ss_status status =
        call_settle_home(ctx, &home, predictive_create(ctx, system, &asked, &home, &planner));
    *reached = false;
    if (status == SS_OK) {
        solve_watch watch = {.ctx = ctx, .plan = planner.run.plan};
        planner_watch(&watch);
        *reached =
            loop_observe(&planner.run, given) == LOOP_OK && loop_decide(&planner.run) == LOOP_OK;
        home.host_mode = ctx->pool->host_mode;
        arena_clear(&home);
        status = (ss_status)ctx->stop;
    }
    return context_release_attempt(ctx, mark, status);
}

/* Doubles the horizon until a plan reaches the end, and then bisects. */
static ss_status find_horizon(context *ctx, const ss_system *system, size_t sparsity,
                              const ss_options *options, loop_sample given, size_t *horizon) {
    const double *x = given.measured;
    request asked;
    TRY(planner_request(ctx, system, sparsity, options, &asked));
    REQUIRE(ctx, x);
    REQUIRE(ctx, horizon);
    const plant *model = &system->model;
    TRY(call_check_finite(ctx, "x", x, model->n));
    TRY(call_check_target(ctx, given, model->n));
    TRY(call_reserve(ctx, 0));
    size_t longest = size_min(MOST_LONGER * asked.horizon, MOST_CHOICES / model->m);
    longest = size_max(asked.horizon, longest);
    size_t too_short = asked.horizon - 1;
    size_t enough = asked.horizon;
    for (bool reached = false;; too_short = enough, enough = size_min(2 * enough, longest)) {
        TRY(reaches_in(ctx, model, asked, given, enough, &reached));
        if (reached)
            break;
        if (enough == longest)
            return FAIL(ctx, SS_ERROR_OUT_OF_REACH,
                        "no plan of up to %zu steps was found that reaches the end", longest);
    }
    while (enough > too_short + 1) {
        size_t between = (too_short + enough) / 2;
        bool reached = false;
        TRY(reaches_in(ctx, model, asked, given, between, &reached));
        *(reached ? &enough : &too_short) = between;
    }
    *horizon = enough;
    return SS_OK;
}

ss_status ss_horizon_to_reach(const ss_system *system, size_t sparsity, const ss_options *options,
                              const double *x, const double *reference, const double *disturbance,
                              ss_workspace *ws, size_t *horizon) {
    call frame;
    context *ctx = call_begin(&frame, ws, options);
    return call_end(&frame, find_horizon(ctx, system, sparsity, options,
                                         (loop_sample){x, reference, disturbance, 1}, horizon));
}

/* Looks for a direction in which the one-way actuators cannot push. */
static ss_status find_blocked(context *ctx, const ss_system *system, const ss_options *options,
                              int *found, double *direction) {
    TRY(call_check_one_plant(ctx, system));
    REQUIRE(ctx, found);
    REQUIRE(ctx, direction);
    request asked = job_options(options);
    bool blocked = false;
    asked.option[OPTION_METRIC] = (option_value){0};
    TRY(job_complete(ctx, system, system->model.m, SS_FOR_ENERGY, &asked));
    TRY(call_reserve(ctx, 0));
    TRY(one_way_find_blocked(ctx, &system->model, &asked, &blocked, direction));
    *found = blocked;
    return SS_OK;
}

ss_status ss_blocked_direction(const ss_system *system, const ss_options *options, ss_workspace *ws,
                               int *found, double *direction) {
    call frame;
    return call_end(
        &frame, find_blocked(call_begin(&frame, ws, options), system, options, found, direction));
}
