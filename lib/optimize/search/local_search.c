/* Keeps a search's factor, value and best selection in step with its swaps. */
#include "optimize/search/local_search.h"

#include <math.h>
#include <string.h>

#include "gramian/rounding_error.h"
#include "optimize/search/cycle_search.h"

/* Taking a column out magnifies rounding by the reciprocal of its pivot; this much is let add up.
 */
static const double MOST_DRIFT = 1e5;

/* A blind metric would go on until W is singular, so its condition is kept below this. */
static const double MOST_CONDITION = 1e14;

/* This share of the weight is spread evenly, so that every column keeps some. */
static const double LEAST_SHARE = 1e-6;

ss_status search_create(const problem *work, local_search *out) {
    context *ctx = work->ctx;
    size_t n = work->source.n;
    size_t m = work->source.m;

    selection (*take)(context *, const selection *) =
        work->rules.weighted ? selection_take_weighted : selection_take_like;
    *out = (local_search){.work = work, .current = take(ctx, &work->best)};
    out->best = take(ctx, &work->best);
    out->slot = TAKE(ctx, uint32_t, selection_columns(&work->best));
    out->index = TAKE(ctx, size_t, work->rules.slots);
    out->leaving = TAKE(ctx, size_t, m + 1);
    double **by_actuator[] = {&out->a,     &out->b,           &out->length,
                              &out->cross, &out->cross_twice, &out->outcome};
    for (size_t i = 0; i < sizeof by_actuator / sizeof *by_actuator; i++)
        *by_actuator[i] = dense_take(ctx, 1, m).data;
    if (problem_is_periodic(work)) {
        (void)problem_loop(work, false, &out->loop);
        return problem_loop(work, false, &out->trial);
    }
    out->growth = TAKE(ctx, double, work->rules.slots);
    out->chosen = dense_take(ctx, work->rules.slots, n);
    out->t = dense_take(ctx, n, n);
    out->g = dense_take(ctx, n, n);
    out->scratch = metric_take_scratch(ctx, &work->goal, n, true);
    out->into = factor_accumulator(ctx, out->t);
    out->x = dense_take(ctx, n, m);
    out->u = dense_take(ctx, metric_is_directed(&work->goal) ? work->goal.directions.width : n, m);
    out->x_out = dense_take(ctx, 1, n).data;
    out->u_out = dense_take(ctx, 1, n).data;
    out->incoming = dense_take(ctx, 2, n);
    out->four = dense_take(ctx, 2 * n + out->u.rows, 4);
    out->turn = factor_rotation(ctx, n);
    return columns_cursor(ctx, &work->source, false, &out->path);
}

static void note_best(local_search *state, double value) {
    if (value < state->best_value * (1 - PROBLEM_TIE) &&
        !(metric_is_directed(&state->work->goal) && dense_squares(state->g) > state->ceiling)) {
        state->best_value = value;
        selection_copy(&state->current, &state->best);
    }
}

/* Rounding gives a column a false part in the weak directions. One that the rank needs then seems
 * cheap to take out, and the swap passes for a gain. */
static double leverage_doubt(local_search *state) {
    state->work->ctx->kernel->column_dots(state->t, state->t, state->x_out);
    for (size_t i = 0; i < state->t.rows; i++)
        state->x_out[i] = sqrt(state->x_out[i]);
    double share = ROUNDING_MARGIN * COLUMNS_JITTER * rounding_share(state->g, state->x_out);
    return share * share;
}

void search_rebuild(local_search *state) {
    context *ctx = state->work->ctx;
    const metric_definition *goal = &state->work->goal;
    if (metric_is_periodic(goal)) {
        cycle_rebuild(state);
        note_best(state, state->value);
        return;
    }
    factor_start(&state->work->source, state->t);
    factor_absorb_rows(ctx, &state->into, dense_rows(state->chosen, 0, state->current.total));
    state->drift = 0;
    state->broken = !factor_invert(ctx, state->t, state->g);
    if (state->broken)
        return;
    state->doubt = leverage_doubt(state);
    state->value = metric_value(ctx, goal, state->t, state->g, &state->scratch);
    note_best(state, state->value);
    metric_smooth(ctx, goal, state->g, state->value, state->closeness, &state->scratch);
    state->energy = dense_squares(search_norm(state).second);
    state->trace = dense_squares(state->t);
    if (goal->shifted)
        state->value = state->energy;
    state->broken = !isfinite(state->energy);
}

void search_start(local_search *state, const selection *set) {
    size_t count = 0;
    selection_copy(set, &state->current);
    for (size_t index = selection_columns(set); index-- > 0;) {
        if (!set->on[index])
            continue;
        state->slot[index] = (uint32_t)count;
        state->index[count++] = index;
        if (problem_is_periodic(state->work))
            continue;
        double *column = dense_row(state->chosen, count - 1);
        dense_get_column(columns_visit(state->work->ctx, &state->path, index / set->m),
                         index % set->m, column);
        dense_scale(column, state->g.rows, selection_weight(set, index));
    }
    selection_copy(&state->current, &state->best);
    state->best_value = state->ceiling = INFINITY;
    search_rebuild(state);
    state->ceiling = fmax(dense_squares(state->g), MOST_CONDITION / state->trace);
}

/* At the best weights, every column has the same norm over its squared weight. Each squared weight
 * is multiplied by the root of that ratio, which never raises the value. */
void search_reweight(local_search *state) {
    const kernels *kernel = state->work->ctx->kernel;
    weighting norm = search_norm(state);
    size_t total = state->current.total;
    double *squares = state->growth;
    double sum = 0;
    for (size_t slot = 0; slot < total; slot++) {
        kernel->dots(state->g, true, dense_row(state->chosen, slot), state->x_out);
        kernel->combine(norm.second, norm.second_is_factor, 0, norm.second.width, state->x_out, 1,
                        state->u_out);
        sum += squares[slot] = search_needs_second(state)
                                   ? state->current.weight[state->index[slot]] *
                                         dense_length(state->u_out, state->u.rows)
                                   : dense_dot(state->x_out, state->x_out, state->g.rows);
    }
    for (size_t slot = 0; slot < total && sum > 0 && isfinite(sum); slot++) {
        double *weight = &state->current.weight[state->index[slot]];
        double share = (1 - LEAST_SHARE) * squares[slot] / sum + LEAST_SHARE / (double)total;
        double next = sqrt(share * (double)state->work->rules.slots);
        dense_scale(dense_row(state->chosen, slot), state->g.rows, next / *weight);
        *weight = next;
    }
    search_rebuild(state);
}

static void score_lengths(local_search *state) {
    const kernels *kernel = state->work->ctx->kernel;
    kernel->column_dots(state->x, state->x, state->a);
    if (search_needs_second(state))
        kernel->column_dots(state->u, state->u, state->b);
}

void search_weigh(const local_search *state, matrix x, matrix u) {
    weighting norm = search_norm(state);
    state->work->ctx->kernel->multiply(
        dense_transposed(norm.second, norm.second_is_factor ? SHAPE_UPPER : SHAPE_FULL), x, u);
}

void search_score_step(local_search *state) {
    const kernels *kernel = state->work->ctx->kernel;
    kernel->multiply(dense_plain(state->g, SHAPE_LOWER), state->block, state->x);
    if (search_needs_second(state))
        search_weigh(state, state->x, state->u);
    if (state->work->goal.gain == GAIN_LENGTH)
        kernel->column_dots(state->block, state->block, state->length);
    score_lengths(state);
}

double search_draw_ceiling(local_search *state, double temperature) {
    double power = state->work->goal.gain == GAIN_VOLUME ? (double)state->g.rows : 1;
    return temperature > 0 ? exp(-temperature * power * log(random_unit(&state->stream)))
                           : 1 - SEARCH_LEAST_GAIN;
}

/* Adds or removes a column, and carries x and u along if the visit goes on. */
static double update(local_search *state, const double *column, double sign, bool goes_on) {
    context *ctx = state->work->ctx;
    ctx->kernel->dots(state->g, true, column, state->turn.along);
    double pivot = factor_update(ctx, state->g, &state->turn, sign, state->u_out);
    if (pivot > 0 && metric_is_directed(&state->work->goal)) {
        matrix weights = state->scratch.weights;
        memset(state->u_out, 0, weights.width * sizeof(double));
        ctx->kernel->rotate(weights, false, 0, weights.width, &state->turn, state->u_out);
    }
    if (!(pivot > 0) || !goes_on)
        return pivot;
    memset(state->cross, 0, state->x.width * sizeof(double));
    ctx->kernel->rotate(state->x, false, 0, state->x.width, &state->turn, state->cross);
    if (search_needs_second(state)) {
        dense_scale(state->cross, state->x.width, sign / pivot);
        ctx->kernel->subtract_outer(state->u, state->u_out, state->cross);
    }
    return pivot;
}

/* The new columns go in first, so W is never singular. */
void search_swap(local_search *state, size_t count, const size_t *leaving, const size_t *entering,
                 double outcome, bool goes_on) {
    const metric_definition *goal = &state->work->goal;
    size_t n = state->g.rows;
    double ratio = 1;
    for (size_t i = 0; i < count; i++) {
        selection_remove(&state->current, leaving[i]);
        selection_add(&state->current, entering[i]);
        if (state->current.weight)
            state->current.weight[entering[i]] = state->current.weight[leaving[i]];
        state->slot[entering[i]] = state->slot[leaving[i]];
        state->index[state->slot[entering[i]]] = entering[i];
    }
    if (metric_is_periodic(goal)) {
        cycle_accept(state);
        if (state->loop.error <= VERDICT_TRUSTED)
            note_best(state, state->value);
        return;
    }
    for (size_t i = 0; i < count; i++) {
        double grown = update(state, dense_row(state->incoming, i), 1, goes_on);
        state->drift += sqrt(grown);
        ratio *= grown;
    }
    for (size_t i = 0; i < count; i++) {
        uint32_t slot = state->slot[entering[i]];
        double shrunk = update(state, dense_row(state->chosen, slot), -1, goes_on);
        state->drift += shrunk > 0 ? 1 / shrunk : INFINITY;
        ratio *= shrunk;
        dense_copy(dense_rows(state->incoming, i, 1), dense_rows(state->chosen, slot, 1));
    }
    if (!(state->drift < MOST_DRIFT)) {
        state->extra_work += (double)(n * n * (2 * state->current.total + state->x.width));
        search_rebuild(state);
        if (goes_on && !state->broken)
            search_score_step(state);
        return;
    }
    state->energy = dense_squares(search_norm(state).second);
    if (goal->gain == GAIN_VOLUME) {
        state->value *= pow(ratio, -1 / (double)n);
    } else if (goal->gain == GAIN_LENGTH) {
        state->value *= outcome;
        state->trace = 1 / state->value;
    } else {
        state->value = state->energy;
    }
    if (!goal->shifted)
        note_best(state, state->value);
    if (goes_on)
        score_lengths(state);
}
