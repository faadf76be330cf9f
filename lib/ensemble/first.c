/* An ensemble's first schedule is the best of round robin and of some members' own. If none of
 * those serves every case, a random walk goes on until one does. */
#include "ensemble/objective.h"
#include "rules/round_robin.h"

enum { MOST_MEMBERS_ASKED = 4, MOST_TRIES = 4000, ONE_WORSE_IN = 50 };

/* The walk's work, in multiply-adds: about a second. */
static const double WALK_WORK = 5e9;

/* The free slots go to the actuators that are used least, which also spreads the risk of a failure.
 */
ss_status ensemble_complete(problem *work, selection *set) {
    context *ctx = work->ctx;
    arena_mark mark = context_mark(ctx);
    size_t *uses = TAKE(ctx, size_t, set->m);
    TRY(context_memory(ctx));
    for (size_t index = 0; index < selection_columns(set); index++)
        uses[index % set->m] += set->on[index];

    for (size_t step = set->horizon; step-- > 0;) {
        for (size_t best = 0; best < set->m;) {
            best = set->m;
            for (size_t j = 0; j < set->m; j++)
                if (rules_may_add(&work->rules, set, step * set->m + j) &&
                    (best == set->m || uses[j] < uses[best]))
                    best = j;
            if (best < set->m) {
                selection_add(set, step * set->m + best);
                uses[best]++;
            }
        }
    }
    return context_release(ctx, mark, SS_OK);
}

ss_status ensemble_repair(problem *work, selection *set, verdict *found) {
    context *ctx = work->ctx;
    arena_mark mark = context_mark(ctx);
    selection trial = selection_take_like(ctx, set);
    uint32_t random = xorshift_seed((uint32_t)request_seed(work->asked));
    size_t shortfall = 0;
    problem_count_offer(work);
    TRY(ensemble_complete(work, set));
    TRY(ensemble_measure(work, set, found, &shortfall));

    double tries =
        fmin(MOST_TRIES,
             WALK_WORK / ensemble_objective.enumeration->leaf_work(&(enumeration){.work = work}));
    for (size_t tried = 0; (double)tried < tries && !found->sound; tried++) {
        verdict then;
        size_t left = 0;
        TRY(context_poll(ctx));
        if (!rules_propose(&work->rules, &random, set, &trial) || trial.total < set->total)
            continue;
        TRY(ensemble_measure(work, &trial, &then, &left));
        if (left > shortfall && xorshift_below(&random, ONE_WORSE_IN) != 0)
            continue;
        selection_copy(&trial, set);
        *found = then;
        shortfall = left;
    }
    problem_keep(work, set, *found, false);
    return context_release(ctx, mark, SS_OK);
}

/* Filling its free slots can only help, unless early columns are so large that they drown the
 * others. */
static ss_status offer_members_own(problem *work, problem *member, selection *set) {
    arena_mark mark = context_mark(work->ctx);
    NEEDS(work->ctx, problem_measure_full(member));
    NEEDS(work->ctx, member->goal.kind->schedule(member, NULL));
    TRY(context_memory(work->ctx));
    if (!member->best.score.sound) {
        TRY(problem_measure_full(member));
        TRY(context_release_attempt(work->ctx, mark, member->goal.kind->schedule(member, NULL)));
    }

    verdict found;
    selection_copy(&member->best.set, set);
    TRY(ensemble_complete(work, set));
    TRY(context_release_attempt(work->ctx, mark, problem_offer(work, set, false, &found)));
    return context_release_attempt(work->ctx, mark,
                                   problem_offer(work, &member->best.set, false, NULL));
}

ss_status ensemble_first_schedule(problem *work) {
    context *ctx = work->ctx;
    const ensemble *all = ensemble_of(work);
    size_t asked = size_min(all->count, MOST_MEMBERS_ASKED);
    progress_span whole = ctx->stage;
    selection set = selection_take_like(ctx, &work->best.set);
    arena_mark mark = context_mark(ctx);
    verdict found;
    NEEDS(ctx, round_robin_evenly(ctx, &work->rules, 0, &set));
    NEEDS(ctx, offer_members_own(work, all->members, &set));
    NEEDS(ctx, ensemble_repair(work, &set, &found));
    TRY(context_memory(ctx));

    TRY(round_robin_evenly(ctx, &work->rules, 0, &set));
    TRY(context_release_attempt(ctx, mark, problem_offer(work, &set, false, NULL)));
    for (size_t i = 0; i < asked; i++) {
        ctx->stage =
            progress_part(whole, (double)i / (double)asked, (double)(i + 1) / (double)asked);
        TRY(offer_members_own(work, &all->members[i * all->count / asked], &set));
    }
    return work->best.score.sound || !work->full.sound ? SS_OK
                                                       : ensemble_repair(work, &set, &found);
}
