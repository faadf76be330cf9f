/* The way of a request: a problem, its scheduler and, if that finds nothing, the reason. */
#include "api/solve.h"

#include "api/explain.h"
#include "api/remedies.h"

ss_status solve_run(context *ctx, const solver *how, problem *work) {
    arena_mark mark = context_mark(ctx);
    refusal_limits least = {0};
    bool solved = false;
    NEEDS(ctx, explain_refusal(ctx, how, &least));
    NEEDS(ctx, TAKE(ctx, char, remedies_spare_bytes(ctx, how)));
    ss_status status = attempt_run(ctx, how, work, &solved);
    if ((status == SS_OK && solved) || context_counting(ctx))
        return status;
    context_release(ctx, mark, status);
    if (status == SS_OK)
        status = explain_refusal(ctx, how, &least);
    return remedies_append(ctx, how, solve_memory(ctx, how), status, least);
}

size_t solve_memory(const context *ctx, const solver *how) {
    return attempt_count_memory(ctx, how, solve_run);
}
