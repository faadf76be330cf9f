/* Moves the weights towards the relaxed optimum, where the objective's bound is tight, by
 * multiplicative updates with momentum. Every round gives a valid bound on the way. */
#include "optimize/bounds/relaxation.h"

#include <float.h>
#include <string.h>

/* A part of a branching starts from weights that are as good as this many rounds. */
enum { INHERITED_ROUNDS = 12 };

enum { LEAST_ROUNDS = 3, MOST_ROUNDS = 600 };

/* The relaxation is solved once its own gap is this small. */
static const double SOLVED = 1e-3;

/* Weights change by multiplication, so one that reached 0 could never grow again. None falls below
 * this. */
static const double LEAST_WEIGHT = 1e-12;

/* After a choice is fixed, the other weights restart from at least this, since one that was of no
 * use may now be needed. */
static const double REVIVED_WEIGHT = 1e-2;

/* With weights on a fixed support, each column is a choice of its own again. */
static size_t choice_of(const relaxation *r, size_t column) {
    return column < r->count ? column : rules_choice_of(&r->work->rules, column);
}

double relaxation_weight_of(const relaxation *r, size_t column) {
    return r->weights[choice_of(r, column)];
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
    const budget *open = &r->open;
    size_t m = open->allowed.m;
    for (size_t i = 0; i < r->count; i++) {
        r->ceiling[i] = open->allowed.on[i] * (open->weighted ? (double)open->slots : 1);
        r->slope[i] = x[i] = open->allowed.on[i] ? fmax(x[i], LEAST_WEIGHT) : 0;
    }
    for (size_t step = 0; step < open->allowed.horizon; step++)
        spread(x + step * m, r->ceiling + step * m, m, (double)open->limit[step]);
    if (open->capped || open->weighted) {
        spread(r->slope, open->weighted ? r->ceiling : x, r->count, (double)open->slots);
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

ss_status relaxation_best_total(relaxation *r, double *total) {
    fold(r, r->slope);
    fold(r, r->leverage);
    return relaxation_best_of_choices(r, total);
}

ss_status relaxation_best_of_choices(relaxation *r, double *total) {
    TRY(budget_best_total(r->work->ctx, &r->open, r->slope, total));
    for (size_t i = 0; i < r->count; i++)
        *total += r->forced[i] ? r->slope[i] : 0;
    r->best_total = *total;
    return SS_OK;
}

/* Multiplies each weight by a power of its slope, and of its last change. */
static void step_weights(relaxation *r, double rate, double momentum) {
    const unsigned char *open = r->open.allowed.on;
    size_t span = r->open.capped || r->open.weighted ? r->count : r->weighted.m;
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

/* With `whole`, no choice is fixed, so that each bound holds for the problem. */
static ss_status iterate(relaxation *r, size_t rounds, double enough, double tolerance,
                         bool whole) {
    problem *work = r->work;
    double before = INFINITY;
    for (size_t round = 0, streak = 0; !problem_is_done(work); round++) {
        double rate = 0;
        double bound = 0;
        TRY(whole ? context_progress(work->ctx, (double)round / (double)rounds)
                  : context_poll(work->ctx));
        for (size_t column = 0; column < selection_columns(&r->weighted); column++)
            r->weighted.weight[column] = sqrt(relaxation_weight_of(r, column));
        TRY(work->goal.kind->relaxed->evaluate(r, round + (whole ? 0 : INHERITED_ROUNDS), &bound,
                                               &rate));
        r->spent += r->round_work;
        r->bound = fmax(r->bound, bound);
        if (whole)
            problem_raise_bound(work, bound);
        if (!(bound > 0) || r->value <= r->bound * (1 + tolerance) || r->bound >= enough ||
            round + 1 >= rounds || work->goal.linear)
            break;
        /* Nesterov's momentum, dropped whenever the value rises. */
        streak = r->value < before ? streak + 1 : 0;
        before = r->value;
        step_weights(r, rate, streak > 1 ? (double)(streak - 1) / (double)(streak + 2) : 0);
    }
    return SS_OK;
}

ss_status relaxation_solve(relaxation *r, double allowance) {
    relaxation_count_round(r);
    TRY(context_memory(r->work->ctx));
    double rounds =
        fmin(fmax(allowance / (r->first_round_work > 0 ? r->first_round_work : r->round_work),
                  LEAST_ROUNDS),
             MOST_ROUNDS);
    return iterate(r, (size_t)rounds, INFINITY, SOLVED, true);
}

ss_status relaxation_solve_part(relaxation *r, size_t rounds, double enough, double tolerance) {
    return iterate(r, rounds, enough, tolerance, false);
}

void relaxation_save(const relaxation *r, float *saved) {
    for (size_t i = 0; i < r->count; i++) {
        if (r->forced[i])
            saved[i] = RELAXATION_IN;
        else
            saved[i] = r->open.allowed.on[i] ? (float)r->weights[i] : RELAXATION_OUT;
    }
}

/* With no saved weights, all that is allowed is open and even. */
void relaxation_restore(relaxation *r, const float *saved) {
    budget *open = &r->open;
    size_t m = open->allowed.m;
    size_t room = 0;
    selection_clear(&open->allowed);
    open->slots = r->whole->slots;
    for (size_t step = 0; step < open->allowed.horizon; step++) {
        size_t taken = 0;
        for (size_t i = step * m; i < (step + 1) * m; i++) {
            taken += r->forced[i] = saved && saved[i] == RELAXATION_IN;
            r->weights[i] = saved ? fmax(saved[i], REVIVED_WEIGHT) : 1;
            if (!r->forced[i] && (saved ? saved[i] != RELAXATION_OUT : r->whole->allowed.on[i]))
                selection_add(&open->allowed, i);
        }
        room += open->limit[step] =
            size_min(r->whole->limit[step] - taken, open->allowed.used[step]);
        open->slots -= taken;
    }
    open->slots = size_min(open->slots, room);
    r->bound = 0;
    project(r, r->weights);
}

void relaxation_count_round(relaxation *r) {
    double unused = 0;
    NEEDS(r->work->ctx, budget_best_total(r->work->ctx, r->whole, r->slope, &unused));
    NEEDS(r->work->ctx, r->work->goal.kind->relaxed->evaluate(r, 0, &unused, &unused));
}

ss_status relaxation_create(problem *work, relaxation *r) {
    context *ctx = work->ctx;
    const budget *whole = rules_matroid(&work->rules);
    *r = (relaxation){work, whole, *whole, .weighted = *rules_columns(&work->rules)};
    size_t columns = selection_columns(&r->weighted);
    r->count = selection_columns(&whole->allowed);
    r->open.allowed = selection_take_like(ctx, &whole->allowed);
    r->open.limit = TAKE(ctx, size_t, whole->allowed.horizon);
    r->forced = TAKE(ctx, unsigned char, r->count);
    r->weights = TAKE(ctx, double, r->count);
    r->previous = TAKE(ctx, double, r->count);
    r->ceiling = TAKE(ctx, double, r->count);
    r->weighted.weight = TAKE(ctx, double, columns);
    r->slope = TAKE(ctx, double, columns);
    r->leverage = TAKE(ctx, double, columns);
    TRY(work->goal.kind->relaxed->create(r));
    relaxation_restore(r, NULL);
    return SS_OK;
}
