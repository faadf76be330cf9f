/* The budget matroid, and its best bases under given scores. */
#include "rules/budget.h"

#include <math.h>

#include <gsl/gsl_sort_double.h>

/* Picking up to this many of the best is quicker than sorting them all. */
enum { FEW = 32 };

ss_status budget_create(context *ctx, const plant *system, const request *asked, budget *out) {
    size_t m = plant_choices(system);
    const size_t *budgets = request_counts(asked, OPTION_BUDGETS);
    const unsigned char *mask = request_switches(asked, OPTION_MASK);
    size_t cap = request_count(asked, OPTION_MAX_ACTIVATIONS);
    *out = (budget){.allowed = selection_take(ctx, asked->horizon, m)};
    out->limit = TAKE(ctx, size_t, asked->horizon);
    bool held = context_memory(ctx) == SS_OK; /* the totals are wanted in a count too */
    for (size_t step = 0; step < asked->horizon; step++) {
        size_t time = plant_order(system->sensors, asked->horizon, step);
        size_t limit = size_min(asked->sparsity, budgets ? budgets[time] : m);
        size_t available = limit > 0 && !mask && !held ? m : 0;
        for (size_t j = 0; j < m && limit > 0 && (held || mask); j++) {
            bool on = !mask || mask[time % asked->option[OPTION_MASK].rows * m + j];
            available += on;
            if (held && on)
                out->allowed.on[step * m + j] = 1;
        }
        out->allowed.total += available;
        out->slots += size_min(limit, available);
        if (held) {
            out->allowed.used[step] = available;
            out->limit[step] = size_min(limit, available);
        }
    }
    out->capped = cap != 0 && cap < out->slots;
    if (out->capped)
        out->slots = cap;
    return context_memory(ctx);
}

size_t budget_count_slots(context *ctx, const plant *system, const request *asked) {
    arena counter = {.counting = true, .refused = SIZE_MAX};
    budget counted;
    (void)budget_create(&(context){.pool = &counter, .kernel = ctx->kernel}, system, asked,
                        &counted);
    return counted.slots;
}

budget budget_tail(const budget *rules, size_t steps) {
    budget tail = {selection_tail(&rules->allowed, steps),
                   .limit = rules->limit + rules->allowed.horizon - steps};
    for (size_t step = 0; step < steps; step++)
        tail.slots += tail.limit[step];
    tail.capped = rules->slots < tail.slots;
    tail.slots = size_min(tail.slots, rules->slots);
    return tail;
}

size_t budget_step_with_slots(const budget *rules, size_t slots) {
    size_t step = rules->allowed.horizon;
    for (size_t found = 0; step > 0 && found < slots;)
        found += rules->limit[--step];
    return step;
}

/* Sorts on single precision's digits, so that scores equal but for rounding come out in an order
 * that rounding does not decide. */
static double coarse(double score) {
    int exponent = 0;
    double digits = (float)frexp(score, &exponent);
    return isnan(score) ? 0 : ldexp(digits, exponent);
}

/* Adds the columns that the budget admits, highest score first. Unless `exact`, scores are rounded
 * so that near ties do not depend on the machine. */
static ss_status fill(context *ctx, const budget *rules, const double *score, bool exact,
                      selection *set) {
    /* Without a cap the steps are independent, and each is sorted by itself. */
    size_t span = rules->capped ? selection_columns(set) : set->m;
    arena_mark mark = context_mark(ctx);
    size_t *order = TAKE(ctx, size_t, span);
    double *keys = TAKE(ctx, double, span);
    TRY(context_memory(ctx));
    for (size_t first = 0; first < selection_columns(set); first += span) {
        for (size_t i = 0; i < span; i++) {
            keys[i] = rules->allowed.on[first + i] ? score[first + i] : 0;
            keys[i] = exact ? -keys[i] : -coarse(keys[i]);
        }
        size_t sorted = span;
        if (exact && !rules->capped && rules->limit[first / span] <= FEW) {
            for (size_t i = 0; i < span; i++)
                keys[i] = rules->allowed.on[first + i] ? keys[i] : INFINITY;
            gsl_sort_smallest_index(order, sorted = rules->limit[first / span], keys, 1, span);
        } else {
            gsl_sort_index(order, keys, 1, span);
        }
        for (size_t i = 0; i < sorted; i++)
            if (budget_admits(rules, set, first + order[i]))
                selection_add(set, first + order[i]);
    }
    return context_release(ctx, mark, SS_OK);
}

ss_status budget_fill(context *ctx, const budget *rules, const double *score, selection *set) {
    return fill(ctx, rules, score, false, set);
}

ss_status budget_best_total(context *ctx, const budget *rules, const double *score, double *total) {
    arena_mark mark = context_mark(ctx);
    selection best = selection_take_like(ctx, &rules->allowed);
    TRY(fill(ctx, rules, score, true, &best));
    *total = 0;
    for (size_t index = 0; index < selection_columns(&best); index++) {
        if (best.on[index] && rules->weighted)
            *total = score[index] * (double)rules->slots > *total
                         ? score[index] * (double)rules->slots
                         : *total;
        else if (best.on[index])
            *total += score[index];
        else if (rules->allowed.on[index] && isnan(score[index]))
            *total = NAN;
    }
    return context_release(ctx, mark, SS_OK);
}

ss_status budget_diffuse(context *ctx, const budget *rules, const double *weights, selection *set) {
    size_t m = set->m;
    arena_mark mark = context_mark(ctx);
    double *owed = TAKE(ctx, double, m);
    NEEDS(ctx, budget_fill(ctx, rules, weights, set));
    TRY(context_memory(ctx));
    selection_clear(set);
    double due = 0.5;
    for (size_t step = set->horizon; step-- > 0;) {
        for (size_t j = 0; j < m; j++) {
            owed[j] += weights[step * m + j];
            due += weights[step * m + j];
        }
        while ((double)(set->total + 1) <= due && budget_has_room(rules, set, step)) {
            size_t best = m;
            for (size_t j = 0; j < m; j++)
                if (budget_admits(rules, set, step * m + j) &&
                    (best == m || owed[j] > owed[best] + 1e-6))
                    best = j;
            selection_add(set, step * m + best);
            owed[best] -= 1;
        }
    }
    return context_release(ctx, mark, budget_fill(ctx, rules, weights, set));
}
