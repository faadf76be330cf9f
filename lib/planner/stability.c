/* The loop is stable because the last plan, moved on by a step and ended with the cycle's next
 * step, is always a candidate, and costs less than before. So the rules must allow that table. */
#include "planner/stability.h"

#include "rules/stated.h"

/* The cycle is checked against the rules' tables for at most this many steps. */
enum { MOST_CHECKED = 100000 };

/* Whether any count within a plan can bind. A plan that is moved on drops one step and gains
 * another, which may break such a count. */
static const char *name_of_count(const rule_set *rules) {
    if (rules->cap > 0 && rules->cap / rules->sparsity < rules->steps)
        return stated_name(RULE_CAP);
    for (size_t j = 0; j < rules->actuators; j++) {
        if (rules->most_uses && rules->most_uses[j] < rules->steps)
            return stated_name(RULE_MOST_USES);
        if (rules->least_uses && rules->least_uses[j] > 0)
            return stated_name(RULE_LEAST_USES);
    }
    return NULL;
}

/* Writes into `found` the rules that the cycle breaks as it repeats. The cap on starts goes by a
 * table with a beginning, and the other rules by one that wraps round. */
static ss_status check_cycle(context *ctx, const plan_model *model, size_t period,
                             rule_findings *found) {
    size_t m = model->rules.actuators;
    size_t checked = size_min(period, MOST_CHECKED / model->start.rows * model->start.rows);
    rule_set wrapped = model->rules;
    wrapped.steps = size_max(checked, model->start.rows);
    wrapped.ends = ENDS_WRAP;
    wrapped.cap = 0;
    wrapped.least_uses = wrapped.most_uses = wrapped.most_starts = NULL;
    size_t steps = 2 * wrapped.steps + wrapped.start_memory;
    unsigned char *on = TAKE(ctx, unsigned char, steps *m);
    TRY(context_memory(ctx));
    for (size_t choice = 0; choice < steps * m; choice++)
        on[choice] = step_table_at(model->start, m, choice / m, choice % m);
    (void)rule_set_check(&wrapped, on, wrapped.steps, found);

    rule_set of_starts = {m,
                          steps,
                          ENDS_OPEN,
                          .sparsity = m,
                          .most_starts = model->rules.most_starts,
                          .start_window = wrapped.start_window,
                          .start_memory = wrapped.start_memory};
    found->amount[RULE_MOST_STARTS] = !rule_set_allows(&of_starts, on);
    return SS_OK;
}

ss_status stability_decide(context *ctx, const request *asked, size_t period, plan_model *model) {
    rule_findings found;
    if (!model->start_repeats || request_has(asked, OPTION_TERMINAL_WEIGHT) ||
        request_has(asked, OPTION_TOLERANCES))
        return SS_OK;
    TRY(check_cycle(ctx, model, period, &found));
    model->joins_start = true;
    for (rule_kind kind = 0; kind < RULE_KINDS; kind++) {
        if (found.amount[kind] == 0)
            continue;
        model->joins_start = false;
        context_warn(
            ctx,
            "stability is not promised, because the cycle that the plans start from breaks %s; "
            "make the cycle under the planner's rules",
            stated_name(kind));
    }
    if (name_of_count(&model->rules))
        context_warn(
            ctx,
            "stability is not promised under %s, which a plan can break just by moving on a step; "
            "simulate the loop before you trust it",
            name_of_count(&model->rules));
    return SS_OK;
}
