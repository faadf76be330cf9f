/* The way of a request: a problem, its scheduler and, if that finds nothing, the reason. */
#include "api/solve.h"

#include <string.h>

#include "api/job.h"
#include "api/remedies.h"
#include "comparison/comparison.h"
#include "gramian/prior.h"
#include "matroid/feasibility.h"
#include "optimize/optimize.h"
#include "request/loss.h"
#include "riccati/cost.h"
#include "rules/contradiction.h"

/* While n^2 K max(n, m) is below the first, finding the cause of a refusal seldom takes the second,
 * and is not stopped sooner. So the status of such a job does not depend on when it is stopped. */
static const double QUICK_EXPLANATION = 2e9;
static const double EXPLANATION_SECONDS = 1;

ss_status solve_prepare(context *ctx, const ss_system *system, ss_method method, size_t sparsity,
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

solver solve_by_default(const plant *system, const request *asked) {
    solver how = {system, request_without_tuning(asked), SS_METHOD_GREEDY,
                  .extent = SOLVE_FIRST_SCHEDULE};
    how.asked.option[OPTION_FIXED_SUPPORT] = (option_value){0};
    return how;
}

static bool is_algorithm1(const solver *how) {
    return how->method == SS_METHOD_GREEDY && request_has(&how->asked, OPTION_EPSILON);
}

static bool lacks_slots(context *ctx, const solver *how) {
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

ss_status solve_attempt(context *ctx, const solver *how, problem *work, bool *solved) {
    const objective_kind *kind = job_objective(how->system, &how->asked);
    *solved = false;
    if (lacks_slots(ctx, how))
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

ss_status solve_succeeds(context *ctx, const solver *how, bool *yes) {
    arena_mark mark = context_mark(ctx);
    progress_span stage = ctx->stage;
    double shown[] = {ctx->objective, ctx->lower_bound};
    problem work;
    ctx->stage.share = 0;
    ss_status status = solve_attempt(ctx, how, &work, yes);
    *yes &= status == SS_OK;
    ctx->stage = stage;
    ctx->objective = shown[0];
    ctx->lower_bound = shown[1];
    return context_release_attempt(ctx, mark, status);
}

/* Says why the search found no schedule. It always returns a failure. */
static ss_status find_cause(context *ctx, const solver *how, refusal_limits *least) {
    const plant *system = how->system;
    const request *asked = &how->asked;
    bool varying_works = false;
    if (request_task(asked) == SS_FOR_FEEDBACK)
        return cost_explain(ctx, system, asked);
    if (request_has(asked, OPTION_FIXED_SUPPORT)) {
        solver varying = solve_by_default(system, asked);
        NEEDS(ctx, refusal_explain(ctx, system, asked, least));
        TRY(solve_succeeds(ctx, &varying, &varying_works));
    }
    if (!varying_works)
        return refusal_explain(ctx, system, asked, least);
    return FAIL(ctx, SS_ERROR_NONE_FOUND,
                "no fixed support of %zu %ss was found that is %s in %zu steps, which is no proof "
                "that none exists; a schedule that varies in time does exist, so use one, or "
                "raise the sparsity",
                asked->sparsity, plant_device(system), plant_property(system), asked->horizon);
}

/* The cause under rules that are not simple. It may lie in the plant or the simple rules, in the
 * rules by themselves, or in the two together. */
static ss_status find_cause_under_rules(context *ctx, const solver *how, refusal_limits *least) {
    request relaxed = stated_relaxed(&how->asked);
    solver simple = solve_by_default(how->system, &relaxed);
    solver first = *how;
    rule_set all = stated_rules(how->system, &how->asked);
    arena_mark mark = context_mark(ctx);
    problem work = {0};
    bool works = false;
    first.extent = SOLVE_FIRST_SCHEDULE;
    NEEDS(ctx, find_cause(ctx, &simple, least));
    NEEDS(ctx, contradiction_explain(ctx, &all));
    NEEDS(ctx, solve_attempt(ctx, &first, &work, &works));
    TRY(solve_succeeds(ctx, &simple, &works));
    ss_status by_themselves = contradiction_explain(ctx, &all);
    if (by_themselves != SS_ERROR_NONE_FOUND)
        return by_themselves;
    if (!works) {
        ss_status status = find_cause(ctx, &simple, least);
        least->sparsity =
            all.leader ? 0 : least->sparsity; /* it counts actuators, and not groups */
        return status;
    }
    TRY(context_release_attempt(ctx, mark, solve_attempt(ctx, &first, &work, &works)));
    const char *goal = request_task(&relaxed) == SS_FOR_FEEDBACK ? "stable under feedback"
                                                                 : plant_property(how->system);
    if (!work.best.any_allowed)
        return contradiction_explain(ctx, &all);
    if (work.best.all_tried)
        return FAIL(
            ctx, SS_ERROR_BUDGET_TOO_TIGHT,
            "the rules leave too little: every schedule that keeps them was tried, and none is %s",
            goal);
    return FAIL(ctx, SS_ERROR_NONE_FOUND,
                "no schedule was found that keeps the rules and is %s, which is no proof that none "
                "exists; without the duty rules there is one",
                goal);
}

static ss_status find_any_cause(context *ctx, const solver *how, refusal_limits *least) {
    return (stated_are_simple(&how->asked) ? find_cause : find_cause_under_rules)(ctx, how, least);
}

/* Gives the cause for one member, less one actuator if `dead` is one, unless that has a schedule.
 */
static ss_status blame_case(context *ctx, const solver *how, size_t member, size_t dead,
                            refusal_limits *least) {
    arena_mark mark = context_mark(ctx);
    solver alone = *how;
    char cause[CONTEXT_MESSAGE_SIZE];
    bool works = false;
    alone.system = &how->system->members[member];
    alone.extent = SOLVE_FIRST_SCHEDULE;
    if (dead != SIZE_MAX)
        TRY_TAKING(ctx, loss_of_actuator(ctx, &how->asked, plant_choices(alone.system), dead,
                                         &alone.asked));
    NEEDS(ctx, find_any_cause(ctx, &alone, least));
    TRY(solve_succeeds(ctx, &alone, &works));
    if (works)
        return context_release(ctx, mark, SS_OK);

    ss_status status = find_any_cause(ctx, &alone, least);
    memcpy(cause, ctx->message, sizeof cause);
    *ctx->message = '\0';
    if (how->system->member_count > 1 || dead == SIZE_MAX)
        context_add_text(ctx->message, "in member %zu (counting from 0), ", member);
    if (dead != SIZE_MAX)
        context_add_text(ctx->message, "after one failure (%s %zu, counting from 0), ",
                         alone.system->sensors ? "sensor" : "actuator", dead);
    context_add_text(ctx->message, "%s", cause);
    return status;
}

static ss_status find_cause_in_ensemble(context *ctx, const solver *how, refusal_limits *least) {
    const plant *all = how->system;
    for (size_t member = 0; member < all->member_count; member++) {
        NEEDS(ctx, blame_case(ctx, how, member, 0, least));
        TRY(blame_case(ctx, how, member, SIZE_MAX, least));
        for (size_t dead = 0; all->failures && dead < all->m; dead++)
            TRY(blame_case(ctx, how, member, dead, least));
    }
    return FAIL(ctx, SS_ERROR_NONE_FOUND,
                "no one schedule was found that serves every %s, which is no proof that none "
                "exists; each has a schedule of its own",
                all->failures ? "failure" : "member");
}

ss_status solve_explain(context *ctx, const solver *how, refusal_limits *least) {
    double n = (double)how->system->n;
    double work = n * n * (double)how->asked.horizon * fmax(n, (double)how->system->m);
    arena_mark mark = context_mark(ctx);
    progress_span stage = ctx->stage;
    ctx->stage.share = 0; /* another attempt may follow */
    ctx->finishing = lacks_slots(ctx, how);
    ctx->in_grace = work <= QUICK_EXPLANATION && !how->system->members;
    ctx->grace_end = platform_now() + EXPLANATION_SECONDS;
    ss_status status =
        (how->system->members ? find_cause_in_ensemble : find_any_cause)(ctx, how, least);
    ctx->finishing = ctx->in_grace = false;
    ctx->grace_end = 0;
    ctx->stage = stage;
    return context_release(ctx, mark, status);
}

ss_status solve_run(context *ctx, const solver *how, problem *work) {
    arena_mark mark = context_mark(ctx);
    refusal_limits least = {0};
    bool solved = false;
    NEEDS(ctx, solve_explain(ctx, how, &least));
    NEEDS(ctx, TAKE(ctx, char, remedies_spare_bytes(ctx, how)));
    ss_status status = solve_attempt(ctx, how, work, &solved);
    if ((status == SS_OK && solved) || context_counting(ctx))
        return status;
    context_release(ctx, mark, status);
    if (status == SS_OK)
        status = solve_explain(ctx, how, &least);
    return remedies_append(ctx, how, status, least);
}

static size_t count_one(const context *ctx, const solver *how, bool attempt_alone) {
    arena_record_room records;
    arena counter = arena_counter(&records);
    char message[CONTEXT_MESSAGE_SIZE];
    context count = {.pool = &counter, .kernel = ctx->kernel, .message = message};
    problem work;
    bool solved = false;
    context_watch(&count, size_max(1, request_count(&how->asked, OPTION_THREADS)), INFINITY, NULL,
                  NULL);
    (void)(attempt_alone ? solve_attempt(&count, how, &work, &solved)
                         : solve_run(&count, how, &work));
    return arena_counted(&counter);
}

/* An ensemble needs no more than the ensembles of each member alone do together. */
static size_t count_memory(const context *ctx, const solver *how, bool attempt_alone) {
    plant alone = *how->system;
    solver part = *how;
    size_t total = 0;
    part.system = &alone;
    for (size_t i = 0; i < size_max(1, how->system->member_count); i++) {
        alone.members = alone.members ? &how->system->members[i] : NULL;
        alone.member_count = alone.members != NULL;
        size_t bytes = count_one(ctx, &part, attempt_alone);
        total = bytes < SIZE_MAX - total ? total + bytes : SIZE_MAX;
    }
    return total;
}

size_t solve_memory(const context *ctx, const solver *how) {
    return count_memory(ctx, how, false);
}

size_t solve_attempt_memory(const context *ctx, const solver *how) {
    return count_memory(ctx, how, true);
}
