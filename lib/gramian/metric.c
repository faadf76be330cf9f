/* The metrics. Their certificates hold for any matrix G, so errors in a factor cannot spoil a
 * bound. With M = G^T G and S(g) the sum of g over a schedule's columns:
 *
 *   Tr D^T W^-1 D    >= |G D|^4 / S(|D^T M r|^2)     (Cauchy-Schwarz)
 *   1 / least eig W  >= Tr M^2 / S(|M r|^2)          (a Rayleigh quotient)
 *   det(W)^(-1/n)    >= n det(M)^(1/n) / S(|G r|^2)  (the mean inequality)
 *   1 / Tr W          = 1 / S(|r|^2)
 */
#include "gramian/metric.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "gramian/factor.h"

metric_definition metric_of(ss_metric kind) {
    static const metric_definition table[] = {
        [SS_METRIC_AVERAGE_ENERGY] = {.gain = GAIN_ENERGY},
        [SS_METRIC_LOG_DET] = {.gain = GAIN_VOLUME},
        [SS_METRIC_WORST_ENERGY] = {.gain = GAIN_ENERGY, .shifted = true},
        [SS_METRIC_INVERSE_TRACE] = {.gain = GAIN_LENGTH, .ignores_rank = true},
    };
    return table[kind];
}

/* d = end - C A^K start. `state` has room for two states. */
static void displacement(const plant *system, const request *asked, size_t move, double *state,
                         double *d) {
    const double *starts = request_reals(asked, OPTION_TRANSITION_START);
    memset(d, 0, system->p * sizeof *d);
    if (starts) {
        memcpy(state, starts + move * system->n, system->n * sizeof *state);
        for (size_t step = 0; step < asked->horizon && dense_largest(state, system->n) > 0; step++)
            plant_advance(system, step, NULL, state, state + system->n);
        plant_outputs(system, state, d);
    }
    for (size_t i = 0; i < system->p; i++)
        d[i] = request_reals(asked, OPTION_TRANSITION_END)[move * system->p + i] - d[i];
}

/* The objective is the energy along so many directions: transitions, or the targets of sensors. */
static size_t count_directions(const plant *system, const request *asked) {
    return system->targets ? system->targets->side[SIDE_FORWARD].rows
                           : asked->option[OPTION_TRANSITION_END].rows;
}

/* Only D D^T matters, so more than n transitions are reduced to n. */
static ss_status set_directions(context *ctx, const column_source *source, const request *asked,
                                metric_definition *out) {
    size_t n = source->n;
    size_t count = count_directions(source->system, asked);
    arena_mark mark = context_mark(ctx);
    matrix rows = dense_take(ctx, count, n);
    qr_accumulator into = factor_accumulator(ctx, dense_take(ctx, count > n ? n : 0, n));
    double *state = TAKE(ctx, double, 2 * source->system->n);
    TRY(context_memory(ctx));
    if (source->system->targets)
        operator_expand(source->system->targets, SIDE_FORWARD, rows.data, rows.ld);
    for (size_t move = 0; move < asked->option[OPTION_TRANSITION_END].rows; move++) {
        TRY(context_poll(ctx));
        displacement(source->system, asked, move, state, dense_row(rows, move));
    }
    double largest = dense_largest(rows.data, count * rows.ld);
    if (isinf(largest))
        return FAIL(ctx, SS_ERROR_PRECISION,
                    "over %zu steps a transition's start grows past double precision; use a "
                    "shorter horizon",
                    asked->horizon);
    if (largest == 0) {
        *out = metric_of(SS_METRIC_AVERAGE_ENERGY);
        out->vanishes = true;
        return context_release(ctx, mark, SS_OK);
    }
    out->exponent = ilogb(largest);
    dense_scale(rows.data, count * rows.ld, ldexp(1, -out->exponent));
    if (count > n)
        factor_absorb_rows(ctx, &into, rows);
    dense_transpose(count > n ? into.t : rows, out->directions);
    return context_release(ctx, mark, SS_OK);
}

ss_status metric_create(context *ctx, const column_source *source, const request *asked,
                        metric_definition *out) {
    *out = metric_of(request_metric(asked));
    size_t count = count_directions(source->system, asked);
    if (count == 0)
        return context_memory(ctx);
    out->ignores_rank = true;
    out->directions = dense_take(ctx, source->n, size_min(count, source->n));
    NEEDS(ctx, set_directions(ctx, source, asked, out));
    TRY(context_memory(ctx));
    return set_directions(ctx, source, asked, out);
}

/* The share of the value that cancellation in G D can spoil. */
static double directions_error(const metric_definition *goal, matrix g, double value) {
    double sum = 0;
    if (!metric_is_directed(goal))
        return 0;
    for (size_t j = 0; j < g.rows; j++) {
        double column = 0;
        for (size_t i = 0; i < g.rows; i++)
            column += dense_row(g, i)[j] * dense_row(g, i)[j];
        sum += column * dense_squares(dense_rows(goal->directions, j, 1));
    }
    return 16 * DBL_EPSILON * sqrt((double)g.rows * sum / value);
}

metric_scratch metric_take_scratch(context *ctx, const metric_definition *goal, size_t n,
                                   bool smoothing) {
    metric_scratch scratch = {0};
    if (metric_is_directed(goal))
        scratch.weights = dense_take(ctx, n, goal->directions.width);
    if (goal->shifted)
        scratch.lanczos = dense_take(ctx, decompose_norm_rows(n), n);
    for (size_t i = 0; goal->shifted && smoothing && i < 2; i++)
        scratch.pair[i] = dense_take(ctx, n, n);
    return scratch;
}

double metric_value(context *ctx, const metric_definition *goal, matrix t, matrix g,
                    const metric_scratch *scratch) {
    if (goal->gain == GAIN_LENGTH)
        return 1 / dense_squares(t);
    if (goal->gain == GAIN_VOLUME)
        return exp(-2 * factor_log_volume(t) / (double)t.rows);
    if (metric_is_directed(goal)) {
        dense_multiply(ctx, dense_plain(g, SHAPE_FULL), goal->directions, scratch->weights);
        return dense_squares(scratch->weights);
    }
    return goal->shifted ? decompose_norm(ctx, g, scratch->lanczos) : dense_squares(g);
}

double metric_floor(const metric_definition *goal, double energy, size_t n) {
    if (metric_is_energy(goal))
        return energy;
    return goal->shifted ? energy / (double)n : 0;
}

double metric_of_spectrum(const metric_definition *goal, const double *spectrum, size_t n) {
    double sum = 0;
    if (goal->shifted)
        return 1 / spectrum[n - 1];
    for (size_t i = 0; i < n; i++) {
        if (goal->gain == GAIN_VOLUME)
            sum += log(spectrum[i]);
        else
            sum += goal->gain == GAIN_LENGTH ? spectrum[i] : 1 / spectrum[i];
    }
    if (goal->gain == GAIN_VOLUME)
        return exp(-sum / (double)n);
    return goal->gain == GAIN_LENGTH ? 1 / sum : sum;
}

/* The worst-case energy depends only on the few weakest directions, of which about the root of n
 * compete to be the weakest. The other metrics depend on all n. */
double metric_directions(const metric_definition *goal, size_t n) {
    return goal->shifted ? sqrt((double)n) : (double)n;
}

void metric_smooth(context *ctx, const metric_definition *goal, matrix g, double value,
                   double closeness, metric_scratch *scratch) {
    if (goal->shifted)
        factor_shift(ctx, g, closeness / value, scratch->pair);
}

weighting metric_norm(const metric_definition *goal, matrix g, const metric_scratch *scratch) {
    if (metric_is_directed(goal))
        return (weighting){g, scratch->weights, false};
    if (goal->gain == GAIN_ENERGY)
        return (weighting){g, g, true};
    return goal->gain == GAIN_VOLUME ? (weighting){.factor = g} : (weighting){0};
}

certificate metric_certificate(context *ctx, const metric_definition *goal, matrix g, double value,
                               double closeness, metric_scratch *scratch) {
    if (goal->gain == GAIN_LENGTH)
        return (certificate){.numerator = 1, .noise = 1};
    if (goal->gain == GAIN_VOLUME)
        return (certificate){value * (double)g.rows, 1, metric_norm(goal, g, scratch)};
    double numerator = value * value * fmax(0, 1 - 2 * directions_error(goal, g, value));
    if (goal->shifted) {
        metric_smooth(ctx, goal, g, value, closeness, scratch);
        dense_multiply(ctx, dense_transposed(g, SHAPE_UPPER), g, scratch->pair[0]);
        numerator = dense_squares(scratch->pair[0]);
    }
    weighting norm = metric_norm(goal, g, scratch);
    return (certificate){numerator, sqrt(dense_squares(norm.second)), norm};
}

static ss_status read_value(context *ctx, const void *goal, matrix t, matrix g, verdict *found) {
    arena_mark mark = context_mark(ctx);
    metric_scratch scratch = metric_take_scratch(ctx, goal, t.rows, false);
    TRY(context_memory(ctx));
    found->value = metric_value(ctx, goal, t, g, &scratch);
    found->error += directions_error(goal, g, found->value);
    return context_release(ctx, mark, SS_OK);
}

verdict_reader metric_reader(const metric_definition *goal) {
    return (verdict_reader){.read = read_value, .data = goal};
}

double metric_objective(const metric_definition *goal, const column_source *source, double value) {
    if (goal->gain != GAIN_VOLUME)
        return goal->vanishes ? 0 : ldexp(value, 2 * (goal->exponent - source->exponent));
    return (double)source->n * (log(value) - 2 * source->exponent * log(2.0));
}

ss_status metric_check_range(context *ctx, const metric_definition *goal,
                             const column_source *source, double value) {
    if (goal->gain == GAIN_VOLUME || goal->vanishes ||
        isnormal(metric_objective(goal, source, value)))
        return SS_OK;
    return FAIL(
        ctx, SS_ERROR_PRECISION,
        "the energy, about 1e%.0f, is outside the range of a double; rescale B or the costs",
        log10(value) + 2 * (goal->exponent - source->exponent) * log10(2.0));
}
