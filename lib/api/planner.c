/* The planner handle. */
#include "api/planner.h"

#include "api/job.h"
#include "planner/bound.h"

ss_status planner_request(context *ctx, const ss_system *system, size_t sparsity,
                          const ss_options *options, request *asked) {
    TRY(call_check_one_plant(ctx, system));
    const plant *model = &system->model;
    if (model->sensors)
        return FAIL(ctx, SS_ERROR_UNSUPPORTED, "a plan has no meaning for a system of sensors");
    *asked = job_options(options);
    TRY(job_complete(ctx, system, sparsity, SS_FOR_PLANNER, asked));
    bool from_cycle = request_has(asked, OPTION_START_IS_CYCLE) && request_has(asked, OPTION_START);
    TRY(job_check_cycle(ctx, model, from_cycle ? asked->option[OPTION_START].rows : model->steps));
    ctx->memory_advice = "; a plan takes memory of the square of its steps times its actuators";
    return SS_OK;
}

static ss_status create(context *ctx, const ss_system *system, size_t sparsity,
                        const ss_options *options, ss_planner **out) {
    REQUIRE(ctx, out);
    *out = NULL;
    request asked;
    plan_solver *plan = NULL;
    TRY(planner_request(ctx, system, sparsity, options, &asked));
    TRY(call_reserve(ctx, 0));
    size_t n = system->model.n;
    arena home = call_home(ctx);
    ss_planner *planner = arena_take(&home, 1, sizeof *planner);
    double *target = arena_take(&home, 2 * asked.horizon + 1, n * sizeof *target);
    TRY(call_settle_home(ctx, &home, planner_create(ctx, &system->model, &asked, &home, &plan)));
    *planner =
        (ss_planner){home, plan, target, request_real(&asked, OPTION_EFFORT, 1), .cost = NAN};
    *out = planner;
    return SS_OK;
}

ss_status ss_planner_create(const ss_system *system, size_t sparsity, const ss_options *options,
                            ss_workspace *ws, ss_planner **out) {
    call frame;
    return call_end(&frame, create(call_begin(&frame, ws, NULL), system, sparsity, options, out));
}

/* Up to three digits, so that the factor that is shown is also enough. */
static double rounded_up(double factor) {
    double unit = pow(10, floor(log10(factor)) - 2);
    return ceil(factor / unit) * unit;
}

ss_status planner_report(context *ctx, const plan_solver *plan, plan_outcome outcome,
                         double distance) {
    if (outcome == PLAN_DONE)
        return SS_OK;
    if (outcome == PLAN_NONE_ALLOWED)
        return FAIL(ctx, SS_ERROR_NONE_FOUND,
                    "no plan was found that goes on from the applied steps and keeps every rule; "
                    "lengthen the horizon or loosen a rule, and reset the planner");
    if (outcome == PLAN_OVERFLOW)
        return FAIL(ctx, SS_ERROR_PRECISION,
                    "the plan's states or its cost overflow double precision");
    context_describe(
        ctx->message,
        "the end is out of reach: the nearest inputs that were found miss it by %.3g; ", distance);
    if (plan->limit_factor == 0) {
        context_add_text(ctx->message,
                         "larger limits alone did not help, so it needs more steps, more actuators "
                         "at a step, or ones that push the other way");
        return SS_ERROR_OUT_OF_REACH;
    }
    double factor = rounded_up(plan->limit_factor);
    context_add_text(ctx->message, "limits %.4g times as large reach it", factor);
    *ctx->remedies = (remedy_list){1, {"limits"}, {factor}};
    return SS_ERROR_OUT_OF_REACH;
}

const double *planner_look_ahead(const plan_model *model, const double *table, size_t rows,
                                 size_t step, double *window) {
    size_t n = model->own_states;
    for (size_t k = 0; table && k < model->steps; k++)
        memcpy(window + k * n, table + size_min(step + k, rows - 1) * n, n * sizeof *window);
    return table ? window : NULL;
}

/* The bound may be asked for later, so the planner keeps its own copy of each argument. */
static const double *keep(const double *given, size_t count, double *room) {
    return given ? memcpy(room, given, count * sizeof *room) : NULL;
}

/* The target is copied into the handle, because a later bound is for the same target. */
static ss_status solve(context *ctx, ss_planner *planner, plan_target given, double *inputs,
                       double *cost) {
    const double *x = given.x;
    REQUIRE(ctx, planner);
    REQUIRE(ctx, x);
    REQUIRE(ctx, inputs);
    plan_solver *plan = planner->plan;
    size_t n = plan->model->own_states;
    size_t table = plan->model->steps * n;
    TRY(call_check_finite(ctx, "x", x, n));
    TRY(call_check_target(ctx, given, table));
    plan_target target = {keep(x, n, planner->target),
                          keep(given.reference, table, planner->target + n),
                          keep(given.disturbance, table, planner->target + n + table)};
    planner->cost = NAN;
    planner->outcome = plan_solve(plan, target, &planner->cost);
    if (planner->outcome <= PLAN_OUT_OF_REACH) {
        memcpy(inputs, plan->best_values, plan->choices * sizeof *inputs);
        if (cost)
            *cost = planner->cost;
    }
    return planner_report(ctx, plan, planner->outcome,
                          dense_length(plan->end_miss, plan->model->exact));
}

ss_status ss_planner_solve(ss_planner *planner, const double *x, const double *reference,
                           const double *disturbance, ss_workspace *ws, double *inputs,
                           double *cost) {
    call frame;
    context *ctx = call_begin(&frame, ws, NULL);
    return call_end(&frame,
                    solve(ctx, planner, (plan_target){x, reference, disturbance}, inputs, cost));
}

static ss_status require_plan(context *ctx, const ss_planner *planner) {
    REQUIRE(ctx, planner);
    return !isnan(planner->cost)
               ? SS_OK
               : FAIL(ctx, SS_ERROR_ARGUMENT,
                      "there is no plan; ask after ss_planner_solve, and before advancing");
}

static ss_status bound(context *ctx, ss_planner *planner, double *lower_bound) {
    TRY(require_plan(ctx, planner));
    REQUIRE(ctx, lower_bound);
    if (planner->outcome != PLAN_DONE)
        return FAIL(ctx, SS_ERROR_OUT_OF_REACH,
                    "the plan misses its end, so there is no cost to compare it with");
    TRY(call_reserve(ctx, 0));
    return bound_of_plan(ctx, planner->plan, planner->cost, planner->effort, lower_bound);
}

ss_status ss_planner_bound(ss_planner *planner, ss_workspace *ws, double *lower_bound) {
    call frame;
    return call_end(&frame, bound(call_begin(&frame, ws, NULL), planner, lower_bound));
}

static ss_status copy_states(context *ctx, const ss_planner *planner, double *states) {
    TRY(require_plan(ctx, planner));
    REQUIRE(ctx, states);
    const plan_model *model = planner->plan->model;
    for (size_t step = 0; step <= model->steps; step++)
        memcpy(states + step * model->own_states, planner->plan->path + step * model->states,
               model->own_states * sizeof *states);
    return SS_OK;
}

ss_status ss_planner_states(const ss_planner *planner, ss_workspace *ws, double *states) {
    call frame;
    return call_end(&frame, copy_states(call_begin(&frame, ws, NULL), planner, states));
}

static ss_status copy_picks(context *ctx, const ss_planner *planner, unsigned char *on) {
    TRY(require_plan(ctx, planner));
    REQUIRE(ctx, on);
    memcpy(on, planner->plan->best_modes, planner->plan->choices);
    return SS_OK;
}

ss_status ss_planner_picks(const ss_planner *planner, ss_workspace *ws, unsigned char *on) {
    call frame;
    return call_end(&frame, copy_picks(call_begin(&frame, ws, NULL), planner, on));
}

size_t ss_planner_horizon(const ss_planner *planner) {
    return planner ? planner->plan->model->steps : 0;
}

double ss_planner_work(const ss_planner *planner) {
    return planner ? (double)planner->plan->box.work : NAN;
}

void ss_planner_advance(ss_planner *planner) {
    if (!planner)
        return;
    plan_advance(planner->plan);
    planner->cost = NAN;
}

void ss_planner_reset(ss_planner *planner) {
    if (!planner)
        return;
    fpmode host = fpmode_enter();
    plan_reset(planner->plan);
    fpmode_leave(host);
    planner->cost = NAN;
}

void ss_planner_destroy(ss_planner *planner) {
    if (!planner)
        return;
    arena home = planner->home;
    arena_clear(&home);
}
