/* Answers that owe nothing to the library: exact ranks, Gramians in 700-bit arithmetic, exhaustive
 * search, and the paper's greedy with every score computed afresh. */
#ifndef TEST_ORACLE_H
#define TEST_ORACLE_H

#include "samples.h"

/* A set of columns is a table of horizon by m weights, 0 where the actuator rests. */
typedef struct scenario {
    sample system;
    size_t horizon, sparsity, cap;
    const size_t *budgets; /* these three may be NULL */
    const unsigned char *mask;
    const double *costs;
    bool fixed_support;
    ss_metric metric;
    size_t outputs, moves; /* 0 is none */
    const double *c, *tolerances, *starts, *ends;
    const double *q, *v; /* may be NULL */
} scenario;

static inline size_t oracle_dimension(const scenario *p) {
    return p->outputs ? p->outputs : p->system.n;
}

/* Row step * m + j is that column, through any C and without its cost. The caller frees it. */
long double *oracle_columns(const scenario *p);

/* The energy, from the Gramian formed and inverted in MPFR. Infinity if it is singular. */
double oracle_precise_energy(const scenario *p, const double *weights);

/* The rank of the columns, exactly, for a system of whole numbers. */
size_t oracle_exact_rank(const scenario *p, const double *weights);

/* The Gramian in long double, with any tolerances. The caller frees it. */
long double *oracle_gramian(const scenario *p, const long double *columns, const double *weights);

/* Destroys a symmetric matrix, leaving its eigenvalues, ascending. */
void oracle_eigenvalues(long double *w, size_t n, long double *values);

/* The metric of W + epsilon I from its eigenvalues. Infinity if it is as good as singular. */
double oracle_objective(const scenario *p, const long double *columns, const double *weights,
                        double epsilon);

size_t oracle_step_limit(const scenario *p, size_t step);
bool oracle_keeps_budget(const scenario *p, const double *weights);

/* Calls `visit` on every maximal set within the budget, until it returns true; returns whether one
 * did. */
typedef bool (*oracle_visitor)(const scenario *p, const double *weights, void *data);
bool oracle_enumerate(const scenario *p, oracle_visitor visit, void *data);

/* By exhaustive search: the least objective (infinity if none), and whether any set has rank n. */
double oracle_optimum(const scenario *p);
bool oracle_feasible(const scenario *p);

/* One pass of Algorithm 1, or of its fixed-support variant. The caller frees the weights. */
double *oracle_greedy(const scenario *p, double epsilon);

/* The quadratic cost, by plain Riccati iteration in long double from P = I; infinity if that does
 * not settle. `gains`, unless it is NULL, gets each step's m by n K. */
double oracle_cycle_cost(const scenario *p, const double *weights, double *gains);

/* The mean cost of those gains, by iterating the closed loop's covariance. */
double oracle_covariance_cost(const scenario *p, const double *gains);

#endif
