/* One search's sweeps. */
#include "optimize/search/swap.h"

#include <math.h>

#include "optimize/search/cycle_search.h"

#define NONE SIZE_MAX

/* A descent goes on while new weights gain this much. */
static const double WORTH_REWEIGHTING = 1e-6;

/* A column that saves less than this share of the temperature would be swapped at random in every
 * sweep, which costs much and explores nothing. It is only improved. */
static const double NEGLIGIBLE_WORTH = 0.3;

/* In a cycle: for a swap, a double swap, and the covariances of those that are taken. */
static const double SOLVES_PER_SLOT = 2.2;

/* The outcome of each of the step's columns replacing `leaving`, and taking its weight. Returns
 * the share of the energy that `leaving` saves. */
static double score_swaps(local_search *state, size_t step, size_t leaving) {
    const kernels *kernel = state->work->ctx->kernel;
    const metric_definition *goal = &state->work->goal;
    size_t n = state->g.rows;
    const double *column = dense_row(state->chosen, state->slot[leaving]);
    double weight = selection_weight(&state->current, leaving);
    double square = weight * weight;
    if (leaving / state->current.m == step && weight == 1) {
        dense_get_column(state->x, leaving % state->current.m, state->x_out);
        dense_get_column(state->u, leaving % state->current.m, state->u_out);
    } else {
        kernel->dots(state->g, true, column, state->x_out);
        weighting norm = search_norm(state);
        kernel->combine(norm.second, norm.second_is_factor, 0, norm.second.width, state->x_out, 1,
                        state->u_out);
    }
    kernel->combine(state->x, false, 0, state->x.width, state->x_out, 1, state->cross);
    if (search_needs_second(state))
        kernel->combine(state->u, false, 0, state->u.width, state->u_out, 1, state->cross_twice);
    double kept = 1 - dense_dot(state->x_out, state->x_out, n) - state->doubt;
    double b_out = dense_dot(state->u_out, state->u_out, state->u.rows);
    double trace = goal->gain == GAIN_LENGTH ? state->trace - dense_dot(column, column, n) : 0;
    for (size_t j = 0; j < state->x.width; j++) {
        double g = state->cross[j];
        double grown = 1 + square * state->a[j];
        double ratio = kept * grown + square * g * g;
        double gain = square * (kept * state->b[j] + 2 * g * state->cross_twice[j]) - grown * b_out;
        state->outcome[j] = 1 - gain / (ratio * state->energy);
        state->cross[j] = ratio;
    }
    for (size_t j = 0; goal->gain == GAIN_VOLUME && j < state->x.width; j++)
        state->outcome[j] = 1 / state->cross[j];
    for (size_t j = 0; goal->gain == GAIN_LENGTH && j < state->x.width; j++) {
        bool usable = state->outcome[j] > 0 && state->outcome[j] * state->energy <= state->ceiling;
        state->outcome[j] = usable ? state->trace / (trace + state->length[j]) : INFINITY;
    }
    return goal->gain == GAIN_ENERGY && kept > 0 ? b_out / (kept * state->energy) : INFINITY;
}

/* Chooses evenly among the swaps under the ceiling and staying put, or at temperature 0 the best.
 */
static size_t choose(local_search *state, size_t step, double temperature) {
    const problem *work = state->work;
    size_t m = state->current.m;
    double ceiling = search_draw_ceiling(state, temperature);
    size_t choice = NONE;
    for (size_t j = 0, seen = 1, index = step * m; j < m; j++, index++) {
        if (!(state->outcome[j] < ceiling) || state->current.on[index] ||
            !work->rules.allowed.on[index] ||
            !(state->cross[j] > SEARCH_LEAST_RATIO && state->outcome[j] > 0))
            continue;
        if (temperature == 0)
            ceiling = state->outcome[j] * (1 - SEARCH_LEAST_GAIN);
        if (temperature == 0 || random_below(&state->stream, ++seen) == 0)
            choice = index;
    }
    return choice;
}

static bool is_slow(const local_search *state) {
    return problem_is_periodic(state->work) || state->x.rows * state->x.width > 10000;
}

static size_t visit(local_search *state, size_t step, double temperature) {
    const budget *rules = &state->work->rules;
    size_t m = state->current.m;
    size_t count = 0;
    size_t swaps = 0;
    /* Under a cap, a step with room may also take an activation from any other. */
    if (rules->capped && state->current.used[step] < rules->limit[step]) {
        size_t other = state->index[random_below(&state->stream, state->current.total)];
        if (other / m != step)
            state->leaving[count++] = other;
    }
    for (size_t index = step * m; index < (step + 1) * m; index++)
        if (state->current.on[index])
            state->leaving[count++] = index;
    if (count == 0 || state->current.used[step] == rules->allowed.used[step])
        return 0;
    bool periodic = problem_is_periodic(state->work);
    if (!periodic) {
        state->block = columns_visit(state->work->ctx, &state->path, step);
        search_score_step(state);
    }
    for (size_t i = 0; i < count && !state->broken; i++) {
        if (swaps > 0 && is_slow(state) && context_poll(state->work->ctx) != SS_OK)
            break;
        double worth = INFINITY;
        if (periodic)
            cycle_score_swaps(state, step, state->leaving[i], temperature);
        else
            worth = score_swaps(state, step, state->leaving[i]);
        size_t entering =
            choose(state, step, worth < NEGLIGIBLE_WORTH * temperature ? 0 : temperature);
        if (entering == NONE)
            continue;
        if (!periodic) {
            dense_get_column(state->block, entering % m, state->incoming.data);
            dense_scale(state->incoming.data, state->g.rows,
                        selection_weight(&state->current, state->leaving[i]));
        }
        search_swap(state, 1, &state->leaving[i], &entering, state->outcome[entering % m],
                    i + 1 < count);
        swaps++;
    }
    return swaps;
}

size_t swap_sweep(local_search *state, double temperature) {
    bool slow = is_slow(state);
    size_t swaps = 0;
    for (size_t step = state->current.horizon;
         step-- > 0 && !state->broken && !state->work->tune.fixed_support;) {
        if (slow && context_poll(state->work->ctx) != SS_OK)
            break;
        swaps += visit(state, step, temperature);
    }
    for (size_t slot = 0;
         double_swap_is_possible(state->work) && slot < state->current.total && !state->broken;
         slot++) {
        if (slow && context_poll(state->work->ctx) != SS_OK)
            break;
        swaps += double_swap_try(state, slot, temperature);
    }
    if (state->work->rules.weighted && !state->broken) {
        double before = state->value;
        search_reweight(state);
        swaps += state->value < before * (1 - WORTH_REWEIGHTING);
    } else if (state->work->goal.shifted) {
        search_rebuild(state);
    }
    return swaps;
}

double swap_sweep_work(const problem *work) {
    if (problem_is_periodic(work))
        return (double)work->rules.slots * SOLVES_PER_SLOT * problem_loop_work(work, false) + 1;
    double n = (double)work->source.n;
    double m = (double)work->source.m + 4;
    double sweep = (double)work->source.horizon * (n * (n + 16) * m + 1500) +
                   (double)work->rules.slots * (n * (8 * m + n + 40) + 40 * m + 1500);
    if (double_swap_is_possible(work))
        sweep += (double)work->rules.slots * (n * (5 * n + 100) + 2000);
    if (work->goal.shifted || work->rules.weighted)
        sweep += n * n * (3 * (double)work->rules.slots + 4 * n + 300) + 1e5;
    return sweep;
}
