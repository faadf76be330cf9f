/* The way of a request: a problem, its scheduler and, if that finds nothing, the reason. */
#include "api/solve.h"

#include <math.h>

#include "api/request.h"
#include "comparison/comparison.h"
#include "greedy/fixed_support.h"
#include "greedy/greedy.h"
#include "greedy/round_robin.h"
#include "greedy/usable_horizon.h"
#include "matroid/feasibility.h"
#include "matroid/refusal.h"
#include "optimize/optimize.h"

static bool is_algorithm1(const solver *how) {
    return how->method == SS_METHOD_GREEDY && how->options->tune.epsilon > 0;
}

ss_status solve_prepare(context *ctx, const ss_system *system, ss_method method, size_t sparsity,
                        const ss_options *options, solver *out) {
    *out = (solver){system, options ? options : request_defaults(), .method = method};
    if ((unsigned)method > SS_METHOD_DETERMINISTIC_UNWEIGHTED)
        return FAIL(ctx, SS_ERROR_ARGUMENT, "method %d is not an ss_method", (int)method);
    if (out->options->tune.fixed_support && method != SS_METHOD_OPTIMIZE &&
        method != SS_METHOD_TIME_INVARIANT)
        return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                    "this scheduler varies the actuators in time, so a fixed support has no "
                    "meaning for it; use the time-invariant or the optimizing scheduler");
    if (out->options->tune.weighted && method == SS_METHOD_OPTIMIZE &&
        out->options->metric >= SS_METRIC_INVERSE_TRACE)
        return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                    "weights have no meaning for this metric; choose the average energy, the "
                    "log-determinant or the worst energy");
    if (out->options->metric == SS_METRIC_QUADRATIC_COST &&
        (method > SS_METHOD_TIME_INVARIANT || is_algorithm1(out)))
        return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                    "%s is about the Gramian, and has no meaning for the quadratic cost; use the "
                    "optimizing, greedy or time-invariant scheduler, without an epsilon",
                    is_algorithm1(out) ? "an epsilon" : "this scheduler");
    return request_make(ctx, system, sparsity, out->options, &out->asked);
}

static bool is_fixed(const solver *how) {
    return how->options->tune.fixed_support || how->method == SS_METHOD_TIME_INVARIANT;
}

static ss_status dispatch(problem *work, const solver *how) {
    if (how->bound_only)
        return optimize_bound(work);
    switch (how->method) {
    case SS_METHOD_OPTIMIZE:
        return optimize_schedule(work);
    case SS_METHOD_GREEDY:
        return usable_horizon_run(work, greedy_schedule, is_algorithm1(how));
    case SS_METHOD_TIME_INVARIANT:
        return support_schedule(work);
    default:
        return comparison_schedule(work, how->method);
    }
}

static bool is_possible(const problem *work) {
    return work->full.sound && work->rules.slots >= problem_least_slots(work);
}

/* A large job first gets a cheap schedule, so that a stop has one to give. The greedy's result is
 * its own unless it is stopped. */
static ss_status run_with_a_fallback(problem *work, const solver *how) {
    context *ctx = work->ctx;
    bool optimizing = how->method == SS_METHOD_OPTIMIZE;
    bool may_stop = how->options->progress || isfinite(how->options->time_limit);
    problem first = *work;
    if (!how->bound_only && !is_fixed(how) &&
        (optimizing || (how->method == SS_METHOD_GREEDY && !is_algorithm1(how) && may_stop))) {
        first.best = selection_take_like(ctx, &work->best);
        TRY_TAKING(ctx, round_robin_first(&first));
        ctx->objective = optimizing ? ctx->objective : INFINITY;
    }
    NEEDS(ctx, problem_measure_full(work));
    NEEDS(ctx, dispatch(work, how));
    if (!is_algorithm1(how))
        NEEDS(ctx, problem_rest_the_useless(work, false));
    TRY(context_memory(ctx));
    ss_status status = problem_measure_full(work);
    if (status == SS_OK && (is_possible(work) || !how->bound_only))
        status = dispatch(work, how);
    if (optimizing || context_stopped(status))
        problem_keep(work, &first.best, first.score, false);
    return status;
}

static ss_status explain(context *ctx, const solver *how, bool possible) {
    const plant *model = &how->system->model;
    if (how->asked.metric == SS_METRIC_QUADRATIC_COST)
        return cost_explain(ctx, model, &how->asked, is_fixed(how));
    bool exists = possible && is_fixed(how);
    if (exists && prior_exact(how->asked.given, model->p) == model->p)
        TRY(feasibility_exists(ctx, model, &how->asked, &exists));
    if (!exists)
        return refusal_explain(ctx, model, &how->asked);
    return FAIL(ctx, SS_ERROR_NONE_FOUND,
                "no fixed support of %zu %ss was found that is %s in %zu steps, which is no proof "
                "that none exists; a schedule that varies in time does exist, so use one, or "
                "raise the sparsity",
                how->asked.sparsity, plant_device(model), plant_property(model),
                how->asked.horizon);
}

ss_status solve_run(context *ctx, const solver *how, problem *work) {
    arena_mark mark = context_mark(ctx);
    ss_options options = *how->options;
    options.tune.weighted &= how->method == SS_METHOD_OPTIMIZE;
    NEEDS(ctx, explain(ctx, how, false));
    ss_status status = request_problem(ctx, &how->system->model, &how->asked, &options, work);
    NEEDS(ctx, run_with_a_fallback(work, how));
    NEEDS(ctx, problem_measure_energy(work));
    TRY(status);
    status = run_with_a_fallback(work, how);
    bool possible = is_possible(work);
    bool scheduled = work->score.sound && (status == SS_OK || context_stopped(status));
    if (scheduled && !is_algorithm1(how) && !work->best.weight)
        TRY(problem_rest_the_useless(work, is_fixed(how)));
    if (scheduled && !how->bound_only)
        TRY(problem_measure_energy(work));
    /* A stopped call still has its best schedule, or a weaker bound. */
    if (how->bound_only ? possible : work->score.sound)
        return context_stopped(status) ? SS_OK : status;
    TRY(status);
    context_release(ctx, mark, SS_OK);
    return explain(ctx, how, possible);
}

size_t solve_memory(const context *ctx, const solver *how) {
    arena counter = arena_counter();
    char message[CONTEXT_MESSAGE_SIZE];
    context count = {.pool = &counter, .kernel = ctx->kernel, .message = message};
    problem work;
    context_watch(&count, how->options->threads, INFINITY, NULL, NULL);
    (void)solve_run(&count, how, &work);
    return arena_counted(&counter);
}

ss_status solve_finds_a_schedule(context *ctx, const plant *model, const request *asked,
                                 bool *yes) {
    arena_mark mark = context_mark(ctx);
    problem work;
    ss_status status = request_problem(ctx, model, asked, request_defaults(), &work);
    work.stage_share = 0;
    if (status == SS_OK)
        status = problem_measure_full(&work);
    if (status == SS_OK)
        status = usable_horizon_run(&work, greedy_schedule, false);
    *yes = status == SS_OK && work.score.sound;
    return context_release(ctx, mark, status == SS_ERROR_PRECISION ? SS_OK : status);
}
