/* Sets a problem up and keeps its best schedule and bound. */
#include "problem/problem.h"

#include <math.h>

/* A bound this close to the value leaves no room for a better schedule but rounding's. */
static const double CLOSED_GAP = 1e-9;

/* A stopped call may spend this long, in all, on judging what it was in the middle of. */
static const double GRACE_SECONDS = 1;

/* In multiply-adds. */
static const double LARGE_PASS = 1e9;

ss_status problem_create(context *ctx, const plant *system, const request *asked,
                         const tuning *tune, problem *out) {
    *out = (problem){.ctx = ctx, .asked = *asked, .tune = *tune, .score = verdict_unsound(0)};
    out->full = out->score;
    out->partial = tune->weighted;
    out->stage_share = out->round_share = 1;

    (void)budget_create(ctx, system, asked, &out->rules);
    double n = (double)system->p;
    out->large = asked->metric != SS_METRIC_QUADRATIC_COST &&
                 n * (double)out->rules.slots * ((double)out->rules.allowed.total + n) > LARGE_PASS;
    out->best = selection_take_like(ctx, &out->rules.allowed);
    TRY_TAKING(ctx, columns_create(ctx, system, asked->horizon, asked->costs, true, &out->source));
    TRY_TAKING(ctx, prior_add(ctx, asked->given, &out->source));
    out->bounding = out->source;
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
    part->bounding = part->source;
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

/* The columns are seen through one random direction, which is cheap where they are not stored. */
ss_status problem_rest_the_useless(problem *work, bool fixed_support) {
    context *ctx = work->ctx;
    const column_source *source = &work->source;
    selection *set = &work->best;
    arena_mark mark = context_mark(ctx);
    double *lengths = TAKE(ctx, double, selection_columns(set));
    matrix probe = dense_take(ctx, source->n, 1);
    weighting view = {.second = probe};
    NEEDS(ctx, norms_of_all(ctx, source, set, view, NULL, lengths));
    TRY(context_memory(ctx));
    random_stream stream = {1};
    for (size_t i = 0; i < source->n; i++)
        dense_row(probe, i)[0] = 1 + random_unit(&stream);
    ctx->finishing = true;
    ss_status status = norms_of_all(ctx, source, set, view, NULL, lengths);
    ctx->finishing = false;
    for (size_t index = 0; index < selection_columns(set) && status == SS_OK; index++)
        if (set->on[index] &&
            (source->system->strength[index % set->m] == 0 ||
             (!fixed_support && !problem_is_periodic(work) && lengths[index] == 0)))
            selection_remove(set, index);
    return context_release(ctx, mark, status);
}

static size_t columns_at_a_step(const problem *work, bool relaxed) {
    return relaxed ? work->source.m : size_min(work->asked.sparsity, work->source.m);
}

ss_status problem_loop(const problem *work, bool relaxed, closed_loop *out) {
    return loop_create(work->ctx, &work->goal.cycle, work->source.horizon,
                       columns_at_a_step(work, relaxed), true, out);
}

double problem_loop_work(const problem *work, bool relaxed) {
    return loop_work(&work->goal.cycle, work->source.horizon, columns_at_a_step(work, relaxed));
}

ss_status problem_judge(const problem *work, const selection *set, double rival, verdict *out) {
    if (problem_is_periodic(work))
        return cost_verdict(work->ctx, &work->goal.cycle, set, out);
    verdict_reader reader = metric_reader(&work->goal);
    reader.hasty = work->hasty;
    reader.rival = rival;
    arena_mark mark = context_mark(work->ctx); /* a stopped call goes on to salvage */
    return context_release(work->ctx, mark, verdict_on(work->ctx, &work->source, set, reader, out));
}

ss_status problem_measure_energy(problem *work) {
    context *ctx = work->ctx;
    verdict found = verdict_unsound(0);
    selection any = budget_stand_in(&work->rules);
    if (!problem_is_periodic(work))
        return SS_OK;
    arena_mark mark = context_mark(ctx);
    ctx->finishing = true;
    ss_status status = verdict_on(ctx, &work->source, context_counting(ctx) ? &any : &work->best,
                                  (verdict_reader){0}, &found);
    ctx->finishing = false;
    work->score.rank = found.rank;
    work->score.energy = found.energy;
    if (found.sound)
        work->score.error = fmax(found.error, work->score.sound ? work->score.error : 0);
    return context_release(ctx, mark, status == SS_ERROR_PRECISION ? SS_OK : status);
}

ss_status problem_measure_full(problem *work) {
    arena_mark mark = context_mark(work->ctx);
    ss_status status = problem_judge(work, &work->rules.allowed, 0, &work->full);
    TRY(context_release(work->ctx, mark, status == SS_ERROR_PRECISION ? SS_OK : status));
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

void problem_keep(problem *work, const selection *set, verdict score, bool repaired) {
    if (score.sound && score.value < work->score.value * (1 - PROBLEM_TIE)) {
        selection_copy(set, &work->best);
        work->best.weight = work->best.weight ? work->best.weight : set->weight;
        work->score = score;
        work->repaired = repaired;
        work->ctx->objective =
            fmin(work->ctx->objective, metric_objective(&work->goal, &work->source, score.value));
        note_gap(work);
    }
}

ss_status problem_offer(problem *work, const selection *set, bool repaired, verdict *found) {
    verdict score = work->score;
    if (!score.sound || !selection_equal(set, &work->best))
        TRY(problem_judge(work, set, score.sound ? score.value : 0, &score));
    if (found)
        *found = score;
    problem_keep(work, set, score, repaired);
    return SS_OK;
}

ss_status problem_offer_need(problem *work) {
    selection any = budget_stand_in(&work->rules);
    return problem_offer(work, &any, false, NULL);
}

ss_status problem_salvage(problem *work, const selection *set, bool repaired, ss_status status) {
    context *ctx = work->ctx;
    if (!context_stopped(status) || set->total < problem_least_slots(work))
        return status;
    ctx->grace_end = ctx->grace_end > 0 ? ctx->grace_end : pool_now() + GRACE_SECONDS;
    ctx->salvaging = true;
    ss_status offered = problem_offer(work, set, repaired, NULL);
    ctx->salvaging = false;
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
