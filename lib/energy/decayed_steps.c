/* A column lowers the value by at most its norm under the metric's certificate. Steps are left out
 * while those norms add up to little: first as full actuation sees them, and then as the greedy's
 * schedule on the remaining steps does. */
#include "energy/decayed_steps.h"

#include <math.h>

#include "energy/tail.h"
#include "gramian/factor.h"
#include "greedy/greedy.h"
#include "problem/effort.h"

/* Early steps are left empty if all the actuators there would lower the value by less than this
 * share, at effort 1. */
static const double NEGLIGIBLE_GAIN = 3e-3;

/* The norms are estimated from this many random directions. */
enum { PROBES = 16 };

/* For every allowed column, the most by which it could lower the value of `set`, as a share. */
static ss_status estimate_norms(problem *work, const selection *set, double *norms) {
    context *ctx = work->ctx;
    size_t n = gramian_source(work)->n;
    matrix t = dense_take(ctx, n, n);
    NEEDS(ctx, factor_build_quickly(ctx, gramian_source(work), set, t));
    if (context_memory(ctx) == SS_OK)
        TRY(factor_build_quickly(ctx, gramian_source(work), set, t));
    matrix g = dense_take(ctx, n, n);
    matrix probes = dense_take(ctx, n + KERNELS_MAX_LANES, PROBES);
    matrix mixed = dense_take(ctx, n, PROBES);
    metric_scratch scratch = metric_take_scratch(ctx, gramian_metric(work), n, true);
    NEEDS(ctx,
          norms_of_all(ctx, gramian_source(work), set, (weighting){.second = mixed}, NULL, norms));
    TRY(context_memory(ctx));
    if (!factor_invert(ctx, t, g))
        return SS_ERROR_PRECISION;
    double value = metric_value(ctx, gramian_metric(work), t, g, &scratch);
    certificate proof = metric_certificate(ctx, gramian_metric(work), g, value, 0.5, &scratch);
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
    return norms_of_all(ctx, gramian_source(work), rules_columns(&work->rules),
                        (weighting){.second = mixed}, NULL, norms);
}

/* How many of the last steps matter to this selection. */
static ss_status useful_steps(problem *work, const selection *set, size_t *steps) {
    arena_mark mark = context_mark(work->ctx);
    double *norms = TAKE(work->ctx, double, selection_columns(set));
    ss_status status = estimate_norms(work, set, norms);
    double room = NEGLIGIBLE_GAIN / fmax(1, request_effort(work->asked));
    size_t index = 0;
    for (; status == SS_OK && index < selection_columns(set); index++)
        if (rules_columns(&work->rules)->on[index] && !((room -= norms[index]) > 0))
            break;
    *steps = set->horizon - index / set->m;
    return context_release(work->ctx, mark, status == SS_ERROR_PRECISION ? SS_OK : status);
}

/* The factor of every allowed column before the last steps. */
static ss_status factor_of_earlier(problem *work, size_t steps, selection *room, matrix t) {
    const selection *allowed = rules_columns(&work->rules);
    selection_clear(room);
    for (size_t index = 0; index < (allowed->horizon - steps) * allowed->m; index++)
        if (allowed->on[index])
            selection_add(room, index);
    return factor_build_quickly(work->ctx, gramian_source(work), room, t);
}

/* The last steps take over the whole problem's best schedule, if that fits in them, and its bound.
 * Their own bound counts `earlier` as a prior, and so holds for the whole. */
static void open_last(problem *work, size_t steps, selection *room, matrix earlier,
                      tail_problem *tail) {
    problem *part = &tail->part;
    selection kept = selection_tail(&work->best.set, steps);
    energy_open_tail(work, steps, room, tail);
    tail->state.steps_left_out = true;
    tail->state.bounding.prior = earlier;
    part->goal.large = true;
    part->full = work->full;
    part->best.bound = work->best.bound;
    part->best.bound_is_local = work->best.bound_is_local;
    if (work->best.score.sound && kept.total == work->best.set.total)
        problem_keep(part, &kept, work->best.score, work->best.repaired);
}

/* Runs the greedy if it is asked for, and then the task, unless the greedy left nothing to improve.
 */
static ss_status run(problem *work, bool greedy, problem_task task) {
    context *ctx = work->ctx;
    progress_span whole = ctx->stage;
    double greedy_share = 0;
    if (greedy)
        greedy_share = task ? effort_greedy_share(work) : 1;
    if (task)
        NEEDS(ctx, task(work));
    ctx->stage = progress_part(whole, 0, greedy_share);
    ss_status status = greedy ? greedy_schedule(work) : context_memory(ctx);
    ctx->stage = progress_part(whole, greedy_share, 1);
    if (status == SS_OK && task && !(greedy && (work->best.optimal || !work->best.score.sound)))
        status = task(work);
    ctx->stage = whole;
    return status;
}

/* A quick schedule on the last steps, from which to tell how many matter. */
static ss_status try_last(problem *work, size_t steps, selection *room) {
    progress_span whole = work->ctx->stage;
    tail_problem tail;
    open_last(work, steps, room, (matrix){0}, &tail);
    work->ctx->stage.share = 0;
    ss_status status = greedy_in_order(&tail.part);
    work->ctx->stage = whole;
    energy_keep_tail(work, &tail, room);
    return status;
}

/* Leaving out steps pays only if it at least halves the horizon. */
static ss_status choose_steps(problem *work, selection *room, size_t *steps) {
    size_t horizon = gramian_source(work)->horizon;
    size_t least =
        horizon - rules_step_with_slots(&work->rules, 1 + 2 * gramian_source(work)->exact);
    size_t wanted = 0;
    if (2 * least <= horizon)
        TRY(useful_steps(work, rules_columns(&work->rules), &wanted));
    wanted = size_max(wanted, least);
    for (*steps = 0; 4 * wanted > 5 * *steps && 2 * wanted <= horizon;) {
        TRY(try_last(work, *steps = wanted, room));
        if (work->best.score.sound)
            TRY(useful_steps(work, &work->best.set, &wanted));
        wanted = work->best.score.sound ? size_min(wanted, 3 * *steps) : 2 * *steps;
    }
    *steps = 2 * wanted > horizon ? horizon : size_max(wanted, *steps);
    return SS_OK;
}

ss_status decayed_steps_run(problem *work, bool greedy, problem_task task) {
    context *ctx = work->ctx;
    const selection *allowed = rules_columns(&work->rules);
    size_t n = gramian_source(work)->n;
    size_t steps = 0;
    bool by_the_paper = greedy && problem_is_algorithm1(work, task);
    if (!work->goal.large || by_the_paper || rules_allow_everything(&work->rules) ||
        work->goal.linear || rules_have_weights(&work->rules) ||
        (!work->full.sound && !context_counting(ctx)))
        return run(work, greedy, task);
    arena_mark mark = context_mark(ctx);
    selection room = selection_take_like(ctx, allowed);
    NEEDS(ctx, useful_steps(work, allowed, &steps));
    if (context_memory(ctx) == SS_OK)
        TRY(choose_steps(work, &room, &steps));
    if (steps == allowed->horizon)
        return context_release(ctx, mark, run(work, greedy, task));
    matrix earlier = dense_take(ctx, task ? n : 0, n);
    NEEDS(ctx, factor_build_quickly(ctx, gramian_source(work), allowed, earlier));
    NEEDS(ctx, run(work, greedy, task));
    TRY(context_memory(ctx));
    if (task)
        TRY(factor_of_earlier(work, steps, &room, earlier));
    tail_problem tail;
    open_last(work, steps, &room, earlier, &tail);
    ss_status status = run(&tail.part, greedy, task);
    energy_keep_tail(work, &tail, &room);
    problem_raise_bound(work, tail.part.best.bound);
    work->best.bounds_tried |= tail.part.best.bounds_tried;
    return context_release(ctx, mark, status);
}
