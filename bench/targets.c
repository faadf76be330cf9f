/* Outputs, tolerances and transitions: the reference cases, and a network of a million nodes. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

#include "timing.h"

static ss_system *pose(const shared_case *row, sample s, ss_options *options) {
    ss_system *whole = sample_system(s);
    ss_system *part = NULL;
    double *values = must_allocate(s.n, sizeof *values);
    size_t *states = must_allocate(s.n, sizeof *states);
    bool tolerant = strcmp(row->question, "tolerance") == 0;
    size_t p = 0;
    for (size_t i = 0; i < s.n; i++) {
        values[i] = tolerant ? 0.1 : cos((double)i);
        states[i] = 4 * i;
    }
    double *c = strcmp(row->question, "outputs") == 0 ? shared_outputs(row->model, &p) : NULL;
    if (c)
        ss_system_create_with_outputs_from_arrays(whole, p, c, SS_ROW_MAJOR, NULL, &part);
    else if (strcmp(row->question, "every-4th") == 0)
        ss_system_create_with_target_states(whole, (s.n + 3) / 4, states, NULL, &part);
    else if (tolerant)
        ss_options_set_tolerances(options, s.n, values);
    else
        ss_options_set_transitions(options, 1, s.n, s.n, NULL, values);
    free(values);
    free(states);
    free(c);
    ss_system_destroy(part ? whole : NULL);
    return part ? part : whole;
}

void bench_targets(void) {
    shared_case cases[MOST_SHARED_CASES];
    size_t count = shared_cases("targets", cases);
    double logarithm = 0;
    printf("%-14s %-11s %12s %9s %9s %8s\n", "model", "question", "objective", "over best",
           "over bound", "seconds");
    for (size_t i = 0; i < count; i++) {
        sample s;
        if (!timing_model(cases[i].model, &s))
            return;
        ss_options *options = timing_options(cases[i].horizon, 0);
        ss_system *system = pose(&cases[i], s, options);
        outcome got = timing_run(system, SS_METHOD_OPTIMIZE, cases[i].sparsity, options, NULL);
        double ratio = ss_schedule_objective(got.schedule) / cases[i].best_known;
        logarithm += log(ratio) / (double)count;
        printf("%-14s %-11s %12.6g %9.4f %9.4g %8.2f\n", cases[i].model, cases[i].question,
               ss_schedule_objective(got.schedule), ratio, 1 + ss_schedule_gap(got.schedule),
               got.seconds);
        ss_schedule_destroy(got.schedule);
        ss_options_destroy(options);
        ss_system_destroy(system);
        sample_free(&s);
    }
    if (count > 0)
        printf("geometric mean over the best known: %.4f (at most 1.03: %s)\n", exp(logarithm),
               timing_verdict(exp(logarithm) <= 1.03));
}

enum { NODES = 1000000, DEGREE = 8, ACTUATORS = 2000, TARGETS = 100, STEPS = 20, SPARSITY = 10 };

/* The p K products with A, each by the plain loop. A tenth of them are timed. */
static double plain_products(const size_t *starts, const size_t *columns, const double *values) {
    double *x = must_allocate((size_t)2 * NODES, sizeof *x);
    double begun = timing_now();
    for (size_t product = 0; product < TARGETS * STEPS / 10; product++) {
        double *from = x + product % 2 * NODES;
        double *to = x + (1 - product % 2) * NODES;
        from[product] = 1;
        for (size_t i = 0; i < NODES; i++) {
            double sum = 0;
            for (size_t e = starts[i]; e < starts[i + 1]; e++)
                sum += values[e] * from[columns[e]];
            to[i] = sum;
        }
    }
    double seconds = 10 * (timing_now() - begun) + 0 * x[0];
    free(x);
    return seconds;
}

void bench_million(void) {
    random_stream stream = {12};
    size_t *starts = must_allocate((size_t)2 * (NODES + 1), sizeof *starts);
    size_t *b_starts = starts + NODES + 1;
    size_t *columns = must_allocate((size_t)NODES * DEGREE, sizeof *columns);
    double *values = must_allocate((size_t)NODES * DEGREE, sizeof *values);
    size_t b_columns[ACTUATORS];
    double ones[ACTUATORS];
    size_t targets[TARGETS];
    for (size_t i = 0; i < NODES; i++) {
        for (size_t e = i * DEGREE; e < (i + 1) * DEGREE; e++) {
            columns[e] = random_below(&stream, NODES);
            values[e] = sample_normal(&stream) / sqrt(DEGREE);
        }
        starts[i + 1] = (i + 1) * DEGREE;
        b_starts[i + 1] = (i + 1) / (NODES / ACTUATORS);
        b_columns[i % ACTUATORS] = i % ACTUATORS;
        ones[i % ACTUATORS] = 1;
        targets[i % TARGETS] = i % TARGETS * (NODES / TARGETS);
    }
    double plain = plain_products(starts, columns, values);
    ss_system *whole = NULL;
    ss_system *part = NULL;
    ss_options *options = timing_options(STEPS, 0);
    size_t needed = 0;
    struct rusage usage;
    double begun = timing_now();
    ss_system_create_from_csr(NODES, ACTUATORS, starts, columns, values, b_starts, b_columns, ones,
                              NULL, &whole);
    ss_system_create_with_target_states(whole, TARGETS, targets, NULL, &part);
    ss_memory_needed(part, SS_METHOD_GREEDY, SPARSITY, options, NULL, &needed);
    outcome got = timing_run(part, SS_METHOD_GREEDY, SPARSITY, options, NULL);
    double seconds = timing_now() - begun;
    getrusage(RUSAGE_SELF, &usage);
    printf("energy %.6g in %.1f s with the constructors, against %.1f s for the plain products: "
           "%.2f of it (%s)\n",
           ss_schedule_energy(got.schedule), seconds, plain, seconds / plain,
           timing_verdict(seconds < plain));
    printf("scratch asked for %.0f MB; the whole process, with the input and both systems, %.0f MB "
           "(%s)\n",
           (double)needed / 1e6, (double)usage.ru_maxrss * 1024 / 1e6,
           timing_verdict((double)usage.ru_maxrss * 1024 < 1e9));
    ss_schedule_destroy(got.schedule);
    ss_options_destroy(options);
    ss_system_destroy(whole);
    ss_system_destroy(part);
    free(starts);
    free(columns);
    free(values);
}
