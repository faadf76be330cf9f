/* The schedulers' entry points. */
#include "api/analysis.h"
#include "api/explain.h"
#include "api/remedies.h"
#include "api/result.h"
#include "api/solve.h"

/* Reports that the work is complete, and copies the best schedule into a new handle. */
static ss_status hand_over(const problem *work, ss_schedule **out) {
    context *ctx = work->ctx;
    if (ctx->stop == SS_OK) {
        context_advance(ctx, 1);
        (void)context_poll(ctx);
        ctx->stop = SS_OK; /* there is nothing left to cut short */
    }
    TRY(result_pack(work, out));
    if (!isinf((*out)->is.objective) || !request_has(work->asked, OPTION_TRANSITION_END))
        return SS_OK;
    ss_schedule_destroy(*out);
    *out = NULL;
    return FAIL(ctx, SS_ERROR_OUT_OF_REACH,
                "within the limits, a transition is out of reach along the schedule that is best "
                "without them; use the planner (ss_planner_create, or --plan), which chooses the "
                "actuators to suit the limits");
}

/* Runs any of the schedulers, and packs its result. */
static ss_status schedule(context *ctx, const ss_system *system, ss_method method, size_t sparsity,
                          const ss_options *options, ss_schedule **out) {
    REQUIRE(ctx, out);
    *out = NULL;
    problem work;
    solver how;
    TRY(attempt_prepare(ctx, system, method, sparsity, options, &how));
    TRY(call_reserve(ctx, solve_memory(ctx, &how)));
    TRY(solve_run(ctx, &how, &work));
    return hand_over(&work, out);
}

/* The rank gives the least sparsity at once for a schedule that varies. A stable cycle, or a fixed
 * support, is found only by trying. */
static ss_status schedule_sparsest(context *ctx, const ss_system *system, ss_method method,
                                   const ss_options *options, size_t *sparsity, ss_schedule **out) {
    REQUIRE(ctx, out);
    *out = NULL;
    REQUIRE(ctx, sparsity);
    problem work;
    solver how;
    TRY(attempt_prepare(ctx, system, method, SIZE_MAX, options, &how));
    size_t m = how.asked.sparsity;
    progress_span whole = ctx->stage;
    ctx->stage = progress_part(whole, 0, 0.1);
    *sparsity = 1;
    if (request_has(&how.asked, OPTION_BUDGETS) || request_has(&how.asked, OPTION_MAX_ACTIVATIONS))
        *sparsity = m;
    else if (request_task(&how.asked) == SS_FOR_ENERGY && stated_are_simple(&how.asked))
        TRY(analysis_least_sparsity(ctx, &how, sparsity));
    for (;; ++*sparsity) {
        refusal_limits least = {0};
        bool solved = false;
        how.asked.sparsity = *sparsity;
        ctx->stage = progress_part(whole, 0.1, 1);
        arena_release(ctx->pool, (arena_mark){0});
        TRY(call_reserve(ctx, solve_memory(ctx, &how)));
        ss_status status = attempt_run(ctx, &how, &work, &solved);
        if (status == SS_OK && solved)
            return hand_over(&work, out);
        arena_release(ctx->pool, (arena_mark){0});
        if (status == SS_OK)
            status = explain_refusal(ctx, &how, &least);
        bool more_may_help = status == SS_ERROR_NONE_FOUND ||
                             (!stated_are_simple(&how.asked) &&
                              status >= SS_ERROR_SPARSITY_TOO_LOW && status <= SS_ERROR_PRECISION);
        if (!more_may_help || *sparsity == m)
            return remedies_append(ctx, &how, solve_memory(ctx, &how), status, least);
    }
}

ss_status ss_schedule_at_least_sparsity(const ss_system *system, ss_method method,
                                        const ss_options *options, ss_workspace *ws,
                                        size_t *sparsity, ss_schedule **out) {
    call frame;
    context *ctx = call_begin(&frame, ws, options);
    return call_end(&frame, schedule_sparsest(ctx, system, method, options, sparsity, out));
}

ss_status ss_schedule_by_method(const ss_system *system, ss_method method, size_t sparsity,
                                const ss_options *options, ss_workspace *ws, ss_schedule **out) {
    call frame;
    context *ctx = call_begin(&frame, ws, options);
    return call_end(&frame, schedule(ctx, system, method, sparsity, options, out));
}

#define SCHEDULER(name, method)                                                                    \
    ss_status name(const ss_system *system, size_t sparsity, const ss_options *options,            \
                   ss_workspace *ws, ss_schedule **out) {                                          \
        return ss_schedule_by_method(system, method, sparsity, options, ws, out);                  \
    }

SCHEDULER(ss_schedule_optimize, SS_METHOD_OPTIMIZE)
SCHEDULER(ss_schedule_greedy, SS_METHOD_GREEDY)
SCHEDULER(ss_schedule_time_invariant, SS_METHOD_TIME_INVARIANT)
SCHEDULER(ss_schedule_random_weighted, SS_METHOD_RANDOM_WEIGHTED)
SCHEDULER(ss_schedule_random_unweighted, SS_METHOD_RANDOM_UNWEIGHTED)
SCHEDULER(ss_schedule_deterministic_weighted, SS_METHOD_DETERMINISTIC_WEIGHTED)
SCHEDULER(ss_schedule_deterministic_unweighted, SS_METHOD_DETERMINISTIC_UNWEIGHTED)

ss_status ss_memory_needed(const ss_system *system, ss_method method, size_t sparsity,
                           const ss_options *options, ss_workspace *ws, size_t *bytes) {
    call frame;
    context *ctx = call_begin(&frame, ws, NULL);
    solver how;
    ss_status status = bytes ? attempt_prepare(ctx, system, method, sparsity, options, &how)
                             : FAIL(ctx, SS_ERROR_ARGUMENT, "bytes is NULL");
    if (status == SS_OK)
        *bytes = solve_memory(ctx, &how);
    return call_end(&frame, status);
}
