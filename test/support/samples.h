/* Systems for the tests and the benchmarks: seeded generators, and the reference models, which are
 * looked for in $SPARSCHED_SHARED or else in ../shared beside the project. */
#ifndef TEST_SAMPLES_H
#define TEST_SAMPLES_H

#include <stdbool.h>

#include <sparsched.h>

#include "base/random.h"

/* Row-major. With steps > 0 there are that many of each matrix. */
typedef struct sample {
    size_t n, m, steps;
    double *a, *b;
} sample;

/* Zeroed memory, or the end of the program. */
void *must_allocate(size_t count, size_t size);

double sample_normal(random_stream *stream);

sample sample_zeros(size_t n, size_t m, size_t steps);
sample sample_of(size_t n, size_t m, const double *a, const double *b);
void sample_free(sample *s);
ss_system *sample_system(sample s);

static inline double *sample_a(sample s, size_t step) {
    return s.a + (s.steps ? step : 0) * s.n * s.n;
}

static inline double *sample_b(sample s, size_t step) {
    return s.b + (s.steps ? step : 0) * s.n * s.m;
}

/* Normal entries, with A's spectral radius near `radius`. */
sample sample_gaussian(random_stream *stream, size_t n, size_t m, size_t steps, double radius);

/* Small whole numbers, many of them zero, with A singular more often than not. */
sample sample_integer(random_stream *stream, size_t n, size_t m, size_t steps);

typedef enum graph_kind {
    GRAPH_ERDOS_RENYI,
    GRAPH_SMALL_WORLD,
    GRAPH_PREFERENTIAL,
    GRAPH_GRID
} graph_kind;

/* A = I - L/n. B is I for m = 0, and otherwise uniform on [0, 1]. The Erdos-Renyi graph is the
 * paper's, with edge probability 2 log(n) / n. */
sample sample_network(random_stream *stream, graph_kind kind, size_t n, size_t m);

/* Unequal masses between springs, with a force on each, sampled by a hold. */
sample sample_spring_chain(random_stream *stream, size_t masses);

/* Multiplies each state by 10^u, with u uniform on [-decades, decades]. */
void sample_change_units(random_stream *stream, sample s, double decades);

/* x(K), by running the system. inputs[k * m + j] is u_j(k). */
void sample_simulate(sample s, size_t horizon, const double *x0, const double *inputs, double *end);

typedef struct shared_case {
    char model[64], question[64];
    size_t horizon, sparsity, start, hold, sensors;
    double cost, rule_value, tolerance, full, greedy, best_known, lower_bound;
} shared_case;

enum { MOST_SHARED_CASES = 64 };

/* These give false, or 0, where the reference models are absent. */
bool shared_model(const char *name, sample *out);
/* The rows of a table, such as "cases" or "targets". A column that it lacks is 0; `greedy` is the
 * simple rival, which for "feedback" is round robin. */
size_t shared_cases(const char *name, shared_case cases[MOST_SHARED_CASES]);
double *shared_outputs(const char *name, size_t *p); /* C, which the caller frees */
/* The first numbers of one of a model's CSV files, past any heading. The caller frees them. */
double *shared_numbers(const char *name, const char *file, size_t count);
const char *shared_folder(void);

#endif
