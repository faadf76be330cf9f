/* Shares the effort out: greedy first, so that there is a schedule; then everything, if there is
 * little; otherwise the bounds, a few different starts, annealing from the best of them, and branch
 * and bound. A high effort does all that in rounds of growing size, so that both the schedule and
 * the bound have had their share whenever it is stopped. */
#include "optimize/optimize.h"

#include <math.h>

#include "greedy/greedy.h"
#include "greedy/periodic_greedy.h"
#include "greedy/usable_horizon.h"
#include "optimize/bounds/branch_and_bound.h"
#include "optimize/bounds/leverage.h"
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
static const double MOST_WORK = 1e11;

/* A tiny system is done long before LEAST_WORK is. */
static const double MOST_SWEEPS_PER_COLUMN = 400;

/* The bounds' work, on top, as shares of the search's. Branching's grows with the effort. */
static const double RELAXATION_SHARE = 0.3;
static const double SPECTRAL_SHARE = 0.25;
static const double LEVERAGE_SHARE = 0.3;
static const double BRANCHING_SHARE = 0.04;
static const double MOST_BRANCHING_SHARE = 1.2;

/* A bound this close to a schedule leaves the others too little to win, at effort 1. */
static const double LOOSE = 0.02;

/* The search gets its whole allowance at this gap, and less as there is less to gain. */
static const double WIDE_GAP = 0.05;
static const double SEARCH_SHARE = 0.85;

static const double ROUNDED_WELL = 1.1;

/* On a large problem, the few sweeps that a start gets will not make up this ratio. */
static const double HOPELESS_START = 10;

/* The first round's effort is at most this, and each next one's so many times larger. */
static const double FIRST_ROUND = 4;
static const double ROUND_GROWTH = 8;

static double allowance_of(const problem *work) {
    return work->tune.effort * fmin(fmax(SWEEPS * swap_sweep_work(work), LEAST_WORK), MOST_WORK);
}

static bool is_loose(const problem *work) {
    return !problem_is_done(work) &&
           work->score.value > work->bound * (1 + LOOSE / fmax(1, work->tune.effort));
}

static ss_status relax(relaxation *r) {
    return relaxation_solve(r, RELAXATION_SHARE * allowance_of(r->work));
}

static ss_status tighten(relaxation *r) {
    problem *work = r->work;
    if (problem_is_periodic(work))
        return SS_OK;
    NEEDS(work->ctx, spectral_bound(work, 0));
    NEEDS(work->ctx, leverage_bound(work, &r->weighted, 0));
    TRY(context_memory(work->ctx));
    problem_stage(work, 0.22, 0.27);
    if (is_loose(work))
        TRY(spectral_bound(work, SPECTRAL_SHARE * allowance_of(work)));
    problem_stage(work, 0.27, 0.35);

    return is_loose(work) && !work->partial
               ? leverage_bound(work, &r->weighted, LEVERAGE_SHARE * allowance_of(work))
               : SS_OK;
}

static ss_status branch(relaxation *r) {
    problem *work = r->work;
    double share = fmin(BRANCHING_SHARE * work->tune.effort, MOST_BRANCHING_SHARE);
    problem_stage(work, 1 - share / (1.5 + share), 1);
    if ((!is_loose(work) || work->partial) && !context_counting(work->ctx))
        return SS_OK;
    return branch_and_bound(r, share * allowance_of(work));
}

/* The problem's own budget, or else a fixed support's. */
static ss_status bound_under(problem *work, const budget *rules) {
    arena_mark mark = context_mark(work->ctx);
    relaxation r;
    ss_status status = relaxation_create(work, rules, &r);
    NEEDS(work->ctx, tighten(&r));
    NEEDS(work->ctx, branch(&r));
    TRY(status);
    TRY(relax(&r));
    TRY(tighten(&r));
    return context_release(work->ctx, mark, branch(&r));
}

static ss_status bound_alone(problem *work) {
    arena_mark mark = context_mark(work->ctx);
    budget one_step;
    problem_stage(work, 0.1, 0.22);
    if (!work->tune.fixed_support || work->rules.weighted)
        return bound_under(work, &work->rules);
    TRY_TAKING(work->ctx, support_budget(work, &one_step));
    return context_release(work->ctx, mark, bound_under(work, &one_step));
}

static ss_status optimize_support(problem *work) {
    arena_mark mark = context_mark(work->ctx);
    support tool;
    problem_stage(work, 0, 0.1);
    ss_status status = support_create(work, &tool);
    NEEDS(work->ctx, support_greedy(&tool));
    NEEDS(work->ctx, exhaustive_search(work, &tool, 0));
    NEEDS(work->ctx, bound_alone(work));
    NEEDS(work->ctx, support_search(&tool, 0));
    TRY(status);
    TRY(support_greedy(&tool));
    problem_stage(work, 0.1, 1);
    if (!work->optimal)
        TRY(exhaustive_search(work, &tool, allowance_of(work)));
    problem_stage(work, 0.1, 0.7);
    if (!problem_is_done(work) && work->full.sound)
        TRY(support_search(&tool, allowance_of(work)));
    if (!problem_is_done(work) && work->full.sound)
        TRY(bound_alone(work));
    return context_release(work->ctx, mark, SS_OK);
}

/* Counts the newest member in if it is sound, has a chance and is not there already. */
static ss_status admit(problem *work, population *starts, bool repaired) {
    const selection *set = &starts->members[starts->count];
    for (size_t i = 0; i < starts->count; i++)
        if (selection_equal(set, &starts->members[i]))
            return SS_OK;
    verdict found;
    TRY(problem_offer(work, set, repaired, &found));
    starts->repaired[starts->count] = repaired;
    starts->count +=
        found.sound && !(work->large && found.value > HOPELESS_START * work->score.value);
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
    if (problem_is_periodic(work))
        TRY(greedy_repair(work, set, &found));
    else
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
        selection_clear(&starts->members[starts->count]);
        TRY((diffuse ? budget_diffuse : budget_fill)(work->ctx, &work->rules, weights,
                                                     &starts->members[starts->count]));
        TRY(admit(work, starts, false));
    }
    if (problem_is_periodic(work) && !problem_is_done(work)) {
        selection *set = &starts->members[starts->count];
        TRY(budget_diffuse(work->ctx, &work->rules, weights, set));
        TRY(periodic_greedy_pass(work, weights, work->goal.cycle.faint, set));
        return admit(work, starts, false);
    }
    /* Ordered starts are for low sparsity, where the relaxation rounds badly. A large problem's
     * greedy has tried the first, and it goes on only while they are of use. */
    if (work->score.value <= ROUNDED_WELL * work->bound)
        return SS_OK;
    size_t ordered_from = work->large
                              ? budget_step_with_slots(&work->rules, size_min(n, work->rules.slots))
                              : SIZE_MAX;
    for (size_t slots = n; slots <= 2 * n && !problem_is_done(work); slots += (n + 1) / 2) {
        size_t first_step =
            budget_step_with_slots(&work->rules, size_min(slots, work->rules.slots));
        if (first_step == ordered_from)
            continue;
        size_t before = starts->count;
        ordered_from = first_step;
        selection_clear(&starts->members[starts->count]);
        TRY(greedy_fill(work, 0.1 / work->score.energy, first_step,
                        &starts->members[starts->count]));
        TRY(admit(work, starts, false));
        if (work->large && starts->count == before)
            break;
    }
    return SS_OK;
}

static double search_allowance(const problem *work) {
    double enough = work->tune.effort * MOST_SWEEPS_PER_COLUMN * (double)work->rules.allowed.total *
                    swap_sweep_work(work);
    double gap = work->score.value / work->bound - 1;
    return fmin(allowance_of(work), enough) * SEARCH_SHARE *
           sqrt(fmin(fmax(gap / WIDE_GAP, 0.01), 1));
}

static ss_status search(problem *work) {
    context *ctx = work->ctx;
    population starts = {.count = work->score.sound, .repaired = {work->repaired}};
    relaxation r;
    for (size_t i = 0; i < ANNEAL_MOST_STARTS; i++)
        starts.members[i] = selection_take_like(ctx, &work->best);
    ss_status status = relaxation_create(work, &work->rules, &r);
    NEEDS(ctx, greedy_repair(work, starts.members, &work->score));
    NEEDS(ctx, exhaustive_search(work, NULL, 0));
    NEEDS(ctx, budget_diffuse(ctx, &work->rules, r.weights, starts.members));
    NEEDS(ctx, tighten(&r));
    NEEDS(ctx, anneal_improve(work, &starts, 0));
    NEEDS(ctx, branch(&r));
    TRY(status);
    work->bounded = true;
    selection_copy(&work->best, &starts.members[0]);
    problem_stage(work, 0.05, 0.06);
    if (work->tune.start)
        TRY(add_given(work, &starts));
    problem_stage(work, 0.06, 1);
    TRY(exhaustive_search(work, NULL, allowance_of(work)));
    problem_stage(work, 0.06, 0.2);
    TRY(relax(&r));
    problem_stage(work, 0.2, 0.22);
    if (!work->tune.start)
        TRY(add_own(work, r.weights, &starts));
    TRY(tighten(&r));
    problem_stage(work, 0.35, work->tune.effort > FIRST_ROUND ? 0.6 : 0.95);
    if (!problem_is_done(work) && work->score.sound)
        TRY(anneal_improve(work, &starts, search_allowance(work)));
    return branch(&r);
}

static ss_status in_rounds(problem *work, ss_status (*round)(problem *work)) {
    tuning whole = work->tune;
    double start = work->round_start;
    double whole_share = work->round_share;
    size_t later = (size_t)fmax(0, ceil(log(whole.effort / FIRST_ROUND) / log(ROUND_GROWTH)));
    ss_status status = SS_OK;
    NEEDS(work->ctx, round(work));
    TRY(context_memory(work->ctx));
    for (size_t left = later + 1;
         left-- > 0 && status == SS_OK && (left == later || !problem_is_done(work));) {
        arena_mark mark = context_mark(work->ctx);
        double share = pow(ROUND_GROWTH, -(double)left);
        work->tune.effort = whole.effort * share;
        double before = left == later ? 0 : share / ROUND_GROWTH;
        work->round_start = start + whole_share * before;
        work->round_share = whole_share * (share - before);
        status = context_release(work->ctx, mark, round(work));
        work->tune.seed++;
    }
    work->tune = whole;
    work->round_start = start;
    work->round_share = whole_share;
    return status;
}

static ss_status optimize_steps(problem *work) {
    problem_stage(work, 0, 0.05 / fmax(1, work->tune.effort));
    NEEDS(work->ctx, search(work));
    TRY(greedy_schedule(work));
    /* Nothing but trying them all finds a stable cycle wherever there is one. */
    bool hopeful = work->score.sound || (problem_is_periodic(work) && work->full.sound);
    return work->optimal || !hopeful ? SS_OK : in_rounds(work, search);
}

/* A search of the last steps alone proves nothing of the whole horizon. */
static ss_status optimize_unweighted(problem *work) {
    if (work->tune.fixed_support)
        return in_rounds(work, optimize_support);
    TRY(usable_horizon_run(work, optimize_steps, false));
    bool unproved =
        work->score.sound && work->full.sound && !work->bounded && !problem_is_done(work);
    return unproved ? bound_alone(work) : SS_OK;
}

/* Starts from the best unweighted schedule, and from the rounded relaxation. */
static ss_status search_weighted(problem *work) {
    context *ctx = work->ctx;
    population starts = {.count = 1, .repaired = {work->repaired}};
    relaxation r;
    for (size_t i = 0; i < ANNEAL_MOST_STARTS; i++)
        starts.members[i] = selection_take_weighted(ctx, &work->best);
    ss_status status = relaxation_create(work, &work->rules, &r);
    NEEDS(ctx, budget_diffuse(ctx, &work->rules, r.weights, starts.members));
    NEEDS(ctx, tighten(&r));
    NEEDS(ctx, anneal_improve(work, &starts, 0));
    TRY(work->full.sound ? status : context_memory(ctx));
    selection_copy(&work->best, &starts.members[0]);
    problem_stage(work, 0, 0.22);
    if (work->full.sound) {
        TRY(relax(&r));
        TRY(budget_diffuse(ctx, &work->rules, r.weights, &starts.members[1]));
        TRY(work->tune.fixed_support ? SS_OK : admit(work, &starts, false));
        TRY(tighten(&r));
    }
    problem_stage(work, 0.35, 1);
    return anneal_improve(work, &starts, search_allowance(work));
}

ss_status optimize_bound(problem *work) {
    if (work->tune.weighted)
        problem_allow_weights(work);
    return work->tune.fixed_support ? bound_alone(work) : decayed_steps_run(work, bound_alone);
}

ss_status optimize_schedule(problem *work) {
    if (!work->tune.weighted)
        return optimize_unweighted(work);
    double *weights = TAKE(work->ctx, double, selection_columns(&work->best));
    work->round_share = 0.5;
    ss_status status = optimize_unweighted(work);
    if (work->score.sound && status == SS_OK)
        status = problem_rest_the_useless(work, work->tune.fixed_support);
    problem_allow_weights(work);
    NEEDS(work->ctx, search_weighted(work));
    if (status != SS_OK || !work->score.sound)
        return status;
    work->best.weight = weights;
    for (size_t index = 0; index < selection_columns(&work->best); index++)
        weights[index] = 1;
    work->round_start = 0.5;
    return in_rounds(work, search_weighted);
}
