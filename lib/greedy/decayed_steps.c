/* A column lowers the value by at most its norm under the metric's certificate. Steps are left out
 * while those norms add up to little: first as full actuation sees them, and then as the greedy's
 * schedule on the remaining steps does. */
#include "greedy/decayed_steps.h"

#include <math.h>

#include "gramian/factor.h"
#include "greedy/greedy.h"

/* What full actuation of the resting steps may gain, at effort 1. */
static const double NEGLIGIBLE_GAIN = 3e-3;

/* The norms are estimated from this many random directions. */
enum { PROBES = 16 };

static ss_status estimate_norms(problem *work, const selection *set, double *norms) {
    context *ctx = work->ctx;
    size_t n = work->source.n;
    matrix t = dense_take(ctx, n, n);
    NEEDS(ctx, factor_build_quickly(ctx, &work->source, set, t));
    if (context_memory(ctx) == SS_OK)
        TRY(factor_build_quickly(ctx, &work->source, set, t));
    matrix g = dense_take(ctx, n, n);
    matrix probes = dense_take(ctx, n + KERNELS_MAX_LANES, PROBES);
    matrix mixed = dense_take(ctx, n, PROBES);
    metric_scratch scratch = metric_take_scratch(ctx, &work->goal, n, true);
    NEEDS(ctx, norms_of_all(ctx, &work->source, set, (weighting){.second = mixed}, NULL, norms));
    TRY(context_memory(ctx));
    if (!factor_invert(ctx, t, g))
        return SS_ERROR_PRECISION;
    double value = metric_value(ctx, &work->goal, t, g, &scratch);
    certificate proof = metric_certificate(ctx, &work->goal, g, value, 0.5, &scratch);
    weighting norm = proof.norm;
    random_stream stream = {1};
    for (size_t i = 0; i < probes.rows * probes.ld; i++)
        probes.data[i] = copysign(sqrt(value / proof.numerator / PROBES), random_signed(&stream));
    if (norm.second.data) {
        probes.rows = norm.second.width;
        dense_multiply(ctx, dense_plain(norm.second, SHAPE_FULL), probes, mixed);
        dense_copy(mixed, probes);
    }
    probes.rows = n;
    dense_multiply(ctx, dense_transposed(g, SHAPE_UPPER), probes, mixed);
    return norms_of_all(ctx, &work->source, &work->rules.allowed, (weighting){.second = mixed},
                        NULL, norms);
}

/* How many of the last steps matter to this selection. */
static ss_status useful_steps(problem *work, const selection *set, size_t *steps) {
    arena_mark mark = context_mark(work->ctx);
    double *norms = TAKE(work->ctx, double, selection_columns(set));
    ss_status status = estimate_norms(work, set, norms);
    double room = NEGLIGIBLE_GAIN / fmax(1, work->tune.effort);
    size_t index = 0;
    for (; status == SS_OK && index < selection_columns(set); index++)
        if (work->rules.allowed.on[index] && !((room -= norms[index]) > 0))
            break;
    *steps = set->horizon - index / set->m;
    return context_release(work->ctx, mark, status == SS_ERROR_PRECISION ? SS_OK : status);
}

static ss_status factor_of_earlier(problem *work, size_t steps, selection *room, matrix t) {
    const selection *allowed = &work->rules.allowed;
    selection_clear(room);
    for (size_t index = 0; index < (allowed->horizon - steps) * allowed->m; index++)
        if (allowed->on[index])
            selection_add(room, index);
    return factor_build_quickly(work->ctx, &work->source, room, t);
}

/* With `earlier`, the tail's bound counts for the whole. */
static ss_status run_on_last(problem *work, scheduler run, size_t steps, selection *room,
                             matrix earlier) {
    problem_tail tail;
    problem *part = &tail.part;
    problem_open_tail(work, steps, room, &tail);
    part->full = work->full;
    part->bound = work->bound;
    part->partial = work->partial;
    part->truncated = true;
    part->bounding.prior = earlier;
    part->stage_share *= run != greedy_in_order;

    selection kept = selection_tail(&work->best, steps);
    if (work->score.sound && kept.total == work->best.total)
        problem_keep(part, &kept, work->score, work->repaired);
    ss_status status = run(part);
    room->total = part->best.total;
    problem_keep(work, room, part->score, part->repaired);
    problem_raise_bound(work, part->bound);
    work->bounded |= part->bounded;
    return status;
}

static ss_status choose_steps(problem *work, selection *room, size_t *steps) {
    size_t horizon = work->source.horizon;
    size_t least = horizon - budget_step_with_slots(&work->rules, 1 + 2 * work->source.exact);
    size_t wanted = 0;
    if (2 * least <= horizon)
        TRY(useful_steps(work, &work->rules.allowed, &wanted));
    wanted = size_max(wanted, least);
    for (*steps = 0; 4 * wanted > 5 * *steps && 2 * wanted <= horizon;) {
        TRY(run_on_last(work, greedy_in_order, *steps = wanted, room, (matrix){0}));
        if (work->score.sound)
            TRY(useful_steps(work, &work->best, &wanted));
        wanted = work->score.sound ? size_min(wanted, 3 * *steps) : 2 * *steps;
    }
    *steps = 2 * wanted > horizon ? horizon : size_max(wanted, *steps);
    return SS_OK;
}

ss_status decayed_steps_run(problem *work, scheduler run) {
    context *ctx = work->ctx;
    const budget *rules = &work->rules;
    size_t n = work->source.n;
    size_t steps = 0;
    if (!work->large || rules->slots == rules->allowed.total || work->goal.gain == GAIN_LENGTH ||
        rules->weighted || (!work->full.sound && !context_counting(ctx)))
        return run(work);
    arena_mark mark = context_mark(ctx);
    selection room = selection_take_like(ctx, &work->best);
    NEEDS(ctx, useful_steps(work, &rules->allowed, &steps));
    if (context_memory(ctx) == SS_OK)
        TRY(choose_steps(work, &room, &steps));
    if (steps == work->source.horizon)
        return context_release(ctx, mark, run(work));
    matrix earlier = dense_take(ctx, run == greedy_schedule ? 0 : n, n);
    NEEDS(ctx, factor_build_quickly(ctx, &work->source, &rules->allowed, earlier));
    NEEDS(ctx, run(work));
    TRY(context_memory(ctx));
    if (earlier.rows > 0)
        TRY(factor_of_earlier(work, steps, &room, earlier));
    return context_release(ctx, mark, run_on_last(work, run, steps, &room, earlier));
}
