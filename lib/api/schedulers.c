/* The schedulers' entry points. */
#include "api/request.h"
#include "api/result.h"
#include "comparison/comparison.h"
#include "greedy/fixed_support.h"
#include "greedy/greedy.h"
#include "optimize/optimize.h"

static ss_status dispatch(problem *work, ss_method method) {
    switch (method) {
    case SS_METHOD_OPTIMIZE:
        return optimize_schedule(work);
    case SS_METHOD_GREEDY:
        return greedy_schedule(work);
    case SS_METHOD_TIME_INVARIANT:
        return support_schedule(work);
    default:
        return comparison_schedule(work, method);
    }
}

static ss_status schedule(context *ctx, const ss_system *system, ss_method method, size_t sparsity,
                          const ss_options *options, ss_schedule **out) {
    REQUIRE(ctx, out);
    *out = NULL;
    problem work;
    TRY(request_problem(ctx, system, method, sparsity, options, &work));
    ss_status status = dispatch(&work, method);
    if (status != SS_OK && !(context_stopped(status) && work.score.sound))
        return status;
    if (ctx->stop == SS_OK) {
        context_advance(ctx, 1);
        (void)context_poll(ctx);
        ctx->stop = SS_OK; /* there is nothing left to cut short */
    }
    return result_pack(&work, out);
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
    request asked;
    return call_end(&frame,
                    bytes ? request_footprint(ctx, system, method, sparsity, options, &asked, bytes)
                          : FAIL(ctx, SS_ERROR_ARGUMENT, "bytes is NULL"));
}
