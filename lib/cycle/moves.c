/* The moves of a local search when the schedule repeats. No update formula is exact there. So the
 * loop's slopes propose a move, riccati/screen.h turns most bad ones down, and solving the loop
 * again gives the outcome of the rest. */
#include "cycle/objective.h"
#include "riccati/screen.h"

/* For a swap, a trade, and the covariances of those that are taken: without the screen, and with
 * it. */
static const double SOLVES_PER_SLOT = 2.2;
static const double SCREENED_SOLVES_PER_SLOT = 0.1;

/* The gap to the bound is shared by the slots, and about nine tenths of it is the relaxation's own.
 */
static const double PARTS_PER_SLOT = 10;

/* A thorough descent solves a swap that would gain if the screen's uncertain part were off by this
 * share. */
static const double DOUBT = 0.2;

/* An ordinary descent screens this many swaps for each slot. */
enum { MOST_SCREENED = 3 };

typedef struct loop_pair {
    closed_loop loop, trial; /* of the current schedule, and of the move last scored */
    double *gain, *leverage; /* of each actuator at one step */
    bool screened;           /* moves are estimated before they are solved */
    loop_screen screen;      /* makes those estimates */
    double temperature;      /* of the anneal */
} loop_pair;

bool cycle_is_screened(const problem *work) {
    return screen_applies(cycle_model(work)) && !work->is_member && rules_are_simple(&work->rules);
}

/* The multiply-adds of trying a move at every slot. */
double cycle_sweep_work(const problem *work) {
    double solve = cycle_loop_work(work, false);
    double slot =
        !cycle_is_screened(work)
            ? SOLVES_PER_SLOT * solve
            : SCREENED_SOLVES_PER_SLOT * solve +
                  3 * screen_work(cycle_model(work), work->asked->horizon, work->asked->sparsity) +
                  loop_work(cycle_model(work), 1, 0) / 20 +
                  3 * pow((double)work->system->n, 2) * (double)work->system->m;
    return (double)rules_slots(&work->rules) * slot + 1;
}

/* Takes the two loops of a search, and the screen if moves are estimated first. */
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
    own->screened = cycle_is_screened(search->work);
    if (own->screened)
        screen_take(&own->loop, &own->screen);
    return cycle_loop(search->work, false, &own->trial);
}

/* The covariances check the value, and give the slopes for the next moves. */
static void take_value(local_search *search) {
    loop_pair *own = search->state;
    closed_loop *loop = &own->loop;
    search->broken = loop_covariance(loop) != SS_OK || isinf(loop->value);
    search->value = loop->value;
    if (!own->screened || search->broken)
        return;
    screen_prepare(loop, &search->current, &own->screen);
    search->extra_work += cycle_loop_work(search->work, false);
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
    search->extra_work += own->screened ? cycle_loop_work(search->work, false) : 0;
    exchange(&search->current, left, leaving, entered, entering);
    (void)loop_solve(&own->trial, &search->current, &own->loop);
    exchange(&search->current, entered, entering, left, leaving);
    return own->trial.value / search->value;
}

/* The least outcome that the screen thinks possible. */
static double screened_outcome(local_search *search, size_t count, const size_t *leaving,
                               const size_t *entering) {
    loop_pair *own = search->state;
    double later = 0;
    if (!own->screened)
        return 0;
    double change =
        screen_change(&own->loop, &own->screen, count, leaving, count, entering, &later);
    if (isinf(later))
        return 0;
    return 1 + (change - (search->thorough ? DOUBT * later : 0)) / search->value;
}

/* An anneal lets a move through the screen about as often as it would take it. */
static bool is_worth_solving(local_search *search, double screened) {
    const loop_pair *own = search->state;
    return screened < (own->temperature > 0
                           ? exp(-2 * own->temperature * log(random_unit(&search->stream)))
                           : 1 - PROBLEM_TIE);
}

static double score_trade(local_search *search, const size_t *leaving, const size_t *entering) {
    return is_worth_solving(search, screened_outcome(search, 2, leaving, entering))
               ? outcome_of(search, 2, leaving, 2, entering)
               : INFINITY;
}

static double score_change(local_search *search, size_t left, const size_t *leaving, size_t entered,
                           const size_t *entering) {
    search->extra_work +=
        ((loop_pair *)search->state)->screened ? 0 : cycle_loop_work(search->work, false);
    return outcome_of(search, left, leaving, entered, entering);
}

/* Takes the actuator of best slope off the list. */
static size_t next_best(loop_pair *own, size_t m) {
    size_t choice = 0;
    for (size_t j = 0; j < m; j++)
        choice = own->gain[j] > own->gain[choice] * (1 + PROBLEM_TIE) ? j : choice;
    own->gain[choice] = -INFINITY;
    return choice;
}

/* Solves each swap that could gain, in the order of their slopes, until one does. */
static void find_any_gain(local_search *search, size_t step, size_t leaving, size_t open) {
    size_t m = search->current.m;
    for (; open > 0 && context_poll(search->work->ctx) == SS_OK; open--) {
        size_t entering = step * m + next_best(search->state, m);
        if (search->current.horizon > 1 &&
            !is_worth_solving(search, screened_outcome(search, 1, &leaving, &entering)))
            continue;
        double outcome = score_change(search, 1, &leaving, 1, &entering);
        if (outcome < 1 - SEARCH_LEAST_GAIN) {
            search->outcome[entering % m] = outcome;
            return;
        }
    }
}

/* At most one swap gets an outcome, and the others are ruled out. A descent takes the best of those
 * with the steepest slopes. An anneal draws any, and those near the top most often. */
static double score_swaps(local_search *search, size_t step, size_t leaving, double temperature) {
    loop_pair *own = search->state;
    size_t m = search->current.m;
    size_t open = 0;
    own->temperature = temperature;
    selection_remove(&search->current, leaving);
    loop_scores(&own->loop, &search->current, step, own->gain, own->leverage);
    selection_add(&search->current, leaving);
    for (size_t j = 0; j < m; j++) {
        bool may = rules_may_exchange(&search->work->rules, &search->current, 1, &leaving,
                                      &(size_t){step * m + j});
        own->gain[j] = may ? own->gain[j] / (1 + own->leverage[j]) : -INFINITY;
        search->outcome[j] = INFINITY;
        open += may;
    }
    if (search->thorough || open == 0) {
        find_any_gain(search, step, leaving, open);
        return INFINITY;
    }

    double draw = temperature > 0 ? random_unit(&search->stream) : 0;
    size_t passed = size_min(open, (size_t)pow((double)open + 1, draw * draw)) - 1;
    size_t tried = size_min(open - passed, own->screened && temperature == 0 ? MOST_SCREENED : 1);
    size_t entering = 0;
    double best = INFINITY;
    for (size_t rank = 0; rank < passed + tried; rank++) {
        size_t next = step * m + next_best(own, m);
        double screened = rank < passed ? INFINITY : screened_outcome(search, 1, &leaving, &next);
        entering = screened < best * (1 - PROBLEM_TIE) ? next : entering;
        best = fmin(best, screened);
    }
    if (isfinite(best) && is_worth_solving(search, best))
        search->outcome[entering % m] = outcome_of(search, 1, &leaving, 1, &entering);
    return INFINITY;
}

/* Makes the loop of the move that was last scored the current one. */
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
