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

/* Earlier steps make steering less exact, so they are used only for a gain like this. */
static const double WORTH_A_STEP = 1e-3;

enum { MOST_IDLE_EXTENSIONS = 4 };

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

static ss_status choose_tail(problem *work, selection *room, size_t *chosen) {
    context *ctx = work->ctx;
    double least = INFINITY;
    for (size_t steps = shortest_tail(work);; steps = next_length(steps, 16, SIZE_MAX)) {
        problem_tail tail;
        double share = INFINITY;
        arena_mark mark = context_mark(ctx);
        steps = size_min(steps, work->source.horizon);
        problem_open_tail(work, steps, room, &tail);
        ss_status status = verdict_share(ctx, &tail.part.source, &tail.part.rules.allowed, &share);
        TRY(forgive(ctx, mark, status));
        least = fmin(least, share);
        if (share <= fmax(SAFE_SHARE, SHARE_SLACK * least))
            *chosen = steps;
        if (steps == work->source.horizon ||
            share > SHARE_SLACK * fmax(SAFE_SHARE, SHARE_SLACK * least))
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

static ss_status run_on_tail(problem *work, scheduler run, size_t steps, selection *room,
                             selection *spare) {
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
    ctx->finishing = true;
    ss_status offered = problem_offer(work, room, tail.part.repaired, NULL);
    ctx->finishing = false;
    TRY(offered);
    TRY(status);
    selection_copy(room, spare);
    return extend(work, steps, tail.part.score, room, spare);
}

/* The greedy goes first by itself, so that no scheduler ends above it. */
static ss_status run_on_tails(problem *work, scheduler run, size_t steps, selection *room,
                              selection *spare) {
    size_t horizon = work->source.horizon;
    double share = work->stage_share;
    work->stage_share *= run == greedy_schedule ? 1 : 0.05;
    if (steps < horizon)
        TRY(run_on_tail(work, greedy_schedule, steps, room, spare));
    /* Rank may need more steps than are safe, or a sparse schedule may bear fewer. */
    for (size_t other = shortest_tail(work); !work->score.sound && other <= horizon;
         other = other == horizon ? SIZE_MAX : next_length(other, 8, horizon)) {
        steps = other;
        TRY(run_on_tail(work, greedy_schedule, steps, room, spare));
    }
    work->stage_share = share;
    return work->score.sound && run != greedy_schedule ? run_on_tail(work, run, steps, room, spare)
                                                       : SS_OK;
}

ss_status usable_horizon_run(problem *work, scheduler run, bool whole_first) {
    context *ctx = work->ctx;
    size_t horizon = work->source.horizon;
    size_t steps = horizon;
    bool grown = false;
    arena_mark mark = context_mark(ctx);
    selection room = selection_take_like(ctx, &work->best);
    selection spare = selection_take_like(ctx, &work->best);
    arena_mark held = context_mark(ctx);
    NEEDS(ctx, run(work));
    TRY(context_memory(ctx));
    if (work->full.share > SAFE_SHARE && work->rules.slots >= work->source.exact)
        TRY(has_grown(work, &room, &grown));
    if (grown && !whole_first)
        TRY(choose_tail(work, &room, &steps));
    if (steps == horizon) {
        ss_status status = run(work);
        TRY(forgive(ctx, held, status));
    }
    if (grown && !work->score.sound)
        TRY(run_on_tails(work, run, steps, &room, &spare));
    return context_release(ctx, mark, SS_OK);
}
