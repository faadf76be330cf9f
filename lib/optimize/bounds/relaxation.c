/* Every bound here is the metric's certificate, with the sum over a schedule's columns replaced by
 * the highest that the budget allows. Only the rounding in r and in the lengths matters, and that
 * is added to the root of the sum. The bound is tight when G is the relaxed optimum's, which a
 * multiplicative update with momentum approaches. A round is O(n^2 N). */
#include "optimize/bounds/relaxation.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "gramian/factor.h"
#include "gramian/rounding_error.h"
#include "system/column_products.h"

enum { LEAST_ROUNDS = 3, MOST_ROUNDS = 600 };

/* The relaxation is solved once its own gap is this small. */
static const double SOLVED = 1e-3;

/* A weight must be able to come back, so none falls below this. */
static const double LEAST_WEIGHT = 1e-12;

/* Times the estimated noise, for what the estimate may have missed. */
static const double NOISE_MARGIN = 4;

typedef struct relaxation {
    problem *work;
    const budget *rules;
    size_t count; /* of weights */
    selection weighted;
    double *noise, *slope, *velocity, *ceiling, *weights;
    matrix t, g;
    metric_scratch scratch;
    double value, bound;
} relaxation;

/* With a fixed support, all steps share one step's weights. */
static size_t choice_of(const relaxation *r, size_t index) {
    return index % r->count; /* NOLINT(clang-analyzer-core.DivideZero): there is always a column */
}

/* x = min(ceiling, scale x), with the scale that makes the sum `total`. */
static void spread(double *x, const double *ceiling, size_t count, double total) {
    double scale = 0;
    for (size_t round = 0; round <= count; round++) {
        double capped = 0;
        double free = 0;
        for (size_t i = 0; i < count; i++) {
            if (scale * x[i] >= ceiling[i])
                capped += ceiling[i];
            else
                free += x[i];
        }
        if (!(free > 0 && (total - capped) / free > scale))
            break;
        scale = (total - capped) / free;
    }
    for (size_t i = 0; i < count; i++)
        x[i] = fmin(ceiling[i], scale * x[i]);
}

/* The nearest weights, in relative entropy, that keep the budget. */
static void project(relaxation *r, double *x) {
    const budget *rules = r->rules;
    size_t m = rules->allowed.m;
    for (size_t i = 0; i < r->count; i++) {
        r->ceiling[i] = rules->allowed.on[i];
        r->slope[i] = x[i] = rules->allowed.on[i] ? fmax(x[i], LEAST_WEIGHT) : 0;
    }
    for (size_t step = 0; step < rules->allowed.horizon; step++)
        spread(x + step * m, r->ceiling + step * m, m, (double)rules->limit[step]);
    if (!rules->capped)
        return;
    spread(r->slope, x, r->count, (double)rules->slots);
    memcpy(x, r->slope, r->count * sizeof(double));
}

/* Leaves each choice's score in r->slope, and their best total. */
static ss_status score(relaxation *r, weighting view, double *total) {
    problem *work = r->work;
    bool second = view.second.rows > 0;
    double fixed = 0;
    NEEDS(work->ctx, norms_of_prior(work->ctx, &work->source, view, &fixed));
    NEEDS(work->ctx, budget_best_total(work->ctx, r->rules, r->slope, total));
    TRY(norms_of_all(work->ctx, &work->source, &work->rules.allowed, view, second ? NULL : r->slope,
                     second ? r->slope : NULL));
    for (size_t index = 0; index < selection_columns(&r->weighted); index++) {
        if (!r->weighted.on[index])
            r->slope[index] = 0;
        if (index >= r->count)
            r->slope[choice_of(r, index)] += r->slope[index];
    }
    TRY(budget_best_total(work->ctx, r->rules, r->slope, total));
    TRY(norms_of_prior(work->ctx, &work->source, view, &fixed));
    *total += fixed;
    *total *= 1 + (double)(work->source.n + work->rules.slots) * DBL_EPSILON;
    return SS_OK;
}

/* The worst case is approached through Tr(W - shift I)^-1, as the shift nears the least eigenvalue.
 */
static ss_status evaluate(relaxation *r, double closeness, bool *regular) {
    problem *work = r->work;
    context *ctx = work->ctx;

    for (size_t index = 0; index < selection_columns(&r->weighted); index++)
        r->weighted.weight[index] = sqrt(r->weights[choice_of(r, index)]);
    TRY(factor_build(ctx, &work->source, &r->weighted, r->t));
    *regular = factor_invert(ctx, r->t, r->g);
    if (!*regular)
        return SS_OK;
    r->value = metric_value(ctx, &work->goal, r->t, r->g, &r->scratch);
    certificate proof =
        metric_certificate(ctx, &work->goal, r->g, r->value, closeness, &r->scratch);
    double total = 0;
    TRY(score(r, proof.norm, &total));
    double noise = rounding_share(r->g, r->noise) * proof.noise;
    r->bound = proof.numerator / pow(sqrt(total) + NOISE_MARGIN * noise, 2) * (1 - PROBLEM_TIE);
    *regular = total > 0 && isfinite(total) && isfinite(r->value);
    return SS_OK;
}

static void step_weights(relaxation *r, double rate, double momentum) {
    double largest = dense_largest(r->slope, r->count);
    for (size_t i = 0; i < r->count; i++) {
        double push = rate * log(fmax(r->slope[i] / largest, 1e-100));
        /* The velocity holds the old logarithm until the new weights are known. */
        double before = log(fmax(r->weights[i], LEAST_WEIGHT));
        r->weights[i] = before + push + momentum * r->velocity[i];
        r->velocity[i] = before;
    }
    size_t span = r->rules->capped ? r->count : r->weighted.m;
    for (size_t first = 0; first < r->count; first += span) {
        double top = -INFINITY;
        for (size_t i = first; i < first + span; i++)
            top = r->rules->allowed.on[i] ? fmax(top, r->weights[i]) : top;
        for (size_t i = first; i < first + span; i++)
            r->weights[i] = exp(fmin(r->weights[i] - top, 0));
    }
    project(r, r->weights);
    for (size_t i = 0; i < r->count; i++)
        r->velocity[i] = log(fmax(r->weights[i], LEAST_WEIGHT)) - r->velocity[i];
}

static ss_status iterate(relaxation *r, double allowance) {
    problem *work = r->work;
    double n = (double)work->source.n;
    double round_work = (3 * n * n + 3000) * (double)work->rules.allowed.total;
    double rounds = fmin(fmax(allowance / round_work, LEAST_ROUNDS), MOST_ROUNDS);
    bool worst = work->goal.shifted;
    double before = INFINITY;
    double best = 0;
    for (size_t round = 0, streak = 0; (double)round < rounds && !problem_is_done(work); round++) {
        TRY(problem_progress(work, (double)round / rounds));
        double distance = worst ? fmax(0.01, 4 / (4 + (double)round)) : 1;
        bool regular = false;
        TRY(evaluate(r, 1 - distance, &regular));
        if (!regular)
            break;
        problem_raise_bound(work, r->bound);
        best = fmax(best, r->bound);
        if (r->value <= best * (1 + SOLVED))
            break;
        /* Nesterov's momentum, dropped whenever the value rises. */
        streak = r->value < before ? streak + 1 : 0;
        before = r->value;
        step_weights(r, distance * (work->goal.gain == GAIN_VOLUME ? 1 : 0.5),
                     streak > 1 ? (double)(streak - 1) / (double)(streak + 2) : 0);
    }
    return SS_OK;
}

ss_status relaxation_solve(problem *work, const budget *rules, double allowance, double *weights) {
    context *ctx = work->ctx;
    size_t n = work->source.n;
    arena_mark mark = context_mark(ctx);
    relaxation r = {.work = work, .rules = rules, .weighted = work->rules.allowed};
    r.weights = weights;
    r.count = selection_columns(&rules->allowed);
    r.weighted.weight = TAKE(ctx, double, selection_columns(&r.weighted));
    r.slope = TAKE(ctx, double, selection_columns(&r.weighted));
    r.velocity = TAKE(ctx, double, r.count);
    r.ceiling = TAKE(ctx, double, r.count);
    r.noise = TAKE(ctx, double, n);
    r.t = dense_take(ctx, n, n);
    r.g = dense_take(ctx, n, n);
    r.scratch = metric_take_scratch(ctx, &work->goal, n, true);
    double total = 0;
    NEEDS(ctx, factor_build(ctx, &work->source, &r.weighted, r.t));
    NEEDS(ctx, score(&r, metric_norm(&work->goal, r.g, &r.scratch), &total));
    TRY(rounding_of_states(ctx, &work->source, &work->rules.allowed, r.noise));
    for (size_t i = 0; i < r.count; i++)
        weights[i] = 1;
    project(&r, weights);
    if (work->goal.gain != GAIN_LENGTH)
        return context_release(ctx, mark, iterate(&r, allowance));
    TRY(score(&r, (weighting){0}, &total));
    double noise = sqrt(dense_dot(r.noise, r.noise, n));
    problem_raise_bound(work, (1 - PROBLEM_TIE) / pow(sqrt(total) + NOISE_MARGIN * noise, 2));
    return context_release(ctx, mark, SS_OK);
}

ss_status relaxation_round(problem *work, const double *weights, bool diffuse, selection *set) {
    context *ctx = work->ctx;
    size_t m = set->m;
    arena_mark mark = context_mark(ctx);
    double *owed = TAKE(ctx, double, m);
    NEEDS(ctx, budget_fill(ctx, &work->rules, weights, set));
    TRY(context_memory(ctx));
    selection_clear(set);
    double due = 0.5;
    for (size_t step = set->horizon; diffuse && step-- > 0;) {
        for (size_t j = 0; j < m; j++) {
            owed[j] += weights[step * m + j];
            due += weights[step * m + j];
        }
        while ((double)(set->total + 1) <= due && budget_has_room(&work->rules, set, step)) {
            size_t best = m;
            for (size_t j = 0; j < m; j++)
                if (budget_admits(&work->rules, set, step * m + j) &&
                    (best == m || owed[j] > owed[best] + 1e-6))
                    best = j;
            selection_add(set, step * m + best);
            owed[best] -= 1;
        }
    }
    return context_release(ctx, mark, budget_fill(ctx, &work->rules, weights, set));
}
