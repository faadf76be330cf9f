/* Sets the rules up, and answers a search's questions from their matroid. */
#include "rules/rules.h"

/* A fixed support acts at every step that has a budget at all. */
static ss_status check_fixed_support(context *ctx, const rules *all) {
    const request *asked = all->asked;
    const size_t *budgets = request_counts(asked, OPTION_BUDGETS);
    if (all->on_columns.capped)
        return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                    "a cap on activations has no meaning with a fixed support, which acts at "
                    "every step; lower the sparsity instead");
    for (size_t time = 0; budgets && time < asked->horizon; time++)
        if (budgets[time] != 0 && budgets[time] < asked->sparsity)
            return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                        "a budget of %zu at step %zu has no meaning with a fixed support of %zu; "
                        "each budget must be 0 or at least the sparsity",
                        budgets[time], time, asked->sparsity);
    return SS_OK;
}

ss_status rules_create(context *ctx, const plant *system, const request *asked, rules *out) {
    size_t m = plant_choices(system);
    rule_set stated = stated_rules(system, asked);
    if (!rule_set_is_simple(&stated)) {
        request *simple = TAKE_RECORD(ctx, request);
        *out = (rules){system, .asked = asked};
        if (!simple)
            return SS_ERROR_NO_MEMORY;
        *simple = stated_relaxed(asked);
        asked = simple;
    }
    *out = (rules){system, asked, stated, .fixed = request_has(asked, OPTION_FIXED_SUPPORT)};
    (void)budget_create(ctx, system, asked, &out->on_columns);
    out->on_choices = out->on_columns;
    if (!out->fixed)
        return context_memory(ctx);

    budget *one_step = &out->on_choices;
    *one_step = (budget){selection_take(ctx, 1, m), TAKE(ctx, size_t, 1),
                         .slots = size_min(asked->sparsity, m)};
    TRY(context_memory(ctx));
    TRY(check_fixed_support(ctx, out));
    for (size_t column = 0; column < selection_columns(rules_columns(out)); column++)
        if (rules_columns(out)->on[column] && !one_step->allowed.on[column % m])
            selection_add(&one_step->allowed, column % m);
    one_step->slots = one_step->limit[0] = size_min(one_step->slots, one_step->allowed.total);
    return SS_OK;
}

rules rules_of_last_steps(const rules *all, size_t steps) {
    budget last = budget_tail(&all->on_columns, steps);
    return (rules){all->system, all->asked, all->stated, last, last, .fixed = false};
}

rules rules_simplified(const rules *all) {
    rules simple = *all;
    simple.stated = stated_rules(all->system, all->asked);
    return simple;
}

void rules_allow_weights(rules *all) {
    all->on_columns.weighted = true;
}

void rules_expand(const rules *all, const selection *chosen, selection *columns) {
    selection_clear(columns);
    for (size_t column = 0; column < selection_columns(columns); column++)
        if (chosen->on[rules_choice_of(all, column)] && rules_columns(all)->on[column])
            selection_add(columns, column);
}

bool rules_may_exchange(const rules *all, const selection *chosen, size_t count,
                        const size_t *leaving, const size_t *entering) {
    for (size_t i = 0; i < count; i++)
        if (chosen->on[entering[i]] || !rules_choices(all)->on[entering[i]])
            return false;
    for (size_t i = 0; i < count; i++) {
        size_t step = entering[i] / chosen->m;
        size_t used = chosen->used[step];
        for (size_t j = 0; j < count; j++)
            used = used + (entering[j] / chosen->m == step) - (leaving[j] / chosen->m == step);
        if (used > rules_step_limit(all, step))
            return false;
    }
    return true;
}

void rules_adopt(const rules *all, const selection *columns, selection *chosen) {
    for (size_t column = selection_columns(columns); column-- > 0;)
        if (columns->on[column] && rules_may_add(all, chosen, rules_choice_of(all, column)))
            selection_add(chosen, rules_choice_of(all, column));
}

ss_status rules_complete(context *ctx, const rules *all, const double *score, selection *chosen) {
    return budget_fill(ctx, &all->on_choices, score, chosen);
}

ss_status rules_round(context *ctx, const rules *all, const double *weights, selection *chosen) {
    return budget_diffuse(ctx, &all->on_choices, weights, chosen);
}
