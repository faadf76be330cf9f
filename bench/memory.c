/* ss_memory_needed() against the peak, for each method on jobs of several shapes. */
#include <stdio.h>

#include "timing.h"

static void compare(const char *name, sample s, size_t horizon, size_t sparsity) {
    ss_system *system = sample_system(s);
    printf("%-28s", name);
    for (int method = 0; method <= SS_METHOD_DETERMINISTIC_WEIGHTED;
         method += method == 3 ? 2 : 1) {
        ss_options *options = timing_options(horizon, 0);
        ss_workspace *ws = NULL;
        ss_schedule *schedule = NULL;
        size_t needed = 0;
        ss_options_set_effort(options, 0.01);
        if (method == SS_METHOD_TIME_INVARIANT || method == SS_METHOD_DETERMINISTIC_WEIGHTED)
            ss_options_set_time_limit(options, 3); /* they hold their peak by then */
        ss_workspace_create(&ws);
        ss_memory_needed(system, (ss_method)method, sparsity, options, ws, &needed);
        ss_schedule_by_method(system, (ss_method)method, sparsity, options, ws, &schedule);
        double peak = (double)ss_workspace_peak(ws);
        printf(" %7.1f %5.2f", peak / 1e6, (double)needed / peak);
        ss_schedule_destroy(schedule);
        ss_workspace_destroy(ws);
        ss_options_destroy(options);
    }
    printf("\n");
    ss_system_destroy(system);
    sample_free(&s);
}

void bench_memory(void) {
    random_stream stream = {5};
    printf("%-28s %13s %13s %13s %13s %13s\n", "peak MB, and needed over it", "optimize", "greedy",
           "fixed support", "random", "deterministic");
    compare("dense 120 x 100, K = 120", sample_gaussian(&stream, 120, 100, 0, 1), 120, 4);
    compare("dense 20 x 20000, K = 8", sample_gaussian(&stream, 20, 20000, 0, 1), 8, 4);
    compare("dense 500 x 30, K = 40", sample_gaussian(&stream, 500, 30, 0, 1), 40, 28);
    compare("varying 100 x 100, K = 130", sample_gaussian(&stream, 100, 100, 130, 1), 130, 3);
    compare("network 500, K = 12", sample_network(&stream, GRAPH_ERDOS_RENYI, 500, 0), 12, 100);
    compare("network 500, K = 40", sample_network(&stream, GRAPH_ERDOS_RENYI, 500, 0), 40, 25);
}
