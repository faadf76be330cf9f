/* Finds the tail to search, and then fills earlier steps for as long as that pays and can be
 * measured. The tails tried do not depend on the horizon, so a longer one cannot end up worse. */
#include "greedy/usable_horizon.h"

#include <math.h>

#include "gramian/rounding_error.h"
#include "greedy/greedy.h"

/* Early steps are suspect once they raise the rounding this many times, */
static const double GROWTH = 30;

/* and make it more than this share of full actuation's weakest direction, which a sparse schedule's
 * is far below. A plant that is always past that may lose this many times its least share. */
static const double SAFE_SHARE = 1e-9;
static const double SHARE_SLACK = 100;

/* Once there is a schedule, a tail is safe up to this share of that schedule's weakest direction.
 */
static const double SAFE_SCHEDULE_SHARE = 1e-4;

/* Earlier steps make steering less exact, so they are used only for a gain like this. */
static const double WORTH_A_STEP = 1e-3;

/* Where even the shortest tail has this share, every search is partly blind, and so luck decides
 * which tail is best. This many of the shortest are then all tried. */
static const double BLIND_SHARE = 1e-6;

enum { BLIND_TAILS = 10, MOST_IDLE_EXTENSIONS = 4 };

typedef struct tails {
    problem *work;
    selection room, spare; /* for a tail's best schedule, and for its extension */
    bool every_step;       /* is to be filled, if precision allows */
    double safe;           /* the share that the last tail with a schedule suggests */
} tails;

static size_t next_length(size_t steps, size_t share, size_t horizon) {
    return size_min(steps + 1 + steps / share, horizon);
}

/* An overflow is not a failure here: it counts as no result. */
static ss_status forgive(context *ctx, arena_mark mark, ss_status status) {
    return context_release(ctx, mark, status == SS_ERROR_PRECISION ? SS_OK : status);
}

static ss_status rounding_of(const problem *work, double *size) {
    context *ctx = work->ctx;
    arena_mark mark = context_mark(ctx);
    double *noise = TAKE(ctx, double, work->source.n);
    ss_status status = rounding_of_states(ctx, &work->source, &work->rules.allowed, noise);
    *size = status == SS_OK ? dense_length(noise, work->source.n) : INFINITY;
    return forgive(ctx, mark, status);
}

static size_t shortest_tail(const problem *work) {
    return work->source.horizon -
           budget_step_with_slots(&work->rules, size_max(1, work->source.exact));
}

static ss_status has_grown(problem *work, selection *room, bool *grown) {
    problem_tail tail;
    double late = 0;
    double whole = 0;
    problem_open_tail(work, shortest_tail(work), room, &tail);
    TRY(rounding_of(&tail.part, &late));
    TRY(rounding_of(work, &whole));
    *grown = whole > GROWTH * late;
    return SS_OK;
}

static ss_status choose_tail(problem *work, selection *room, double safe, size_t *chosen) {
    context *ctx = work->ctx;
    double least = INFINITY;
    for (size_t steps = shortest_tail(work);; steps = next_length(steps, 32, SIZE_MAX)) {
        problem_tail tail;
        double share = INFINITY;
        arena_mark mark = context_mark(ctx);
        steps = size_min(steps, work->source.horizon);
        problem_open_tail(work, steps, room, &tail);
        ss_status status = verdict_share(ctx, &tail.part.source, &tail.part.rules.allowed, &share);
        TRY(forgive(ctx, mark, status));
        least = fmin(least, share);
        if (share <= fmax(safe, SHARE_SLACK * least))
            *chosen = steps;
        if (steps == work->source.horizon || share > SHARE_SLACK * fmax(safe, SHARE_SLACK * least))
            return SS_OK;
    }
}

/* Fills the steps before those of `grown`, whose verdict is `best`. */
static ss_status extend(problem *work, size_t steps, verdict best, selection *room,
                        selection *grown) {
    size_t horizon = work->source.horizon;
    for (size_t idle = 0; steps < horizon && idle < MOST_IDLE_EXTENSIONS && !work->optimal;) {
        problem_tail tail;
        verdict found = verdict_unsound(0);
        arena_mark mark = context_mark(work->ctx);
        steps = next_length(steps, 64, horizon);
        problem_open_tail(work, steps, room, &tail);
        tail.part.stage_share = 0;
        selection set = selection_tail(grown, steps);
        ss_status status = greedy_fill(&tail.part, 1e-3 / best.energy, steps, &set);
        grown->total = set.total;
        if (status == SS_OK)
            status =
                verdict_on(work->ctx, &work->source, grown, metric_reader(&work->goal), &found);
        TRY(forgive(work->ctx, mark, status));
        idle = found.value < best.value * (1 - WORTH_A_STEP) ? 0 : idle + 1;
        best = idle == 0 ? found : best;
        if (idle == 0)
            TRY(problem_offer(work, grown, work->repaired, NULL));
    }
    return SS_OK;
}

static ss_status run_on_tail(tails *all, scheduler run, size_t steps) {
    problem *work = all->work;
    selection *room = &all->room;
    context *ctx = work->ctx;
    arena_mark mark = context_mark(ctx);
    problem_tail tail;
    problem_open_tail(work, steps, room, &tail);
    ss_status status = problem_measure_full(&tail.part);
    if (status == SS_OK)
        status = run(&tail.part);
    status = forgive(ctx, mark, status);
    if (!tail.part.score.sound || !(status == SS_OK || context_stopped(status)))
        return status;
    /* What the tail found is kept even if the call was stopped meanwhile. */
    room->total = tail.part.best.total;
    problem_keep(work, room, tail.part.score, tail.part.repaired);
    TRY(status);
    all->safe = SAFE_SCHEDULE_SHARE * sqrt(fmin(1, tail.part.full.energy / tail.part.score.energy));
    selection_copy(room, &all->spare);
    return extend(work, steps, tail.part.score, room, &all->spare);
}

static ss_status repair_alone(problem *work) {
    arena_mark mark = context_mark(work->ctx);
    selection set = selection_take_like(work->ctx, &work->best);
    verdict found;
    NEEDS(work->ctx, greedy_repair(work, &set, &found));
    TRY(context_memory(work->ctx));
    return context_release(work->ctx, mark, greedy_repair(work, &set, &found));
}

/* Rank may need more steps than are safe, or a sparse schedule may bear fewer. */
static ss_status find_any(tails *all, scheduler run, size_t *steps) {
    problem *work = all->work;
    for (size_t next = shortest_tail(work); !work->score.sound;
         next = next_length(next, 8, work->source.horizon)) {
        TRY(run_on_tail(all, run, *steps = next));
        if (next == work->source.horizon)
            break;
    }
    return SS_OK;
}

static ss_status run_on_whole(const tails *all, scheduler run) {
    problem *work = all->work;
    arena_mark mark = context_mark(work->ctx);
    return forgive(work->ctx, mark, all->every_step ? run(work) : decayed_steps_run(work, run));
}

/* The greedy takes the same turns under every scheduler, so that none ends above it. */
static ss_status run_on_safe_tail(tails *all, scheduler run, size_t steps) {
    problem *work = all->work;
    double share = work->stage_share;
    size_t longer = 0;
    work->stage_share = 0;
    TRY(run_on_tail(all, greedy_schedule, steps));
    TRY(find_any(all, greedy_schedule, &steps));
    if (!work->score.sound)
        return SS_OK;
    TRY(choose_tail(work, &all->room, fmax(SAFE_SHARE, all->safe), &longer));
    if (longer > steps && longer < work->source.horizon)
        TRY(run_on_tail(all, greedy_schedule, longer));
    work->stage_share = share;
    steps = size_max(steps, longer);
    if (steps == work->source.horizon)
        return run_on_whole(all, run);
    return run == greedy_schedule ? SS_OK : run_on_tail(all, run, steps);
}

static ss_status run_if_blind(tails *all, scheduler run) {
    problem *work = all->work;
    size_t first = shortest_tail(work);
    arena_mark mark = context_mark(work->ctx);
    problem_tail tail;
    double share = INFINITY;
    problem_open_tail(work, first, &all->room, &tail);
    ss_status status =
        verdict_share(work->ctx, &tail.part.source, &tail.part.rules.allowed, &share);
    TRY(forgive(work->ctx, mark, status));
    if (share < BLIND_SHARE)
        return SS_OK;
    work->stage_share = 0;
    for (size_t steps = first; steps < first + BLIND_TAILS && steps <= work->source.horizon;
         steps++) {
        TRY(run_on_tail(all, greedy_schedule, steps));
        if (run != greedy_schedule)
            TRY(run_on_tail(all, run, steps));
    }
    return SS_OK;
}

static ss_status run_on_usable(tails *all, scheduler run) {
    problem *work = all->work;
    size_t steps = work->source.horizon;
    bool grown = false;
    if (work->rules.slots < work->source.exact)
        return SS_OK;
    if (work->full.share > SAFE_SHARE)
        TRY(has_grown(work, &all->room, &grown));
    if (grown && !all->every_step)
        TRY(choose_tail(work, &all->room, SAFE_SHARE, &steps));
    bool whole = steps == work->source.horizon;
    TRY(whole ? run_on_whole(all, run) : run_on_safe_tail(all, run, steps));
    if (grown && !all->every_step)
        TRY(run_if_blind(all, run));
    if (work->score.sound || !whole || !(grown || work->full.rank == work->source.n))
        return SS_OK;
    TRY(find_any(all, repair_alone, &steps));
    return work->score.sound && run != greedy_schedule ? run_on_whole(all, run) : SS_OK;
}

ss_status usable_horizon_run(problem *work, scheduler run, bool whole_first) {
    if (problem_is_periodic(work))
        return run(work);
    context *ctx = work->ctx;
    arena_mark mark = context_mark(ctx);
    tails all = {
        .work = work, .room = selection_take_like(ctx, &work->best), .every_step = whole_first};
    all.spare = selection_take_like(ctx, &work->best);
    NEEDS(ctx, run_on_whole(&all, run));
    NEEDS(ctx, repair_alone(work));
    TRY(context_memory(ctx));
    return context_release(ctx, mark, run_on_usable(&all, run));
}
