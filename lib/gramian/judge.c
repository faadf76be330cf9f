/* Chooses the precision that a selection needs. Noise of share v (see rounding_share) moves every
 * singular value of the columns by a factor within 1 +- v, and so any metric by about 2 v. */
#include "gramian/judge.h"

#include <float.h>
#include <math.h>

#include "gramian/extended_precision.h"
#include "gramian/factor.h"
#include "gramian/formed.h"
#include "gramian/numerical_rank.h"
#include "gramian/rounding_error.h"

/* If rounding is at most this share of the Gramian's weakest direction, the error in double
 * precision is a hundredth of VERDICT_TRUSTED. */
static const double DOUBLE_SUFFICES = 5e-9;

/* Up to this share, the rank is certain and the energy's first digits are right. */
static const double DOUBLE_GUIDES = 1e-3;

/* Double-double's rounding errors, as a share of double's. */
static const double EXTENDED_GAIN = 0x1p-50;

/* If jitter moves the determinant by more than this share, the result is not trusted. */
static const double STEADY_VOLUME = 1e-2;

/* Past this, the low words of double-double would underflow on the way. */
static const double LARGEST_ENERGY = 1e260;

double verdict_unscaled(const column_source *source, double energy) {
    return ldexp(energy, -2 * source->exponent);
}

typedef struct measurement {
    context *ctx;
    const column_source *source; /* of the columns */
    const selection *set;        /* those that are judged */
    verdict_reader reader;       /* turns their factors into a value */
    double *noise;               /* the rounding in each state */
    double share, log_volume;    /* of the last factors */
    bool beaten;                 /* by the rival */
} measurement;

static ss_status read_off(const measurement *job, matrix t, matrix g, double share, verdict *out) {
    double energy = dense_squares(g);
    *out = (verdict){.rank = t.rows,
                     .sound = true,
                     .energy = energy,
                     .value = energy,
                     .error = 2 * share + 4 * (double)(t.rows + 4) * DBL_EPSILON};
    return job->reader.read ? job->reader.read(job->ctx, job->reader.data, t, g, out) : SS_OK;
}

static ss_status build(const measurement *job, bool formed, matrix t, bool *regular) {
    return formed ? formed_factor(job->ctx, job->source, job->set, t, regular)
                  : factor_build_quickly(job->ctx, job->source, job->set, t);
}

/* Factors the Gramian in double precision. Like in_extended(), it leaves `out` alone unless it has
 * an answer. */
static ss_status in_double(measurement *job, bool formed, verdict *out) {
    context *ctx = job->ctx;
    size_t n = job->source->n;
    arena_mark mark = context_mark(ctx);
    matrix t = dense_take(ctx, n, n);
    bool regular = true;
    NEEDS(ctx, build(job, formed, t, &regular));
    if (context_memory(ctx) == SS_OK)
        TRY(build(job, formed, t, &regular));
    matrix g = dense_take_raw(ctx, n, n);
    if (job->reader.read)
        NEEDS(ctx, job->reader.read(ctx, job->reader.data, t, g, out));
    TRY(context_memory(ctx));
    if (regular)
        TRY(factor_invert_polling(ctx, t, g, &regular));
    job->share = regular ? rounding_share(g, job->noise) : INFINITY;
    double share = formed ? formed_share(job->share) : job->share;
    verdict rough = *out;
    if (share <= DOUBLE_GUIDES)
        TRY(read_off(job, t, g, share, &rough));
    job->beaten = rough.sound && job->reader.rival > 0 &&
                  rough.value * (1 - 2 * rough.error) > job->reader.rival;
    if (share <= DOUBLE_SUFFICES || job->beaten)
        *out = rough;
    return context_release(ctx, mark, SS_OK);
}

/* Factors the Gramian in double-double and reads the verdict from it, if it has full rank. */
static ss_status in_extended(measurement *job, bool jittered, verdict *out) {
    context *ctx = job->ctx;
    arena_mark mark = context_mark(ctx);
    matrix t;
    matrix g;
    bool regular = false;
    ss_status status = extended_factors(ctx, job->source, job->set, jittered, &t, &g, &regular);
    if (job->reader.read)
        NEEDS(ctx, job->reader.read(ctx, job->reader.data, t, g, out));
    if (status == SS_OK && regular) {
        job->share = rounding_share(g, job->noise) * EXTENDED_GAIN;
        job->log_volume = factor_log_volume(t);
        status = read_off(job, t, g, job->share <= DOUBLE_SUFFICES ? job->share : 0, out);
    }
    return context_release(ctx, mark, status);
}

/* The share ignores that a large column's noise does little harm next to small columns, so where
 * it is too high the error is sampled with a jittered run instead. Noise can also fill a weak
 * direction so well, in both runs, that it drops out of the energy. The determinant shows that. */
static ss_status judge_in_extended_precision(measurement *job, verdict *out) {
    verdict jittered = verdict_unsound(out->rank);
    TRY(in_extended(job, false, out));
    if (!out->sound || job->share <= DOUBLE_SUFFICES)
        return SS_OK;
    double log_volume = job->log_volume;
    TRY(in_extended(job, true, &jittered));
    out->error += 8 / EXTENDED_MAGNIFICATION *
                  (fabs(jittered.energy / out->energy - 1) + fabs(jittered.value / out->value - 1));
    if (!jittered.sound || !(fabs(job->log_volume - log_volume) <= STEADY_VOLUME))
        out->error = INFINITY;
    return SS_OK;
}

ss_status verdict_on(context *ctx, const column_source *source, const selection *set,
                     verdict_reader reader, verdict *out) {
    size_t n = source->n;
    arena_mark mark = context_mark(ctx);
    measurement job = {ctx, source, set, reader, .noise = TAKE(ctx, double, n), .share = INFINITY};
    verdict found = verdict_unsound(n);
    bool may_form = formed_is_worth_trying(source, set);
    NEEDS(ctx, in_double(&job, may_form, &found));
    NEEDS(ctx, in_double(&job, false, &found));
    NEEDS(ctx, numerical_rank(ctx, source, set, &found.rank));
    NEEDS(ctx, in_extended(&job, false, &found));
    TRY(rounding_of_states(ctx, source, set, job.noise));
    size_t most = source->exact == n ? source->system->reachable : n;
    bool may_span = set->total >= source->exact && most == n;
    if (may_span && may_form)
        TRY(in_double(&job, true, &found));
    if (may_span && !found.sound)
        TRY(in_double(&job, false, &found));
    double share = job.share;
    if (!found.sound && (!reader.double_only || share <= DOUBLE_GUIDES)) {
        if (!(share <= DOUBLE_GUIDES))
            TRY(numerical_rank(ctx, source, set, &found.rank));
        found.rank = size_min(found.rank, most);
        if (found.rank == n)
            TRY(judge_in_extended_precision(&job, &found));
    }
    bool trusted = (found.error <= VERDICT_TRUSTED || job.beaten) &&
                   found.energy <= LARGEST_ENERGY && found.value > 0;
    *out = trusted ? found : verdict_unsound(found.rank);
    out->share = share;
    return context_release(ctx, mark, SS_OK);
}
