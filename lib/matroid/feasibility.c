/* Tests requests with matroid intersection and exact ranks, and searches over them. */
#include "matroid/feasibility.h"

#include <math.h>

#include "gramian/judge.h"
#include "gramian/prior.h"
#include "matroid/intersection.h"
#include "rank/exact_rank.h"

/* The most products of exact numbers that one test may take: about half a second. */
static const double EXACT_WORK = 2e7;

/* A search tries this many values one by one before it takes larger steps. Near the limit of double
 * precision, a larger value can fail where a smaller one works. */
enum { SINGLE_STEPS = 6 };

/* Finds the most independent columns that the budget allows. If `judged`, and they have full rank,
 * their energy is measured too. */
static ss_status intersect(context *ctx, const plant *system, const request *asked, bool judged,
                           verdict *found) {
    column_source source;
    budget rules;
    (void)budget_create(ctx, system, asked, &rules);
    selection basis = selection_take_like(ctx, &rules.allowed);
    ss_status status = columns_create(ctx, system, asked->horizon, NULL, false, &source);
    NEEDS(ctx, intersection_find(ctx, &source, &rules, NULL, &basis));
    if (judged)
        NEEDS(ctx, verdict_on(ctx, &source, &rules.allowed, (verdict_reader){0}, found));
    TRY(status);
    if (judged && rules.slots == rules.allowed.total)
        return verdict_on(ctx, &source, &rules.allowed, (verdict_reader){0}, found);
    TRY(intersection_find(ctx, &source, &rules, NULL, &basis));
    *found = verdict_unsound(basis.total);
    return judged && basis.total == source.n
               ? verdict_on(ctx, &source, &basis, (verdict_reader){0}, found)
               : SS_OK;
}

ss_status feasibility_rank(context *ctx, const plant *system, const request *asked, size_t *rank) {
    arena_mark mark = context_mark(ctx);
    verdict found = {0};
    ss_status status = context_release(ctx, mark, intersect(ctx, system, asked, false, &found));
    *rank = found.rank;
    return status;
}

ss_status feasibility_works(context *ctx, const plant *system, const request *asked, bool *yes) {
    arena_mark mark = context_mark(ctx);
    verdict found = {0};
    ss_status status = context_release(ctx, mark, intersect(ctx, system, asked, true, &found));
    *yes = status == SS_OK && found.sound;
    return status == SS_ERROR_PRECISION ? SS_OK : status;
}

/* Finds the best rank that the request allows, in exact arithmetic if that is affordable. */
static ss_status ask_exactly(context *ctx, const plant *system, const request *asked,
                             exact_rank *exact) {
    arena_mark mark = context_mark(ctx);
    budget rules;
    (void)budget_create(ctx, system, asked, &rules);
    *exact = (exact_rank){.known = true, .certain = true};
    if (rules.slots < system->p && context_memory(ctx) == SS_OK)
        return context_release(ctx, mark, SS_OK);
    return context_release(
        ctx, mark, exact_best_rank(ctx, system, &rules.allowed, rules.limit, EXACT_WORK, exact));
}

ss_status feasibility_ruled_out(context *ctx, const plant *system, const request *asked,
                                bool *yes) {
    exact_rank exact;
    TRY(ask_exactly(ctx, system, asked, &exact));
    *yes = exact.known && exact.certain && exact.rank < system->p;
    return SS_OK;
}

ss_status feasibility_exists(context *ctx, const plant *system, const request *asked, bool *yes) {
    exact_rank exact;
    NEEDS(ctx, feasibility_rank(ctx, system, asked, &exact.rank));
    TRY(ask_exactly(ctx, system, asked, &exact));
    if (!exact.known || (!exact.certain && exact.rank < system->p))
        TRY(feasibility_rank(ctx, system, asked, &exact.rank));
    *yes = exact.rank == system->p;
    return SS_OK;
}

size_t feasibility_longest_horizon(const plant *system, double bytes) {
    size_t longest =
        size_min(system->steps ? system->steps : system->n, SS_MAX_COLUMNS / system->m);
    double step = (double)(system->p * (system->m + KERNELS_MAX_LANES) * sizeof(double));
    longest = size_min(longest, SS_MAX_HORIZON);
    return system->c ? (size_t)fmax(1, fmin((double)longest, bytes / step)) : longest;
}

/* The least value in low .. high at which the test passes. `knob` points to the field of `trial`
 * that is varied. It goes up from `low`, where the answer usually is, and then bisects. */
static ss_status least_that_passes(context *ctx, const plant *system, request *trial, size_t *knob,
                                   feasibility_test test, size_t low, size_t high, bool monotone,
                                   size_t *least) {
    *least = 0;
    low = size_max(low, 1);
    double left = 1; /* of the progress: each test is taken to be a quarter of what remains */
    for (size_t stride = 1, tried = 1; low <= high;
         stride *= monotone && tried++ >= SINGLE_STEPS ? 2 : 1) {
        bool passes = false;
        *knob = *least ? low + (high - low) / 2 : size_min(low + stride - 1, high);
        TRY(test(ctx, system, trial, &passes));
        left *= 0.75;
        TRY(context_progress(ctx, 1 - left));
        if (passes) {
            *least = *knob;
            high = *knob - 1;
        } else {
            low = *knob + 1;
        }
    }
    return SS_OK;
}

ss_status feasibility_least_sparsity(context *ctx, const plant *system, const request *asked,
                                     feasibility_test test, size_t *sparsity) {
    request trial = *asked;
    size_t low = size_divide_up(prior_exact(prior_of(asked), system->p), asked->horizon);
    return least_that_passes(ctx, system, &trial, &trial.sparsity, test, low, system->m, true,
                             sparsity);
}

/* For a plant that does not vary, a horizon that works implies that longer ones do. For one that
 * varies it does not. */
ss_status feasibility_shortest_horizon(context *ctx, const plant *system, const request *asked,
                                       feasibility_test test, size_t shortest, size_t longest,
                                       size_t *horizon) {
    request trial = {.sparsity = asked->sparsity};
    trial.option[OPTION_TOLERANCES] = asked->option[OPTION_TOLERANCES];
    trial.option[OPTION_PRIOR] = asked->option[OPTION_PRIOR];
    size_t low = size_divide_up(prior_exact(prior_of(asked), system->p),
                                size_min(asked->sparsity, system->m));
    return least_that_passes(ctx, system, &trial, &trial.horizon, test, size_max(low, shortest),
                             longest, !system->steps, horizon);
}
