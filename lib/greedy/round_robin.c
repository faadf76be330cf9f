/* Diffuses even weights along the steps. */
#include "greedy/round_robin.h"

ss_status round_robin_fill(context *ctx, const budget *rules, size_t first_step, selection *set) {
    arena_mark mark = context_mark(ctx);
    double *weights = TAKE(ctx, double, selection_columns(set));
    NEEDS(ctx, budget_diffuse(ctx, rules, weights, set));
    TRY(context_memory(ctx));
    budget last = budget_tail(rules, set->horizon - first_step);
    selection part = selection_tail(set, set->horizon - first_step);
    double room = 0;
    for (size_t step = 0; step < part.horizon; step++)
        room += (double)last.limit[step];
    for (size_t step = 0; step < part.horizon; step++)
        for (size_t index = step * part.m; index < (step + 1) * part.m; index++)
            if (last.allowed.on[index])
                weights[index] = (double)last.limit[step] / (double)last.allowed.used[step] *
                                 (double)last.slots / room;
    TRY(budget_diffuse(ctx, &last, weights, &part));
    set->total = part.total;
    return context_release(ctx, mark, SS_OK);
}

ss_status round_robin_first(problem *work) {
    context *ctx = work->ctx;
    const budget *rules = &work->rules;
    size_t n = work->source.n;
    if (!work->large || rules->slots < work->source.exact)
        return SS_OK;
    arena_mark mark = context_mark(ctx);
    selection set = selection_take_like(ctx, &work->best);
    NEEDS(ctx, round_robin_fill(ctx, rules, 0, &set));
    TRY(context_memory(ctx));
    TRY(round_robin_fill(ctx, rules, budget_step_with_slots(rules, 2 * n), &set));
    work->hasty = true;
    ss_status status = problem_offer(work, &set, false, NULL);
    return context_release(ctx, mark, status == SS_ERROR_PRECISION ? SS_OK : status);
}
