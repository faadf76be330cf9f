/* W = R R^T, for the selected columns R. A strip of the identity goes back through the plant, which
 * gives R^T times it, and those inputs then drive the plant forwards. */
#include "gramian/formed.h"

#include <math.h>

#include "gramian/factor.h"

enum { STRIP = 16, LEAST_STATES = 256 };

/* A gain is squared before it meets its column of B. Beyond this size that could overflow, and the
 * columns are factored instead. */
static const double EXTREME_GAIN = 1e70;

/* Two states, and the inputs of every step. */
static size_t scratch_rows(const column_source *source) {
    return 2 * source->n + source->horizon * source->m;
}

/* How many strips may be formed at once, within the memory that is already reserved for extended
 * precision. */
static size_t most_parts(const column_source *source) {
    return 2 * source->n * source->n / STRIP / scratch_rows(source);
}

bool formed_is_worth_trying(const column_source *source, const selection *set) {
    double n = (double)source->n;
    double horizon = (double)source->horizon;
    if (source->n < LEAST_STATES || columns_by_rows(source->system) || source->prior.rows > 0 ||
        source->m < source->n || set->total != selection_columns(set) || most_parts(source) == 0)
        return false;
    double step = operator_pair_cost(source->system->a) + operator_pair_cost(source->system->b);
    return n * horizon * step < n * n * fmin((double)set->total, factor_doubling_cost(source));
}

/* The arguments, for the threads that share the work. */
typedef struct forming {
    context *ctx;
    const column_source *source; /* of the columns */
    const selection *set;        /* those that are selected */
    size_t parts;                /* the number of shares */
    matrix scratch, w;           /* the second gets the Gramian */
} forming;

/* A strip of W's columns, as R (R^T E) with E columns of I: one sweep back through the steps, and
 * one forward. */
static void form_strip(const forming *job, size_t first, matrix own) {
    const column_source *source = job->source;
    const plant *system = source->system;
    context *ctx = job->ctx;
    size_t n = source->n;
    matrix state = dense_rows(own, 0, n);
    matrix spare = dense_rows(own, n, n);
    columns_start_strip(system, first, size_min(STRIP, n - first), state);
    for (size_t step = source->horizon; step-- > 0; dense_swap(&state, &spare)) {
        matrix inputs = dense_rows(own, 2 * n + step * source->m, source->m);
        operator_apply(ctx, system->b, SIDE_TRANSPOSED, state, inputs);
        for (size_t j = 0; j < source->m; j++) {
            double weight = source->gain[j] * selection_weight(job->set, step * source->m + j);
            dense_scale(dense_row(inputs, j), STRIP, weight * weight);
        }
        operator_apply(ctx, system->a, SIDE_TRANSPOSED, state, spare);
    }
    dense_zero(state);
    for (size_t step = 0; step < source->horizon; step++) {
        operator_apply(ctx, system->a, SIDE_FORWARD, state, spare);
        operator_apply(ctx, system->b, SIDE_FORWARD,
                       dense_rows(own, 2 * n + step * source->m, source->m), state);
        dense_add(state.data, spare.data, n * STRIP, 1);
    }
    size_t width = size_min(STRIP, job->w.width - first);
    dense_copy(dense_columns(state, 0, width), dense_columns(job->w, first, width));
}

static void form_part(void *data, size_t part, size_t member) {
    (void)member;
    const forming *job = data;
    size_t rows = scratch_rows(job->source);
    for (size_t first = part * STRIP; first < job->source->n && context_poll(job->ctx) == SS_OK;
         first += job->parts * STRIP)
        form_strip(job, first, dense_rows(job->scratch, part * rows, rows));
}

ss_status formed_factor(context *ctx, const column_source *source, const selection *set, matrix t,
                        bool *regular) {
    arena_mark mark = context_mark(ctx);
    forming job = {ctx, source, set, size_min(ctx->threads.wanted, most_parts(source)), .w = t};
    job.scratch = dense_take_raw(ctx, job.parts * scratch_rows(source), STRIP);
    NEEDS(ctx, decompose_cholesky_blocked(ctx, t, regular));
    TRY(context_memory(ctx));
    for (size_t index = 0; index < selection_columns(set); index++) {
        double weight = source->gain[index % source->m] * selection_weight(set, index);
        *regular = weight < EXTREME_GAIN && weight > 1 / EXTREME_GAIN;
        if (!*regular)
            return context_release(ctx, mark, SS_OK);
    }
    pool_for(&ctx->threads, job.parts, INFINITY, form_part, &job);
    return context_release(ctx, mark, decompose_cholesky_blocked(ctx, t, regular));
}
