/* The relaxation's bound under the Gramian's metrics. It is the metric's certificate (see
 * gramian/metric.c), with the sum over a schedule's columns replaced by the highest that the rules
 * allow. Only the rounding in the columns and their lengths matters, and that is added to the root
 * of the sum. The bound is tight at the relaxed optimum. A round is O(n^2 N). */
#include <float.h>

#include "energy/objective.h"
#include "gramian/factor.h"
#include "gramian/rounding_error.h"

typedef struct relaxed_state {
    matrix t, g;            /* the factor of the weighted Gramian, and its inverse */
    metric_scratch scratch; /* for the metric */
    double *noise;          /* the rounding in each state, over all allowed columns */
} relaxed_state;

/* Takes the factors, and measures the rounding that the bound must allow for. */
static ss_status create(relaxation *r) {
    const problem *work = r->work;
    context *ctx = work->ctx;
    size_t n = gramian_bounding(work)->n;
    relaxed_state *own = r->state = TAKE_RECORD(ctx, relaxed_state);
    if (!own)
        return SS_ERROR_NO_MEMORY;
    r->round_work = (3 * (double)(n * n) + 1500) * (double)r->weighted.total;
    own->noise = TAKE(ctx, double, n);
    own->t = dense_take(ctx, n, n);
    own->g = dense_take(ctx, n, n);
    own->scratch = metric_take_scratch(ctx, gramian_metric(work), n, true);
    arena_mark mark = context_mark(ctx);
    TRY(context_release(
        ctx, mark,
        rounding_of_states(ctx, gramian_bounding(work), rules_columns(&work->rules), own->noise)));
    if (rules_have_weights(&work->rules))
        dense_scale(own->noise, n, sqrt((double)rules_slots(&work->rules)));
    return SS_OK;
}

/* Leaves each choice's norm under `view` in r->slope, and finds their best total with the prior's.
 */
static ss_status score(relaxation *r, weighting view, double *total) {
    const problem *work = r->work;
    const column_source *source = gramian_bounding(work);
    bool second = view.second.rows > 0;
    double fixed = 0;
    NEEDS(work->ctx, norms_of_prior(work->ctx, source, view, &fixed));
    TRY(norms_of_all(work->ctx, source, rules_columns(&work->rules), view,
                     second ? r->leverage : r->slope, second ? r->slope : NULL));
    TRY(relaxation_best_total(r, total));
    TRY(norms_of_prior(work->ctx, source, view, &fixed));
    *total += fixed;
    *total *= 1 + (double)(source->n + rules_slots(&work->rules)) * DBL_EPSILON;
    return SS_OK;
}

/* Makes a singular factor invertible, by a small entry in each direction that the open choices
 * miss. The bound stays valid, since it holds for any G. */
static void fill_gaps(matrix t) {
    double trace = DBL_EPSILON * DBL_EPSILON * sqrt(dense_squares(t));
    for (size_t i = 0; i < t.rows; i++)
        if (dense_row(t, i)[i] == 0)
            dense_row(t, i)[i] = trace;
}

/* The worst case is approached through Tr(W - shift I)^-1. As the rounds go on the shift nears the
 * least eigenvalue, and the steps get shorter to match. */
static ss_status evaluate(relaxation *r, size_t age, double *bound, double *rate) {
    relaxed_state *own = r->state;
    context *ctx = r->work->ctx;
    const metric_definition *metric = gramian_metric(r->work);
    double distance = metric->shifted ? fmax(0.01, 4 / (4 + (double)age)) : 1;
    double total = 0;
    *rate = distance * (metric->gain == GAIN_VOLUME ? 1 : 0.5);
    NEEDS(ctx, score(r, metric_norm(metric, own->g, &own->scratch), &total));
    TRY(factor_build(ctx, gramian_bounding(r->work), &r->weighted, own->t));
    fill_gaps(own->t);
    if (!factor_invert(ctx, own->t, own->g))
        return SS_OK;
    r->value = metric_value(ctx, metric, own->t, own->g, &own->scratch);
    certificate proof =
        metric_certificate(ctx, metric, own->g, r->value, 1 - distance, &own->scratch);
    TRY(score(r, proof.norm, &total));
    double noise =
        proof.noise * (metric->gain == GAIN_LENGTH ? dense_length(own->noise, own->t.rows)
                                                   : rounding_share(own->g, own->noise));
    if (total > 0 && isfinite(total) && isfinite(r->value))
        *bound =
            proof.numerator / pow(sqrt(total) + ROUNDING_MARGIN * noise, 2) * (1 - PROBLEM_TIE);
    r->intercept = *bound;
    r->steepness = *bound / proof.numerator * *bound;
    return SS_OK;
}

const relaxed_kind energy_relaxed = {create, evaluate};
