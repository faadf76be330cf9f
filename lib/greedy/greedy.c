/* The paper's Algorithm 1, and its repair. */
#include "greedy/greedy.h"

#include <math.h>

#include "greedy/algorithm1.h"
#include "greedy/scores.h"
#include "matroid/feasibility.h"
#include "matroid/intersection.h"

/* Filling a basis of this energy needs no regularising; this epsilon leaves no trace. */
static const double FILLING_SHARE = 1e-6;

/* Each try at the end of the horizon drops this share of the steps left. */
enum { SHORTENING = 8 };

static ss_status pick_all(problem *work, scores *table, size_t first, size_t last, selection *set) {
    const budget *rules = &work->rules;
    if (set->total == rules->slots)
        return SS_OK;
    TRY(scores_open(table, rules, set, first, last));
    while (table->live_count > 0 && set->total < rules->slots) {
        size_t index = 0;
        TRY(problem_progress(work, (double)set->total / (double)rules->slots));
        TRY(scores_choose(table, &index));
        selection_add(set, index);
        scores_pick(table, index, !budget_has_room(rules, set, index / set->m));
    }
    return SS_OK;
}

static ss_status fill(problem *work, double epsilon, size_t first_step, selection *set) {
    scores table;
    TRY(scores_create(work->ctx, &work->source, &table));
    scores_reset(&table, algorithm1_clamp_epsilon(epsilon),
                 work->asked.metric == SS_METRIC_LOG_DET ? KEY_VOLUME : KEY_CROWDED);
    for (size_t index = selection_columns(set); index-- > 0;) {
        if (set->on[index]) {
            TRY(context_poll(work->ctx));
            scores_absorb(&table, index);
        }
    }
    for (size_t step = first_step; step < set->horizon; step++)
        TRY(pick_all(work, &table, step, step + 1, set));
    return pick_all(work, &table, 0, set->horizon, set);
}

ss_status greedy_fill(problem *work, double epsilon, size_t first_step, selection *set) {
    arena_mark mark = context_mark(work->ctx);
    return context_release(work->ctx, mark, fill(work, epsilon, first_step, set));
}

static ss_status plain_pass(void *work, double epsilon, selection *set) {
    return greedy_fill(work, epsilon, set->horizon, set);
}

/* Tr W is the sum of the columns' squared lengths, so its greedy takes the longest. */
static ss_status fill_longest(problem *work, selection *set) {
    context *ctx = work->ctx;
    arena_mark mark = context_mark(ctx);
    double *lengths = TAKE(ctx, double, selection_columns(set));
    TRY(context_memory(ctx));
    TRY(norms_of_all(ctx, &work->source, &work->rules.allowed, (weighting){0}, lengths, NULL));
    return context_release(ctx, mark, budget_fill(ctx, &work->rules, lengths, set));
}

static ss_status repair_from(problem *work, const selection *seed, selection *set, verdict *found) {
    TRY(intersection_find(work->ctx, &work->source, &work->rules, seed, set));
    *found = verdict_unsound(set->total);
    if (set->total < work->source.n)
        return SS_OK;
    TRY(problem_offer(work, set, true, found));
    if (set->total == work->rules.slots)
        return SS_OK;
    if (work->asked.metric == SS_METRIC_INVERSE_TRACE)
        TRY(fill_longest(work, set));
    else
        TRY(greedy_fill(work, FILLING_SHARE / (found->sound ? found->energy : work->full.energy),
                        set->horizon, set));
    return problem_offer(work, set, true, found);
}

ss_status greedy_repair(problem *work, selection *set, verdict *found) {
    arena_mark mark = context_mark(work->ctx);
    selection seed = selection_take_like(work->ctx, set);
    TRY(context_memory(work->ctx));
    selection_copy(set, &seed);
    TRY(repair_from(work, &seed, set, found));
    /* At the edge of precision the seed can be what is in the way. */
    if (!work->score.sound && seed.total > 0)
        TRY(repair_from(work, NULL, set, found));
    return context_release(work->ctx, mark, SS_OK);
}

/* An unstable plant's early columns can be so large that their rounding hides what the late ones
 * reach. A schedule that rests through the early steps is still a schedule, so ever shorter ends of
 * the horizon are tried. */
static ss_status repair_late(problem *work) {
    context *ctx = work->ctx;
    budget whole = work->rules;
    arena_mark mark = context_mark(ctx);
    selection set = selection_take_like(ctx, &work->best);
    ss_status status = budget_create(ctx, work->source.system, &work->asked, &work->rules);
    for (size_t rested = 0; status == SS_OK && !work->score.sound && rested < set.horizon;) {
        verdict found;
        rested += size_divide_up(set.horizon - rested, SHORTENING);
        budget_close_before(&work->rules, rested);
        if (work->rules.slots < work->source.n)
            break;
        status = repair_from(work, NULL, &set, &found);
    }
    work->rules = whole;
    return context_release(ctx, mark, status);
}

ss_status greedy_schedule(problem *work) {
    context *ctx = work->ctx;
    arena_mark mark = context_mark(ctx);
    selection set = selection_take_like(ctx, &work->best);
    verdict found;
    TRY(context_memory(ctx));
    if (work->rules.slots < work->source.n)
        return feasibility_explain(ctx, work->source.system, &work->asked);
    if (work->rules.slots == work->rules.allowed.total) {
        TRY(problem_offer(work, &work->rules.allowed, false, NULL));
    } else if (work->asked.metric == SS_METRIC_INVERSE_TRACE) {
        TRY(fill_longest(work, &set));
        TRY(problem_offer(work, &set, false, &found));
        if (!found.sound)
            TRY(greedy_repair(work, &set, &found));
    }
    bool by_passes = work->asked.metric != SS_METRIC_INVERSE_TRACE || !work->score.sound;
    if (by_passes && work->full.sound && !work->optimal)
        TRY(algorithm1_run(work, plain_pass, work, &set));
    if (!work->score.sound)
        TRY(greedy_repair(work, &set, &found));
    context_release(ctx, mark, SS_OK);
    if (work->score.sound)
        return SS_OK;
    ss_status reason =
        context_release(ctx, mark, feasibility_explain(ctx, work->source.system, &work->asked));
    if (reason == SS_ERROR_PRECISION)
        TRY(repair_late(work));
    return work->score.sound ? SS_OK : reason;
}
