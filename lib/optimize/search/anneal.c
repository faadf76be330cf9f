/* Every start first descends. Then rounds of searches anneal the logarithm of the value, from the
 * best schedule so far. How many searches there are, and how long, follows from the allowance
 * alone, so the result does not depend on the threads. */
#include "optimize/search/anneal.h"

#include <math.h>

#include "optimize/search/swap.h"

/* Temperatures are in units of log(value / bound) / n, the gap that each direction has to lose. A
 * search starts hotter the more sweeps it has to cool in, since a short one cannot rebuild what it
 * melts, and every other search starts cooler, to polish and not to explore. */
static const double COLDEST = 0.015;
static const double LEAST_HEAT = 0.05;
static const double MOST_HEAT = 4;
static const double SWEEPS_FOR_UNIT_HEAT = 300;
static const double POLISHING = 0.4;

/* In a cycle the gap is shared by the slots, and most of it is the relaxation's. */
static const double CYCLE_COOLING = 10;

/* A wider gap says more of the bound than of the schedule. */
static const double WIDEST_GAP = 4;

/* Sweeps go both into longer searches and into more rounds, once searches are this long. */
static const double LONG_SEARCH = 3000;

/* The share of the sweeps that one descent may take, within these counts. */
static const double DESCENT_SHARE = 0.03;
static const double LEAST_DESCENT = 3;
static const double MOST_DESCENT = 40;

/* The worst case's shift, as a share of the least eigenvalue, at the start and at the end. */
static const double FIRST_CLOSENESS = 0.2;
static const double LAST_CLOSENESS = 0.98;

enum { MOST_SIDE_BY_SIDE = 4 };

typedef struct batch {
    problem *work;
    population *runs;
    local_search searches[MOST_SIDE_BY_SIDE]; /* one for each member that gets work */
    size_t search_count;
    size_t sweeps, descent;
    double unit; /* of temperature */
    uint64_t seeds[ANNEAL_MOST_STARTS];
} batch;

static bool goes_on(const batch *all, const local_search *state, double fraction) {
    const problem *work = all->work;
    return !state->broken && state->best_value > work->bound * (1 + work->tune.gap) &&
           problem_progress(work, fraction) == SS_OK;
}

/* Returns the work that it took, in sweeps. */
static double sweep_once(local_search *state, double temperature, size_t *swaps) {
    state->extra_work = 0;
    *swaps = swap_sweep(state, temperature);
    return 1 + state->extra_work / swap_sweep_work(state->work);
}

static void run_search(const batch *all, local_search *state, size_t run, double from,
                       double share) {
    double sweeps = (double)all->sweeps;
    double length = sweeps / SWEEPS_FOR_UNIT_HEAT;
    double heat = fmin(fmax(fmin(sqrt(length), 2 * length), LEAST_HEAT), MOST_HEAT) *
                  (run % 2 ? POLISHING : 1);
    state->stream = (random_stream){all->seeds[run]};
    state->closeness = all->sweeps > 0 ? FIRST_CLOSENESS : (FIRST_CLOSENESS + LAST_CLOSENESS) / 2;
    search_start(state, &all->runs->members[run]);
    size_t swaps = 0;
    double spent = 0;
    while (spent < sweeps && goes_on(all, state, from + share * spent / sweeps)) {
        double done = spent / sweeps;
        state->closeness = FIRST_CLOSENESS + done * (LAST_CLOSENESS - FIRST_CLOSENESS);
        spent += sweep_once(state, all->unit * heat * pow(COLDEST / heat, done), &swaps);
    }
    if (all->sweeps > 0)
        search_start(state, &state->best);
    for (spent = 0, swaps = 1;
         swaps > 0 && spent < (double)all->descent && goes_on(all, state, from);)
        spent += sweep_once(state, 0, &swaps);
    selection_copy(&state->best, &all->runs->members[run]);
}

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

static ss_status run_batch(batch *all) {
    problem *work = all->work;
    context *ctx = work->ctx;
    pool_together(&ctx->threads, swap_sweep_work(work) * (double)(all->sweeps + all->descent),
                  run_share, all);
    ss_status status = context_poll(ctx);
    for (size_t run = 0; run < all->runs->count; run++) {
        const selection *found = &all->runs->members[run];
        if (status == SS_OK)
            status = problem_offer(work, found, all->runs->repaired[run], NULL);
        status = problem_salvage(work, found, all->runs->repaired[run], status);
    }
    return status;
}

ss_status anneal_improve(problem *work, population *starts, double allowance) {
    context *ctx = work->ctx;
    double sweeps = allowance / swap_sweep_work(work);
    size_t width = sweeps >= LONG_SEARCH ? MOST_SIDE_BY_SIDE : 2;
    size_t rounds = (size_t)fmax(1, sqrt(sweeps / ((double)width * LONG_SEARCH)) + 0.5);
    if (problem_is_periodic(work) && sweeps < LEAST_DESCENT * (double)starts->count &&
        !context_counting(ctx))
        return SS_OK;
    arena_mark mark = context_mark(ctx);
    batch all = {.work = work, .runs = starts};
    all.search_count = size_min(ctx->threads.wanted, MOST_SIDE_BY_SIDE);
    all.descent = (size_t)fmin(fmax(DESCENT_SHARE * sweeps, LEAST_DESCENT), MOST_DESCENT);
    for (size_t i = 0; i < all.search_count; i++)
        (void)search_create(work, &all.searches[i]);
    NEEDS(ctx, problem_offer_need(work));
    TRY(context_memory(ctx));

    double start = work->stage_start;
    double share = work->stage_share;
    problem_stage(work, start, start + 0.1 * share);
    TRY(run_batch(&all));
    random_stream stream = {work->tune.seed};
    all.sweeps = (size_t)(sweeps / (double)(width * rounds));
    starts->count = width;
    for (size_t round = 0; round < rounds && all.sweeps > 0 && !problem_is_done(work); round++) {
        problem_stage(work, start + share * (0.1 + 0.9 * (double)round / (double)rounds),
                      start + share * (0.1 + 0.9 * (double)(round + 1) / (double)rounds));
        double gap = work->bound > 0 ? fmin(log(work->score.value / work->bound), WIDEST_GAP) : 1;
        all.unit =
            gap / (problem_is_periodic(work) ? CYCLE_COOLING * (double)work->rules.slots
                                             : metric_directions(&work->goal, work->source.n));
        for (size_t run = 0; run < width; run++) {
            selection_copy(&work->best, &starts->members[run]);
            starts->repaired[run] = work->repaired;
            all.seeds[run] = random_bits(&stream);
        }
        TRY(run_batch(&all));
    }
    return context_release(ctx, mark, SS_OK);
}
