/* The metrics. Their certificates hold for any matrix G, so errors in a factor cannot spoil a
 * bound. With M = G^T G and S(g) the sum of g over a schedule's columns:
 *
 *   Tr W^-1          >= (Tr M)^2 / S(|M r|^2)        (Cauchy-Schwarz)
 *   1 / least eig W  >= Tr M^2 / S(|M r|^2)          (a Rayleigh quotient)
 *   det(W)^(-1/n)    >= n det(M)^(1/n) / S(|G r|^2)  (the mean inequality)
 *   1 / Tr W          = 1 / S(|r|^2)
 */
#include "problem/metric.h"

#include <math.h>

#include "gramian/factor.h"

metric_definition metric_of(ss_metric kind) {
    static const metric_definition table[] = {
        {SS_METRIC_AVERAGE_ENERGY, .gain = GAIN_ENERGY},
        {SS_METRIC_LOG_DET, .gain = GAIN_VOLUME},
        {SS_METRIC_WORST_ENERGY, .gain = GAIN_ENERGY, .shifted = true},
        {SS_METRIC_INVERSE_TRACE, .gain = GAIN_LENGTH, .blind = true},
    };
    return table[kind];
}

metric_scratch metric_take_scratch(context *ctx, const metric_definition *goal, size_t n,
                                   bool smoothing) {
    metric_scratch scratch = {0};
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
    return goal->shifted ? decompose_norm(ctx, g, scratch->lanczos) : dense_squares(g);
}

double metric_floor(const metric_definition *goal, double energy, size_t n) {
    return metric_is_energy(goal) ? energy : goal->shifted ? energy / (double)n : 0;
}

double metric_of_spectrum(const metric_definition *goal, const double *spectrum, size_t n) {
    double sum = 0;
    if (goal->shifted)
        return 1 / spectrum[n - 1];
    for (size_t i = 0; i < n; i++)
        sum += goal->gain == GAIN_VOLUME   ? log(spectrum[i])
               : goal->gain == GAIN_LENGTH ? spectrum[i]
                                           : 1 / spectrum[i];
    if (goal->gain == GAIN_VOLUME)
        return exp(-sum / (double)n);
    return goal->gain == GAIN_LENGTH ? 1 / sum : sum;
}

/* The worst case lies in the few weakest. */
double metric_directions(const metric_definition *goal, size_t n) {
    return goal->shifted ? sqrt((double)n) : (double)n;
}

void metric_smooth(context *ctx, const metric_definition *goal, matrix g, double value,
                   double closeness, metric_scratch *scratch) {
    if (goal->shifted)
        factor_shift(ctx, g, closeness / value, scratch->pair);
}

weighting metric_norm(const metric_definition *goal, matrix g) {
    if (goal->gain == GAIN_ENERGY)
        return (weighting){g, g, true};
    return goal->gain == GAIN_VOLUME ? (weighting){.factor = g} : (weighting){0};
}

certificate metric_certificate(context *ctx, const metric_definition *goal, matrix g, double value,
                               double closeness, metric_scratch *scratch) {
    if (goal->gain == GAIN_LENGTH)
        return (certificate){.numerator = 1, .noise = 1};
    if (goal->gain == GAIN_VOLUME)
        return (certificate){value * (double)g.rows, 1, metric_norm(goal, g)};
    double numerator = value * value;
    if (goal->shifted) {
        metric_smooth(ctx, goal, g, value, closeness, scratch);
        dense_multiply(ctx, dense_transposed(g, SHAPE_UPPER), g, scratch->pair[0]);
        numerator = dense_squares(scratch->pair[0]);
    }
    return (certificate){numerator, sqrt(dense_squares(g)), metric_norm(goal, g)};
}

static ss_status read_value(context *ctx, const void *goal, matrix t, matrix g, verdict *found) {
    arena_mark mark = context_mark(ctx);
    metric_scratch scratch = metric_take_scratch(ctx, goal, t.rows, false);
    TRY(context_memory(ctx));
    found->value = metric_value(ctx, goal, t, g, &scratch);
    return context_release(ctx, mark, SS_OK);
}

verdict_reader metric_reader(const metric_definition *goal) {
    return (verdict_reader){read_value, goal};
}

double metric_objective(const metric_definition *goal, const column_source *source, double value) {
    if (goal->gain != GAIN_VOLUME)
        return verdict_unscaled(source, value);
    return (double)source->n * (log(value) - 2 * source->exponent * log(2.0));
}

ss_status metric_check_range(context *ctx, const metric_definition *goal,
                             const column_source *source, double value) {
    if (goal->gain == GAIN_VOLUME || isnormal(metric_objective(goal, source, value)))
        return SS_OK;
    return FAIL(
        ctx, SS_ERROR_PRECISION,
        "the energy, about 1e%.0f, is outside the range of a double; rescale B or the costs",
        log10(value) - 2 * source->exponent * log10(2.0));
}
