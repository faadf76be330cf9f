/* One chain's sweeps. */
#include "schedulers/exchange.h"

#include <math.h>
#include <string.h>

/* A swap that shrinks det W this much is too near singular to follow. */
static const double LEAST_RATIO = 1e-9;

/* Taking a column out magnifies rounding by the reciprocal of its pivot; this much is let add up.
 */
static const double MOST_DRIFT = 1e5;

/* A descent takes only gains that rounding cannot have made up. */
static const double LEAST_GAIN = 1e-8;

/* 1 / Tr W would go on until W is singular, so its condition is kept below this. */
static const double MOST_CONDITION = 1e14;

/* How many steps apart, on average, a trade may reach. */
enum { TRADE_STEPS = 4 };

#define NONE SIZE_MAX

ss_status exchange_create(const job *work, chain *out) {
    context *ctx = work->ctx;
    size_t n = work->source.n;
    size_t m = work->source.m;
    bool worst = work->asked.metric == SS_METRIC_WORST_ENERGY;
    *out = (chain){.work = work, .current = selection_take_like(ctx, &work->best)};
    out->best = selection_take_like(ctx, &work->best);
    out->chosen = dense_take(ctx, work->rules.slots, n);
    out->slot = TAKE(ctx, uint32_t, selection_columns(&work->best));
    out->index = TAKE(ctx, size_t, work->rules.slots);
    out->leaving = TAKE(ctx, size_t, m + 1);
    out->t = dense_take(ctx, n, n);
    out->g = dense_take(ctx, n, n);
    out->scratch = factor_value_scratch(ctx, work->asked.metric, n);
    out->pair[0] = dense_take(ctx, worst ? n : 0, n);
    out->pair[1] = dense_take(ctx, worst ? n : 0, n);
    out->into = factor_absorber(ctx, out->t);
    out->x = dense_take(ctx, n, m);
    out->u = dense_take(ctx, n, m);
    double **by_actuator[] = {&out->a,     &out->b,           &out->length,
                              &out->cross, &out->cross_twice, &out->outcome};
    for (size_t i = 0; i < sizeof by_actuator / sizeof *by_actuator; i++)
        *by_actuator[i] = dense_take(ctx, 1, m).data;
    out->x_out = dense_take(ctx, 1, n).data;
    out->u_out = dense_take(ctx, 1, n).data;
    out->incoming = dense_take(ctx, 2, n);
    out->four = dense_take(ctx, 3 * n, 4);
    out->turn = factor_rotation(ctx, n);
    return columns_walk(ctx, &work->source, false, &out->path);
}

static void note_best(chain *state, double value) {
    if (value < state->best_value * (1 - JOB_TIE)) {
        state->best_value = value;
        selection_copy(&state->current, &state->best);
    }
}

void exchange_rebuild(chain *state) {
    context *ctx = state->work->ctx;
    ss_metric metric = state->work->asked.metric;
    dense_zero(state->t);
    factor_absorb_rows(ctx, &state->into, dense_rows(state->chosen, 0, state->current.total));
    state->drift = 0;
    state->broken = !factor_invert(ctx, state->t, state->g);
    if (state->broken)
        return;
    state->value = factor_value(ctx, metric, state->t, state->g, state->scratch);
    note_best(state, state->value);
    if (metric == SS_METRIC_WORST_ENERGY)
        factor_shift(ctx, state->g, state->closeness / state->value, state->pair);
    state->energy = dense_squares(state->g);
    state->trace = dense_squares(state->t);
    if (metric == SS_METRIC_WORST_ENERGY)
        state->value = state->energy;
    state->broken = !isfinite(state->energy);
}

void exchange_start(chain *state, const selection *set) {
    size_t count = 0;
    selection_copy(set, &state->current);
    for (size_t index = selection_columns(set); index-- > 0;) {
        if (!set->on[index])
            continue;
        dense_get_column(columns_visit(state->work->ctx, &state->path, index / set->m),
                         index % set->m, dense_row(state->chosen, count));
        state->slot[index] = (uint32_t)count;
        state->index[count++] = index;
    }
    selection_copy(&state->current, &state->best);
    state->best_value = INFINITY;
    exchange_rebuild(state);
    state->ceiling = fmax(state->energy, MOST_CONDITION / state->trace);
}

static bool needs_second(const chain *state) {
    return state->work->asked.metric != SS_METRIC_LOG_DET;
}

static void score_lengths(chain *state) {
    const kernels *kernel = state->work->ctx->kernel;
    kernel->column_dots(state->x, state->x, state->a);
    if (needs_second(state))
        kernel->column_dots(state->u, state->u, state->b);
}

static void score_step(chain *state) {
    const kernels *kernel = state->work->ctx->kernel;
    kernel->multiply(dense_plain(state->g, SHAPE_LOWER), state->block, state->x);
    if (needs_second(state))
        kernel->multiply(dense_transposed(state->g, SHAPE_UPPER), state->x, state->u);
    if (state->work->asked.metric == SS_METRIC_INVERSE_TRACE)
        kernel->column_dots(state->block, state->block, state->length);
    score_lengths(state);
}

/* For each column of the step, the value after it replaces `leaving`, as a multiple of the value
 * now; for the log-determinant, that to the power n. */
static void score_swaps(chain *state, size_t step, size_t leaving) {
    const kernels *kernel = state->work->ctx->kernel;
    ss_metric metric = state->work->asked.metric;
    size_t n = state->g.rows;
    const double *column = dense_row(state->chosen, state->slot[leaving]);
    if (leaving / state->current.m == step) {
        dense_get_column(state->x, leaving % state->current.m, state->x_out);
        dense_get_column(state->u, leaving % state->current.m, state->u_out);
    } else {
        kernel->dots(state->g, true, column, state->x_out);
        kernel->combine(state->g, true, 0, state->g.width, state->x_out, 1, state->u_out);
    }
    kernel->combine(state->x, false, 0, state->x.width, state->x_out, 1, state->cross);
    if (needs_second(state))
        kernel->combine(state->u, false, 0, state->u.width, state->u_out, 1, state->cross_twice);
    double kept = 1 - dense_dot(state->x_out, state->x_out, n);
    double b_out = dense_dot(state->u_out, state->u_out, n);
    double trace =
        metric == SS_METRIC_INVERSE_TRACE ? state->trace - dense_dot(column, column, n) : 0;
    for (size_t j = 0; j < state->x.width; j++) {
        double g = state->cross[j];
        double ratio = kept * (1 + state->a[j]) + g * g;
        double gain =
            kept * state->b[j] + 2 * g * state->cross_twice[j] - (1 + state->a[j]) * b_out;
        state->outcome[j] = 1 - gain / (ratio * state->energy);
        state->cross[j] = ratio;
    }
    for (size_t j = 0; metric == SS_METRIC_LOG_DET && j < state->x.width; j++)
        state->outcome[j] = 1 / state->cross[j];
    for (size_t j = 0; metric == SS_METRIC_INVERSE_TRACE && j < state->x.width; j++) {
        bool usable = state->outcome[j] > 0 && state->outcome[j] * state->energy <= state->ceiling;
        state->outcome[j] = usable ? state->trace / (trace + state->length[j]) : INFINITY;
    }
}

/* Slice sampling: draw a ceiling above the present value, and take any move that is under it. */
static double draw_ceiling(chain *state, double temperature) {
    double power = state->work->asked.metric == SS_METRIC_LOG_DET ? (double)state->g.rows : 1;
    return temperature > 0 ? exp(-temperature * power * log(random_unit(&state->stream)))
                           : 1 - LEAST_GAIN;
}

/* Chooses evenly among the swaps under the ceiling and staying put, or at temperature 0 the best.
 */
static size_t choose(chain *state, size_t step, double temperature) {
    const job *work = state->work;
    size_t m = state->current.m;
    double ceiling = draw_ceiling(state, temperature);
    size_t choice = NONE;
    for (size_t j = 0, seen = 1, index = step * m; j < m; j++, index++) {
        if (!(state->outcome[j] < ceiling) || state->current.on[index] ||
            !work->rules.allowed.on[index] ||
            !(state->cross[j] > LEAST_RATIO && state->outcome[j] > 0))
            continue;
        if (temperature == 0)
            ceiling = state->outcome[j] * (1 - LEAST_GAIN);
        if (temperature == 0 || random_below(&state->stream, ++seen) == 0)
            choice = index;
    }
    return choice;
}

/* Adds or removes a column, and carries x and u along if the visit goes on. */
static double update(chain *state, const double *column, double sign, bool goes_on) {
    context *ctx = state->work->ctx;
    ctx->kernel->dots(state->g, true, column, state->turn.along);
    double pivot = factor_update(ctx, state->g, &state->turn, sign, state->u_out);
    if (!(pivot > 0) || !goes_on)
        return pivot;
    memset(state->cross, 0, state->x.width * sizeof(double));
    ctx->kernel->rotate(state->x, false, 0, state->x.width, &state->turn, state->cross);
    if (needs_second(state)) {
        dense_scale(state->cross, state->x.width, sign / pivot);
        ctx->kernel->subtract_outer(state->u, state->u_out, state->cross);
    }
    return pivot;
}

/* The new columns, which are the rows of `incoming`, go in first, so W is never singular. */
static void swap(chain *state, size_t count, const size_t *leaving, const size_t *entering,
                 double outcome, bool goes_on) {
    ss_metric metric = state->work->asked.metric;
    size_t n = state->g.rows;
    double ratio = 1;
    for (size_t i = 0; i < count; i++) {
        double grown = update(state, dense_row(state->incoming, i), 1, goes_on);
        state->drift += sqrt(grown);
        ratio *= grown;
    }
    for (size_t i = 0; i < count; i++) {
        uint32_t slot = state->slot[leaving[i]];
        double shrunk = update(state, dense_row(state->chosen, slot), -1, goes_on);
        state->drift += shrunk > 0 ? 1 / shrunk : INFINITY;
        ratio *= shrunk;
        dense_copy(dense_rows(state->incoming, i, 1), dense_rows(state->chosen, slot, 1));
        selection_remove(&state->current, leaving[i]);
        selection_add(&state->current, entering[i]);
        state->slot[entering[i]] = slot;
        state->index[slot] = entering[i];
    }
    if (!(state->drift < MOST_DRIFT)) {
        exchange_rebuild(state);
        if (goes_on && !state->broken)
            score_step(state);
        return;
    }
    state->energy = dense_squares(state->g);
    if (metric == SS_METRIC_LOG_DET) {
        state->value *= pow(ratio, -1 / (double)n);
    } else if (metric == SS_METRIC_INVERSE_TRACE) {
        state->value *= outcome;
        state->trace = 1 / state->value;
    } else {
        state->value = state->energy;
    }
    if (metric != SS_METRIC_WORST_ENERGY)
        note_best(state, state->value);
    if (goes_on)
        score_lengths(state);
}

static size_t visit(chain *state, size_t step, double temperature) {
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
    state->block = columns_visit(state->work->ctx, &state->path, step);
    score_step(state);
    for (size_t i = 0; i < count && !state->broken; i++) {
        score_swaps(state, step, state->leaving[i]);
        size_t entering = choose(state, step, temperature);
        if (entering != NONE) {
            dense_get_column(state->block, entering % m, state->incoming.data);
            swap(state, 1, &state->leaving[i], &entering, state->outcome[entering % m],
                 i + 1 < count);
            swaps++;
        }
    }
    return swaps;
}

/* The outcome of adding the first two columns of `four` and removing the others: four rank-one
 * changes, followed on the columns' own products with M and M^2. */
static double trade_outcome(chain *state) {
    const kernels *kernel = state->work->ctx->kernel;
    size_t n = state->g.rows;
    panel x = dense_rows(state->four, n, n);
    panel u = dense_rows(state->four, 2 * n, n);
    double once[4][KERNELS_MAX_LANES];
    double twice[4][KERNELS_MAX_LANES];
    kernel->multiply(dense_plain(state->g, SHAPE_LOWER), dense_rows(state->four, 0, n), x);
    kernel->multiply(dense_transposed(state->g, SHAPE_UPPER), x, u);
    kernel->multiply(dense_transposed(x, SHAPE_FULL), x,
                     (panel){once[0], 4, x.width, KERNELS_MAX_LANES});
    kernel->multiply(dense_transposed(u, SHAPE_FULL), u,
                     (panel){twice[0], 4, u.width, KERNELS_MAX_LANES});
    double gain = 0;
    double ratio = 1;
    for (size_t i = 0; i < 4; i++) {
        double pivot = once[i][i] + (i < 2 ? 1 : -1);
        if (!((i < 2 ? pivot : -pivot) > LEAST_RATIO))
            return INFINITY;
        gain += twice[i][i] / pivot;
        ratio *= pivot;
        for (size_t j = i + 1; j < 4; j++) {
            for (size_t k = j; k < 4; k++) {
                double along_j = once[i][j] / pivot;
                double along_k = once[i][k] / pivot;
                twice[j][k] +=
                    along_j * (along_k * twice[i][i] - twice[i][k]) - along_k * twice[i][j];
                once[j][k] -= along_j * once[i][k];
            }
        }
    }
    return state->work->asked.metric == SS_METRIC_LOG_DET ? 1 / ratio : 1 - gain / state->energy;
}

/* Two nearby steps trade an actuator each. Where every column is needed for the rank, that is a
 * small change which single swaps could reach only through a nearly singular W. */
static size_t trade(chain *state, size_t slot, double temperature) {
    const job *work = state->work;
    size_t m = state->current.m;
    size_t total = state->current.total;
    size_t reach = TRADE_STEPS * size_divide_up(total, state->current.horizon);
    size_t other = (slot + 1 + random_below(&state->stream, reach)) % total;
    size_t leaving[] = {state->index[slot], state->index[other]};
    /* NOLINTNEXTLINE(clang-analyzer-core.DivideZero): m is at least 1 */
    size_t entering[] = {leaving[0] / m * m + leaving[1] % m, leaving[1] / m * m + leaving[0] % m};
    for (size_t i = 0; i < 2; i++)
        if (state->current.on[entering[i]] || !work->rules.allowed.on[entering[i]])
            return 0;
    for (size_t i = 0; i < 2; i++) {
        double *column = dense_row(state->incoming, i);
        dense_get_column(columns_block(&work->source, entering[i] / m), entering[i] % m, column);
        for (size_t row = 0; row < state->g.rows; row++) {
            dense_row(state->four, row)[i] = column[row];
            dense_row(state->four, row)[2 + i] = dense_row(state->chosen, i ? other : slot)[row];
        }
    }
    double outcome = trade_outcome(state);
    if (!(outcome > 0 && outcome < draw_ceiling(state, temperature)))
        return 0;
    swap(state, 2, leaving, entering, outcome, false);
    return 1;
}

static bool trades(const job *work) {
    return work->source.stored.data && work->asked.metric != SS_METRIC_INVERSE_TRACE;
}

size_t exchange_sweep(chain *state, double temperature) {
    bool slow = state->x.rows * state->x.width > 10000;
    size_t swaps = 0;
    for (size_t step = state->current.horizon; step-- > 0 && !state->broken;) {
        if (slow && context_poll(state->work->ctx) != SS_OK)
            break;
        swaps += visit(state, step, temperature);
    }
    for (size_t slot = 0; trades(state->work) && slot < state->current.total && !state->broken;
         slot++) {
        if (slow && context_poll(state->work->ctx) != SS_OK)
            break;
        swaps += trade(state, slot, temperature);
    }
    if (state->work->asked.metric == SS_METRIC_WORST_ENERGY)
        exchange_rebuild(state);
    return swaps;
}

double exchange_sweep_work(const job *work) {
    double n = (double)work->source.n;
    double m = (double)work->source.m + 4;
    double sweep = (double)work->source.horizon * (n * (n + 16) * m + 1500) +
                   (double)work->rules.slots * (n * (8 * m + n + 40) + 40 * m + 1500);
    if (trades(work))
        sweep += (double)work->rules.slots * (n * (5 * n + 100) + 2000);
    if (work->asked.metric == SS_METRIC_WORST_ENERGY)
        sweep += n * n * (3 * (double)work->rules.slots + 4 * n + 300) + 1e5;
    return sweep;
}
