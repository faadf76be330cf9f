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

/* Up to this share, double precision is two digits inside VERDICT_TRUSTED. */
static const double DOUBLE_SUFFICES = 5e-9;

/* Up to this share, the rank is certain and the energy has its first digits. */
static const double DOUBLE_GUIDES = 1e-3;

/* Double-double has this much less noise. */
static const double EXTENDED_GAIN = 0x1p-50;

/* Noise that moves the determinant by more than this share is no small perturbation. */
static const double STEADY_VOLUME = 1e-2;

/* Past this, the low words of double-double would underflow on the way. */
static const double LARGEST_ENERGY = 1e260;

double verdict_unscaled(const column_source *source, double energy) {
    return ldexp(energy, -2 * source->exponent);
}

typedef struct inquiry {
    context *ctx;
    const column_source *source;
    const selection *set;
    verdict_reader reader;
    double *noise;
    double share, log_volume; /* of the last factors */
    bool beaten;              /* by the rival */
} inquiry;

static ss_status read_off(const inquiry *ask, matrix t, matrix g, double share, verdict *out) {
    double energy = dense_squares(g);
    *out = (verdict){.rank = t.rows,
                     .sound = true,
                     .energy = energy,
                     .value = energy,
                     .error = 2 * share + 4 * (double)(t.rows + 4) * DBL_EPSILON};
    return ask->reader.read ? ask->reader.read(ask->ctx, ask->reader.data, t, g, out) : SS_OK;
}

static ss_status build(const inquiry *ask, bool formed, matrix t, bool *regular) {
    return formed ? formed_factor(ask->ctx, ask->source, ask->set, t, regular)
                  : factor_build_quickly(ask->ctx, ask->source, ask->set, t);
}

/* This and the next leave `out` alone unless they have an answer. */
static ss_status in_double(inquiry *ask, bool formed, verdict *out) {
    context *ctx = ask->ctx;
    size_t n = ask->source->n;
    arena_mark mark = context_mark(ctx);
    matrix t = dense_take(ctx, n, n);
    bool regular = true;
    NEEDS(ctx, build(ask, formed, t, &regular));
    if (context_memory(ctx) == SS_OK)
        TRY(build(ask, formed, t, &regular));
    matrix g = dense_take_raw(ctx, n, n);
    if (ask->reader.read)
        NEEDS(ctx, ask->reader.read(ctx, ask->reader.data, t, g, out));
    TRY(context_memory(ctx));
    if (regular)
        TRY(factor_invert_polling(ctx, t, g, &regular));
    ask->share = regular ? rounding_share(g, ask->noise) : INFINITY;
    double share = formed ? formed_share(ask->share) : ask->share;
    verdict rough = *out;
    if (share <= DOUBLE_GUIDES)
        TRY(read_off(ask, t, g, share, &rough));
    ask->beaten = rough.sound && ask->reader.rival > 0 &&
                  rough.value * (1 - 2 * rough.error) > ask->reader.rival;
    if (share <= DOUBLE_SUFFICES || ask->beaten)
        *out = rough;
    return context_release(ctx, mark, SS_OK);
}

static ss_status in_extended(inquiry *ask, bool shadow, verdict *out) {
    context *ctx = ask->ctx;
    arena_mark mark = context_mark(ctx);
    matrix t;
    matrix g;
    bool regular = false;
    ss_status status = extended_factors(ctx, ask->source, ask->set, shadow, &t, &g, &regular);
    if (ask->reader.read)
        NEEDS(ctx, ask->reader.read(ctx, ask->reader.data, t, g, out));
    if (status == SS_OK && regular) {
        ask->share = rounding_share(g, ask->noise) * EXTENDED_GAIN;
        ask->log_volume = factor_log_volume(t);
        status = read_off(ask, t, g, ask->share <= DOUBLE_SUFFICES ? ask->share : 0, out);
    }
    return context_release(ctx, mark, status);
}

/* The share ignores that a large column's noise does little harm next to small columns, so where
 * it is too high the error is sampled with a shadow run instead. Noise can also fill a weak
 * direction so well, in both runs, that it drops out of the energy. The determinant shows that. */
static ss_status judge_in_extended_precision(inquiry *ask, verdict *out) {
    verdict shadow = verdict_unsound(out->rank);
    TRY(in_extended(ask, false, out));
    if (!out->sound || ask->share <= DOUBLE_SUFFICES)
        return SS_OK;
    double log_volume = ask->log_volume;
    TRY(in_extended(ask, true, &shadow));
    out->error += 8 / EXTENDED_MAGNIFICATION *
                  (fabs(shadow.energy / out->energy - 1) + fabs(shadow.value / out->value - 1));
    if (!shadow.sound || !(fabs(ask->log_volume - log_volume) <= STEADY_VOLUME))
        out->error = INFINITY;
    return SS_OK;
}

ss_status verdict_on(context *ctx, const column_source *source, const selection *set,
                     verdict_reader reader, verdict *out) {
    size_t n = source->n;
    arena_mark mark = context_mark(ctx);
    inquiry ask = {ctx, source, set, reader, .noise = TAKE(ctx, double, n), .share = INFINITY};
    verdict found = verdict_unsound(n);
    bool may_form = formed_is_worth_trying(source, set);
    NEEDS(ctx, in_double(&ask, may_form, &found));
    NEEDS(ctx, in_double(&ask, false, &found));
    NEEDS(ctx, numerical_rank(ctx, source, set, &found.rank));
    NEEDS(ctx, in_extended(&ask, false, &found));
    TRY(rounding_of_states(ctx, source, set, ask.noise));
    size_t most = source->exact == n ? source->system->reachable : n;
    bool may_span = set->total >= source->exact && most == n;
    if (may_span && may_form)
        TRY(in_double(&ask, true, &found));
    if (may_span && !found.sound)
        TRY(in_double(&ask, false, &found));
    double share = ask.share;
    if (!found.sound && (!reader.double_only || share <= DOUBLE_GUIDES)) {
        if (!(share <= DOUBLE_GUIDES))
            TRY(numerical_rank(ctx, source, set, &found.rank));
        found.rank = size_min(found.rank, most);
        if (found.rank == n)
            TRY(judge_in_extended_precision(&ask, &found));
    }
    bool trusted = (found.error <= VERDICT_TRUSTED || ask.beaten) &&
                   found.energy <= LARGEST_ENERGY && found.value > 0;
    *out = trusted ? found : verdict_unsound(found.rank);
    out->share = share;
    return context_release(ctx, mark, SS_OK);
}
