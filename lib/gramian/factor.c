/* Builds, inverts and updates the Gramian's triangular factors. */
#include "gramian/factor.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Many columns are factored in this many parts, which threads can share, and then merged. */
enum { PARTS = 4, COLUMNS_PER_STATE_FOR_PARTS = 32 };

enum { ROWS_PER_POLL = 128, INVERSE_BAND = 64 };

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
        if (into->count == into->pending.rows && block.rows > ROWS_PER_POLL &&
            context_poll(ctx) != SS_OK)
            return;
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

/* A factor that is built in parts, for the threads that share it. */
typedef struct building {
    context *ctx;
    const selection *set;       /* the columns */
    column_cursor path;         /* makes those of each step */
    size_t parts;               /* their number */
    qr_accumulator into[PARTS]; /* the factor of each */
} building;

/* Absorbs one thread's share of the steps into a factor of its own. */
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

static double *next_row(context *ctx, void *into) {
    return factor_next_row(ctx, into);
}

static ss_status build_streamed(context *ctx, const column_source *source, const selection *set,
                                matrix t) {
    qr_accumulator into = factor_accumulator(ctx, t);
    NEEDS(ctx, columns_stream(ctx, source, set, next_row, &into));
    TRY(context_memory(ctx));
    factor_start(source, t);
    TRY(columns_stream(ctx, source, set, next_row, &into));
    factor_flush(ctx, &into);
    return SS_OK;
}

ss_status factor_build(context *ctx, const column_source *source, const selection *set, matrix t) {
    size_t n = source->n;
    arena_mark mark = context_mark(ctx);
    if (!columns_are_stored(source) && !columns_by_rows(source->system))
        return context_release(ctx, mark, build_streamed(ctx, source, set, t));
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

/* c = a b, a band of rows at a time, so that the call can be stopped in between. */
static ss_status multiply_polling(context *ctx, matrix a, bool upper, matrix b, matrix c) {
    for (size_t first = 0; first < a.rows; first += ROWS_PER_POLL) {
        size_t skipped = upper ? first : 0;
        TRY(context_poll(ctx));
        strided band = {dense_row(a, first) + skipped, a.ld, 1, upper ? SHAPE_UPPER : SHAPE_FULL};
        dense_multiply(ctx, band, dense_rows(b, skipped, b.rows - skipped),
                       dense_rows(c, first, size_min(ROWS_PER_POLL, a.rows - first)));
    }
    return SS_OK;
}

ss_status factor_absorb_polling(context *ctx, qr_accumulator *into, matrix rows) {
    for (size_t first = 0; first < rows.rows; first += ROWS_PER_POLL) {
        TRY(context_poll(ctx));
        factor_absorb_rows(ctx, into,
                           dense_rows(rows, first, size_min(ROWS_PER_POLL, rows.rows - first)));
    }
    return SS_OK;
}

/* Makes T the factor of the same columns, this many steps later. */
static ss_status advance(context *ctx, const linear_operator *a, size_t steps, qr_accumulator *into,
                         matrix flipped, matrix spare) {
    dense_transpose(into->t, flipped);
    for (size_t i = 0; i < steps; i++) {
        TRY(context_poll(ctx));
        operator_apply(ctx, a, SIDE_FORWARD, flipped, spare);
        dense_swap(&flipped, &spare);
    }
    dense_transpose(flipped, spare);
    dense_zero(into->t);
    return factor_absorb_polling(ctx, into, spare);
}

/* Adds the columns of the last step, which are B's own, to the factor. */
static ss_status absorb_last_step(context *ctx, const column_source *source, qr_accumulator *into) {
    for (size_t j = 0; j < source->m; j++) {
        if (j % ROWS_PER_POLL == 0)
            TRY(context_poll(ctx));
        double *row = memset(factor_next_row(ctx, into), 0, source->n * sizeof *row);
        operator_scatter(operator_get_row(source->system->b, SIDE_TRANSPOSED, j), source->gain[j],
                         row);
    }
    factor_flush(ctx, into);
    return SS_OK;
}

/* With P = (A^T)^k, the factor of 2k steps absorbs T P into T, and that of k + 1 steps absorbs the
 * last step's columns into T A^T. *done is false if a power was too large to leap by. */
static ss_status build_by_doubling(context *ctx, const column_source *source, size_t steps,
                                   matrix t, bool *done) {
    size_t n = source->n;
    const linear_operator *a = source->system->a;
    matrix power = dense_take(ctx, n, n);
    TRY(context_poll(ctx));
    matrix spare = dense_take(ctx, n, n);
    TRY(context_poll(ctx));
    matrix flipped = dense_take(ctx, n, n);
    qr_accumulator into = factor_accumulator(ctx, t);
    TRY(context_memory(ctx));
    dense_zero(t);
    dense_identity(power, 1);
    size_t top = 1;
    while (2 * top <= steps)
        top *= 2;
    for (size_t bit = top; bit > 0; bit /= 2) {
        TRY(context_poll(ctx));
        if (!(dense_largest(power.data, n * power.ld) <= LEAPS_LARGEST_ENTRY))
            return SS_OK;
        if (bit < top) {
            TRY(multiply_polling(ctx, t, true, power, spare));
            TRY(factor_absorb_polling(ctx, &into, spare));
        }
        if (bit < top && bit > 1) {
            TRY(multiply_polling(ctx, power, false, power, spare));
            dense_swap(&power, &spare);
        }
        if (!(steps & bit))
            continue;
        if (bit < top)
            TRY(advance(ctx, a, 1, &into, flipped, spare));
        TRY(absorb_last_step(ctx, source, &into));
        operator_apply(ctx, a, SIDE_TRANSPOSED, power, spare);
        dense_swap(&power, &spare);
    }
    if (steps < source->horizon)
        TRY(advance(ctx, a, source->horizon - steps, &into, flipped, spare));
    factor_absorb_rows(ctx, &into, source->prior);
    *done = true;
    return SS_OK;
}

double factor_doubling_cost(const column_source *source) {
    return 2.5 * log2((double)source->horizon + 1) * (double)source->n;
}

ss_status factor_build_quickly(context *ctx, const column_source *source, const selection *set,
                               matrix t) {
    size_t steps = set->total / set->m;
    bool everything =
        !columns_by_rows(source->system) && !set->weight && set->total == steps * set->m;
    for (size_t step = 0; step < steps && everything && !context_counting(ctx); step++)
        everything = set->used[step] == set->m;
    bool done = false;
    NEEDS(ctx, factor_build(ctx, source, set, t));
    if (everything && (double)set->total > factor_doubling_cost(source) + (double)(2 * source->m)) {
        arena_mark mark = context_mark(ctx);
        TRY(context_release(ctx, mark, build_by_doubling(ctx, source, steps, t, &done)));
    }
    return done ? SS_OK : factor_build(ctx, source, set, t);
}

/* Row i of T^T G = I gives row i of G from those above it. The rows above a band enter by one
 * matrix product for each strip of columns, and the band's own one at a time. */
static bool invert_band(context *ctx, matrix t, matrix g, size_t top) {
    matrix band = dense_rows(g, top, size_min(INVERSE_BAND, t.rows - top));
    dense_zero(band);
    for (size_t first = 0; first < top; first += INVERSE_BAND)
        ctx->kernel->multiply((strided){dense_row(t, first) + top, 1, t.ld, SHAPE_FULL},
                              dense_columns(dense_rows(g, first, top - first), first, INVERSE_BAND),
                              dense_columns(band, first, INVERSE_BAND));
    for (size_t i = top; i < top + band.rows; i++) {
        double *row = dense_row(g, i);
        double reciprocal = 1 / dense_row(t, i)[i];
        size_t known = context_pad(ctx, i);
        if (!(fabs(reciprocal) <= DBL_MAX))
            return false;
        ctx->kernel->combine_add(dense_rows(g, top, i - top), top == 0, 0, known,
                                 dense_row(t, top) + i, t.ld, row);
        dense_scale(row, i, -reciprocal);
        row[i] = reciprocal;
    }
    return true;
}

bool factor_invert(context *ctx, matrix t, matrix g) {
    bool regular = true;
    for (size_t top = 0; top < t.rows && regular; top += INVERSE_BAND)
        regular = invert_band(ctx, t, g, top);
    return regular;
}

ss_status factor_invert_polling(context *ctx, matrix t, matrix g, bool *regular) {
    *regular = true;
    for (size_t top = 0; top < t.rows && *regular; top += INVERSE_BAND) {
        if (top > ROWS_PER_POLL)
            TRY(context_poll(ctx));
        *regular = invert_band(ctx, t, g, top);
    }
    return SS_OK;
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
