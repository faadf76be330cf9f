/* The moves of a local search when the schedule repeats. No update formula is exact there, so the
 * loop's slopes propose a move, and solving the loop again gives its outcome. */
#include "cycle/objective.h"

/* For a swap, a trade, and the covariances of those that are taken. */
static const double SOLVES_PER_SLOT = 2.2;

/* The gap to the bound is shared by the slots, and about nine tenths of it is the relaxation's own.
 */
static const double PARTS_PER_SLOT = 10;

typedef struct loop_pair {
    closed_loop loop, trial; /* of the current schedule, and of the move last scored */
    double *gain, *leverage; /* of each actuator at one step */
} loop_pair;

double cycle_sweep_work(const problem *work) {
    return (double)rules_slots(&work->rules) * SOLVES_PER_SLOT * cycle_loop_work(work, false) + 1;
}

static ss_status create(local_search *search) {
    context *ctx = search->work->ctx;
    loop_pair *own = search->state = TAKE_RECORD(ctx, loop_pair);
    if (!own)
        return SS_ERROR_NO_MEMORY;
    search->slow = search->trades = true;
    search->most_changed = SIZE_MAX;
    own->gain = TAKE(ctx, double, search->current.m);
    own->leverage = TAKE(ctx, double, search->current.m);
    (void)cycle_loop(search->work, false, &own->loop);
    return cycle_loop(search->work, false, &own->trial);
}

/* The covariances check the value, and give the slopes for the next moves. */
static void take_value(local_search *search) {
    closed_loop *loop = &((loop_pair *)search->state)->loop;
    search->broken = loop_covariance(loop) != SS_OK || isinf(loop->value);
    search->value = loop->value;
}

static void start(local_search *search) {
    (void)loop_solve(&((loop_pair *)search->state)->loop, &search->current, NULL);
    take_value(search);
    search_note_value(search, search->value);
}

static void exchange(selection *set, size_t left, const size_t *leaving, size_t entered,
                     const size_t *entering) {
    for (size_t i = 0; i < left; i++)
        selection_remove(set, leaving[i]);
    for (size_t i = 0; i < entered; i++)
        selection_add(set, entering[i]);
}

/* Leaves the move's loop as the trial. */
static double outcome_of(local_search *search, size_t left, const size_t *leaving, size_t entered,
                         const size_t *entering) {
    loop_pair *own = search->state;
    exchange(&search->current, left, leaving, entered, entering);
    (void)loop_solve(&own->trial, &search->current, &own->loop);
    exchange(&search->current, entered, entering, left, leaving);
    return own->trial.value / search->value;
}

static double score_trade(local_search *search, const size_t *leaving, const size_t *entering) {
    return outcome_of(search, 2, leaving, 2, entering);
}

static double score_change(local_search *search, size_t left, const size_t *leaving, size_t entered,
                           const size_t *entering) {
    search->extra_work += cycle_loop_work(search->work, false);
    return outcome_of(search, left, leaving, entered, entering);
}

/* Only one swap is solved, and the others are ruled out. A descent takes the one with the best
 * slope. An anneal draws any, and those near the top most often. */
static double score_swaps(local_search *search, size_t step, size_t leaving, double temperature) {
    loop_pair *own = search->state;
    const rules *all = &search->work->rules;
    size_t m = search->current.m;
    size_t open = 0;
    size_t choice = 0;
    selection_remove(&search->current, leaving);
    loop_scores(&own->loop, &search->current, step, own->gain, own->leverage);
    selection_add(&search->current, leaving);
    for (size_t j = 0; j < m; j++) {
        bool may = rules_may_exchange(all, &search->current, 1, &leaving, &(size_t){step * m + j});
        own->gain[j] = may ? own->gain[j] / (1 + own->leverage[j]) : -INFINITY;
        search->outcome[j] = INFINITY;
        open += may;
    }
    double draw = temperature > 0 ? random_unit(&search->stream) : 0;
    for (size_t rank = size_min(open, (size_t)pow((double)open + 1, draw * draw)); rank > 0;
         rank--) {
        for (size_t j = 0; j < m; j++)
            choice = own->gain[j] > own->gain[choice] * (1 + PROBLEM_TIE) ? j : choice;
        own->gain[choice] = -INFINITY;
    }
    size_t entering = step * m + choice;
    if (rules_may_exchange(all, &search->current, 1, &leaving, &entering))
        search->outcome[choice] = outcome_of(search, 1, &leaving, 1, &entering);
    return INFINITY;
}

static void accept(local_search *search, size_t count, const size_t *entering, double outcome,
                   bool goes_on) {
    loop_pair *own = search->state;
    closed_loop former = own->loop;
    (void)count, (void)entering, (void)outcome, (void)goes_on;
    own->loop = own->trial;
    own->trial = former;
    take_value(search);
    if (own->loop.error <= VERDICT_TRUSTED)
        search_note_value(search, search->value);
}

static double parts(const problem *work) {
    return PARTS_PER_SLOT * (double)rules_slots(&work->rules);
}

const move_kind cycle_moves = {.create = create,
                               .start = start,
                               .score_swaps = score_swaps,
                               .score_trade = score_trade,
                               .score_change = score_change,
                               .accept = accept,
                               .parts = parts,
                               .costly = true};
