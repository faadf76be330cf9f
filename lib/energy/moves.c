/* Keeps a local search's factor and value in step with its moves, by rank-one updates. */
#include <string.h>

#include "energy/move_state.h"
#include "gramian/rounding_error.h"

/* Taking a column out magnifies rounding by the reciprocal of its pivot. Once that adds up to this
 * much, the factor is built again. */
static const double MOST_DRIFT = 1e5;

/* A metric that ignores the rank would go on until W is singular, so W's condition number is kept
 * below this. */
static const double MOST_CONDITION = 1e14;

/* This share of the weight is spread evenly, so that every column keeps some. */
static const double LEAST_SHARE = 1e-6;

/* A descent goes on while new weights gain this much. */
static const double WORTH_REWEIGHTING = 1e-6;

/* The worst-case energy is not smooth, so the search follows Tr(W - shift I)^-1 instead. These are
 * the shift, as a share of the least eigenvalue, at the start and at the end of an anneal. */
static const double FIRST_SHIFT = 0.2;
static const double LAST_SHIFT = 0.98;

/* A thorough descent keeps the shift this close after every move. The least eigenvalue is then
 * nearly all of the trace, so a swap that gains in one gains in the other. */
static const double THOROUGH_SHIFT = 1 - 1e-5;

/* With more entries than this in a step's block, a move is slow enough to poll after. */
enum { SLOW_BLOCK = 10000 };

/* A trade needs the columns of two steps at once. */
static bool can_trade(const problem *work) {
    return columns_are_stored(gramian_source(work)) && !work->goal.linear &&
           rules_choices_are_columns(&work->rules);
}

double energy_sweep_work(const problem *work) {
    const column_source *source = gramian_source(work);
    double n = (double)source->n;
    double m = (double)source->m + 4;
    double slots = (double)rules_slots(&work->rules);
    double sweep = (double)source->horizon * (n * (n + 16) * m + 1500) +
                   slots * (n * (8 * m + n + 40) + 40 * m + 1500);
    if (can_trade(work))
        sweep += slots * (n * (5 * n + 100) + 2000);
    if (gramian_metric(work)->shifted || rules_have_weights(&work->rules))
        sweep += n * n * (3 * slots + 4 * n + 300) + 1e5;
    return sweep;
}

/* Takes the arrays of a local search, and tells it which moves this metric can score. */
static ss_status create(local_search *search) {
    const problem *work = search->work;
    const metric_definition *metric = gramian_metric(work);
    context *ctx = work->ctx;
    size_t n = gramian_source(work)->n;
    size_t m = gramian_source(work)->m;
    size_t slots = size_min(rules_slots(&work->rules), search_most_slots(work));
    move_state *own = search->state = TAKE_RECORD(ctx, move_state);
    if (!own)
        return SS_ERROR_NO_MEMORY;
    own->metric = metric;
    own->kernel = ctx->kernel;
    double **by_actuator[] = {&own->a, &own->b, &own->length, &own->cross, &own->cross_twice};
    for (size_t i = 0; i < sizeof by_actuator / sizeof *by_actuator; i++)
        *by_actuator[i] = dense_take(ctx, 1, m).data;
    own->shares = TAKE(ctx, double, slots);
    own->chosen = dense_take(ctx, slots, n);
    own->t = dense_take(ctx, n, n);
    own->g = dense_take(ctx, n, n);
    own->scratch = metric_take_scratch(ctx, metric, n, true);
    own->into = factor_accumulator(ctx, own->t);
    own->x = dense_take(ctx, n, m);
    own->u = dense_take(ctx, metric_is_directed(metric) ? metric->directions.width : n, m);
    own->x_out = dense_take(ctx, 1, n).data;
    own->u_out = dense_take(ctx, 1, n).data;
    own->incoming = dense_take(ctx, 2, n);
    own->changed =
        dense_take(ctx, 2 * n + own->u.rows,
                   rules_are_simple(&work->rules) && !work->is_member ? 4 : SEARCH_MOST_CHANGED);
    own->turn = factor_rotation(ctx, n);
    search->slow = n * own->x.width > SLOW_BLOCK;
    search->trades = can_trade(work);
    search->scores_all = !metric->shifted;
    bool has_formula =
        !metric->shifted && metric->gain != GAIN_LENGTH && columns_are_stored(gramian_source(work));
    search->most_changed = has_formula ? SEARCH_MOST_CHANGED : 0;
    search->power = metric->gain == GAIN_VOLUME ? (double)n : 1;
    return columns_cursor(ctx, gramian_source(work), false, &own->path);
}

static void note_value(local_search *search) {
    const move_state *own = search->state;
    if (search->value < search->best_value &&
        !(metric_is_directed(own->metric) && dense_squares(own->g) > own->ceiling))
        search_note_value(search, search->value);
}

/* The rounding error that a column's leverage can have. Without allowing for it, a column that the
 * rank depends on could seem cheap to take out. */
static double leverage_doubt(move_state *own) {
    own->kernel->column_dots(own->t, own->t, own->x_out);
    for (size_t i = 0; i < own->t.rows; i++)
        own->x_out[i] = sqrt(own->x_out[i]);
    double share = ROUNDING_MARGIN * COLUMNS_JITTER * rounding_share(own->g, own->x_out);
    return share * share;
}

/* Builds the factor afresh from the chosen columns. O(n^2) for each. */
static void rebuild(local_search *search) {
    move_state *own = search->state;
    context *ctx = search->work->ctx;
    factor_start(gramian_source(search->work), own->t);
    factor_absorb_rows(ctx, &own->into, dense_rows(own->chosen, 0, search->current.total));
    own->drift = 0;
    search->broken = !factor_invert(ctx, own->t, own->g);
    if (search->broken)
        return;
    own->doubt = leverage_doubt(own);
    search->value = metric_value(ctx, own->metric, own->t, own->g, &own->scratch);
    note_value(search);
    metric_smooth(ctx, own->metric, own->g, search->value,
                  search->thorough ? THOROUGH_SHIFT
                                   : FIRST_SHIFT + search->cooled * (LAST_SHIFT - FIRST_SHIFT),
                  &own->scratch);
    own->energy = dense_squares(moves_norm(own).second);
    own->trace = dense_squares(own->t);
    if (own->metric->shifted)
        search->value = own->energy;
    search->broken = !isfinite(own->energy);
}

/* Gathers the columns of the current schedule, and factors their Gramian. */
static void start(local_search *search) {
    move_state *own = search->state;
    const selection *set = &search->current;
    for (size_t slot = 0; slot < set->total; slot++) {
        size_t index = search->index[slot];
        double *column = dense_row(own->chosen, slot);
        dense_get_column(columns_visit(search->work->ctx, &own->path, index / set->m),
                         index % set->m, column);
        dense_scale(column, own->g.rows, selection_weight(set, index));
    }
    own->ceiling = INFINITY;
    rebuild(search);
    own->ceiling = fmax(dense_squares(own->g), MOST_CONDITION / own->trace);
}

static void visit(local_search *search, size_t step) {
    move_state *own = search->state;
    own->block = columns_visit(search->work->ctx, &own->path, step);
    moves_score_block(own);
}

/* Adds a column to W (sign 1) or removes it (sign -1), and carries x and u along if the visit goes
 * on. Returns the factor by which det W changes. */
static double update(context *ctx, move_state *own, const double *column, double sign,
                     bool goes_on) {
    const kernels *kernel = own->kernel;
    kernel->dots(own->g, true, column, own->turn.along);
    double pivot = factor_update(ctx, own->g, &own->turn, sign, own->u_out);
    if (pivot > 0 && metric_is_directed(own->metric)) {
        matrix weights = own->scratch.weights;
        memset(own->u_out, 0, weights.width * sizeof(double));
        kernel->rotate(weights, false, 0, weights.width, &own->turn, own->u_out);
    }
    if (!(pivot > 0) || !goes_on)
        return pivot;
    memset(own->cross, 0, own->x.width * sizeof(double));
    kernel->rotate(own->x, false, 0, own->x.width, &own->turn, own->cross);
    if (moves_need_second(own)) {
        dense_scale(own->cross, own->x.width, sign / pivot);
        kernel->subtract_outer(own->u, own->u_out, own->cross);
    }
    return pivot;
}

/* The new columns go in first, so W is never singular. */
static void accept(local_search *search, size_t count, const size_t *entering, double outcome,
                   bool goes_on) {
    move_state *own = search->state;
    context *ctx = search->work->ctx;
    size_t n = own->g.rows;
    double ratio = 1;
    if (count == 1) {
        dense_get_column(own->block, *entering % search->current.m, own->incoming.data);
        dense_scale(own->incoming.data, n, selection_weight(&search->current, *entering));
    }
    for (size_t i = 0; i < count; i++) {
        double grown = update(ctx, own, dense_row(own->incoming, i), 1, goes_on);
        own->drift += sqrt(grown);
        ratio *= grown;
    }
    for (size_t i = 0; i < count; i++) {
        uint32_t slot = search->slot[entering[i]];
        double shrunk = update(ctx, own, dense_row(own->chosen, slot), -1, goes_on);
        own->drift += shrunk > 0 ? 1 / shrunk : INFINITY;
        ratio *= shrunk;
        dense_copy(dense_rows(own->incoming, i, 1), dense_rows(own->chosen, slot, 1));
    }
    if (!(own->drift < MOST_DRIFT) || (search->thorough && own->metric->shifted)) {
        search->extra_work += (double)(n * n * (2 * search->current.total + own->x.width));
        rebuild(search);
        if (goes_on && !search->broken)
            moves_score_block(own);
        return;
    }
    own->energy = dense_squares(moves_norm(own).second);
    if (own->metric->gain == GAIN_VOLUME) {
        search->value *= pow(ratio, -1 / (double)n);
    } else if (own->metric->gain == GAIN_LENGTH) {
        search->value *= outcome;
        own->trace = 1 / search->value;
    } else {
        search->value = own->energy;
    }
    if (!own->metric->shifted)
        note_value(search);
    if (goes_on)
        moves_measure_block(own);
}

/* At the best weights, every column has the same norm over its squared weight. Each squared weight
 * is multiplied by the root of that ratio, which never raises the value. */
static void reweight(local_search *search) {
    move_state *own = search->state;
    weighting norm = moves_norm(own);
    size_t total = search->current.total;
    double sum = 0;
    for (size_t slot = 0; slot < total; slot++) {
        own->kernel->dots(own->g, true, dense_row(own->chosen, slot), own->x_out);
        own->kernel->combine(norm.second, norm.second_is_factor, 0, norm.second.width, own->x_out,
                             1, own->u_out);
        sum += own->shares[slot] = moves_need_second(own)
                                       ? search->current.weight[search->index[slot]] *
                                             dense_length(own->u_out, own->u.rows)
                                       : dense_dot(own->x_out, own->x_out, own->g.rows);
    }
    for (size_t slot = 0; slot < total && sum > 0 && isfinite(sum); slot++) {
        double *weight = &search->current.weight[search->index[slot]];
        double share = (1 - LEAST_SHARE) * own->shares[slot] / sum + LEAST_SHARE / (double)total;
        double next = sqrt(share * (double)rules_slots(&search->work->rules));
        dense_scale(dense_row(own->chosen, slot), own->g.rows, next / *weight);
        *weight = next;
    }
}

/* New weights need a new factor, and so does the worst case's new shift. */
static bool end_sweep(local_search *search) {
    bool weighted = rules_have_weights(&search->work->rules);
    double before = search->value;
    if (weighted)
        reweight(search);
    if (weighted || gramian_metric(search->work)->shifted)
        rebuild(search);
    return weighted && search->value < before * (1 - WORTH_REWEIGHTING);
}

static double parts(const problem *work) {
    return metric_directions(gramian_metric(work), gramian_source(work)->n);
}

const move_kind energy_moves = {.create = create,
                                .start = start,
                                .visit = visit,
                                .score_swaps = moves_score_swaps,
                                .score_trade = moves_score_trade,
                                .score_change = moves_score_change,
                                .accept = accept,
                                .end_sweep = end_sweep,
                                .parts = parts};
