/* One greedy pass against the textbook method: dense, small and with a fixed support. The two sides
 * take turns, and each one's best time counts. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "baseline.h"

static const double EPSILON = 1e-5;

typedef struct race {
    double ours, theirs, energy, columns_read;
    bool same;
} race;

static race run_race(sample s, size_t sparsity, bool fixed, int rounds, ss_workspace *ws) {
    ss_system *system = sample_system(s);
    ss_options *options = timing_options(s.n, EPSILON);
    race best = {.ours = INFINITY, .theirs = INFINITY};
    for (int round = 0; round < rounds; round++) {
        baseline theirs = fixed ? baseline_fixed(s, s.n, sparsity, EPSILON)
                                : baseline_greedy(s, s.n, sparsity, EPSILON, SIZE_MAX);
        best.theirs = fmin(best.theirs, theirs.seconds);
        best.columns_read = theirs.columns_read;
        for (int repeat = 0; repeat < 3; repeat++) {
            outcome ours = timing_run(system, fixed ? SS_METHOD_TIME_INVARIANT : SS_METHOD_GREEDY,
                                      sparsity, options, ws);
            best.ours = fmin(best.ours, ours.seconds);
            best.energy = ss_schedule_energy(ours.schedule);
            best.same = baseline_same_picks(theirs, s.m, fixed, ours.schedule);
            ss_schedule_destroy(ours.schedule);
        }
        free(theirs.on);
    }
    ss_options_destroy(options);
    ss_system_destroy(system);
    return best;
}

static void print_race(const char *name, size_t sparsity, race result, double target) {
    printf(
        "%-9s s=%-2zu  baseline %8.3f ms  ours %7.3f ms  %5.1fx (target %g: %s)  energy %.6g  %s\n",
        name, sparsity, 1e3 * result.theirs, 1e3 * result.ours, result.theirs / result.ours, target,
        timing_verdict(result.theirs >= target * result.ours), result.energy,
        result.same ? "same picks" : "other picks");
}

void bench_dense(void) {
    static const size_t sparsities[] = {3, 5, 15};
    sample s;
    if (!timing_model("er100x50", &s))
        return;
    double flops = baseline_flops();
    for (size_t i = 0; i < sizeof sparsities / sizeof *sparsities; i++) {
        race result = run_race(s, sparsities[i], false, 5, NULL);
        double entries = result.columns_read * (double)s.n;
        double mean_bytes = entries * sizeof(double) / (double)(s.n * sparsities[i]);
        double bandwidth = baseline_bandwidth((size_t)mean_bytes);
        double rate = entries * sizeof(double) / result.ours;
        print_race("er100x50", sparsities[i], result, 20);
        printf("%16swhole call: live columns at %.1f GB/s, %.0f%% of the %.1f GB/s that ddot reads "
               "from %.1f MB; %.0f%% of dgemm's %.1f GFLOP/s\n",
               "", rate / 1e9, 100 * rate / bandwidth, bandwidth / 1e9, mean_bytes / 1e6,
               100 * 4 * entries / result.ours / flops, flops / 1e9);
    }
    sample_free(&s);
}

static void *count_allocate(void *count, size_t bytes) {
    ++*(size_t *)count;
    return malloc(bytes);
}

static void count_release(void *count, void *memory, size_t bytes) {
    (void)count;
    (void)bytes;
    free(memory);
}

void bench_small(void) {
    random_stream stream = {20};
    sample s = sample_network(&stream, GRAPH_ERDOS_RENYI, 20, 0);
    size_t allocations = 0;
    ss_workspace *ws = NULL;
    ss_workspace_create_with_allocator(count_allocate, count_release, &allocations, &ws);
    print_race("n=m=20", 5, run_race(s, 5, false, 1000, ws), 3);
    ss_system *system = sample_system(s);
    ss_options *options = timing_options(20, EPSILON);
    allocations = 0;
    timing_seconds(system, SS_METHOD_GREEDY, 5, options, ws);
    printf(
        "%16sa further call makes %zu allocation, the returned schedule; scratch peak %zu bytes\n",
        "", allocations, ss_workspace_peak(ws));
    ss_options_destroy(options);
    ss_system_destroy(system);
    ss_workspace_destroy(ws);
    sample_free(&s);
}

void bench_fixed(void) {
    sample s;
    if (!timing_model("er100x50", &s))
        return;
    print_race("er100x50", 25, run_race(s, 25, true, 7, NULL), 3);
    sample_free(&s);
}
