/* The oracle's closed loops, one actuator and one step at a time. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "oracle.h"

enum { MOST_PERIODS = 4000 };

static long double weight_of(const scenario *p, size_t i, size_t j) {
    size_t n = p->system.n;
    long double sum = 0;
    for (size_t r = 0; r < p->outputs; r++)
        sum += (long double)p->c[r * n + i] * p->c[r * n + j];
    return p->q ? p->q[i * n + j] : p->outputs ? sum : i == j;
}

static long double noise_of(const scenario *p, size_t i, size_t j) {
    return p->v ? p->v[i * p->system.n + j] : i == j;
}

static double cost_of(const scenario *p, size_t j) {
    return p->costs ? p->costs[j] : 1;
}

/* m = t^T m t, where entry (i, j) of t is t[i * down + j * across]. It leaves m t in `half`. */
static void sandwich(size_t n, const double *t, size_t down, size_t across, long double *m,
                     long double *half) {
    memset(half, 0, n * n * sizeof *half);
    for (size_t e = 0; e < n * n; e++)
        for (size_t k = 0; k < n; k++)
            half[e] += m[e / n * n + k] * t[k * down + e % n * across];
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j <= i; j++) {
            long double sum = 0;
            for (size_t k = 0; k < n; k++)
                sum += t[k * down + i * across] * half[k * n + j];
            m[i * n + j] = m[j * n + i] = sum;
        }
    }
}

/* m = (m^-1 + b b^T / cost)^-1. */
static void add_actuator(sample s, const double *b, double cost, long double *m, long double *mb) {
    long double pivot = cost;
    for (size_t i = 0; i < s.n; i++) {
        mb[i] = 0;
        for (size_t k = 0; k < s.n; k++)
            mb[i] += m[i * s.n + k] * b[k * s.m];
        pivot += b[i * s.m] * mb[i];
    }
    for (size_t e = 0; e < s.n * s.n; e++)
        m[e] -= mb[e / s.n] * mb[e % s.n] / pivot;
}

static long double step_back(const scenario *p, size_t step, const double *weights, long double *m,
                             double *gains) {
    sample s = p->system;
    long double *half = m + s.n * s.n;
    long double cost = 0;
    for (size_t j = 0; j < s.m; j++)
        if (weights[j] != 0)
            add_actuator(s, sample_b(s, step) + j, cost_of(p, j) / pow(weights[j], 2), m, half);
    sandwich(s.n, sample_a(s, step), s.n, 1, m, half);
    for (size_t e = 0; gains && e < s.m * s.n; e++) {
        long double sum = 0;
        for (size_t k = 0; k < s.n; k++)
            sum += sample_b(s, step)[k * s.m + e / s.n] * half[k * s.n + e % s.n];
        gains[step * s.m * s.n + e] = (double)sum * pow(weights[e / s.n], 2) / cost_of(p, e / s.n);
    }
    for (size_t e = 0; e < s.n * s.n; e++) {
        m[e] += weight_of(p, e / s.n, e % s.n);
        cost += m[e] * noise_of(p, e / s.n, e % s.n);
    }
    return cost;
}

static bool is_settled(long double now, long double before) {
    return fabsl(now - before) <= 1e-13L * now;
}

double oracle_cycle_cost(const scenario *p, const double *weights, double *gains) {
    size_t n = p->system.n;
    long double *m = must_allocate(2 * n * n, sizeof *m);
    long double cost = 0;
    long double before = -1;
    for (size_t i = 0; i < n; i++)
        m[i * n + i] = 1;
    for (size_t round = 0; round < MOST_PERIODS && cost < 1e14 && !is_settled(cost, before);
         round++) {
        before = cost;
        cost = 0;
        for (size_t step = p->horizon; step-- > 0;)
            cost += step_back(p, step, weights + step * p->system.m, m, gains) / p->horizon;
    }
    free(m);
    return is_settled(cost, before) ? (double)cost : INFINITY;
}

static long double step_forward(const scenario *p, size_t step, const double *k, long double *x,
                                double *closed) {
    sample s = p->system;
    long double cost = 0;
    for (size_t e = 0; e < s.n * s.n; e++) {
        long double weight = weight_of(p, e / s.n, e % s.n);
        closed[e] = sample_a(s, step)[e];
        for (size_t j = 0; j < s.m; j++) {
            closed[e] -= sample_b(s, step)[e / s.n * s.m + j] * k[j * s.n + e % s.n];
            weight += cost_of(p, j) * k[j * s.n + e / s.n] * k[j * s.n + e % s.n];
        }
        cost += weight * x[e];
    }
    sandwich(s.n, closed, 1, s.n, x, x + s.n * s.n);
    for (size_t e = 0; e < s.n * s.n; e++)
        x[e] += noise_of(p, e / s.n, e % s.n);
    return cost;
}

double oracle_covariance_cost(const scenario *p, const double *gains) {
    size_t n = p->system.n;
    long double *x = must_allocate(2 * n * n, sizeof *x);
    double *closed = must_allocate(n * n, sizeof *closed);
    long double cost = -1;
    long double before = -2;
    for (size_t round = 0; round < MOST_PERIODS && (cost <= 0 || !is_settled(cost, before));
         round++) {
        before = cost;
        cost = 0;
        for (size_t step = 0; step < p->horizon; step++)
            cost += step_forward(p, step, gains + step * p->system.m * n, x, closed) / p->horizon;
    }
    free(x);
    free(closed);
    return is_settled(cost, before) ? (double)cost : INFINITY;
}
