/* The oracles in long double: columns, eigenvalues, exhaustive search and the slow greedy. */
#include "oracle.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

long double *oracle_columns(const scenario *p) {
    size_t n = p->system.n;
    size_t m = p->system.m;
    long double *columns = must_allocate((p->horizon * m + 1) * n, sizeof *columns);
    long double *next = columns + p->horizon * m * n;
    for (size_t c = 0; c < p->horizon * m; c++) {
        long double *r = columns + c * n;
        for (size_t i = 0; i < n; i++)
            r[i] = sample_b(p->system, c / m)[i * m + c % m];
        for (size_t step = c / m + 1; step < p->horizon; step++) {
            for (size_t i = 0; i < n; i++) {
                next[i] = 0;
                for (size_t k = 0; k < n; k++)
                    next[i] += sample_a(p->system, step)[i * n + k] * r[k];
            }
            memcpy(r, next, n * sizeof *r);
        }
        memcpy(next, r, n * sizeof *r);
        for (size_t i = 0; i < p->outputs; i++) {
            columns[c * p->outputs + i] = 0;
            for (size_t k = 0; k < n; k++)
                columns[c * p->outputs + i] += p->c[i * n + k] * next[k];
        }
    }
    return columns;
}

long double *oracle_gramian(const scenario *p, const long double *columns, const double *weights) {
    size_t n = oracle_dimension(p);
    long double *w = must_allocate(n * n, sizeof *w);
    for (size_t i = 0; p->tolerances && i < n; i++)
        w[i * n + i] = (long double)p->tolerances[i] * p->tolerances[i];
    for (size_t c = 0; c < p->horizon * p->system.m; c++) {
        long double share =
            (long double)weights[c] * weights[c] / (p->costs ? p->costs[c % p->system.m] : 1);
        for (size_t i = 0; i < n && share != 0; i++)
            for (size_t j = 0; j < n; j++)
                w[i * n + j] += share * columns[c * n + i] * columns[c * n + j];
    }
    return w;
}

static bool jacobi_turn(long double *w, size_t n, size_t i, size_t j) {
    if (fabsl(w[i * n + j]) <= 1e-19L * sqrtl(fabsl(w[i * n + i] * w[j * n + j])))
        return false;
    long double slope = (w[j * n + j] - w[i * n + i]) / (2 * w[i * n + j]);
    long double t = copysignl(1, slope) / (fabsl(slope) + sqrtl(1 + slope * slope));
    long double c = 1 / sqrtl(1 + t * t);
    for (size_t side = 0; side < 2; side++) {
        for (size_t k = 0; k < n; k++) {
            long double *x = side ? &w[i * n + k] : &w[k * n + i];
            long double *y = side ? &w[j * n + k] : &w[k * n + j];
            long double old = *x;
            *x = c * (old - t * *y);
            *y = c * (*y + t * old);
        }
    }
    w[i * n + j] = w[j * n + i] = 0;
    return true;
}

void oracle_eigenvalues(long double *w, size_t n, long double *values) {
    bool turned = true;
    for (int sweep = 0; turned && sweep < 60; sweep++) {
        turned = false;
        for (size_t i = 0; i < n; i++)
            for (size_t j = i + 1; j < n; j++)
                turned |= jacobi_turn(w, n, i, j);
    }
    for (size_t i = 0; i < n; i++) {
        size_t place = i;
        for (; place > 0 && values[place - 1] > w[i * n + i]; place--)
            values[place] = values[place - 1];
        values[place] = w[i * n + i];
    }
}

/* The sum of d^T W^-1 d, by elimination, with each d from a simulation. */
static double transitions_energy(const scenario *p, const long double *columns,
                                 const double *weights, double epsilon) {
    size_t n = oracle_dimension(p);
    size_t states = p->system.n;
    double *drift = must_allocate(2 * states + p->horizon * p->system.m, sizeof *drift);
    long double *d = must_allocate(n, sizeof *d);
    long double total = 0;
    for (size_t move = 0; move < p->moves; move++) {
        long double *w = oracle_gramian(p, columns, weights);
        sample_simulate(p->system, p->horizon,
                        p->starts ? p->starts + move * states : drift + states, drift + 2 * states,
                        drift);
        for (size_t i = 0; i < n; i++) {
            w[i * n + i] += epsilon;
            d[i] = p->ends[move * n + i];
            for (size_t k = 0; k < states; k++)
                d[i] -= (long double)drift[k] * (p->outputs ? p->c[i * states + k] : i == k);
        }
        for (size_t i = 0; i < n; i++) {
            total += d[i] * d[i] / w[i * n + i];
            for (size_t j = i + 1; j < n; j++) {
                d[j] -= d[i] * w[j * n + i] / w[i * n + i];
                for (size_t k = i + 1; k < n; k++)
                    w[j * n + k] -= w[i * n + k] * w[j * n + i] / w[i * n + i];
            }
        }
        free(w);
    }
    free(drift);
    free(d);
    return (double)total;
}

double oracle_objective(const scenario *p, const long double *columns, const double *weights,
                        double epsilon) {
    size_t n = oracle_dimension(p);
    long double *w = oracle_gramian(p, columns, weights);
    long double *values = must_allocate(n, sizeof *values);
    long double sums[4] = {0};
    oracle_eigenvalues(w, n, values);
    for (size_t i = 0; i < n; i++) {
        sums[SS_METRIC_AVERAGE_ENERGY] += 1 / (values[i] + epsilon);
        sums[SS_METRIC_LOG_DET] -= logl(values[i] + epsilon);
        sums[SS_METRIC_INVERSE_TRACE] += values[i] + epsilon;
    }
    sums[SS_METRIC_WORST_ENERGY] = 1 / (values[0] + epsilon);
    sums[SS_METRIC_INVERSE_TRACE] = 1 / sums[SS_METRIC_INVERSE_TRACE];
    bool singular = epsilon == 0 && !(values[0] > 1e-17L * values[n - 1]);
    free(w);
    free(values);
    return singular   ? INFINITY
           : p->moves ? transitions_energy(p, columns, weights, epsilon)
                      : (double)sums[p->metric];
}

static bool is_allowed(const scenario *p, size_t c) {
    /* NOLINTNEXTLINE(clang-analyzer-core.DivideZero): m is at least 1 */
    return (!p->mask || p->mask[c]) && (!p->budgets || p->budgets[c / p->system.m] > 0);
}

size_t oracle_step_limit(const scenario *p, size_t step) {
    size_t limit = p->budgets && p->budgets[step] < p->sparsity ? p->budgets[step] : p->sparsity;
    size_t allowed = 0;
    for (size_t j = 0; j < p->system.m; j++)
        allowed += is_allowed(p, step * p->system.m + j);
    return allowed < limit ? allowed : limit;
}

bool oracle_keeps_budget(const scenario *p, const double *weights) {
    size_t total = 0;
    for (size_t step = 0; step < p->horizon; step++) {
        size_t used = 0;
        for (size_t c = step * p->system.m; c < (step + 1) * p->system.m; c++) {
            if (weights[c] != 0 && !is_allowed(p, c))
                return false;
            used += weights[c] != 0;
        }
        if (used > oracle_step_limit(p, step))
            return false;
        total += used;
    }
    return p->cap == 0 || total <= p->cap;
}

static void switch_actuator(const scenario *p, size_t j, bool on, double *weights) {
    for (size_t c = j; c < p->horizon * p->system.m; c += p->system.m)
        weights[c] = on && is_allowed(p, c);
}

/* Chooses `left` more of the items from `from` on: columns, or with a fixed support actuators. */
/* NOLINTNEXTLINE(misc-no-recursion): as deep as a small schedule is long */
static bool choose(const scenario *p, double *weights, size_t from, size_t left,
                   oracle_visitor visit, void *data) {
    size_t m = p->system.m;
    if (left == 0)
        return visit(p, weights, data);
    bool found = false;
    for (size_t item = from; !found && item < (p->fixed_support ? m : p->horizon * m); item++) {
        size_t room = 0;
        for (size_t step = item / m; !p->fixed_support && step < p->horizon; step++)
            room += oracle_step_limit(p, step);
        if (p->fixed_support)
            switch_actuator(p, item, true, weights);
        else if (room >= left)
            weights[item] = 1;
        else
            break;
        if (oracle_keeps_budget(p, weights))
            found = choose(p, weights, item + 1, left - 1, visit, data);
        if (p->fixed_support)
            switch_actuator(p, item, false, weights);
        weights[item] = 0;
    }
    return found;
}

static size_t slots_of(const scenario *p) {
    size_t slots = 0;
    if (p->fixed_support)
        return p->sparsity < p->system.m ? p->sparsity : p->system.m;
    for (size_t step = 0; step < p->horizon; step++)
        slots += oracle_step_limit(p, step);
    return p->cap != 0 && p->cap < slots ? p->cap : slots;
}

bool oracle_enumerate(const scenario *p, oracle_visitor visit, void *data) {
    double *weights = must_allocate(p->horizon * p->system.m, sizeof *weights);
    bool found = choose(p, weights, 0, slots_of(p), visit, data);
    free(weights);
    return found;
}

typedef struct record {
    long double *columns;
    double least;
} record;

static bool note_objective(const scenario *p, const double *weights, void *data) {
    record *best = data;
    best->least = fmin(best->least, oracle_objective(p, best->columns, weights, 0));
    return false;
}

double oracle_optimum(const scenario *p) {
    record best = {oracle_columns(p), INFINITY};
    oracle_enumerate(p, note_objective, &best);
    free(best.columns);
    return best.least;
}

static bool has_full_rank(const scenario *p, const double *weights, void *data) {
    (void)data;
    return oracle_exact_rank(p, weights) == p->system.n;
}

bool oracle_feasible(const scenario *p) {
    return slots_of(p) * (p->fixed_support ? p->horizon : 1) >= p->system.n &&
           oracle_enumerate(p, has_full_rank, NULL);
}

double *oracle_greedy(const scenario *p, double epsilon) {
    size_t count = p->horizon * p->system.m;
    size_t items = p->fixed_support ? p->system.m : count;
    long double *columns = oracle_columns(p);
    double *weights = must_allocate(2 * count, sizeof *weights);
    double *trial = weights + count;
    bool *taken = must_allocate(items, sizeof *taken);
    for (size_t pick = 0; pick < slots_of(p); pick++) {
        size_t best = items;
        double least = INFINITY;
        for (size_t item = 0; item <= items; item++) {
            size_t tried = item < items ? item : best;
            double *into = item < items ? memcpy(trial, weights, count * sizeof *trial) : weights;
            if (p->fixed_support)
                switch_actuator(p, tried, true, into);
            else
                into[tried] = 1;
            if (item == items || taken[item] || !oracle_keeps_budget(p, trial))
                continue;
            double value = oracle_objective(p, columns, trial, epsilon);
            if (value < least) {
                least = value;
                best = item;
            }
        }
        taken[best] = true;
    }
    free(taken);
    free(columns);
    return weights;
}
