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

/* Once a choice has been fixed, one that was of no use may be needed within a few rounds. */
static const double REVIVED_WEIGHT = 1e-2;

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
        x[i] = scale * x[i] < ceiling[i] ? scale * x[i] : ceiling[i];
}

/* The nearest weights, in relative entropy, that keep the budget. */
static void project(relaxation *r, double *x) {
    const budget *rules = &r->rules;
    size_t m = rules->allowed.m;
    for (size_t i = 0; i < r->count; i++) {
        r->ceiling[i] = rules->allowed.on[i] * (rules->weighted ? (double)rules->slots : 1);
        r->slope[i] = x[i] = rules->allowed.on[i] ? fmax(x[i], LEAST_WEIGHT) : 0;
    }
    for (size_t step = 0; step < rules->allowed.horizon; step++)
        spread(x + step * m, r->ceiling + step * m, m, (double)rules->limit[step]);
    if (rules->capped || rules->weighted) {
        spread(r->slope, rules->weighted ? r->ceiling : x, r->count, (double)rules->slots);
        memcpy(x, r->slope, r->count * sizeof(double));
    }
    for (size_t i = 0; i < r->count; i++)
        x[i] += r->forced[i];
}

/* Adds the columns' values up by choice. */
static void fold(const relaxation *r, double *values) {
    for (size_t index = 0; index < selection_columns(&r->weighted); index++) {
        if (!r->weighted.on[index])
            values[index] = 0;
        if (index >= r->count)
            values[choice_of(r, index)] += values[index];
    }
}

/* The highest total slope of any schedule. */
static ss_status best_total(relaxation *r, double *total) {
    fold(r, r->slope);
    fold(r, r->leverage);
    TRY(budget_best_total(r->work->ctx, &r->rules, r->slope, total));
    for (size_t i = 0; i < r->count; i++)
        *total += r->forced[i] ? r->slope[i] : 0;
    return SS_OK;
}

/* Leaves each choice's score in r->slope, and their best total with the prior's. */
static ss_status score(relaxation *r, weighting view, double *total) {
    problem *work = r->work;
    bool second = view.second.rows > 0;
    double fixed = 0;
    NEEDS(work->ctx, norms_of_prior(work->ctx, &work->bounding, view, &fixed));
    NEEDS(work->ctx, budget_best_total(work->ctx, r->whole, r->slope, total));
    TRY(norms_of_all(work->ctx, &work->bounding, &work->rules.allowed, view,
                     second ? r->leverage : r->slope, second ? r->slope : NULL));
    TRY(best_total(r, total));
    TRY(norms_of_prior(work->ctx, &work->bounding, view, &fixed));
    *total += fixed;
    *total *= 1 + (double)(work->bounding.n + work->rules.slots) * DBL_EPSILON;
    return SS_OK;
}

/* Any G gives a bound, so a direction that the open choices miss is given a trace of one. */
static void fill_gaps(matrix t) {
    double trace = DBL_EPSILON * DBL_EPSILON * sqrt(dense_squares(t));
    for (size_t i = 0; i < t.rows; i++)
        if (dense_row(t, i)[i] == 0)
            dense_row(t, i)[i] = trace;
}

/* The cost is convex in the weights, so it lies above its tangent, whose least value over the
 * budget is the bound. */
static ss_status evaluate_cycle(relaxation *r, double *bound) {
    const selection *set = &r->weighted;
    double used = 0;
    double total = 0;
    TRY(loop_measure(&r->loop, set));
    if (!cost_of_loop(&r->loop).sound)
        return SS_OK;
    for (size_t step = 0; step < set->horizon; step++) {
        TRY(context_poll(r->work->ctx));
        loop_scores(&r->loop, set, step, r->slope + step * set->m, r->leverage + step * set->m);
    }
    for (size_t index = 0; index < selection_columns(set); index++)
        used += set->on[index] ? r->weights[choice_of(r, index)] * r->slope[index] : 0;
    TRY(best_total(r, &total));
    r->value = r->loop.value;
    double doubt = ROUNDING_MARGIN * r->loop.error * (r->value + total) + 2 * r->loop.excess;
    *bound = fmax((r->value - (total - used) - doubt) * (1 - PROBLEM_TIE), DBL_MIN);
    return SS_OK;
}

/* The worst case is approached through Tr(W - shift I)^-1, as the shift nears the least eigenvalue.
 * *bound stays 0 where there is none to be had. */
static ss_status evaluate(relaxation *r, double closeness, double *bound) {
    problem *work = r->work;
    context *ctx = work->ctx;
    double total = 0;
    for (size_t index = 0; index < selection_columns(&r->weighted); index++)
        r->weighted.weight[index] = sqrt(r->weights[choice_of(r, index)]);
    if (problem_is_periodic(work))
        return evaluate_cycle(r, bound);
    TRY(factor_build(ctx, &work->bounding, &r->weighted, r->t));
    fill_gaps(r->t);
    if (!factor_invert(ctx, r->t, r->g))
        return SS_OK;
    r->value = metric_value(ctx, &work->goal, r->t, r->g, &r->scratch);
    certificate proof =
        metric_certificate(ctx, &work->goal, r->g, r->value, closeness, &r->scratch);
    TRY(score(r, proof.norm, &total));
    double noise = proof.noise * (work->goal.gain == GAIN_LENGTH ? dense_length(r->noise, r->t.rows)
                                                                 : rounding_share(r->g, r->noise));
    if (total > 0 && isfinite(total) && isfinite(r->value))
        *bound =
            proof.numerator / pow(sqrt(total) + ROUNDING_MARGIN * noise, 2) * (1 - PROBLEM_TIE);
    return SS_OK;
}

/* Multiplies each weight by a power of its slope, and of its last change. */
static void step_weights(relaxation *r, double rate, double momentum) {
    const unsigned char *open = r->rules.allowed.on;
    size_t span = r->rules.capped || r->rules.weighted ? r->count : r->weighted.m;
    for (size_t first = 0; first < r->count; first += span) {
        double top = -INFINITY;
        for (size_t i = first; i < first + span; i++) {
            if (!open[i])
                continue;
            double now = log(r->weights[i] > LEAST_WEIGHT ? r->weights[i] : LEAST_WEIGHT);
            r->weights[i] =
                now + rate * log(r->slope[i] + DBL_MIN) + momentum * (now - r->previous[i]);
            r->previous[i] = now;
            top = r->weights[i] > top ? r->weights[i] : top;
        }
        for (size_t i = first; i < first + span; i++)
            r->weights[i] = open[i] ? exp(r->weights[i] - top) : 0;
    }
    project(r, r->weights);
}

static ss_status iterate(relaxation *r, size_t rounds, double enough, double tolerance,
                         bool whole) {
    problem *work = r->work;
    double before = INFINITY;
    for (size_t round = 0, streak = 0; !problem_is_done(work); round++) {
        double distance =
            work->goal.shifted ? fmax(0.01, 4 / (4 + (double)(round + (whole ? 0 : 12)))) : 1;
        double bound = 0;
        TRY(whole ? problem_progress(work, (double)round / (double)rounds)
                  : context_poll(work->ctx));
        TRY(evaluate(r, 1 - distance, &bound));
        r->spent += r->round_work;
        r->bound = fmax(r->bound, bound);
        if (whole)
            problem_raise_bound(work, bound);
        if (!(bound > 0) || r->value <= r->bound * (1 + tolerance) || r->bound >= enough ||
            round + 1 >= rounds || work->goal.gain == GAIN_LENGTH)
            break;
        /* Nesterov's momentum, dropped whenever the value rises. */
        streak = r->value < before ? streak + 1 : 0;
        before = r->value;
        step_weights(r, distance * (work->goal.gain == GAIN_VOLUME ? 1 : 0.5),
                     streak > 1 ? (double)(streak - 1) / (double)(streak + 2) : 0);
    }
    return SS_OK;
}

ss_status relaxation_solve(relaxation *r, double allowance) {
    double rounds = fmin(fmax(allowance / r->round_work, LEAST_ROUNDS), MOST_ROUNDS);
    return iterate(r, (size_t)rounds, INFINITY, SOLVED, true);
}

ss_status relaxation_solve_part(relaxation *r, size_t rounds, double enough, double tolerance) {
    return iterate(r, rounds, enough, tolerance, false);
}

void relaxation_save(const relaxation *r, float *saved) {
    for (size_t i = 0; i < r->count; i++)
        saved[i] = r->forced[i]             ? RELAXATION_IN
                   : r->rules.allowed.on[i] ? (float)r->weights[i]
                                            : RELAXATION_OUT;
}

/* With no saved weights, all that is allowed is open and even. */
void relaxation_restore(relaxation *r, const float *saved) {
    budget *rules = &r->rules;
    size_t m = rules->allowed.m;
    size_t room = 0;
    selection_clear(&rules->allowed);
    rules->slots = r->whole->slots;
    for (size_t step = 0; step < rules->allowed.horizon; step++) {
        size_t taken = 0;
        for (size_t i = step * m; i < (step + 1) * m; i++) {
            taken += r->forced[i] = saved && saved[i] == RELAXATION_IN;
            r->weights[i] = saved ? fmax(saved[i], REVIVED_WEIGHT) : 1;
            if (!r->forced[i] && (saved ? saved[i] != RELAXATION_OUT : r->whole->allowed.on[i]))
                selection_add(&rules->allowed, i);
        }
        room += rules->limit[step] =
            size_min(r->whole->limit[step] - taken, rules->allowed.used[step]);
        rules->slots -= taken;
    }
    rules->slots = size_min(rules->slots, room);
    r->bound = 0;
    project(r, r->weights);
}

ss_status relaxation_need(relaxation *r) {
    problem *work = r->work;
    double total = 0;
    if (problem_is_periodic(work))
        return budget_best_total(work->ctx, r->whole, r->slope, &total);
    NEEDS(work->ctx, factor_build(work->ctx, &work->bounding, &r->weighted, r->t));
    return score(r, metric_norm(&work->goal, r->g, &r->scratch), &total);
}

ss_status relaxation_create(problem *work, const budget *rules, relaxation *r) {
    context *ctx = work->ctx;
    size_t n = work->bounding.n;
    size_t columns = selection_columns(&work->rules.allowed);
    *r = (relaxation){work, rules, *rules, .weighted = work->rules.allowed};
    r->round_work = (3 * (double)(n * n) + 1500) * (double)work->rules.allowed.total;
    r->count = selection_columns(&rules->allowed);
    r->rules.allowed = selection_take_like(ctx, &rules->allowed);
    r->rules.limit = TAKE(ctx, size_t, rules->allowed.horizon);
    r->forced = TAKE(ctx, unsigned char, r->count);
    r->weights = TAKE(ctx, double, r->count);
    r->previous = TAKE(ctx, double, r->count);
    r->ceiling = TAKE(ctx, double, r->count);
    r->weighted.weight = TAKE(ctx, double, columns);
    r->slope = TAKE(ctx, double, columns);
    r->leverage = TAKE(ctx, double, columns);
    r->noise = TAKE(ctx, double, n);
    r->t = dense_take(ctx, n, n);
    r->g = dense_take(ctx, n, n);
    r->scratch = metric_take_scratch(ctx, &work->goal, n, true);
    if (problem_is_periodic(work)) {
        (void)problem_loop(work, true, &r->loop);
        r->round_work = 2 * problem_loop_work(work, true);
    }
    NEEDS(ctx, relaxation_need(r));
    TRY(problem_is_periodic(work)
            ? context_memory(ctx)
            : rounding_of_states(ctx, &work->bounding, &work->rules.allowed, r->noise));
    dense_scale(r->noise, n, rules->weighted ? sqrt((double)rules->slots) : 1);
    relaxation_restore(r, NULL);
    return SS_OK;
}
