/* Large networks, and how time and memory grow. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "baseline.h"

static const double EPSILON = 1e-5;

enum { BASELINE_PICKS = 3 };

/* The process's resident peak, which unlike getrusage()'s starts again at an exec. */
static double resident_peak(void) {
    char line[256];
    double kilobytes = NAN;
    FILE *status = fopen("/proc/self/status", "r");
    while (status && fgets(line, sizeof line, status))
        if (strncmp(line, "VmHWM:", 6) == 0)
            kilobytes = strtod(line + 6, NULL);
    if (status)
        (void)fclose(status);
    return 1024 * kilobytes;
}

static double run_network(size_t horizon, size_t sparsity, double epsilon, double most_bytes) {
    sample s = timing_big_network();
    ss_system *system = sample_system(s);
    ss_options *options = timing_options(horizon, epsilon);
    ss_workspace *ws = NULL;
    size_t needed = 0;
    ss_workspace_create(&ws);
    ss_memory_needed(system, SS_METHOD_GREEDY, sparsity, options, ws, &needed);
    outcome result = timing_run(system, SS_METHOD_GREEDY, sparsity, options, ws);
    printf("n=m=%zu K=%-4zu s=%-2zu %-15s %6.1f s  energy %-9.6g scratch %.0f MB (asked %.0f)  "
           "process %.0f MB (target %.0f: %s)\n",
           s.n, horizon, sparsity, epsilon > 0 ? "one pass" : "default epsilon", result.seconds,
           ss_schedule_energy(result.schedule), (double)ss_workspace_peak(ws) / 1e6,
           (double)needed / 1e6, resident_peak() / 1e6, most_bytes / 1e6,
           timing_verdict(resident_peak() < most_bytes));
    ss_schedule_destroy(result.schedule);
    ss_workspace_destroy(ws);
    ss_options_destroy(options);
    ss_system_destroy(system);
    sample_free(&s);
    return result.seconds / (double)(horizon * sparsity);
}

void bench_sparse(void) {
    double pick = run_network(100, 20, EPSILON, 128e6);
    run_network(100, 20, 0, 128e6);
    sample s = timing_big_network();
    baseline theirs = baseline_greedy(s, 100, 20, EPSILON, BASELINE_PICKS);
    double their_pick = theirs.pick_seconds / BASELINE_PICKS;
    printf(
        "one pass: whole call %.2f ms a pick, baseline's first picks %.0f ms: %.0fx (target 200: "
        "%s)\n",
        1e3 * pick, 1e3 * their_pick, their_pick / pick, timing_verdict(their_pick >= 200 * pick));
    free(theirs.on);
    sample_free(&s);
}

void bench_huge(void) {
    run_network(1000, 5, EPSILON, 512e6);
}

/* sizes: n, m, K and s. Returns the seconds, and sets the scratch peak. */
static double grown(const size_t sizes[4], double *bytes) {
    random_stream stream = {3};
    sample s = sample_gaussian(&stream, sizes[0], sizes[1], 0, 0.9);
    ss_system *system = sample_system(s);
    ss_options *options = timing_options(sizes[2], EPSILON);
    ss_workspace *ws = NULL;
    double seconds = INFINITY;
    ss_workspace_create(&ws);
    for (int round = 0; round < 5; round++)
        seconds = fmin(seconds, timing_seconds(system, SS_METHOD_GREEDY, sizes[3], options, ws));
    *bytes = (double)ss_workspace_peak(ws);
    ss_workspace_destroy(ws);
    ss_options_destroy(options);
    ss_system_destroy(system);
    sample_free(&s);
    return seconds;
}

void bench_growth(void) {
    double first_seconds = 0;
    double first_bytes = 0;
    for (size_t grows = 0; grows <= 4; grows++) {
        size_t sizes[] = {20, 100, 50, 8};
        double bytes = 0;
        if (grows > 0)
            sizes[grows - 1] *= 10;
        double seconds = grown(sizes, &bytes);
        if (grows == 0) {
            first_seconds = seconds;
            first_bytes = bytes;
        }
        printf("n=%-4zu m=%-5zu K=%-4zu s=%-3zu %8.2f ms (x%-5.1f) scratch %6.2f MB (x%.1f)\n",
               sizes[0], sizes[1], sizes[2], sizes[3], 1e3 * seconds, seconds / first_seconds,
               bytes / 1e6, bytes / first_bytes);
    }
}
