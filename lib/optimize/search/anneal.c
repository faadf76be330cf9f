/* Every start first descends. Then rounds of searches anneal the logarithm of the value, from the
 * best schedule so far. How many searches there are, and how long, follows from the allowance
 * alone, so the result does not depend on the threads. */
#include "optimize/search/anneal.h"

#include <math.h>

#include "optimize/search/local_search.h"
#include "problem/effort.h"

/* Temperatures are in units of log(value / bound) over the number of the objective's parts, such as
 * the Gramian's directions: the gap that each part has to lose. A search starts hotter the more
 * sweeps it has to cool in, since a short one cannot rebuild what it melts, and every other search
 * starts cooler, to polish and not to explore. */
static const double COLDEST = 0.015;
static const double LEAST_HEAT = 0.05;
static const double MOST_HEAT = 4;
static const double SWEEPS_FOR_UNIT_HEAT = 300;
static const double POLISHING = 0.4;

/* The temperature follows the gap to the bound only up to here. A wider gap means that the bound is
 * loose, and not that the schedule is poor. */
static const double WIDEST_GAP = 4;

enum { MOST_SIDE_BY_SIDE = 4 };

/* The searches of one round. */
typedef struct batch {
    problem *work;
    population *runs;                         /* their starts, and then their results */
    local_search searches[MOST_SIDE_BY_SIDE]; /* one for each member that gets work */
    size_t search_count;                      /* how many of those there are */
    size_t sweeps, descent; /* the sweeps of each anneal, and the most of its final descent */
    double unit;            /* of temperature */
    uint64_t seeds[POPULATION_MOST]; /* of each run */
} batch;

static bool goes_on(const batch *all, const local_search *state, double fraction) {
    const problem *work = all->work;
    return !state->broken && state->best_value > problem_good_enough(work) &&
           context_progress(work->ctx, fraction) == SS_OK;
}

/* Returns the work that it took, in sweeps. */
static double sweep_once(local_search *state, double temperature, size_t *swaps) {
    state->extra_work = 0;
    *swaps = search_sweep(state, temperature);
    return 1 + state->extra_work / state->work->goal.kind->sweep_work(state->work);
}

/* Anneals one member of the population, and then descends from the best schedule that it passed.
 * `from` and `share` place it in the batch's progress. */
static void run_search(const batch *all, local_search *state, size_t run, double from,
                       double share) {
    double sweeps = (double)all->sweeps;
    double length = sweeps / SWEEPS_FOR_UNIT_HEAT;
    double heat = fmin(fmax(fmin(sqrt(length), 2 * length), LEAST_HEAT), MOST_HEAT) *
                  (run % 2 ? POLISHING : 1);
    state->stream = (random_stream){all->seeds[run]};
    state->cooled = all->sweeps > 0 ? 0 : 0.5;
    search_start(state, &all->runs->members[run]);
    size_t swaps = 0;
    double spent = 0;
    while (spent < sweeps && goes_on(all, state, from + share * spent / sweeps)) {
        double done = spent / sweeps;
        state->cooled = done;
        spent += sweep_once(state, all->unit * heat * pow(COLDEST / heat, done), &swaps);
    }
    if (all->sweeps > 0)
        search_start(state, &state->best);
    for (spent = 0, swaps = 1;
         swaps > 0 && spent < (double)all->descent && goes_on(all, state, from);)
        spent += sweep_once(state, 0, &swaps);
    selection_copy(&state->best, &all->runs->members[run]);
}

/* One thread's part of a batch. */
static void run_share(void *data, size_t members, size_t member) {
    batch *all = data;
    size_t count = all->runs->count;
    members = size_min(members, all->search_count);
    if (member >= members)
        return;
    local_search state = all->searches[member]; /* a copy, off the others' cache lines */
    for (size_t run = member; run < count; run += members)
        run_search(all, &state, run, (double)run / (double)count, (double)members / (double)count);
    all->searches[member] = state;
}

/* Runs a search from every member, and offers the results in their order. */
static ss_status run_batch(batch *all) {
    problem *work = all->work;
    context *ctx = work->ctx;
    pool_together(&ctx->threads,
                  work->goal.kind->sweep_work(work) * (double)(all->sweeps + all->descent),
                  run_share, all);
    ss_status status = context_poll(ctx);
    for (size_t run = 0; run < all->runs->count; run++) {
        const selection *found = &all->runs->members[run];
        if (status == SS_OK)
            status = problem_offer(work, found, all->runs->repaired[run], NULL);
        status = problem_offer_after_stop(work, found, all->runs->repaired[run], status);
    }
    return status;
}

ss_status anneal_improve(problem *work, population *starts, uint64_t seed, double allowance) {
    context *ctx = work->ctx;
    const move_kind *moves = work->goal.kind->moves;
    double sweeps = allowance / work->goal.kind->sweep_work(work);
    size_t width = sweeps >= LONG_SEARCH ? MOST_SIDE_BY_SIDE : 2;
    size_t rounds = (size_t)fmax(1, sqrt(sweeps / ((double)width * LONG_SEARCH)) + 0.5);
    if (!search_fits(work) ||
        (moves->costly && sweeps < LEAST_DESCENT * (double)starts->count && !context_counting(ctx)))
        return SS_OK;
    arena_mark mark = context_mark(ctx);
    batch all = {.work = work, .runs = starts};
    all.search_count = size_min(ctx->threads.wanted, MOST_SIDE_BY_SIDE);
    all.descent = (size_t)fmin(fmax(DESCENT_SHARE * sweeps, LEAST_DESCENT), MOST_DESCENT);
    for (size_t i = 0; i < all.search_count; i++)
        (void)search_create(work, &all.searches[i]);
    problem_count_offer(work);
    TRY(context_memory(ctx));

    progress_span whole = ctx->stage;
    ctx->stage = progress_part(whole, 0, 0.1);
    TRY(run_batch(&all));
    random_stream stream = {seed};
    all.sweeps = (size_t)(sweeps / (double)(width * rounds));
    starts->count = width;
    bool on_trial = work->goal.screened && rounds == 1 && request_effort(work->asked) <= 1;
    size_t trial_sweeps = size_divide_up(all.sweeps, 4);
    size_t later_sweeps = SCREENED_EXTENSION * all.sweeps;
    rounds += on_trial;
    all.sweeps = on_trial ? trial_sweeps : all.sweeps;
    for (size_t round = 0; round < rounds && all.sweeps > 0 && !problem_is_done(work); round++) {
        ctx->stage = progress_part(progress_part(whole, 0.1, 1), (double)round / (double)rounds,
                                   (double)(round + 1) / (double)rounds);
        double gap = work->best.bound > 0
                         ? fmin(log(work->best.score.value / work->best.bound), WIDEST_GAP)
                         : 1;
        all.unit = gap / moves->parts(work);
        for (size_t run = 0; run < width; run++) {
            selection_copy(&work->best.set, &starts->members[run]);
            starts->repaired[run] = work->best.repaired;
            all.seeds[run] = random_bits(&stream);
        }
        double before = work->best.score.value;
        TRY(run_batch(&all));
        if (on_trial)
            all.sweeps = work->best.score.value < before * (1 - WORTH_GOING_ON) || gap > WIDE_GAP
                             ? later_sweeps
                             : 0;
    }
    return context_release(ctx, mark, SS_OK);
}

ss_status anneal_polish(problem *work, double allowance) {
    context *ctx = work->ctx;
    arena_mark mark = context_mark(ctx);
    local_search search;
    double sweep = work->goal.kind->sweep_work(work);
    bool too_slow = sweep > allowance || (work->goal.large && !work->goal.kind->moves->costly);
    if (!search_fits(work) || (too_slow && !context_counting(ctx)))
        return SS_OK;
    (void)search_create(work, &search);
    problem_count_offer(work);
    TRY(context_memory(ctx));

    search.thorough = true;
    search_start(&search, &work->best.set);
    search.trades = false;
    size_t swaps = 1;
    for (double spent = 0;
         swaps > 0 && !search.broken && spent < allowance && context_poll(ctx) == SS_OK;)
        spent += sweep * sweep_once(&search, 0, &swaps);
    ss_status status = context_poll(ctx);
    status =
        status == SS_OK ? problem_offer(work, &search.best, work->best.repaired, NULL) : status;
    return context_release(ctx, mark, problem_offer_after_stop(work, &search.best, false, status));
}
