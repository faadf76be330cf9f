/* Each change is proposed by the rules, checked by them, and then valued by the objective. */
#include "optimize/search/block_search.h"

#include "optimize/search/local_search.h"
#include "optimize/search/rank_search.h"
#include "rules/contradiction.h"

/* The anneal cools to this share of its first temperature, which is the heat times the gap that
 * each of the objective's parts has to lose. The gap counts as between these two. */
static const double COOLING = 0.02;
static const double LEAST_GAP = 0.1;
static const double WIDEST_GAP = 4;

/* Of the search over whole runs, this share may go on mending its start, and as much on its rank.
 */
static const double START_SHARE = 0.1;

enum { TRIES_PER_POLL = 64 };

/* The work of judging one schedule in full. A sweep of swaps takes a few times that. */
static double judge_work(const problem *work) {
    return work->goal.kind->sweep_work(work) / 3 + 5e4;
}

static uint32_t first_state(uint64_t seed) {
    return (uint32_t)random_bits(&(random_stream){seed}) | 1U;
}

/* Makes `trial` a neighbour of `set`, and says whether it keeps the rules. */
typedef bool (*proposal)(const rules *all, uint32_t *random, const selection *set,
                         selection *trial);

/* Walks among the schedules that keep the rules, never to a lower rank or with fewer columns at the
 * same rank, except now and then. */
static ss_status walk_until_sound(problem *work, proposal propose, uint32_t *random,
                                  double allowance, selection *set, selection *trial) {
    const rules *all = &work->rules;
    verdict now;
    TRY(problem_offer(work, set, false, &now));
    for (size_t tries = 0; allowance > 0 && !now.sound; tries++) {
        verdict then;
        allowance -= rules_check_work(all);
        if (!propose(all, random, set, trial) ||
            (trial->total < set->total && xorshift_below(random, 8) != 0))
            continue;
        TRY(context_poll(work->ctx));
        allowance -= judge_work(work);
        TRY(problem_offer(work, trial, true, &then));
        if (then.sound || then.rank + (xorshift_below(random, 100) == 0) >= now.rank) {
            selection_copy(trial, set);
            now = then;
        }
    }
    return SS_OK;
}

ss_status block_search_adopt(problem *work, const selection *wanted, uint64_t seed,
                             double allowance) {
    context *ctx = work->ctx;
    arena_mark mark = context_mark(ctx);
    selection set = selection_take_like(ctx, &work->best.set);
    selection spare = selection_take_like(ctx, &work->best.set);
    uint32_t random = first_state(seed);
    bool allowed = false;
    problem_count_offer(work);
    NEEDS(ctx, rank_search(work));
    TRY(context_memory(ctx));
    TRY(rules_mend(ctx, &work->rules, wanted, &random, allowance, &set, &spare, &allowed));
    work->best.any_allowed |= allowed;
    if (allowed)
        TRY(walk_until_sound(work, rules_propose, &random, allowance, &set, &spare));
    return context_release(ctx, mark,
                           allowed && !work->best.score.sound ? rank_search(work) : SS_OK);
}

/* ---- Annealing ---- */

typedef struct block_anneal {
    problem *work;
    proposal propose;       /* draws a change */
    local_search now, next; /* at the current schedule, and spare */
    selection trial, best;  /* the schedule with that change, and the best so far */
    double best_value;      /* of the second */
    /* The columns that the change moves. */
    size_t leaving[SEARCH_MOST_CHANGED], entering[SEARCH_MOST_CHANGED];
    double spent; /* multiply-adds */
} block_anneal;

/* The objective's quick outcome of going to the trial; 0 if that must be measured in full. */
static double quick_outcome(block_anneal *own) {
    const selection *set = &own->now.current;
    size_t left = 0;
    size_t entered = 0;
    for (size_t index = 0; index < selection_columns(set); index++) {
        if (set->on[index] == own->trial.on[index])
            continue;
        if (left + entered == SEARCH_MOST_CHANGED)
            return 0;
        if (set->on[index])
            own->leaving[left++] = index;
        else
            own->entering[entered++] = index;
    }
    own->now.extra_work = 0;
    double outcome = own->work->goal.kind->moves->score_change(&own->now, left, own->leaving,
                                                               entered, own->entering);
    own->spent += own->now.extra_work;
    return outcome;
}

/* Measures the trial schedule, and moves to it if its value is below `ceiling` times the current
 * one. A quick estimate turns most trials down first. */
static void try_change(block_anneal *own, double ceiling) {
    double outcome = quick_outcome(own);
    if (!(outcome < pow(ceiling, own->now.power)))
        return;
    own->spent += judge_work(own->work);
    own->next.cooled = own->now.cooled;
    search_start(&own->next, &own->trial);
    if (own->next.broken || (outcome == 0 && !(own->next.value < own->now.value * ceiling)))
        return;
    local_search former = own->now;
    own->now = own->next;
    own->next = former;
    if (own->now.best_value < own->best_value * (1 - PROBLEM_TIE)) {
        own->best_value = own->now.best_value;
        selection_copy(&own->trial, &own->best);
    }
}

/* Simulated annealing on the changes that the rules propose. It starts hotter where the gap to the
 * bound is wider. */
static ss_status cool(block_anneal *own, uint64_t seed, double heat, double allowance) {
    problem *work = own->work;
    random_stream stream = {seed};
    uint32_t random = first_state(random_bits(&stream));
    double gap = work->best.bound > 0 ? log(work->best.score.value / work->best.bound) : 1;
    double first =
        heat * fmin(fmax(gap, LEAST_GAP), WIDEST_GAP) / work->goal.kind->moves->parts(work);
    double check_work = rules_check_work(&work->rules);
    for (size_t tries = 0; own->spent < allowance && own->best_value > problem_good_enough(work);
         tries++) {
        own->now.cooled = own->spent / allowance;
        if (tries % TRIES_PER_POLL == 0 || own->now.slow)
            TRY(context_progress(work->ctx, own->now.cooled));
        own->spent += check_work;
        if (own->propose(&work->rules, &random, &own->now.current, &own->trial))
            try_change(own,
                       exp(-first * pow(COOLING, own->now.cooled) * log(random_unit(&stream))) -
                           PROBLEM_TIE);
    }
    return SS_OK;
}

/* Anneals from a schedule by the changes that `propose` draws, and offers the best to the
 * problem. */
static ss_status anneal_from(problem *work, const selection *start, proposal propose, uint64_t seed,
                             double heat, double allowance) {
    context *ctx = work->ctx;
    arena_mark mark = context_mark(ctx);
    block_anneal own = {work, propose, .trial = selection_take_like(ctx, &work->best.set)};
    own.best = selection_take_like(ctx, &work->best.set);
    (void)search_create(work, &own.now);
    (void)search_create(work, &own.next);
    problem_count_offer(work);
    TRY(context_memory(ctx));
    if (!work->best.score.sound || !search_fits(work))
        return context_release(ctx, mark, SS_OK);
    search_start(&own.now, start);
    selection_copy(start, &own.best);
    own.best_value = own.now.best_value;
    ss_status status = own.now.broken ? SS_OK : cool(&own, seed, heat, allowance);
    if (status == SS_OK)
        status = problem_offer(work, &own.best, work->best.repaired, NULL);
    return context_release(ctx, mark, problem_offer_after_stop(work, &own.best, false, status));
}

ss_status block_search_anneal(problem *work, uint64_t seed, double heat, double allowance) {
    return anneal_from(work, &work->best.set, rules_propose, seed, heat, allowance);
}

ss_status block_search_runs(problem *work, uint64_t seed, double heat, double allowance) {
    context *ctx = work->ctx;
    arena_mark mark = context_mark(ctx);
    selection filled = selection_take_like(ctx, &work->best.set);
    selection set = selection_take_like(ctx, &work->best.set);
    selection spare = selection_take_like(ctx, &work->best.set);
    double *merits = TAKE(ctx, double, set.m);
    uint32_t random = first_state(seed);
    bool allowed = false;
    NEEDS(ctx, anneal_from(work, &set, rules_propose_block, seed, heat, allowance));
    TRY(context_memory(ctx));
    rules_fill_blocks(&work->rules, &work->best.set, merits, &filled);
    TRY(rules_mend(ctx, &work->rules, &filled, &random, START_SHARE * allowance, &set, &spare,
                   &allowed));
    work->best.any_allowed |= allowed;
    if (!allowed)
        return context_release(ctx, mark, SS_OK);
    TRY(walk_until_sound(work, rules_propose_block, &random, START_SHARE * allowance, &set,
                         &spare));
    return context_release(ctx, mark,
                           anneal_from(work, &set, rules_propose_block, seed, heat, allowance));
}

/* ---- Every schedule ---- */

typedef struct listing {
    problem *work;
    selection set;    /* the schedule at hand */
    ss_status status; /* of the last offer */
    bool in_doubt;    /* some schedule had full rank, and a value that could not be trusted */
} listing;

/* Another column never hurts any objective, so a schedule to which one can be added is passed over.
 */
static void judge_table(table_walk *walk) {
    listing *own = walk->data;
    problem *work = own->work;
    verdict found = verdict_unsound(0);
    work->best.any_allowed = true;
    selection_recount(&own->set);
    if (rules_could_add(&work->rules, &own->set, &walk->work_left))
        return;
    walk->work_left -= judge_work(work);
    own->status = context_poll(work->ctx);
    if (own->status == SS_OK)
        own->status = problem_offer(work, &own->set, false, &found);
    own->in_doubt |= !found.sound && found.rank == work->system->p;
    if (own->status != SS_OK)
        walk->work_left = -1;
}

ss_status block_search_enumerate(problem *work, double allowance) {
    context *ctx = work->ctx;
    arena_mark mark = context_mark(ctx);
    listing own = {work, selection_take_like(ctx, &work->best.set), SS_OK, false};
    problem_count_offer(work);
    TRY(context_memory(ctx));
    table_walk walk = {rules_stated(&work->rules), own.set.on, allowance, judge_table, &own};
    bool complete =
        rules_are_few(&work->rules, allowance) && contradiction_walk(&walk) && !own.in_doubt;
    const verdict *best = &work->best.score;
    work->best.all_tried |= complete;
    if (complete && best->sound) {
        problem_raise_bound(work, best->value * (1 - best->error - PROBLEM_TIE));
        work->best.optimal = true;
    }
    return context_release(ctx, mark, own.status);
}
