/* Sets a problem up and keeps its best schedule and bound. */
#include "problem/problem.h"

#include <math.h>

/* A bound this close to the value leaves no room for a better schedule but rounding's. */
static const double CLOSED_GAP = 1e-9;

ss_status problem_create(context *ctx, const plant *system, const request *asked,
                         const tuning *tune, problem *out) {
    *out = (problem){.ctx = ctx, .asked = *asked, .tune = *tune, .score = verdict_unsound(0)};
    out->full = out->score;
    out->partial = tune->weighted;
    out->stage_share = out->round_share = 1;

    (void)budget_create(ctx, system, asked, &out->rules);
    out->best = selection_take_like(ctx, &out->rules.allowed);
    TRY_TAKING(ctx, columns_create(ctx, system, asked->horizon, asked->costs, true, &out->source));
    TRY_TAKING(ctx, prior_add(ctx, asked->given, &out->source));
    TRY(metric_create(ctx, &out->source, asked, &out->goal));
    ctx->lower_bound = metric_objective(&out->goal, &out->source, 0);
    return context_poll(ctx);
}

void problem_open_tail(const problem *work, size_t steps, selection *room, problem_tail *out) {
    size_t skipped = work->source.horizon - steps;
    problem *part = &out->part;
    *out = (problem_tail){.part = *work, .system = *work->source.system};
    if (out->system.steps) {
        out->system.a += skipped;
        out->system.b += skipped;
        out->system.steps = steps;
    }
    part->source.system = &out->system;
    part->source.horizon = part->asked.horizon = steps;
    if (columns_are_stored(&work->source))
        part->source.stored =
            dense_rows(work->source.stored, skipped * work->source.n, steps * work->source.n);
    part->rules = budget_tail(&work->rules, steps);
    if (work->tune.start) {
        out->start = selection_tail(work->tune.start, steps);
        part->tune.start = &out->start;
    }
    selection_clear(room);
    part->best = selection_tail(room, steps);
    part->full = part->score = verdict_unsound(0);
    part->bound = 0;
    part->optimal = false;
    part->partial = true;
}

ss_status problem_rest_the_useless(problem *work, bool fixed_support) {
    context *ctx = work->ctx;
    selection *set = &work->best;
    arena_mark mark = context_mark(ctx);
    column_cursor path;
    TRY(columns_cursor(ctx, &work->source, false, &path));
    for (size_t index = selection_columns(set); index-- > 0;) {
        if (!set->on[index])
            continue;
        bool moves = work->source.system->strength[index % set->m] > 0;
        if (moves && !fixed_support) {
            matrix block = columns_visit(ctx, &path, index / set->m);
            moves = false;
            for (size_t i = 0; i < block.rows && !moves; i++)
                moves = dense_row(block, i)[index % set->m] != 0;
        }
        if (!moves)
            selection_remove(set, index);
    }
    return context_release(ctx, mark, SS_OK);
}

ss_status problem_measure_full(problem *work) {
    TRY(verdict_on(work->ctx, &work->source, &work->rules.allowed, metric_reader(&work->goal),
                   &work->full));
    if (work->full.sound)
        problem_raise_bound(work, work->full.value);
    return SS_OK;
}

void problem_allow_weights(problem *work) {
    work->rules.weighted = true;
    work->partial = work->optimal = false;
    work->bound = 0;
    if (work->full.sound)
        problem_raise_bound(work, work->full.value / (double)work->rules.slots);
}

static void note_gap(problem *work) {
    work->optimal |= work->score.value <= work->bound * (1 + CLOSED_GAP) ||
                     (work->goal.vanishes && work->score.sound);
}

ss_status problem_offer(problem *work, const selection *set, bool repaired, verdict *found) {
    verdict score = work->score;
    if (!score.sound || !selection_equal(set, &work->best))
        TRY(verdict_on(work->ctx, &work->source, set, metric_reader(&work->goal), &score));
    if (found)
        *found = score;
    if (score.sound && score.value < work->score.value * (1 - PROBLEM_TIE)) {
        selection_copy(set, &work->best);
        work->best.weight = work->best.weight ? work->best.weight : set->weight;
        work->score = score;
        work->repaired = repaired;
        work->ctx->objective =
            fmin(work->ctx->objective, metric_objective(&work->goal, &work->source, score.value));
        note_gap(work);
    }
    return SS_OK;
}

ss_status problem_offer_need(problem *work) {
    selection any = budget_stand_in(&work->rules);
    return problem_offer(work, &any, false, NULL);
}

ss_status problem_salvage(problem *work, const selection *set, ss_status status) {
    if (!context_stopped(status) || set->total < work->source.exact)
        return status;
    work->ctx->finishing = true;
    ss_status offered = problem_offer(work, set, false, NULL);
    work->ctx->finishing = false;
    return offered == SS_OK ? status : offered;
}

void problem_raise_bound(problem *work, double bound) {
    if (!(bound > work->bound && isfinite(bound)))
        return;
    work->bound = bound;
    if (!work->partial)
        work->ctx->lower_bound = metric_objective(&work->goal, &work->source, bound);
    note_gap(work);
}

bool problem_is_done(const problem *work) {
    return work->optimal || work->score.value <= work->bound * (1 + work->tune.gap);
}

void problem_stage(problem *work, double start, double end) {
    work->stage_start = start;
    work->stage_share = end - start;
}

ss_status problem_progress(const problem *work, double fraction) {
    double within = work->stage_start + work->stage_share * fmin(fraction, 1);
    context_advance(work->ctx, work->round_start + work->round_share * within);
    return context_poll(work->ctx);
}

double problem_scaled_epsilon(const problem *work, double epsilon) {
    return ldexp(epsilon, -2 * work->source.exponent);
}
