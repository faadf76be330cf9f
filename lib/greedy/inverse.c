/* Measures and adds single columns, by products of the factors with vectors. */
#include "greedy/inverse.h"

#include <math.h>
#include <string.h>

ss_status inverse_create(context *ctx, const column_source *source, inverse *out) {
    size_t n = source->n;
    /* A pick under KEY_RANK_GROWS takes 0.9 off e Tr M, which starts at n, so there are at most n /
     * 0.9. */
    size_t most_picks = n + n / 8 + 2;
    *out = (inverse){.ctx = ctx};
    out->g = dense_take(ctx, n, n);
    out->history = dense_take(ctx, n, most_picks);
    out->partials = dense_take_partials(ctx, n, most_picks + KERNELS_MAX_LANES);
    out->turn = factor_rotation(ctx, n);
    out->column = dense_take(ctx, 1, n).data;
    out->image = dense_take(ctx, 1, n).data;
    out->last.u = dense_take(ctx, 1, n).data;
    out->last.h = dense_take(ctx, 1, most_picks).data;
    out->last.z = dense_take(ctx, 1, n).data;
    ss_status status = products_create(ctx, source, &out->tool);
    if (source->prior.rows > 0)
        NEEDS(ctx, factor_accumulator(ctx, out->g));
    return status;
}

/* Starts from W = the prior + e I. Its factor T borrows the memory of the history, and has an
 * inverse because its diagonal is at least sqrt(e). */
static ss_status start_from_prior(inverse *m, double epsilon) {
    context *ctx = m->ctx;
    arena_mark mark = context_mark(ctx);
    qr_accumulator into = factor_accumulator(ctx, dense_columns(m->history, 0, m->g.width));
    TRY(context_memory(ctx));
    dense_identity(into.t, sqrt(epsilon));
    TRY(factor_absorb_polling(ctx, &into, m->tool.source->prior));
    (void)factor_invert(ctx, into.t, m->g);
    return context_release(ctx, mark, SS_OK);
}

ss_status inverse_reset(inverse *m, double epsilon, const metric_definition *goal) {
    bool has_prior = m->tool.source->prior.rows > 0;
    if (has_prior)
        TRY(start_from_prior(m, epsilon));
    else
        dense_identity(m->g, 1 / sqrt(epsilon));
    dense_zero(m->history);
    m->directed = metric_is_directed(goal);
    m->history.width = goal->directions.width;
    if (m->directed)
        dense_multiply(m->ctx, dense_plain(m->g, SHAPE_LOWER), goal->directions, m->history);
    m->picks = 0;
    if (goal->gain == GAIN_VOLUME)
        m->form = KEY_VOLUME;
    else
        m->form = m->directed || has_prior ? KEY_GAIN : KEY_RANK_GROWS;
    m->examined = SIZE_MAX;
    return SS_OK;
}

weighting inverse_weighting(const inverse *m) {
    if (m->form == KEY_VOLUME)
        return (weighting){.factor = m->g};
    bool by_factor = m->form == KEY_GAIN && !m->directed;
    return (weighting){m->g, by_factor ? m->g : m->history, by_factor};
}

void inverse_open_history(inverse *m, double *sum) {
    if (m->form != KEY_RANK_GROWS)
        return;
    sum[m->picks++] = -1;
    m->history.width = context_pad(m->ctx, m->picks);
}

static void examine(inverse *m, size_t index) {
    if (m->examined == index)
        return;
    products_get_column(m->ctx, &m->tool, index, m->column);
    dense_apply_shared(m->ctx, m->g, true, m->column, m->turn.along, m->partials);
    m->examined = index;
}

void inverse_measure(inverse *m, size_t index, double *first, double *second) {
    weighting view = inverse_weighting(m);
    examine(m, index);
    *first = dense_dot(m->turn.along, m->turn.along, m->g.rows);
    if (view.second.data)
        dense_apply_transposed(m->ctx, view.second, view.second_is_factor, m->turn.along,
                               m->last.h);
    *second = dense_dot(m->last.h, m->last.h, view.second.width);
}

void inverse_add(inverse *m, size_t index, bool scored) {
    context *ctx = m->ctx;
    pick_effect *out = &m->last;
    examine(m, index);
    m->examined = SIZE_MAX;
    double scale = 1 / sqrt(factor_update(ctx, m->g, &m->turn, 1, out->u));
    memset(out->h, 0, m->history.ld * sizeof(double));
    inverse_open_history(m, out->h);
    weighting view = inverse_weighting(m);
    if (view.second_is_factor)
        memcpy(out->h, out->u, m->g.width * sizeof(double));
    else if (view.second.data)
        dense_rotate(ctx, m->history, false, &m->turn, out->h);
    dense_scale(out->u, m->g.rows, scale);
    if (!scored || !view.second.data)
        return;
    dense_scale(out->h, view.second.width, scale);
    out->square = dense_dot(out->h, out->h, view.second.width);
    dense_apply_shared(ctx, view.second, view.second_is_factor, out->h, m->image, m->partials);
    dense_apply_transposed(ctx, m->g, true, m->image, out->z);
}
