/* The greedy scheduler: passes of Algorithm 1, and their repair by matroid intersection. */
#include "greedy/greedy.h"

#include <math.h>

#include "greedy/epsilon_loop.h"
#include "matroid/intersection.h"
#include "problem/effort.h"

/* A selection that already has full rank needs no regularising. This share of 1 / energy is too
 * small an epsilon to change its picks. */
static const double FILLING_SHARE = 1e-6;

/* An ordered pass wants an epsilon of about this share of the reciprocal of its energy. */
static const double ORDERED_SHARE = 0.1;

/* Before there is an energy, it takes this share of the first epsilon of the other passes. */
static const double FIRST_ORDERED_SHARE = 1e-3;

enum { ORDERED_PASSES = 3 };

/* One greedy pass, which goes on from the columns that `set` has. */
static ss_status fill(problem *work, double epsilon, size_t first_step, selection *set) {
    scores table;
    TRY(scores_create(work->ctx, gramian_source(work), shortlist_capacity(gramian_source(work)->n),
                      &table));
    TRY(scores_reset(&table, algorithm1_clamp_epsilon(epsilon), gramian_metric(work)));
    TRY(scores_absorb(&table, set));
    /* A sweep to one step passes all the later ones, so keeping their scores costs little. */
    size_t together =
        work->goal.large && table.m.tool.route == ROUTE_SWEEP ? set->horizon - first_step : 1;
    for (size_t step = first_step; step < set->horizon; step += together)
        TRY(algorithm1_pick(work, &table, step, step + together, true, set));
    return algorithm1_pick(work, &table, 0, set->horizon, false, set);
}

ss_status greedy_fill(problem *work, double epsilon, size_t first_step, selection *set) {
    arena_mark mark = context_mark(work->ctx);
    return context_release(work->ctx, mark, fill(work, epsilon, first_step, set));
}

static ss_status plain_pass(void *work, double epsilon, selection *set) {
    return greedy_fill(work, epsilon, set->horizon, set);
}

static ss_status ordered_pass(void *data, double epsilon, selection *set) {
    problem *work = data;
    return greedy_fill(work, epsilon, rules_step_with_slots(&work->rules, gramian_source(work)->n),
                       set);
}

/* A pass that looks at every column for each pick takes the square of the horizon. With this many
 * slots for each direction, filling one step after another does as well, and takes only its length.
 */
static const size_t MANY_SLOTS = 32;

static bool is_long(const problem *work) {
    double n = (double)gramian_source(work)->n;
    size_t slots = rules_slots(&work->rules);
    return slots > MANY_SLOTS * gramian_source(work)->n &&
           n * (double)slots * (double)rules_columns(&work->rules)->total > LARGE_PASS / 10 &&
           !request_has(work->asked, OPTION_EPSILON) &&
           !request_has(work->asked, OPTION_MAX_ACTIVATIONS);
}

/* It has done as well if it beats an even share of full actuation, which is what round robin aims
 * at. */
static ss_status fill_step_by_step(problem *work, selection *set, bool *enough) {
    double share = (double)rules_slots(&work->rules) / (double)rules_columns(&work->rules)->total;
    selection_clear(set);
    TRY(greedy_fill(work, FIRST_ORDERED_SHARE * epsilon_first(work), 0, set));
    TRY(problem_offer(work, set, false, NULL));
    *enough = work->best.score.value * share <= work->full.value;
    return SS_OK;
}

ss_status greedy_in_order(problem *work) {
    arena_mark mark = context_mark(work->ctx);
    selection set = selection_take_like(work->ctx, &work->best.set);
    selection before = selection_take_like(work->ctx, &work->best.set);
    greedy_pass pass = {ordered_pass, work};
    verdict found = verdict_unsound(0);
    bool same = false;
    NEEDS(work->ctx, greedy_fill(work, 1, 0, &set));
    problem_count_offer(work);
    TRY(context_memory(work->ctx));
    double epsilon = work->best.score.sound ? ORDERED_SHARE / work->best.score.energy
                                            : FIRST_ORDERED_SHARE * epsilon_first(work);
    for (size_t round = 0; round < ORDERED_PASSES; round++) {
        TRY(algorithm1_try(work, pass, epsilon, 0.2, &set, &before, &found, &same));
        if (same || epsilon * found.energy < 100 * ORDERED_SHARE)
            break;
        epsilon =
            found.sound ? ORDERED_SHARE / found.energy : epsilon * FILLING_SHARE * FILLING_SHARE;
    }
    return context_release(work->ctx, mark, SS_OK);
}

/* Tr W is the sum of the columns' squared lengths, so its greedy takes the longest. */
static ss_status fill_longest(problem *work, selection *set) {
    context *ctx = work->ctx;
    arena_mark mark = context_mark(ctx);
    double *lengths = TAKE(ctx, double, selection_columns(set));
    NEEDS(ctx, rules_complete(ctx, &work->rules, lengths, set));
    TRY(norms_of_all(ctx, gramian_source(work), rules_columns(&work->rules), (weighting){0},
                     lengths, NULL));
    return context_release(ctx, mark, rules_complete(ctx, &work->rules, lengths, set));
}

/* Finds independent columns of full rank, keeping what it can of `seed`, and then fills the slots
 * that are left. Both sets are offered. */
static ss_status repair_from(problem *work, const selection *seed, selection *set, verdict *found) {
    problem_count_offer(work);
    NEEDS(work->ctx, greedy_fill(work, 1, set->horizon, set));
    if (gramian_metric(work)->gain == GAIN_LENGTH)
        NEEDS(work->ctx, fill_longest(work, set));
    TRY(intersection_find(work->ctx, gramian_source(work), rules_matroid(&work->rules), seed, set));
    *found = verdict_unsound(set->total + gramian_source(work)->n - gramian_source(work)->exact);
    work->best.rank_missing =
        gramian_source(work)->n - size_min(found->rank, gramian_source(work)->n);
    if (set->total < gramian_source(work)->exact)
        return SS_OK;
    TRY(problem_offer(work, set, true, found));
    if (set->total == rules_slots(&work->rules))
        return SS_OK;
    if (gramian_metric(work)->gain == GAIN_LENGTH)
        TRY(fill_longest(work, set));
    else
        TRY(greedy_fill(work, FILLING_SHARE / (found->sound ? found->energy : work->full.energy),
                        set->horizon, set));
    return problem_offer(work, set, true, found);
}

ss_status greedy_repair(problem *work, selection *set, verdict *found) {
    arena_mark mark = context_mark(work->ctx);
    selection seed = selection_take_like(work->ctx, set);
    NEEDS(work->ctx, repair_from(work, &seed, set, found));
    TRY(context_memory(work->ctx));
    selection_copy(set, &seed);
    TRY(repair_from(work, &seed, set, found));
    /* Near the limit of double precision, keeping the seed's columns can prevent full rank. So try
     * again without them. */
    if (!work->best.score.sound && seed.total > 0 && !problem_is_hopeless(work))
        TRY(repair_from(work, NULL, set, found));
    return context_release(work->ctx, mark, SS_OK);
}

ss_status greedy_schedule(problem *work) {
    context *ctx = work->ctx;
    arena_mark mark = context_mark(ctx);
    selection set = selection_take_like(ctx, &work->best.set);
    greedy_pass pass = {plain_pass, work};
    verdict found;
    NEEDS(ctx, epsilon_loop(work, pass, &set));
    NEEDS(ctx, greedy_repair(work, &set, &found));
    NEEDS(ctx, greedy_in_order(work));

    TRY(context_memory(ctx));
    if (rules_slots(&work->rules) < gramian_source(work)->exact)
        return context_release(ctx, mark, SS_OK);
    if (rules_allow_everything(&work->rules)) {
        TRY(problem_offer(work, rules_columns(&work->rules), false, NULL));
    } else if (gramian_metric(work)->gain == GAIN_LENGTH) {
        TRY(fill_longest(work, &set));
        TRY(problem_offer(work, &set, false, &found));
        if (!found.sound)
            TRY(greedy_repair(work, &set, &found));
    }
    bool by_passes = gramian_metric(work)->gain != GAIN_LENGTH || !work->best.score.sound;
    bool enough = false;
    if (by_passes && work->full.sound && !work->best.optimal && is_long(work))
        TRY(fill_step_by_step(work, &set, &enough));
    if (by_passes && work->full.sound && !work->best.optimal && !enough) {
        if (work->goal.large && !request_has(work->asked, OPTION_EPSILON))
            TRY(greedy_in_order(work));
        TRY(epsilon_loop(work, pass, &set));
    }
    if (!work->best.score.sound)
        TRY(greedy_repair(work, &set, &found));

    return context_release(ctx, mark, SS_OK);
}
