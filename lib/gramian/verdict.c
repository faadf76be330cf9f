/* Chooses the precision that a selection needs. Noise of share v (see rounding_share) moves every
 * singular value of the columns by a factor within 1 +- v, and so any metric by about 2 v. */
#include "gramian/verdict.h"

#include <float.h>
#include <math.h>

#include "gramian/extended_precision.h"
#include "gramian/factor.h"
#include "gramian/rounding_error.h"

/* Up to this share, double precision is two digits inside VERDICT_TRUSTED. */
static const double DOUBLE_SUFFICES = 5e-9;

/* Double-double has this much less noise. */
static const double EXTENDED_GAIN = 0x1p-50;

/* Noise that moves the determinant by more than this share is no small perturbation. */
static const double STEADY_VOLUME = 1e-2;

/* Past this, the low words of double-double would underflow on the way. */
static const double LARGEST_ENERGY = 1e260;

verdict verdict_unsound(size_t rank) {
    return (verdict){.rank = rank, .energy = INFINITY, .value = INFINITY, .error = INFINITY};
}

double verdict_unscaled(const column_source *source, double value) {
    return ldexp(value, -2 * source->exponent);
}

double verdict_objective(const column_source *source, ss_metric metric, double value) {
    if (metric != SS_METRIC_LOG_DET)
        return verdict_unscaled(source, value);
    return (double)source->n * (log(value) - 2 * source->exponent * log(2.0));
}

typedef struct factors {
    matrix t, g, scratch;
    double *noise;
    ss_metric metric;
} factors;

static verdict read_off(context *ctx, const factors *pair, double share) {
    size_t n = pair->t.rows;
    return (verdict){.rank = n,
                     .sound = true,
                     .energy = dense_squares(pair->g),
                     .value = factor_value(ctx, pair->metric, pair->t, pair->g, pair->scratch),
                     .error = 2 * share + 4 * (double)(n + 4) * DBL_EPSILON};
}

/* The share ignores that a large column's noise does little harm next to small columns, so where
 * it is too high the error is sampled with a shadow run instead. Noise can also fill a weak
 * direction so well, in both runs, that it drops out of the energy. The determinant shows that. */
static ss_status judge_in_extended_precision(context *ctx, const column_source *source,
                                             const selection *set, const factors *pair,
                                             verdict *out) {
    bool regular = false;
    TRY(extended_factors(ctx, source, set, false, pair->t, pair->g, &regular));
    if (!regular)
        return SS_OK;
    double share = rounding_share(pair->g, pair->noise) * EXTENDED_GAIN;
    verdict found = read_off(ctx, pair, share <= DOUBLE_SUFFICES ? share : 0);
    if (share > DOUBLE_SUFFICES) {
        double volume = factor_log_volume(pair->t);
        TRY(extended_factors(ctx, source, set, true, pair->t, pair->g, &regular));
        if (!regular || !(fabs(factor_log_volume(pair->t) - volume) <= STEADY_VOLUME))
            return SS_OK;
        verdict shadow = read_off(ctx, pair, 0);
        found.error +=
            8 / EXTENDED_MAGNIFICATION *
            (fabs(shadow.energy / found.energy - 1) + fabs(shadow.value / found.value - 1));
    }
    *out = found;
    return SS_OK;
}

ss_status verdict_on(context *ctx, const column_source *source, const selection *set,
                     ss_metric metric, verdict *out) {
    size_t n = source->n;
    arena_mark mark = context_mark(ctx);
    factors pair = {.t = dense_take(ctx, n, n), .metric = metric};
    pair.g = dense_take(ctx, n, n);
    pair.scratch = factor_value_scratch(ctx, metric, n);
    pair.noise = TAKE(ctx, double, n);
    TRY(context_memory(ctx));
    TRY(rounding_of_states(ctx, source, set, pair.noise));
    double share = INFINITY;
    if (set->total >= n) {
        TRY(factor_build_quickly(ctx, source, set, pair.t));
        if (factor_invert(ctx, pair.t, pair.g))
            share = rounding_share(pair.g, pair.noise);
    }
    if (share <= DOUBLE_SUFFICES) {
        *out = read_off(ctx, &pair, share);
    } else {
        *out = verdict_unsound(n);
        TRY(numerical_rank(ctx, source, set, &out->rank));
        if (out->rank == n)
            TRY(judge_in_extended_precision(ctx, source, set, &pair, out));
    }
    if (!(out->error <= VERDICT_TRUSTED && out->energy <= LARGEST_ENERGY && out->value > 0))
        *out = verdict_unsound(out->rank);
    return context_release(ctx, mark, SS_OK);
}
