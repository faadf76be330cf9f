/* Chooses the precision that a selection needs. Noise of share v (see noise_share) moves every
 * singular value of the columns by a factor within 1 +- v, and so any metric by about 2 v. */
#include "model/measure.h"

#include <float.h>
#include <math.h>

#include "model/factor.h"
#include "model/noise.h"
#include "model/precise.h"

/* Up to this share, double precision is two digits inside MEASURE_TRUSTED. */
static const double DOUBLE_SUFFICES = 5e-9;

/* Double-double has this much less noise. */
static const double WIDE_GAIN = 0x1p-50;

/* Noise that moves the determinant by more than this share is no small perturbation. */
static const double STEADY_VOLUME = 1e-2;

/* Past this, the low words of double-double would underflow on the way. */
static const double LARGEST_ENERGY = 1e260;

measure measure_unsound(size_t rank) {
    return (measure){.rank = rank, .energy = INFINITY, .value = INFINITY, .error = INFINITY};
}

double measure_unscaled(const column_source *source, double value) {
    return ldexp(value, -2 * source->exponent);
}

double measure_objective(const column_source *source, ss_metric metric, double value) {
    if (metric != SS_METRIC_LOG_DET)
        return measure_unscaled(source, value);
    return (double)source->n * (log(value) - 2 * source->exponent * log(2.0));
}

typedef struct factors {
    panel t, g, scratch;
    double *noise;
    ss_metric metric;
} factors;

static measure read_off(context *ctx, const factors *pair, double share) {
    size_t n = pair->t.rows;
    return (measure){.rank = n,
                     .sound = true,
                     .energy = dense_squares(pair->g),
                     .value = factor_value(ctx, pair->metric, pair->t, pair->g, pair->scratch),
                     .error = 2 * share + 4 * (double)(n + 4) * DBL_EPSILON};
}

/* The share ignores that a large column's noise does little harm next to small columns, so where
 * it is too high the error is sampled with a shadow run instead. Noise can also fill a weak
 * direction so well, in both runs, that it drops out of the energy. The determinant shows that. */
static ss_status measure_widely(context *ctx, const column_source *source, const selection *set,
                                const factors *pair, measure *out) {
    bool regular = false;
    TRY(precise_factors(ctx, source, set, false, pair->t, pair->g, &regular));
    if (!regular)
        return SS_OK;
    double share = noise_share(pair->g, pair->noise) * WIDE_GAIN;
    measure found = read_off(ctx, pair, share <= DOUBLE_SUFFICES ? share : 0);
    if (share > DOUBLE_SUFFICES) {
        double volume = factor_log_volume(pair->t);
        TRY(precise_factors(ctx, source, set, true, pair->t, pair->g, &regular));
        if (!regular || !(fabs(factor_log_volume(pair->t) - volume) <= STEADY_VOLUME))
            return SS_OK;
        measure shadow = read_off(ctx, pair, 0);
        found.error +=
            8 / PRECISE_MAGNIFICATION *
            (fabs(shadow.energy / found.energy - 1) + fabs(shadow.value / found.value - 1));
    }
    *out = found;
    return SS_OK;
}

ss_status measure_selection(context *ctx, const column_source *source, const selection *set,
                            ss_metric metric, measure *out) {
    size_t n = source->n;
    arena_mark mark = context_mark(ctx);
    factors pair = {.t = dense_take(ctx, n, n), .metric = metric};
    pair.g = dense_take(ctx, n, n);
    pair.scratch = factor_value_scratch(ctx, metric, n);
    pair.noise = TAKE(ctx, double, n);
    TRY(context_memory(ctx));
    TRY(noise_of_states(ctx, source, set, pair.noise));
    double share = INFINITY;
    if (set->total >= n) {
        TRY(factor_build_quickly(ctx, source, set, pair.t));
        if (factor_invert(ctx, pair.t, pair.g))
            share = noise_share(pair.g, pair.noise);
    }
    if (share <= DOUBLE_SUFFICES) {
        *out = read_off(ctx, &pair, share);
    } else {
        *out = measure_unsound(n);
        TRY(noise_rank(ctx, source, set, &out->rank));
        if (out->rank == n)
            TRY(measure_widely(ctx, source, set, &pair, out));
    }
    if (!(out->error <= MEASURE_TRUSTED && out->energy <= LARGEST_ENERGY && out->value > 0))
        *out = measure_unsound(out->rank);
    return context_release(ctx, mark, SS_OK);
}
