/* Prepares the actuators' factors, and evaluates supports. */
#include "greedy/fixed_support.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* With each state scaled to its largest entry, a row shorter than this is only rounding error, and
 * is dropped. */
static const double TRUNCATION = 4 * DBL_EPSILON;

/* Actuators are prepared together, as many as fit this, since each cursor makes all their columns.
 */
static const size_t BATCH_BYTES = (size_t)1 << 24;

/* An epsilon of this relative size lets supports without full rank be compared, and does not change
 * the value of one with full rank. */
static const double EPSILON_SHARE = 1e-16;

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

/* Each actuator's columns collect in its part of `buffers`, which is reduced whenever it is full.
 * What is left goes to the front of `room`. */
static ss_status prepare_batch(support_factors *tool, column_cursor *path, matrix buffers,
                               matrix *room, size_t depth, size_t first, size_t last) {
    context *ctx = tool->work->ctx;
    const selection *allowed = rules_columns(&tool->work->rules);
    size_t n = gramian_source(tool->work)->n;
    for (size_t j = first; j < last; j++)
        tool->factors[j] = dense_rows(buffers, (j - first) * depth, 0);
    for (size_t step = allowed->horizon; step-- > 0;) {
        TRY(context_poll(ctx));
        matrix block = columns_visit(ctx, path, step);
        for (size_t j = first; j < last; j++) {
            matrix *buffer = &tool->factors[j];
            if (buffer->rows == depth)
                TRY(compress(ctx, *buffer, n, &buffer->rows));
            if (allowed->on[step * allowed->m + j])
                dense_get_column(block, j, dense_row(*buffer, buffer->rows++));
        }
    }
    for (size_t j = first; j < last; j++) {
        matrix buffer = tool->factors[j];
        TRY(compress(ctx, buffer, n, &buffer.rows));
        tool->factors[j] = dense_rows(*room, 0, buffer.rows);
        *room = dense_rows(*room, buffer.rows, room->rows - buffer.rows);
        dense_copy(buffer, tool->factors[j]);
        tool->merge_work += (double)(buffer.rows * n * n) / (double)allowed->m;
    }
    return SS_OK;
}

/* Reduces all of each actuator's columns to a factor of at most n rows. */
static ss_status prepare_factors(problem *work, support_factors *out) {
    context *ctx = work->ctx;
    size_t n = gramian_source(work)->n;
    size_t m = gramian_source(work)->m;
    *out = (support_factors){.work = work,
                             .merge_work = 3000 + (double)(n * n) * (40 + (double)n / 3)};
    out->factors = TAKE(ctx, matrix, m);
    out->base = dense_take(ctx, n, n);
    out->base_inverse = dense_take(ctx, n, n);
    out->t = dense_take(ctx, n, n);
    out->g = dense_take(ctx, n, n);
    out->scratch = metric_take_scratch(ctx, gramian_metric(work), n, false);
    out->into = factor_accumulator(ctx, out->t);
    size_t depth = size_min(gramian_source(work)->horizon, 2 * n);
    size_t batch = size_min(m, 1 + BATCH_BYTES / size_max(1, depth * out->t.ld * sizeof(double)));
    matrix room = dense_take_raw(ctx, m * size_min(gramian_source(work)->horizon, n), n);
    arena_mark mark = context_mark(ctx);
    matrix buffers = dense_take(ctx, batch * depth, n);
    column_cursor path;
    (void)columns_cursor(ctx, gramian_source(work), false, &path);
    NEEDS(ctx, compress(ctx, buffers, n, &depth));
    ss_status status = context_memory(ctx);
    for (size_t first = 0; first < m && status == SS_OK; first += batch)
        status =
            prepare_batch(out, &path, buffers, &room, depth, first, size_min(first + batch, m));
    return context_release(ctx, mark, status);
}

void support_set_base(support_factors *tool, double epsilon, const selection *chosen) {
    qr_accumulator into = {.t = tool->base, .pending = tool->into.pending};
    dense_identity(tool->base, sqrt(epsilon));
    factor_absorb_rows(tool->work->ctx, &into, gramian_source(tool->work)->prior);
    for (size_t j = 0; j < chosen->m; j++)
        if (chosen->on[j])
            factor_absorb_rows(tool->work->ctx, &into, tool->factors[j]);
}

double support_value(support_factors *tool, const metric_definition *goal, size_t actuator) {
    context *ctx = tool->work->ctx;
    dense_copy(tool->base, tool->t);
    factor_absorb_rows(ctx, &tool->into, tool->factors[actuator]);
    if (goal->gain == GAIN_ENERGY && !factor_invert(ctx, tool->t, tool->g))
        return INFINITY;
    return metric_value(ctx, goal, tool->t, tool->g, &tool->scratch);
}

static ss_status create(support *tool) {
    support_factors *own = tool->state = TAKE_RECORD(tool->work->ctx, support_factors);
    if (!own)
        return SS_ERROR_NO_MEMORY;
    ss_status status = prepare_factors(tool->work, own);
    tool->value_work = own->merge_work;
    return status;
}

static ss_status greedy(support *tool) {
    support_factors *own = tool->state;
    const problem *work = tool->work;
    TRY(support_greedy(own));
    own->epsilon = EPSILON_SHARE / (work->best.score.sound ? work->best.score : work->full).energy;
    return SS_OK;
}

static void set_base(support *tool, const selection *chosen) {
    support_factors *own = tool->state;
    support_set_base(own, own->epsilon, chosen);
}

static double value(support *tool, size_t actuator) {
    return support_value(tool->state, gramian_metric(tool->work), actuator);
}

const support_kind gramian_supports = {create, greedy, set_base, value};
