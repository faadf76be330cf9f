/* Builds, inverts and updates the Gramian's triangular factors. */
#include "gramian/factor.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Many columns are factored in this many parts, which threads can share, and then merged. */
enum { PARTS = 4, COLUMNS_PER_STATE_FOR_PARTS = 32 };

qr_accumulator factor_accumulator(context *ctx, matrix t) {
    return (qr_accumulator){.t = t, .pending = dense_take(ctx, KERNELS_ABSORB_ROWS, t.rows)};
}

void factor_flush(context *ctx, qr_accumulator *into) {
    if (into->count > 0)
        dense_absorb(ctx, into->t, dense_rows(into->pending, 0, into->count));
    into->count = 0;
}

double *factor_next_row(context *ctx, qr_accumulator *into) {
    if (into->count == into->pending.rows)
        factor_flush(ctx, into);
    double *row = dense_row(into->pending, into->count++);
    for (size_t i = into->t.rows; i < into->pending.width; i++)
        row[i] = 0;
    return row;
}

void factor_absorb_rows(context *ctx, qr_accumulator *into, matrix rows) {
    for (size_t i = 0; i < rows.rows; i++)
        memcpy(factor_next_row(ctx, into), dense_row(rows, i), into->t.rows * sizeof(double));
    factor_flush(ctx, into);
}

void factor_absorb_step(context *ctx, qr_accumulator *into, matrix block, const selection *set,
                        size_t step) {
    for (size_t j = 0, index = step * set->m; j < set->m; j++, index++) {
        if (!set->on[index])
            continue;
        double *row = factor_next_row(ctx, into);
        dense_get_column(block, j, row);
        if (set->weight)
            dense_scale(row, block.rows, set->weight[index]);
    }
}

void factor_start(const column_source *source, matrix t) {
    if (source->prior.rows > 0)
        dense_copy(source->prior, t);
    else
        dense_zero(t);
}

typedef struct building {
    context *ctx;
    const selection *set;
    column_cursor path;
    size_t parts;
    qr_accumulator into[PARTS];
} building;

static void build_part(void *data, size_t part, size_t member) {
    (void)member;
    building *job = data;
    qr_accumulator into = job->into[part];
    for (size_t step = job->set->horizon; step-- > 0;) {
        if (step % job->parts != part || job->set->used[step] == 0)
            continue;
        if (context_poll(job->ctx) != SS_OK)
            return;
        factor_absorb_step(job->ctx, &into, columns_visit(job->ctx, &job->path, step), job->set,
                           step);
    }
    factor_flush(job->ctx, &into);
}

ss_status factor_build(context *ctx, const column_source *source, const selection *set, matrix t) {
    size_t n = source->n;
    arena_mark mark = context_mark(ctx);
    bool many =
        columns_are_stored(source) && n >= 64 && set->total >= COLUMNS_PER_STATE_FOR_PARTS * n;
    building job = {.ctx = ctx, .set = set, .parts = many ? PARTS : 1};
    for (size_t part = 0; part < job.parts; part++)
        job.into[part] = factor_accumulator(ctx, part == 0 ? t : dense_take(ctx, n, n));
    TRY(columns_cursor(ctx, source, false, &job.path));
    factor_start(source, t);
    pool_for(&ctx->threads, job.parts, (double)(n * n) * (double)set->total, build_part, &job);
    TRY(context_poll(ctx));
    for (size_t part = 1; part < job.parts; part++)
        factor_absorb_rows(ctx, &job.into[0], job.into[part].t);
    return context_release(ctx, mark, SS_OK);
}

/* With P = (A^T)^k, the factor of 2k steps absorbs T P into T, and that of k + 1 steps absorbs the
 * last step's columns into T A^T. *done is false if a power was not tame. */
static ss_status build_by_doubling(context *ctx, const column_source *source, const selection *set,
                                   matrix t, bool *done) {
    size_t n = source->n;
    const linear_operator *a = source->system->a;
    matrix power = dense_take(ctx, n, n);
    matrix spare = dense_take(ctx, n, n);
    matrix flipped = dense_take(ctx, n, n);
    qr_accumulator into = factor_accumulator(ctx, t);
    column_cursor path;
    TRY(columns_cursor(ctx, source, false, &path));
    matrix last = columns_visit(ctx, &path, source->horizon - 1);
    dense_zero(t);
    dense_identity(power, 1);
    size_t top = 1;
    while (2 * top <= source->horizon)
        top *= 2;
    for (size_t bit = top; bit > 0; bit /= 2) {
        TRY(context_poll(ctx));
        if (!(dense_largest(power.data, n * power.ld) <= COLUMNS_TAME_POWER))
            return SS_OK;
        if (bit < top) {
            dense_multiply(ctx, dense_plain(t, SHAPE_UPPER), power, spare);
            factor_absorb_rows(ctx, &into, spare);
        }
        if (bit < top && bit > 1) {
            dense_multiply(ctx, dense_plain(power, SHAPE_FULL), power, spare);
            dense_swap(&power, &spare);
        }
        if (!(source->horizon & bit))
            continue;
        if (bit < top) {
            dense_transpose(t, flipped);
            operator_apply(ctx, a, SIDE_FORWARD, flipped, spare);
            dense_transpose(spare, flipped);
            dense_zero(t);
            factor_absorb_rows(ctx, &into, flipped);
        }
        factor_absorb_step(ctx, &into, last, set, source->horizon - 1);
        factor_flush(ctx, &into);
        operator_apply(ctx, a, SIDE_TRANSPOSED, power, spare);
        dense_swap(&power, &spare);
    }
    factor_absorb_rows(ctx, &into, source->prior);
    *done = true;
    return SS_OK;
}

ss_status factor_build_quickly(context *ctx, const column_source *source, const selection *set,
                               matrix t) {
    bool everything =
        !columns_by_rows(source->system) && !set->weight && set->total == selection_columns(set);
    double doubling = 2.5 * log2((double)source->horizon + 1) * (double)source->n;
    bool done = false;
    NEEDS(ctx, factor_build(ctx, source, set, t));
    if (everything && (double)set->total > doubling + (double)(2 * source->m)) {
        arena_mark mark = context_mark(ctx);
        TRY(context_release(ctx, mark, build_by_doubling(ctx, source, set, t, &done)));
    }
    return done ? SS_OK : factor_build(ctx, source, set, t);
}

/* Row i of T^T G = I gives row i of G from those above it. */
bool factor_invert(context *ctx, matrix t, matrix g) {
    for (size_t i = 0; i < t.rows; i++) {
        double *row = dense_row(g, i);
        double reciprocal = 1 / dense_row(t, i)[i];
        if (!(fabs(reciprocal) <= DBL_MAX))
            return false;
        size_t known = context_pad(ctx, i);
        ctx->kernel->combine(dense_rows(g, 0, i), true, 0, known, t.data + i, t.ld, row);
        dense_scale(row, known, -reciprocal);
        memset(row + i, 0, (g.width - i) * sizeof *row);
        row[i] = reciprocal;
    }
    return true;
}

rotation factor_rotation(context *ctx, size_t n) {
    matrix rows = dense_take(ctx, 3, n);
    if (!rows.data)
        return (rotation){0};
    return (rotation){dense_row(rows, 0), dense_row(rows, 1), dense_row(rows, 2)};
}

double factor_update(context *ctx, matrix g, const rotation *turn, double sign, double *u) {
    double pivot = ctx->kernel->plan_rotation(turn, g.rows, sign);
    if (!(pivot > 0))
        return 0;
    memset(u, 0, g.width * sizeof *u);
    dense_rotate(ctx, g, true, turn, u);
    return pivot;
}

/* W - shift I = G^-1 (I - shift G G^T) G^-T, and the middle factor is well conditioned. */
bool factor_shift(context *ctx, matrix g, double shift, matrix scratch[2]) {
    dense_zero(scratch[0]);
    dense_transpose(g, scratch[0]);
    dense_multiply(ctx, dense_plain(g, SHAPE_LOWER), scratch[0], scratch[1]);
    dense_scale(scratch[1].data, g.rows * g.ld, -shift);
    for (size_t i = 0; i < g.rows; i++)
        dense_row(scratch[1], i)[i] += 1;
    if (!decompose_cholesky(ctx, scratch[1], scratch[0].data) ||
        !factor_invert(ctx, scratch[1], scratch[0]))
        return false;
    dense_multiply(ctx, dense_plain(scratch[0], SHAPE_LOWER), g, scratch[1]);
    dense_copy(scratch[1], g);
    return true;
}

double factor_log_volume(matrix t) {
    double logarithm = 0;
    for (size_t i = 0; i < t.rows; i++)
        logarithm += log(fabs(dense_row(t, i)[i]));
    return logarithm;
}
