/* Each stage gives one search or bound its share of the effort. */
#include "optimize/stages.h"

#include "optimize/bounds/branch_and_bound.h"
#include "optimize/search/anneal.h"
#include "optimize/search/block_search.h"
#include "optimize/search/exhaustive.h"
#include "problem/effort.h"

static double allowance_of(const search_round *round) {
    return effort_allowance(round->work, round->effort);
}

ss_status stage_prepare_bounds(search_round *round) {
    round->work->best.bounds_tried = true;
    return relaxation_create(round->work, &round->relaxed);
}

/* Without a sound full actuation the search for weights can still go on, though without a bound. */
ss_status stage_prepare_search(search_round *round) {
    problem *work = round->work;
    population_create(work, &round->starts);
    ss_status status = stage_prepare_bounds(round);
    return rules_have_weights(&work->rules) && !work->full.sound ? context_memory(work->ctx)
                                                                 : status;
}

ss_status stage_prepare_supports(search_round *round) {
    round->supports.work = round->work;
    return round->work->goal.kind->supports->create(&round->supports);
}

ss_status stage_adopt_start(search_round *round) {
    problem *work = round->work;
    const objective_kind *kind = work->goal.kind;
    population *starts = &round->starts;
    selection *set = &starts->members[starts->count];
    size_t before = starts->count;
    verdict found;
    if (!work->start)
        return SS_OK;
    NEEDS(work->ctx, kind->repair(work, set, &found));
    TRY(context_memory(work->ctx));
    rules_adopt(&work->rules, work->start, set);
    TRY(kind->complete(work, set));
    if (selection_equal(set, &work->best.set))
        return SS_OK;
    TRY(population_admit(work, starts, false));
    if (starts->count > before)
        return SS_OK;
    TRY(kind->repair(work, set, &found));
    return population_admit(work, starts, true);
}

ss_status stage_enumerate(search_round *round) {
    const support *fixed = round->supports.work ? &round->supports : NULL;
    double share = fixed && round->work->goal.kind->bound_supports ? SUPPORT_ENUMERATION_SHARE : 1;
    return exhaustive_search(round->work, fixed,
                             fmax(share * allowance_of(round), round->effort * LEAST_ENUMERATION));
}

ss_status stage_relax(search_round *round) {
    return relaxation_solve(&round->relaxed, RELAXATION_SHARE * allowance_of(round));
}

/* Two roundings: the largest weights, and one that spreads each actuator's weight over the steps.
 * With a user's start, or weights to find, there is less need of others. */
ss_status stage_round(search_round *round) {
    problem *work = round->work;
    population *starts = &round->starts;
    const double *weights = round->relaxed.weights;
    bool weighted = rules_have_weights(&work->rules);
    if (!rules_choices_are_columns(&work->rules) || work->goal.linear || (work->start && !weighted))
        return SS_OK;
    NEEDS(work->ctx, rules_round(work->ctx, &work->rules, weights, starts->members));
    NEEDS(work->ctx, work->goal.kind->add_starts(work, weights, starts));
    TRY(context_memory(work->ctx));
    if (!weighted) {
        TRY(rules_complete(work->ctx, &work->rules, weights, population_next(starts)));
        TRY(population_admit(work, starts, false));
    }
    if (problem_is_done(work))
        return SS_OK;
    TRY(rules_round(work->ctx, &work->rules, weights, population_next(starts)));
    TRY(population_admit(work, starts, false));
    return weighted || problem_is_done(work) ? SS_OK
                                             : work->goal.kind->add_starts(work, weights, starts);
}

ss_status stage_tighten(search_round *round) {
    const objective_kind *kind = round->work->goal.kind;
    return kind->tighten ? kind->tighten(round->work, &round->relaxed.weighted, round->effort)
                         : SS_OK;
}

ss_status stage_anneal(search_round *round) {
    problem *work = round->work;
    double enough = round->effort * MOST_SWEEPS_PER_COLUMN *
                    (double)rules_columns(&work->rules)->total * work->goal.kind->sweep_work(work);
    double gap = work->best.score.value / work->best.bound - 1;
    double allowance = fmin(allowance_of(round), enough) * SEARCH_SHARE *
                       sqrt(fmin(fmax(gap / WIDE_GAP, 0.01), 1));
    if (!work->best.score.sound && !context_counting(work->ctx))
        return SS_OK;
    return anneal_improve(work, &round->starts, round->seed, allowance);
}

ss_status stage_polish(search_round *round) {
    return anneal_polish(round->work, fmax(allowance_of(round), round->effort * LEAST_WORK));
}

/* Branching only raises the bound, so it is not worth its work where that is not shown. */
ss_status stage_branch(search_round *round) {
    problem *work = round->work;
    double share = fmin(BRANCHING_SHARE * round->effort, MOST_BRANCHING_SHARE);
    if ((!effort_bound_is_loose(work, round->effort) || work->best.bound_is_local) &&
        !context_counting(work->ctx))
        return SS_OK;
    return branch_and_bound(&round->relaxed, share * allowance_of(round));
}

ss_status stage_choose_support(search_round *round) {
    return round->work->goal.kind->supports->greedy(&round->supports);
}

ss_status stage_search_supports(search_round *round) {
    double share = round->work->goal.kind->bound_supports ? SUPPORT_SEARCH_SHARE : 1;
    return support_search(&round->supports, round->effort, round->seed,
                          share * allowance_of(round));
}

ss_status stage_bound_supports(search_round *round) {
    problem *work = round->work;
    size_t size = rules_most_distinct(&work->rules);
    if (!work->goal.kind->bound_supports || size == SIZE_MAX)
        return SS_OK;
    return work->goal.kind->bound_supports(work, size, SUPPORT_BOUND_SHARE * allowance_of(round));
}

ss_status stage_prepare_nothing(search_round *round) {
    return context_memory(round->work->ctx);
}

/* A tiny job has been searched through long before the allowance. */
static double block_allowance(const search_round *round) {
    const problem *work = round->work;
    return fmin(allowance_of(round), round->effort * MOST_SWEEPS_PER_COLUMN *
                                         (double)rules_columns(&work->rules)->total *
                                         work->goal.kind->sweep_work(work));
}

ss_status stage_adopt_blocks(search_round *round, const selection *wanted) {
    problem *work = round->work;
    double allowance = block_allowance(round);
    NEEDS(work->ctx, block_search_anneal(work, 0, 0, 0));
    TRY(block_search_adopt(work, wanted, round->seed, BLOCK_ADOPT_SHARE * allowance));
    return block_search_anneal(work, round->seed, 0, BLOCK_DESCENT_SHARE * allowance);
}

ss_status stage_enumerate_blocks(search_round *round) {
    return block_search_enumerate(round->work, BLOCK_ENUMERATE_SHARE * allowance_of(round));
}

ss_status stage_enumerate_if_none(search_round *round) {
    return round->work->best.score.sound ? SS_OK : stage_enumerate_blocks(round);
}

ss_status stage_anneal_runs(search_round *round) {
    if (rules_block_length(&round->work->rules) == 1)
        return SS_OK;
    return block_search_runs(round->work, round->seed, RUNS_HEAT,
                             RUNS_SHARE * block_allowance(round));
}

ss_status stage_anneal_blocks(search_round *round) {
    return block_search_anneal(round->work, round->seed, BLOCK_HEAT,
                               BLOCK_ANNEAL_SHARE * block_allowance(round));
}
