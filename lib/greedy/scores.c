/* Keeps the greedy scores and finds their winner. */
#include "greedy/scores.h"

#include <math.h>
#include <string.h>

/* The share of an update's terms that rounding is first taken to spoil. If a fresh score beats its
 * bound by more than BROKEN_BOUND, the share grows, up to a point where all is noise anyway. */
static const double FIRST_BIAS = 0x1p-44;
static const double BIAS_GROWTH = 64;
static const double LAST_BIAS = 1e-4;
static const double BROKEN_BOUND = 1e-7;

/* Below this key the gains differ in their first digit, and b serves. A pick above it takes 0.9 off
 * e Tr M, which starts at n, so the history needs n / 0.9 columns. */
static const double CROWDED_KEY = 10;

/* Bounds this loose, next to the best key, still leave few candidates to recheck. */
static const double USABLE_DOUBT = 1e-4;

/* Steps wake in groups whose squared lengths span this ratio. */
static const double WAKING_MARGIN = 30;

enum { LEAST_STEPS_FOR_DORMANCY = 32 };

#define NONE SIZE_MAX

ss_status scores_create(context *ctx, const column_source *source, scores *out) {
    size_t n = source->n;
    size_t most_picks = n + n / 8 + 2;
    *out = (scores){.ctx = ctx, .source = source};
    out->first = dense_take(ctx, source->horizon, source->m);
    out->second = dense_take(ctx, source->horizon, source->m);
    out->key = dense_take(ctx, source->horizon, source->m);
    out->top = TAKE(ctx, step_top, source->horizon);
    out->live = TAKE(ctx, size_t, source->horizon);
    out->reach = TAKE(ctx, double, source->horizon);
    out->g = dense_take(ctx, n, n);
    out->history = dense_take(ctx, n, most_picks);
    out->partials = dense_take_partials(ctx, n, most_picks + KERNELS_MAX_LANES);
    out->turn = factor_rotation(ctx, n);
    out->column = dense_take(ctx, 1, n).data;
    out->u = dense_take(ctx, 1, n).data;
    out->h = dense_take(ctx, 1, most_picks).data;
    out->image = dense_take(ctx, 1, size_max(n, source->m)).data;
    out->z = dense_take(ctx, 1, n).data;
    out->xy = TAKE(ctx, double, 2 * n);
    ss_status status = products_create(ctx, source, &out->tool);
    NEEDS(ctx, norms_at_steps(ctx, source, (weighting){out->g, out->history, false}, NULL, 0,
                              out->first, out->second));
    return status;
}

void scores_reset(scores *table, double epsilon, const metric_definition *goal) {
    matrix prior_rows = table->source->prior;
    dense_identity(table->g, 1 / sqrt(epsilon));
    for (size_t i = 0; i < prior_rows.rows; i++) {
        dense_apply(table->ctx, table->g, true, dense_row(prior_rows, i), table->turn.along);
        factor_update(table->ctx, table->g, &table->turn, 1, table->u);
    }
    dense_zero(table->history);
    table->directed = metric_is_directed(goal);
    table->history.width = goal->directions.width;
    if (table->directed)
        dense_multiply(table->ctx, dense_plain(table->g, SHAPE_LOWER), goal->directions,
                       table->history);
    table->picks = 0;
    table->form = goal->gain == GAIN_VOLUME                ? KEY_VOLUME
                  : table->directed || prior_rows.rows > 0 ? KEY_GAIN
                                                           : KEY_CROWDED;
    table->epsilon = epsilon;
    table->bias = FIRST_BIAS;
    table->live_count = table->dormant = 0;
    table->stretch = 1 / epsilon;
    table->examined = NONE;
}

static void examine(scores *table, size_t index) {
    if (table->examined == index)
        return;
    products_get_column(table->ctx, &table->tool, index, table->column);
    dense_apply_shared(table->ctx, table->g, true, table->column, table->turn.along,
                       table->partials);
    table->examined = index;
}

static double absorb(scores *table, size_t index) {
    examine(table, index);
    table->examined = NONE;
    double pivot = factor_update(table->ctx, table->g, &table->turn, 1, table->u);
    if (table->directed) {
        memset(table->h, 0, table->history.width * sizeof(double));
        dense_rotate(table->ctx, table->history, false, &table->turn, table->h);
    }
    return pivot;
}

void scores_absorb(scores *table, size_t index) {
    if (table->form == KEY_CROWDED)
        table->form = KEY_GAIN;
    absorb(table, index);
}

static void rescore_step(void *data, size_t step, const double *p, const double *q) {
    scores *table = data;
    rescoring change = {table->form,
                        table->bias,
                        table->square,
                        p,
                        q,
                        dense_row(table->first, step),
                        dense_row(table->second, step),
                        dense_row(table->key, step)};
    table->top[step].key = table->ctx->kernel->rescore(&change, table->key.width);
}

/* Works out the keys of the live steps' scores as they stand. */
static void rekey(scores *table) {
    memset(table->image, 0, table->key.width * sizeof(double));
    table->square = 0;
    for (size_t i = table->dormant; i < table->live_count; i++)
        rescore_step(table, table->live[i], table->image, table->image);
}

/* Scores this many steps afresh, from the first that is awake. */
static ss_status refresh_some(scores *table, size_t count) {
    bool empty = table->form == KEY_CROWDED && table->picks == 0;
    weighting view = {.factor = empty ? (matrix){0} : table->g};
    if (table->form == KEY_GAIN && !table->directed)
        view = (weighting){table->g, table->g, true};
    else if (table->form != KEY_VOLUME && !empty)
        view.second = table->history;
    if (!(empty && table->has_lengths))
        TRY(norms_at_steps(table->ctx, table->source, view, table->live + table->dormant, count,
                           table->first, table->second));
    for (size_t i = table->dormant; i < table->dormant + count && table->form == KEY_CROWDED; i++) {
        double *first = dense_row(table->first, table->live[i]);
        if (empty) {
            dense_scale(first, table->key.width, 1 / table->epsilon);
            dense_zero(dense_rows(table->second, table->live[i], 1));
        }
        table->highest = fmax(table->highest, dense_largest(first, table->key.width));
    }
    rekey(table);
    return SS_OK;
}

static ss_status refresh(scores *table) {
    table->rechecks = 0;
    table->highest = 0;
    ss_status status = refresh_some(table, table->live_count - table->dormant);
    table->has_lengths = false;
    return status;
}

/* Puts to sleep the early steps whose columns are all far shorter than the longest. */
static ss_status find_dormant(scores *table) {
    double longest = 0;
    table->dormant = 0;
    if (table->live_count < LEAST_STEPS_FOR_DORMANCY ||
        (table->source->route == ROUTE_SWEEP && !columns_are_stored(table->source)))
        return SS_OK;
    TRY(norms_at_steps(table->ctx, table->source, (weighting){0}, table->live, table->live_count,
                       table->first, table->second));
    for (size_t i = 0; i < table->live_count; i++)
        table->reach[i] = longest =
            fmax(longest, dense_largest(dense_row(table->first, table->live[i]), table->key.width));
    table->has_lengths = true;
    while (table->reach[table->dormant] < longest / WAKING_MARGIN)
        table->dormant++;
    return SS_OK;
}

/* No key of a column with this squared length is higher. */
static double highest_key(const scores *table, double length) {
    double first = length * table->stretch;
    if (table->form != KEY_GAIN)
        return table->form == KEY_CROWDED ? 1 + first : first;
    return first * (table->directed ? dense_squares(table->history) : table->stretch);
}

/* Wakes the steps that could reach the best key, and some more so that this is seldom needed. */
static ss_status wake(scores *table, double best, bool *woken) {
    size_t before = table->dormant;
    *woken = false;
    best = table->form == KEY_CROWDED ? fmax(best, CROWDED_KEY)
                                      : best; /* below that, the form changes */
    if (before == 0 || highest_key(table, table->reach[before - 1]) < best / 2)
        return SS_OK;
    table->stretch = fmin(table->stretch, dense_squares(table->g));
    if (highest_key(table, table->reach[before - 1]) < best / 2)
        return SS_OK;
    double shortest = table->reach[before - 1] / WAKING_MARGIN;
    /* Columns that are not stored are made from the last step on, so then the span is doubled. */
    size_t horizon = table->source->horizon;
    size_t span = columns_are_stored(table->source) ? 0 : 2 * (horizon - table->live[before - 1]);
    while (table->dormant > 0 && (table->reach[table->dormant - 1] >= shortest ||
                                  horizon - table->live[table->dormant - 1] <= span))
        table->dormant--;
    *woken = true;
    return refresh_some(table, before - table->dormant);
}

ss_status scores_open(scores *table, const budget *rules, const selection *set, size_t first,
                      size_t last) {
    table->live_count = 0;
    for (size_t step = first; step < last; step++) {
        if (!budget_has_room(rules, set, step))
            continue;
        table->live[table->live_count++] = step;
        for (size_t j = 0, index = step * set->m; j < table->key.width; j++, index++)
            dense_row(table->key, step)[j] =
                j < set->m && rules->allowed.on[index] && !set->on[index] ? 0 : -1;
    }
    TRY(find_dormant(table));

    return refresh(table);
}

static void set_key(scores *table, size_t index, double key) {
    size_t step = index / table->source->m;
    double *row = dense_row(table->key, step);
    row[index % table->source->m] = key;
    double top = -1;
    for (size_t j = 0; j < table->source->m; j++)
        top = row[j] > top ? row[j] : top;
    table->top[step].key = top;
}

/* Replaces a candidate's kept score by a fresh one, O(n^2). */
static double recheck(scores *table, size_t index) {
    examine(table, index);
    double first = dense_dot(table->turn.along, table->turn.along, table->source->n);
    double second = 0;
    double key = first;
    if (table->form != KEY_VOLUME) {
        bool gain = table->form == KEY_GAIN;
        bool by_factor = gain && !table->directed;
        matrix weights = by_factor ? table->g : table->history;
        dense_apply_transposed(table->ctx, weights, by_factor, table->turn.along, table->h);
        second = dense_dot(table->h, table->h, weights.width);
        key = gain ? second / (1 + first) : (1 + first) / (1 + second);
    }
    if (!isfinite(key))
        first = second = key = 0;
    size_t cell = index / table->source->m * table->key.ld + index % table->source->m;
    table->first.data[cell] = first;
    table->second.data[cell] = second;
    set_key(table, index, key);
    return key;
}

static double largest_key(const scores *table) {
    double largest = -1;
    for (size_t i = table->dormant; i < table->live_count; i++) {
        double top = table->top[table->live[i]].key;
        largest = top > largest ? top : largest;
    }
    return largest;
}

static size_t first_reaching(const scores *table, double key) {
    size_t i = table->dormant;
    size_t j = 0;
    while (table->top[table->live[i]].key < key)
        i++;
    while (dense_row(table->key, table->live[i])[j] < key)
        j++;
    return table->live[i] * table->source->m + j;
}

/* About as many single scores as cost the same as all of them together. */
static size_t rechecks_worth_a_refresh(const scores *table) {
    size_t all = (table->live_count - table->dormant) * table->source->m / 4;
    return 8 + (table->source->route == ROUTE_SWEEP || !columns_are_stored(table->source)
                    ? size_min(all, table->source->n / 2)
                    : all);
}

/* The best fresh key, once no bound is above it by more than a tie. */
static ss_status settle_awake(scores *table, double *best, size_t *leader) {
    bool refreshed = false;
    *best = -1;
    for (double kept = 0; (kept = largest_key(table)) > *best * (1 + PROBLEM_TIE) || *best < 0;) {
        size_t index = first_reaching(table, kept);
        double fresh = recheck(table, index);
        if (*best >= 0 && ++table->rechecks % 16 == 0)
            TRY(context_poll(table->ctx));
        if (fresh > *best) {
            *best = fresh;
            *leader = index;
        }
        bool broken = fresh > kept * (1 + BROKEN_BOUND) && table->bias < LAST_BIAS;
        if (!refreshed && (broken || table->rechecks > rechecks_worth_a_refresh(table))) {
            table->bias *= broken ? BIAS_GROWTH : 1;
            TRY(refresh(table));
            refreshed = true;
            *best = -1;
        }
    }
    return SS_OK;
}

static ss_status settle(scores *table, double *best, size_t *leader) {
    for (bool woken = true; woken;) {
        *best = 0;
        if (table->dormant < table->live_count)
            TRY(settle_awake(table, best, leader));
        TRY(wake(table, *best, &woken));
    }
    return SS_OK;
}

/* Moves from c to b = (a - c) / e, still rounded in each candidate's favour. That cancels when e is
 * small, and then all are scored afresh. */
static ss_status leave_crowd(scores *table) {
    double doubt = 2 * table->bias * table->highest;
    table->form = KEY_GAIN;
    for (size_t i = table->dormant; i < table->live_count; i++) {
        double *first = dense_row(table->first, table->live[i]);
        double *second = dense_row(table->second, table->live[i]);
        for (size_t j = 0; j < table->key.width; j++) {
            second[j] = (first[j] - second[j] + doubt) / table->epsilon;
            first[j] -= doubt;
        }
    }
    rekey(table);
    bool usable =
        doubt < USABLE_DOUBT && doubt / table->epsilon < USABLE_DOUBT * largest_key(table);
    return usable ? SS_OK : refresh(table);
}

ss_status scores_choose(scores *table, size_t *index) {
    double best = 0;
    size_t leader = NONE;
    TRY(settle(table, &best, &leader));
    if (table->form == KEY_CROWDED && (best < CROWDED_KEY || table->picks == table->history.ld)) {
        TRY(leave_crowd(table));
        TRY(settle(table, &best, &leader));
    }
    double tied = best * (1 - PROBLEM_TIE);
    do
        *index = first_reaching(table, tied);
    while (*index != leader && recheck(table, *index) < tied);
    return SS_OK;
}

/* With v the pick, d = 1 + v^T M v, u = M v / sqrt(d) and p = r^T u, the new a is a - p^2. With H
 * the new G (for b) or history (for c), and h its rotation's sum over sqrt(d), the other score
 * falls by 2 p q + p^2 |h|^2, where q = r^T G^T H h. */
void scores_pick(scores *table, size_t index, bool closes_step) {
    context *ctx = table->ctx;
    size_t n = table->source->n;
    double scale = 1 / sqrt(absorb(table, index));
    dense_scale(table->u, n, scale);
    if (table->form == KEY_CROWDED) {
        table->history.width = context_pad(ctx, table->picks + 1);
        memset(table->h, 0, table->history.width * sizeof(double));
        table->h[table->picks++] = -1;
        dense_rotate(ctx, table->history, false, &table->turn, table->h);
    }
    if (table->form == KEY_CROWDED || table->directed) {
        size_t count = table->directed ? table->history.width : table->picks;
        dense_scale(table->h, count, scale);
        table->square = dense_dot(table->h, table->h, count);
        dense_apply_shared(ctx, table->history, false, table->h, table->image, table->partials);
    } else if (table->form == KEY_GAIN) {
        table->square = dense_dot(table->u, table->u, n);
        dense_apply_shared(ctx, table->g, true, table->u, table->image, table->partials);
    }
    if (table->form != KEY_VOLUME)
        dense_apply_transposed(ctx, table->g, true, table->image, table->z);
    for (size_t i = 0; i < n; i++) {
        table->xy[2 * i] = table->u[i];
        table->xy[2 * i + 1] = table->z[i];
    }
    size_t step = index / table->source->m;
    dense_row(table->key, step)[index % table->source->m] = -1;
    if (closes_step) {
        size_t kept = 0;
        for (size_t i = 0; i < table->live_count; i++)
            if (table->live[i] != step)
                table->live[kept++] = table->live[i];
        table->live_count = kept;
    }
    products_with_pair(ctx, &table->tool, table->xy, table->live + table->dormant,
                       table->live_count - table->dormant, rescore_step, table);
}
