/* What the benchmarks share: the clock, timed scheduler calls and the verdict on a target. */
#ifndef BENCH_TIMING_H
#define BENCH_TIMING_H

#include "samples.h"

double timing_now(void);

typedef struct outcome {
    ss_schedule *schedule; /* the caller destroys it */
    double seconds;
} outcome;

/* An epsilon of 0 leaves the choice to the library. */
ss_options *timing_options(size_t horizon, double epsilon);

/* One whole call. A failure ends the program. */
outcome timing_run(const ss_system *system, ss_method method, size_t sparsity,
                   const ss_options *options, ss_workspace *ws);

/* timing_run(), for its time alone. */
double timing_seconds(const ss_system *system, ss_method method, size_t sparsity,
                      const ss_options *options, ss_workspace *ws);

bool timing_same_picks(const ss_schedule *x, const ss_schedule *y);

/* Loads a reference model, or says that its benchmark is skipped. */
bool timing_model(const char *name, sample *out);

/* The paper's random network at a thousand nodes, with B = I. */
sample timing_big_network(void);

const char *timing_verdict(bool met);

/* The benchmarks. */
void bench_calls(void);
void bench_dense(void);
void bench_passes(void);
void bench_first(void);
void bench_large(void);
void bench_defaults(void);
void bench_feedback(void);
void bench_waits(void);
void bench_tracker(void);
void bench_plans(void);
void bench_rules(void);
void bench_bus(void);
void bench_ensembles(void);
void bench_sweeps(void);
void bench_loops(void);
void bench_from_cycles(void);
void bench_horizons(void);
void bench_proofs(void);
void bench_small(void);
void bench_fixed(void);
void bench_sparse(void);
void bench_huge(void);
void bench_threads(void);
void bench_growth(void);
void bench_memory(void);
void bench_targets(void);
void bench_million(void);
void bench_quality(void);
void bench_high(void);
void bench_generated(void);
void bench_replanning(void);

#endif
