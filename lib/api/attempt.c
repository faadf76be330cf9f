/* Makes the problem for a request, and runs its scheduler. */
#include "api/attempt.h"

#include "api/job.h"
#include "comparison/comparison.h"
#include "optimize/optimize.h"

ss_status attempt_prepare(context *ctx, const ss_system *system, ss_method method, size_t sparsity,
                          const ss_options *options, solver *out) {
    *out = (solver){.asked = job_options(options), .method = method};
    option_value *option = out->asked.option;
    TRY(request_check_method(ctx, &out->asked, method));
    TRY(job_complete(ctx, system, sparsity, request_task(&out->asked), &out->asked));
    if (!stated_are_simple(&out->asked) &&
        (method > SS_METHOD_TIME_INVARIANT || request_has(&out->asked, OPTION_EPSILON) ||
         request_has(&out->asked, OPTION_WEIGHTED)))
        return FAIL(
            ctx, SS_ERROR_UNSUPPORTED,
            "duty rules, such as groups, quotas and dwell times, are kept by the optimizing, "
            "greedy and time-invariant schedulers, without weights or an epsilon");
    if (system->model.members && method > SS_METHOD_TIME_INVARIANT)
        return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                    "this scheduler is for one plant; for an ensemble, use the optimizing, greedy "
                    "or time-invariant one");
    out->system = &system->model;
    out->may_stop = ctx->progress || (options && options->progress) ||
                    isfinite(request_real(&out->asked, OPTION_TIME_LIMIT, INFINITY));
    if (method != SS_METHOD_OPTIMIZE)
        option[OPTION_WEIGHTED] = (option_value){0};
    out->fixed_by_method =
        method == SS_METHOD_TIME_INVARIANT && !request_has(&out->asked, OPTION_FIXED_SUPPORT);
    if (out->fixed_by_method)
        option[OPTION_FIXED_SUPPORT] = (option_value){1, 1, .whole = 1};
    return SS_OK;
}

solver attempt_by_default(const plant *system, const request *asked) {
    solver how = {system, request_without_tuning(asked), SS_METHOD_GREEDY,
                  .extent = SOLVE_FIRST_SCHEDULE};
    how.asked.option[OPTION_FIXED_SUPPORT] = (option_value){0};
    return how;
}

static bool is_algorithm1(const solver *how) {
    return how->method == SS_METHOD_GREEDY && request_has(&how->asked, OPTION_EPSILON);
}

bool attempt_lacks_slots(context *ctx, const solver *how) {
    request simple = stated_relaxed(&how->asked);
    return request_task(&simple) == SS_FOR_ENERGY && refusal_is_certain(ctx, how->system, &simple);
}

/* Where full actuation is beyond double precision the bounds have nothing to start from. Only the
 * optimizer can then tell whether there is a schedule, and it brings what bound there is. */
static ss_status dispatch(problem *work, const solver *how) {
    if (how->method > SS_METHOD_TIME_INVARIANT)
        return comparison_schedule(work, how->method);
    if (how->extent == SOLVE_BOUND && work->full.sound)
        return optimize_bound(work);
    if (how->method == SS_METHOD_OPTIMIZE && how->extent != SOLVE_FIRST_SCHEDULE)
        return optimize_schedule(work);
    return optimize_first_schedule(work);
}

/* A large job first gets a cheap schedule, to return if the call is stopped. The greedy returns
 * that one only then. */
static ss_status run_with_a_fallback(problem *work, const solver *how) {
    context *ctx = work->ctx;
    const objective_kind *kind = work->goal.kind;
    bool optimizing = how->method == SS_METHOD_OPTIMIZE;
    selection fallback = {0};
    verdict score = verdict_unsound(0);
    if (work->goal.large && kind->quick_schedule && how->extent == SOLVE_WHOLE &&
        rules_choices_are_columns(&work->rules) && rules_are_simple(&work->rules) &&
        (optimizing || (how->method == SS_METHOD_GREEDY && !is_algorithm1(how) && how->may_stop))) {
        fallback = selection_take_like(ctx, &work->best.set);
        arena_mark mark = context_mark(ctx);
        TRY_TAKING(ctx, context_release(ctx, mark, kind->quick_schedule(work, &fallback, &score)));
        if (optimizing && score.sound)
            ctx->objective = kind->report(work, score.value);
    }
    NEEDS(ctx, problem_measure_full(work));
    NEEDS(ctx, dispatch(work, how));
    TRY(context_memory(ctx));
    ss_status status = problem_measure_full(work);
    if (status == SS_OK)
        status = dispatch(work, how);
    if (optimizing || context_stopped(status))
        problem_keep(work, &fallback, score, false);
    if (!how->fallback)
        return status;
    arena_mark mark = context_mark(ctx);
    if (status == SS_OK)
        status =
            context_release_attempt(ctx, mark, problem_offer(work, how->fallback, false, NULL));
    /* Whatever becomes of this offer, the call stays stopped. */
    (void)problem_offer_after_stop(work, how->fallback, false, status);
    return context_release(ctx, mark, status);
}

ss_status attempt_run(context *ctx, const solver *how, problem *work, bool *solved) {
    const objective_kind *kind = job_objective(how->system, &how->asked);
    *solved = false;
    if (attempt_lacks_slots(ctx, how))
        return SS_OK;
    ss_status status = problem_create(ctx, how->system, &how->asked, kind, work);
    NEEDS(ctx, run_with_a_fallback(work, how));
    NEEDS(ctx, kind->finish(work, true));
    TRY(status);
    status = run_with_a_fallback(work, how);
    *solved = work->best.score.sound || (how->extent == SOLVE_BOUND && work->full.sound);
    /* A stopped call still has its best schedule, or a weaker bound. */
    if (!*solved || (status != SS_OK && !context_stopped(status)))
        return status;
    return how->extent == SOLVE_BOUND
               ? SS_OK
               : kind->finish(work, !is_algorithm1(how) && !work->best.set.weight &&
                                        rules_are_simple(&work->rules));
}

ss_status attempt_succeeds(context *ctx, const solver *how, bool *yes) {
    arena_mark mark = context_mark(ctx);
    progress_span stage = ctx->stage;
    double reported[] = {ctx->objective, ctx->lower_bound};
    problem work;
    ctx->stage.share = 0;
    ss_status status = attempt_run(ctx, how, &work, yes);
    *yes &= status == SS_OK;
    ctx->stage = stage;
    ctx->objective = reported[0];
    ctx->lower_bound = reported[1];
    return context_release_attempt(ctx, mark, status);
}

/* Runs `task` on a workspace that only counts what is taken from it. */
static size_t count_one(const context *ctx, const solver *how, attempt_task task) {
    arena_record_room records;
    arena counter = arena_counter(&records);
    char message[CONTEXT_MESSAGE_SIZE];
    context count = {.pool = &counter, .kernel = ctx->kernel, .message = message};
    problem work;
    context_watch(&count, size_max(1, request_count(&how->asked, OPTION_THREADS)), INFINITY, NULL,
                  NULL);
    (void)task(&count, how, &work);
    return arena_counted(&counter);
}

/* An ensemble needs no more than the ensembles of each member alone do together. */
size_t attempt_count_memory(const context *ctx, const solver *how, attempt_task task) {
    plant alone = *how->system;
    solver part = *how;
    size_t total = 0;
    part.system = &alone;
    for (size_t i = 0; i < size_max(1, how->system->member_count); i++) {
        alone.members = alone.members ? &how->system->members[i] : NULL;
        alone.member_count = alone.members != NULL;
        size_t bytes = count_one(ctx, &part, task);
        total = bytes < SIZE_MAX - total ? total + bytes : SIZE_MAX;
    }
    return total;
}

static ss_status attempt_alone(context *ctx, const solver *how, problem *work) {
    bool solved = false;
    return attempt_run(ctx, how, work, &solved);
}

size_t attempt_memory(const context *ctx, const solver *how) {
    return attempt_count_memory(ctx, how, attempt_alone);
}
