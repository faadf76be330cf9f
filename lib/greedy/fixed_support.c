/* Prepares the actuators' factors, and evaluates supports. */
#include "greedy/fixed_support.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* With each state scaled to its largest entry, what is this short is the columns' own rounding. */
static const double TRUNCATION = 4 * DBL_EPSILON;

/* Actuators are prepared together, as many as fit this, since each cursor makes all their columns.
 */
static const size_t BATCH_BYTES = (size_t)1 << 24;

ss_status support_budget(problem *work, budget *out) {
    context *ctx = work->ctx;
    const budget *rules = &work->rules;
    size_t m = work->source.m;
    size_t sparsity = size_min(work->asked.sparsity, m);
    /* Before the refusals, since a count goes on past them. */
    *out = (budget){
        .allowed = selection_take(ctx, 1, m), .limit = TAKE(ctx, size_t, 1), .slots = sparsity};
    if (rules->capped)
        return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                    "a cap on activations has no meaning with a fixed support, which acts at "
                    "every step; lower the sparsity instead");
    for (size_t time = 0; work->asked.budgets && time < work->asked.horizon; time++)
        if (work->asked.budgets[time] != 0 && work->asked.budgets[time] < sparsity)
            return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                        "a budget of %zu at step %zu has no meaning with a fixed support of %zu; "
                        "each budget must be 0 or at least the sparsity",
                        work->asked.budgets[time], time, sparsity);
    TRY(context_memory(ctx));
    for (size_t index = 0; index < selection_columns(&rules->allowed); index++)
        if (rules->allowed.on[index] && !out->allowed.on[index % m])
            selection_add(&out->allowed, index % m);
    out->slots = out->limit[0] = size_min(sparsity, out->allowed.total);
    return SS_OK;
}

/* Reduces `rows` in place by a truncated pivoted QR, and says how many are left. */
static ss_status compress(context *ctx, matrix rows, size_t n, size_t *rank) {
    arena_mark mark = context_mark(ctx);
    matrix scales = dense_take(ctx, 2, n);
    pivoted_qr qr;
    NEEDS(ctx, decompose_qr(ctx, rows, n, TRUNCATION, false, &qr));
    TRY(context_memory(ctx));
    double *size = dense_row(scales, 0);
    double *scale = dense_row(scales, 1);
    ctx->kernel->column_dots(rows, rows, size);
    for (size_t i = 0; i < n; i++) {
        size[i] = sqrt(size[i]);
        scale[i] = size[i] > 0 ? 1 / size[i] : 0;
    }
    for (size_t r = 0; r < rows.rows; r++)
        for (size_t i = 0; i < n; i++)
            dense_row(rows, r)[i] *= scale[i];
    TRY(decompose_qr(ctx, rows, n, TRUNCATION, false, &qr));
    for (size_t r = 0; r < qr.rank; r++)
        for (size_t i = 0; i < n; i++)
            dense_row(rows, r)[i] *= size[i];
    *rank = qr.rank;
    return context_release(ctx, mark, SS_OK);
}

/* Each actuator's columns pile up in its part of `piles`, which is reduced whenever it is full.
 * What is left goes to the front of `room`. */
static ss_status prepare_batch(support *tool, column_cursor *path, matrix piles, matrix *room,
                               size_t depth, size_t first, size_t last) {
    context *ctx = tool->work->ctx;
    const selection *allowed = &tool->work->rules.allowed;
    size_t n = tool->work->source.n;
    for (size_t j = first; j < last; j++)
        tool->factors[j] = dense_rows(piles, (j - first) * depth, 0);
    for (size_t step = allowed->horizon; step-- > 0;) {
        TRY(context_poll(ctx));
        matrix block = columns_visit(ctx, path, step);
        for (size_t j = first; j < last; j++) {
            matrix *pile = &tool->factors[j];
            if (pile->rows == depth)
                TRY(compress(ctx, *pile, n, &pile->rows));
            if (allowed->on[step * allowed->m + j])
                dense_get_column(block, j, dense_row(*pile, pile->rows++));
        }
    }
    for (size_t j = first; j < last; j++) {
        matrix pile = tool->factors[j];
        TRY(compress(ctx, pile, n, &pile.rows));
        tool->factors[j] = dense_rows(*room, 0, pile.rows);
        *room = dense_rows(*room, pile.rows, room->rows - pile.rows);
        dense_copy(pile, tool->factors[j]);
        tool->merge_work += (double)(pile.rows * n * n) / (double)allowed->m;
    }
    return SS_OK;
}

ss_status support_create(problem *work, support *out) {
    context *ctx = work->ctx;
    size_t n = work->source.n;
    size_t m = work->source.m;
    *out = (support){.work = work, .merge_work = 3000 + (double)(n * n) * (40 + (double)n / 3)};
    TRY_TAKING(ctx, support_budget(work, &out->rules));
    if (problem_is_periodic(work))
        return cycle_support_create(work, out->rules.slots, &out->cycle, &out->merge_work);
    out->factors = TAKE(ctx, matrix, m);
    out->base = dense_take(ctx, n, n);
    out->base_inverse = dense_take(ctx, n, n);
    out->t = dense_take(ctx, n, n);
    out->g = dense_take(ctx, n, n);
    out->scratch = metric_take_scratch(ctx, &work->goal, n, false);
    out->into = factor_accumulator(ctx, out->t);
    size_t depth = size_min(work->source.horizon, 2 * n);
    size_t batch = size_min(m, 1 + BATCH_BYTES / (depth * out->t.ld * sizeof(double)));
    matrix room = dense_take_raw(ctx, m * size_min(work->source.horizon, n), n);
    arena_mark mark = context_mark(ctx);
    matrix piles = dense_take(ctx, batch * depth, n);
    column_cursor path;
    (void)columns_cursor(ctx, &work->source, false, &path);
    NEEDS(ctx, compress(ctx, piles, n, &depth));
    ss_status status = context_memory(ctx);
    for (size_t first = 0; first < m && status == SS_OK; first += batch)
        status = prepare_batch(out, &path, piles, &room, depth, first, size_min(first + batch, m));
    return context_release(ctx, mark, status);
}

void support_set_base(support *tool, double epsilon, const selection *chosen) {
    if (problem_is_periodic(tool->work)) {
        cycle_support_set_base(&tool->cycle, chosen);
        return;
    }
    qr_accumulator into = {.t = tool->base, .pending = tool->into.pending};
    dense_identity(tool->base, sqrt(epsilon));
    factor_absorb_rows(tool->work->ctx, &into, tool->work->source.prior);
    for (size_t j = 0; j < chosen->m; j++)
        if (chosen->on[j])
            factor_absorb_rows(tool->work->ctx, &into, tool->factors[j]);
}

double support_value(support *tool, const metric_definition *goal, size_t actuator) {
    context *ctx = tool->work->ctx;
    if (metric_is_periodic(goal))
        return cycle_support_value(&tool->cycle, actuator);
    dense_copy(tool->base, tool->t);
    factor_absorb_rows(ctx, &tool->into, tool->factors[actuator]);
    if (goal->gain == GAIN_ENERGY && !factor_invert(ctx, tool->t, tool->g))
        return INFINITY;
    return metric_value(ctx, goal, tool->t, tool->g, &tool->scratch);
}

void support_expand(const problem *work, const selection *chosen, selection *set) {
    selection_clear(set);
    for (size_t index = 0; index < selection_columns(set); index++)
        if (chosen->on[index % set->m] && work->rules.allowed.on[index])
            selection_add(set, index);
}
