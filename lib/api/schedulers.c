/* The schedulers' entry points. */
#include "api/result.h"
#include "api/solve.h"

static ss_status schedule(context *ctx, const ss_system *system, ss_method method, size_t sparsity,
                          const ss_options *options, ss_schedule **out) {
    REQUIRE(ctx, out);
    *out = NULL;
    problem work;
    solver how;
    TRY(solve_prepare(ctx, system, method, sparsity, options, &how));
    TRY(call_reserve(ctx, solve_memory(ctx, &how)));
    TRY(solve_run(ctx, &how, &work));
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
    solver how;
    ss_status status = bytes ? solve_prepare(ctx, system, method, sparsity, options, &how)
                             : FAIL(ctx, SS_ERROR_ARGUMENT, "bytes is NULL");
    if (status == SS_OK)
        *bytes = solve_memory(ctx, &how);
    return call_end(&frame, status);
}
