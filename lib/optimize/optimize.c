/* Shares the effort out: greedy first, so that there is a schedule; then everything, if there is
 * little; otherwise the bounds, a few different starts, and annealing from the best of them. */
#include "optimize/optimize.h"

#include <math.h>

#include "greedy/greedy.h"
#include "optimize/bounds/relaxation.h"
#include "optimize/bounds/spectral.h"
#include "optimize/search/anneal.h"
#include "optimize/search/exhaustive.h"
#include "optimize/search/support_search.h"
#include "optimize/search/swap.h"

/* At effort 1 a problem gets this many sweeps of swaps, within these limits on work. A core does
 * about 1e10 units of work a second. */
static const double SWEEPS = 220;
static const double LEAST_WORK = 8e9;
static const double MOST_WORK = 2e11;

/* A tiny system is done long before LEAST_WORK is. */
static const double MOST_SWEEPS_PER_COLUMN = 400;

/* The bounds' work, on top, as shares of the search's. */
static const double RELAXATION_SHARE = 0.4;
static const double SPECTRAL_SHARE = 0.25;

/* A bound this close to a schedule leaves the spectral one too little to win. */
static const double LOOSE = 1.02;

static const double ROUNDED_WELL = 1.1;

static double allowance_of(const problem *work) {
    return work->tune.effort * fmin(fmax(SWEEPS * swap_sweep_work(work), LEAST_WORK), MOST_WORK);
}

static ss_status relax(problem *work, const budget *rules, double *weights) {
    if (problem_is_done(work))
        return SS_OK;
    return relaxation_solve(work, rules, RELAXATION_SHARE * allowance_of(work), weights);
}

static ss_status tighten(problem *work) {
    if (problem_is_done(work) || work->score.value <= LOOSE * work->bound)
        return SS_OK;
    return spectral_bound(work, SPECTRAL_SHARE * allowance_of(work));
}

ss_status optimize_bound(problem *work) {
    arena_mark mark = context_mark(work->ctx);
    budget rules = work->rules;
    ss_status status = work->tune.fixed_support ? support_budget(work, &rules) : SS_OK;
    double *weights = TAKE(work->ctx, double, selection_columns(&rules.allowed));
    NEEDS(work->ctx, relaxation_solve(work, &rules, 0, weights));
    NEEDS(work->ctx, spectral_bound(work, 0));
    TRY(status);
    TRY(context_memory(work->ctx));
    TRY(relax(work, &rules, weights));
    return context_release(work->ctx, mark, tighten(work));
}

static ss_status optimize_support(problem *work) {
    arena_mark mark = context_mark(work->ctx);
    support tool;
    problem_stage(work, 0, 0.1);
    ss_status status = support_create(work, &tool);
    NEEDS(work->ctx, support_greedy(&tool));
    NEEDS(work->ctx, exhaustive_search(work, &tool, 0));
    NEEDS(work->ctx, optimize_bound(work));
    NEEDS(work->ctx, support_search(&tool, 0));
    TRY(status);
    TRY(support_greedy(&tool));
    problem_stage(work, 0.1, 1);
    if (!work->optimal)
        TRY(exhaustive_search(work, &tool, allowance_of(work)));
    problem_stage(work, 0.1, 0.3);
    if (!problem_is_done(work) && work->full.sound)
        TRY(optimize_bound(work));
    problem_stage(work, 0.3, 1);
    if (!problem_is_done(work) && work->full.sound)
        TRY(support_search(&tool, allowance_of(work)));
    return context_release(work->ctx, mark, SS_OK);
}

/* Counts the newest member in if it is sound and not there already. */
static ss_status admit(problem *work, population *starts, bool repaired) {
    const selection *set = &starts->members[starts->count];
    for (size_t i = 0; i < starts->count; i++)
        if (selection_equal(set, &starts->members[i]))
            return SS_OK;
    verdict found;
    TRY(problem_offer(work, set, repaired, &found));
    starts->repaired[starts->count] = repaired;
    starts->count += found.sound;
    return SS_OK;
}

/* The user's start, cut down to the budget, filled up, and repaired if its rank is short. */
static ss_status add_given(problem *work, population *starts) {
    selection *set = &starts->members[starts->count];
    size_t before = starts->count;
    verdict found;
    for (size_t index = selection_columns(set); index-- > 0;)
        if (work->tune.start->on[index] && budget_admits(&work->rules, set, index))
            selection_add(set, index);
    TRY(greedy_fill(work, 1e-3 / work->score.energy, set->horizon, set));
    if (selection_equal(set, &work->best))
        return SS_OK;
    TRY(admit(work, starts, false));
    if (starts->count > before)
        return SS_OK;
    TRY(greedy_repair(work, set, &found));
    return admit(work, starts, true);
}

static ss_status add_own(problem *work, const double *weights, population *starts) {
    size_t n = work->source.n;
    if (work->goal.gain == GAIN_LENGTH)
        return SS_OK;
    for (int diffuse = 0; diffuse < 2 && !problem_is_done(work); diffuse++) {
        TRY(relaxation_round(work, weights, diffuse, &starts->members[starts->count]));
        TRY(admit(work, starts, false));
    }
    /* Ordered starts are for low sparsity, where the relaxation rounds badly. */
    if (work->score.value <= ROUNDED_WELL * work->bound)
        return SS_OK;
    size_t ordered_from = SIZE_MAX;
    for (size_t slots = n; slots <= 2 * n && !problem_is_done(work); slots += (n + 1) / 2) {
        size_t first_step =
            budget_step_with_slots(&work->rules, size_min(slots, work->rules.slots));
        if (first_step == ordered_from)
            continue;
        ordered_from = first_step;
        selection_clear(&starts->members[starts->count]);
        TRY(greedy_fill(work, 0.1 / work->score.energy, first_step,
                        &starts->members[starts->count]));
        TRY(admit(work, starts, false));
    }
    return SS_OK;
}

static ss_status search(problem *work) {
    context *ctx = work->ctx;
    population starts = {.count = 1, .repaired = {work->repaired}};
    for (size_t i = 0; i < ANNEAL_MOST_STARTS; i++)
        starts.members[i] = selection_take_like(ctx, &work->best);
    double *weights = TAKE(ctx, double, selection_columns(&work->best));
    NEEDS(ctx, greedy_repair(work, starts.members, &work->score));
    NEEDS(ctx, exhaustive_search(work, NULL, 0));
    NEEDS(ctx, optimize_bound(work));
    NEEDS(ctx, relaxation_round(work, weights, true, starts.members));
    NEEDS(ctx, anneal_improve(work, &starts, 0));
    TRY(context_memory(ctx));
    selection_copy(&work->best, &starts.members[0]);
    problem_stage(work, 0.05, 0.06);
    if (work->tune.start)
        TRY(add_given(work, &starts));
    problem_stage(work, 0.06, 1);
    TRY(exhaustive_search(work, NULL, allowance_of(work)));
    problem_stage(work, 0.06, 0.2);
    TRY(relax(work, &work->rules, weights));
    problem_stage(work, 0.2, 0.22);
    if (!work->tune.start)
        TRY(add_own(work, weights, &starts));
    problem_stage(work, 0.22, 0.27);
    TRY(tighten(work));
    problem_stage(work, 0.27, 1);
    double enough = work->tune.effort * MOST_SWEEPS_PER_COLUMN * (double)work->rules.allowed.total *
                    swap_sweep_work(work);
    return problem_is_done(work) ? SS_OK
                                 : anneal_improve(work, &starts, fmin(allowance_of(work), enough));
}

ss_status optimize_schedule(problem *work) {
    if (work->tune.fixed_support)
        return optimize_support(work);
    problem_stage(work, 0, 0.05);
    NEEDS(work->ctx, search(work));
    TRY(greedy_schedule(work));
    if (work->optimal || !work->score.sound)
        return SS_OK;
    arena_mark mark = context_mark(work->ctx);
    return context_release(work->ctx, mark, search(work));
}
