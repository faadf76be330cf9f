/* The planner handle. */
#include "api/planner.h"

#include <math.h>

#include "api/job.h"
#include "control/predictive.h"
#include "planner/bound.h"
#include "planner/plan_review.h"

/* The workspace's callback is not for what runs at each sample. So it hears of a solve only from
 * this much work on, which takes some hundredths of a second. */
static const work_count LONG_SOLVE = 100000000;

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
    ctx->memory_advice = "; a plan takes the square of its states and actuators for each step";
    return SS_OK;
}

ss_status planner_build(context *ctx, const plant *system, const request *asked,
                        const ss_options *options, arena *home, ss_planner **out) {
    ss_planner *planner = *out = arena_take(home, 1, sizeof *planner);
    if (!planner)
        return SS_ERROR_NO_MEMORY;
    TRY(predictive_create(ctx, system, asked, home, &planner->loop));
    const stage_model *steps = &planner->loop.model.plan->stages;
    planner->when_solved = own_loop_take_copy(home, &planner->loop);
    planner->states = arena_take(home, steps->steps + 1, system->n * sizeof(double));
    planner->inputs = arena_take(home, steps->steps, system->m * sizeof(double));
    planner->picks = arena_take(home, steps->steps, system->m);
    planner->scratch = arena_take(home, 3 * steps->states, sizeof(double));
    planner->effort = request_real(asked, OPTION_EFFORT, 1);
    planner->time_limit = request_real(asked, OPTION_TIME_LIMIT, INFINITY);
    planner->progress = options ? options->progress : NULL;
    planner->progress_context = options ? options->progress_context : NULL;
    return SS_OK;
}

/* Checks the request, and builds a planner in memory of its own. */
static ss_status create(context *ctx, const ss_system *system, size_t sparsity,
                        const ss_options *options, ss_planner **out) {
    REQUIRE(ctx, out);
    *out = NULL;
    request asked;
    ss_planner *planner = NULL;
    TRY(planner_request(ctx, system, sparsity, options, &asked));
    TRY(call_reserve(ctx, 0));
    arena home = call_home(ctx);
    TRY(call_settle_home(ctx, &home,
                         planner_build(ctx, &system->model, &asked, options, &home, &planner)));
    planner->home = home;
    *out = planner;
    return SS_OK;
}

ss_status ss_planner_create(const ss_system *system, size_t sparsity, const ss_options *options,
                            ss_workspace *ws, ss_planner **out) {
    call frame;
    return call_end(&frame, create(call_begin(&frame, ws, NULL), system, sparsity, options, out));
}

/* ---- Stopping ---- */

/* Is called by the runtime during a solve. It reports the progress, and asks the clock and the
 * callback. */
static bool wants_stop(void *listener) {
    const solve_watch *watch = listener;
    const plan_state *plan = watch->plan;
    if (plan->work.done < watch->quiet_until)
        return false;
    if (watch->reports) {
        work_count search =
            *plan->left == ADVANCED_PLAN ? plan->model->warm_work : plan->model->cold_work;
        watch->ctx->objective = plan->best_cost < REAL_MAX ? plan->best_cost : INFINITY;
        context_advance(watch->ctx, (double)plan->work.done / (1.1 * (double)search));
    }
    return context_poll(watch->ctx) != SS_OK;
}

void planner_watch(solve_watch *watch) {
    bool is_watched = watch->ctx->progress || isfinite(watch->ctx->deadline);
    watch->plan->work.wants_stop = is_watched ? wants_stop : NULL;
    watch->plan->work.listener = watch;
}

void planner_unwatch(const solve_watch *watch) {
    watch->plan->work.wants_stop = NULL;
    watch->plan->work.listener = NULL;
}

/* Gives a call the time limit and the callback that the planner was made with. */
static solve_watch watch_of(context *ctx, const ss_planner *planner) {
    bool has_own = planner->progress || isfinite(planner->time_limit);
    if (has_own)
        context_watch(ctx, 1, planner->time_limit,
                      planner->progress ? planner->progress : ctx->progress,
                      planner->progress ? planner->progress_context : ctx->progress_context);
    return (solve_watch){ctx, planner->loop.run.plan, has_own ? 0 : LONG_SOLVE, .reports = true};
}

/* ---- Solving ---- */

/* Up to three digits, so that the factor that is shown is also enough. */
static double rounded_up(double factor) {
    double unit = pow(10, floor(log10(factor)) - 2);
    return ceil(factor / unit) * unit;
}

/* The step of the plant at which a row holds: the one after its inputs, if it is on the next state.
 */
static size_t step_of_breach(const stage_model *model, breach first) {
    return first.step +
           (dense_largest(model->on_next + first.row * model->own_states, model->own_states) > 0);
}

/* Words the message for a plan that misses its end or breaks a hard row, and says whether that
 * is proved to be unavoidable. */
static void describe_breach(context *ctx, const plan_state *plan, plan_result result,
                            double distance) {
    const stage_model *model = plan->problem.model;
    breach first = result.first_breach;
    bool is_end = first.row >= model->first_row[ROW_END];
    const char *goal = is_end ? "reaches the end" : "keeps the hard constraints";
    if (first.row < model->first_row[ROW_CONSTRAINT])
        goal = "keeps the rates together with the limits and the rules";
    if (result.none_exists && is_end)
        context_describe(ctx->message, "the end is out of reach");
    else if (result.none_exists)
        context_describe(ctx->message, "no plan %s", goal);
    else if (plan->work.stopped)
        context_describe(ctx->message, "the solve was stopped before it had a plan that %s", goal);
    else
        context_describe(ctx->message,
                         "no plan was found that %s, which is no proof that there is none", goal);

    if (is_end)
        context_add_text(ctx->message, ": the nearest inputs that were found miss it by %.3g",
                         distance);
    else if (first.row < model->first_row[ROW_CONSTRAINT])
        context_add_text(ctx->message, ": actuator %zu moves %.3g too far at step %zu", first.row,
                         fabs(first.amount), first.step);
    else
        context_add_text(
            ctx->message,
            ": in the plan that breaks them least, the first is constraint %zu, which is %.3g %s "
            "at step %zu",
            first.row - model->first_row[ROW_CONSTRAINT], fabs(first.amount),
            first.amount > 0 ? "above its upper end" : "below its lower end",
            step_of_breach(model, first));
}

ss_status planner_report(context *ctx, const plan_state *plan, plan_result result, double distance,
                         double factor) {
    if (result.outcome == PLAN_DONE)
        return SS_OK;
    if (result.outcome == PLAN_NONE_ALLOWED)
        return FAIL(
            ctx, SS_ERROR_NONE_FOUND,
            "no plan was found that goes on from the applied steps and keeps every rule; "
            "the inputs keep the limits, the sparsity and the mask, and the loop can go on");
    if (result.outcome == PLAN_OVERFLOW)
        return FAIL(ctx, SS_ERROR_PRECISION,
                    "the plan's states or its cost overflow double precision");
    describe_breach(ctx, plan, result, distance);
    if (factor == 0)
        context_add_text(
            ctx->message,
            "; larger limits alone did not help, so it needs more steps, more actuators "
            "at a step, or ones that push the other way");
    if (factor > 0) {
        context_add_text(ctx->message, "; limits %.4g times as large reach it", rounded_up(factor));
        *ctx->remedies = (remedy_list){1, {"limits"}, {rounded_up(factor)}};
    }
    return SS_ERROR_OUT_OF_REACH;
}

/* The distance from the exact end, in the outputs' own units. */
static double miss_of_end(const plan_state *plan) {
    const stage_model *model = plan->problem.model;
    double squares = 0;
    for (size_t row = model->first_row[ROW_END]; row < model->first_row[ROW_KINDS]; row++) {
        size_t place = model->actuators + row;
        squares += pow(solver_inputs(&plan->inputs, model->steps - 1)[place] -
                           stages_term(&plan->problem, model->steps - 1, place).lower,
                       2);
    }
    return sqrt(squares);
}

/* Copies what the getters give, since a bound or a remedy uses the solver again. */
static void record_plan(context *ctx, ss_planner *planner) {
    const plan_state *plan = planner->loop.run.plan;
    const stage_model *model = plan->problem.model;
    planner->result = planner->loop.run.result;
    planner->has_plan = planner->result.outcome != PLAN_OVERFLOW;
    planner->stop_reason = plan->work.stopped ? (ss_status)ctx->stop : SS_OK;
    planner->replay_error = planner->has_plan ? review_replay_error(plan, planner->scratch) : NAN;
    for (size_t step = 0; step <= model->steps; step++)
        memcpy(planner->states + step * model->own_states, solver_state(&plan->inputs, step),
               model->own_states * sizeof(double));
    for (size_t choice = 0; choice < plan_choices(plan); choice++)
        planner->picks[choice] = plan_serves(plan, choice % model->actuators, plan->best_on[choice],
                                             plan->commands[choice]);
    memcpy(planner->inputs, plan->commands, plan_choices(plan) * sizeof(double));
    own_loop_copy(&planner->loop.kept, &planner->when_solved);
}

ss_status planner_take_sample(context *ctx, ss_planner *planner, const char *name,
                              loop_sample given) {
    control_loop *run = &planner->loop.run;
    solve_watch watch = watch_of(ctx, planner);
    planner_watch(&watch);
    loop_status observed = loop_observe(run, given);
    (void)loop_decide(run);
    record_plan(ctx, planner);
    ss_status status = observed == LOOP_OK ? SS_OK : call_blame_sample(ctx, run, name, given);

    double distance = miss_of_end(run->plan);
    double factor = NAN;
    if (status == SS_OK && planner->result.outcome == PLAN_OUT_OF_REACH &&
        !run->plan->work.stopped && !planner->is_owned &&
        planner->result.first_breach.row >= run->plan->problem.model->first_row[ROW_END]) {
        factor = review_least_stretch(run->plan);
        own_loop_copy(&planner->when_solved, &planner->loop.kept);
    }
    planner->work = (double)run->plan->work.done;
    planner_unwatch(&watch);
    return status != SS_OK ? status
                           : planner_report(ctx, run->plan, planner->result, distance, factor);
}

ss_status planner_check_free(context *ctx, const ss_planner *planner) {
    if (!planner->is_owned)
        return SS_OK;
    return FAIL(
        ctx, SS_ERROR_UNSUPPORTED,
        "this planner belongs to a controller; use ss_controller_step or ss_simulation_run");
}

/* Plans from one sample, and copies out the inputs of every step. */
static ss_status solve(context *ctx, ss_planner *planner, loop_sample given, double *inputs,
                       double *cost) {
    const double *x = given.measured;
    REQUIRE(ctx, planner);
    REQUIRE(ctx, x);
    REQUIRE(ctx, inputs);
    TRY(planner_check_free(ctx, planner));
    given.rows = planner->loop.model.preview;
    ss_status status = planner_take_sample(ctx, planner, "x", given);
    memcpy(inputs, planner->inputs, plan_choices(planner->loop.run.plan) * sizeof *inputs);
    if (cost && planner->has_plan)
        *cost = planner->result.cost;
    planner->has_plan &=
        status == SS_OK || status == SS_ERROR_OUT_OF_REACH || status == SS_ERROR_NONE_FOUND;
    return status;
}

ss_status ss_planner_solve(ss_planner *planner, const double *x, const double *reference,
                           const double *disturbance, ss_workspace *ws, double *inputs,
                           double *cost) {
    call frame;
    context *ctx = call_begin(&frame, ws, NULL);
    return call_end(&frame,
                    solve(ctx, planner, (loop_sample){x, reference, disturbance, 0}, inputs, cost));
}

/* ---- The last plan ---- */

static ss_status require_plan(context *ctx, const ss_planner *planner) {
    REQUIRE(ctx, planner);
    return planner->has_plan
               ? SS_OK
               : FAIL(ctx, SS_ERROR_ARGUMENT,
                      "there is no plan; ask after ss_planner_solve, and before advancing");
}

/* It goes back to the moment of the solve, and then returns to the present. */
static ss_status bound(context *ctx, ss_planner *planner, double *lower_bound) {
    TRY(require_plan(ctx, planner));
    REQUIRE(ctx, lower_bound);
    if (planner->result.outcome != PLAN_DONE)
        return FAIL(
            ctx, SS_ERROR_OUT_OF_REACH,
            "the plan misses its end or breaks a rule, so there is no cost to compare it with");
    TRY(call_reserve(ctx, 0));
    control_loop *run = &planner->loop.run;
    memory_pools present = own_loop_take_copy(ctx->pool, &planner->loop);
    TRY(context_memory(ctx));
    solve_watch watch = watch_of(ctx, planner);
    watch.reports = false;
    own_loop_copy(&planner->loop.kept, &present);
    own_loop_copy(&planner->when_solved, &planner->loop.kept);
    planner_watch(&watch);
    plan_pose(run->plan, loop_target(run));
    ss_status status =
        bound_of_plan(ctx, run->plan, planner->result.cost, planner->effort, lower_bound);
    planner_unwatch(&watch);
    own_loop_copy(&present, &planner->loop.kept);
    return status;
}

ss_status ss_planner_bound(ss_planner *planner, ss_workspace *ws, double *lower_bound) {
    call frame;
    return call_end(&frame, bound(call_begin(&frame, ws, NULL), planner, lower_bound));
}

static ss_status copy_states(context *ctx, const ss_planner *planner, double *states) {
    TRY(require_plan(ctx, planner));
    REQUIRE(ctx, states);
    memcpy(states, planner->states,
           (ss_planner_horizon(planner) + 1) * planner->loop.model.states * sizeof *states);
    return SS_OK;
}

ss_status ss_planner_states(const ss_planner *planner, ss_workspace *ws, double *states) {
    call frame;
    return call_end(&frame, copy_states(call_begin(&frame, ws, NULL), planner, states));
}

static ss_status copy_inputs(context *ctx, const ss_planner *planner, double *inputs) {
    TRY(require_plan(ctx, planner));
    REQUIRE(ctx, inputs);
    memcpy(inputs, planner->inputs, plan_choices(planner->loop.run.plan) * sizeof *inputs);
    return SS_OK;
}

ss_status ss_planner_inputs(const ss_planner *planner, ss_workspace *ws, double *inputs) {
    call frame;
    return call_end(&frame, copy_inputs(call_begin(&frame, ws, NULL), planner, inputs));
}

static ss_status copy_picks(context *ctx, const ss_planner *planner, unsigned char *on) {
    TRY(require_plan(ctx, planner));
    REQUIRE(ctx, on);
    memcpy(on, planner->picks, plan_choices(planner->loop.run.plan));
    return SS_OK;
}

ss_status ss_planner_picks(const ss_planner *planner, ss_workspace *ws, unsigned char *on) {
    call frame;
    return call_end(&frame, copy_picks(call_begin(&frame, ws, NULL), planner, on));
}

size_t ss_planner_horizon(const ss_planner *planner) {
    return planner ? planner->loop.model.preview : 0;
}

double ss_planner_work(const ss_planner *planner) {
    return planner ? planner->work : NAN;
}

double ss_planner_replay_error(const ss_planner *planner) {
    return planner && planner->has_plan ? planner->replay_error : NAN;
}

double ss_planner_breach(const ss_planner *planner, size_t *constraint, size_t *step) {
    if (!planner || !planner->has_plan || planner->result.outcome != PLAN_OUT_OF_REACH)
        return 0;
    const stage_model *model = &planner->loop.model.plan->stages;
    breach first = planner->result.first_breach;
    if (first.row < model->first_row[ROW_CONSTRAINT] || first.row >= model->first_row[ROW_BAND])
        return 0;
    if (constraint)
        *constraint = first.row - model->first_row[ROW_CONSTRAINT];
    if (step)
        *step = step_of_breach(model, first);
    return first.amount;
}

ss_status ss_planner_stop_reason(const ss_planner *planner) {
    return planner ? planner->stop_reason : SS_OK;
}

void ss_planner_advance(ss_planner *planner) {
    if (!planner || planner->is_owned)
        return;
    fpmode host = fpmode_enter();
    loop_commit(&planner->loop.run);
    fpmode_leave(host);
    planner->has_plan = false;
}

void ss_planner_reset(ss_planner *planner) {
    if (!planner)
        return;
    fpmode host = fpmode_enter();
    loop_reset(&planner->loop.run, NULL);
    fpmode_leave(host);
    planner->has_plan = false;
    planner->stop_reason = SS_OK;
}

ss_status ss_planner_applied(ss_planner *planner, const double *u, ss_workspace *ws) {
    call frame;
    context *ctx = call_begin(&frame, ws, NULL);
    return call_end(&frame, call_note_applied(ctx, planner ? &planner->loop.run : NULL, u));
}

size_t ss_planner_step(const ss_planner *planner) {
    return planner ? *planner->loop.run.time : 0;
}

void ss_planner_set_step(ss_planner *planner, size_t step) {
    if (!planner)
        return;
    *planner->loop.run.time = step % planner->loop.model.period;
    planner->has_plan = false;
}

void ss_planner_destroy(ss_planner *planner) {
    if (!planner || planner->is_owned)
        return;
    arena home = planner->home;
    arena_clear(&home);
}
