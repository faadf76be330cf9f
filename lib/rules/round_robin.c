/* The two ways of taking turns. */
#include "rules/round_robin.h"

#include "rules/contradiction.h"

/* In multiply-adds: about a tenth of a second. */
static const double MENDING_WORK = 5e8;

void round_robin_in_order(const rules *all, selection *set) {
    for (size_t time = 0, turn = 0; time < set->horizon; time++) {
        size_t step = plant_order(all->system->sensors, set->horizon, time);
        for (size_t tried = 0; tried < set->m && rules_have_room(all, set, step);
             tried++, turn = (turn + 1) % set->m)
            if (rules_may_add(all, set, step * set->m + turn))
                selection_add(set, step * set->m + turn);
    }
}

/* Gives every allowed column an equal share of its step, and rounds those weights. */
ss_status round_robin_evenly(context *ctx, const rules *all, size_t first_step, selection *set) {
    arena_mark mark = context_mark(ctx);
    double *weights = TAKE(ctx, double, selection_columns(set));
    NEEDS(ctx, rules_round(ctx, all, weights, set));
    TRY(context_memory(ctx));
    budget last = budget_tail(&all->on_choices, set->horizon - first_step);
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

ss_status round_robin_mend(context *ctx, const rules *all, selection *set) {
    selection turns = selection_take_like(ctx, set);
    selection spare = selection_take_like(ctx, set);
    uint32_t random = 1;
    bool allowed = false;
    TRY(context_memory(ctx));
    selection_copy(set, &turns);
    TRY(rules_mend(ctx, all, &turns, &random, MENDING_WORK, set, &spare, &allowed));
    return allowed ? SS_OK : contradiction_explain(ctx, &all->stated);
}
