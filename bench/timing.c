/* Timed calls. */
#include "timing.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

double timing_now(void) {
    struct timespec time = {0};
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

ss_options *timing_options(size_t horizon, double epsilon) {
    ss_options *options = NULL;
    if (ss_options_create(&options) != SS_OK)
        abort();
    ss_options_set_horizon(options, horizon);
    if (epsilon > 0)
        ss_options_set_epsilon(options, epsilon, 10);
    return options;
}

outcome timing_run(const ss_system *system, ss_method method, size_t sparsity,
                   const ss_options *options, ss_workspace *ws) {
    outcome result = {0};
    double start = timing_now();
    ss_status status =
        ss_schedule_by_method(system, method, sparsity, options, ws, &result.schedule);
    result.seconds = timing_now() - start;
    if (status != SS_OK) {
        (void)fprintf(stderr, "%s: %s\n", ss_status_string(status), ss_workspace_message(ws));
        exit(EXIT_FAILURE);
    }
    return result;
}

double timing_seconds(const ss_system *system, ss_method method, size_t sparsity,
                      const ss_options *options, ss_workspace *ws) {
    outcome result = timing_run(system, method, sparsity, options, ws);
    ss_schedule_destroy(result.schedule);
    return result.seconds;
}

bool timing_same_picks(const ss_schedule *x, const ss_schedule *y) {
    for (size_t step = 0; step < ss_schedule_horizon(x); step++) {
        size_t counts[2];
        const size_t *left = ss_schedule_step(x, step, &counts[0]);
        const size_t *right = ss_schedule_step(y, step, &counts[1]);
        if (counts[0] != counts[1] || memcmp(left, right, counts[0] * sizeof *left) != 0)
            return false;
    }
    return true;
}

bool timing_model(const char *name, sample *out) {
    if (shared_model(name, out))
        return true;
    printf("skipped: the reference model %s is absent\n", name);
    return false;
}

sample timing_big_network(void) {
    random_stream stream = {1000};
    return sample_network(&stream, GRAPH_ERDOS_RENYI, 1000, 0);
}

const char *timing_verdict(bool met) {
    return met ? "met" : "MISSED";
}
