/* Feedback: the reference cycles, and the tracker against orthogonal matching pursuit. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "pursuit.h"
#include "timing.h"

/* The time of one ss_feedback_input(). */
static double input_seconds(const ss_system *system, const ss_schedule *schedule, sample s) {
    enum { CALLS = 100000 };
    ss_feedback *feedback = NULL;
    ss_workspace *ws = NULL;
    double *x = must_allocate(s.n + s.m, sizeof *x);
    ss_workspace_create(&ws);
    ss_feedback_create(system, schedule, ws, &feedback);
    double begun = timing_now();
    for (size_t step = 0; step < CALLS; step++)
        ss_feedback_input(feedback, step, x, ws, x + s.n);
    double seconds = (timing_now() - begun) / CALLS;
    ss_feedback_destroy(feedback);
    ss_workspace_destroy(ws);
    free(x);
    return seconds;
}

void bench_feedback(void) {
    shared_case cases[MOST_SHARED_CASES];
    size_t count = shared_cases("feedback", cases);
    double logarithm = 0;
    double least = INFINITY;
    printf("%-14s %12s %9s %9s %11s %10s %7s %8s %9s\n", "model", "cost", "over best", "greedy",
           "round robin", "bound/ref", "gap %", "seconds", "input, ns");
    for (size_t i = 0; i < count; i++) {
        const shared_case *row = &cases[i];
        sample s;
        if (!timing_model(row->model, &s))
            return;
        ss_system *system = sample_system(s);
        ss_options *options = timing_options(row->horizon, 0);
        ss_options_set_metric(options, SS_METRIC_QUADRATIC_COST);
        outcome greedy = timing_run(system, SS_METHOD_GREEDY, row->sparsity, options, NULL);
        outcome got = timing_run(system, SS_METHOD_OPTIMIZE, row->sparsity, options, NULL);
        double cost = ss_schedule_objective(got.schedule);
        double bound = ss_schedule_lower_bound(got.schedule) / row->lower_bound;
        logarithm += log(cost / row->best_known) / (double)count;
        least = fmin(least, bound);
        printf("%-14s %12.6g %9.4f %9.4f %11.4f %10.4f %7.2f %8.2f %9.0f\n", row->model, cost,
               cost / row->best_known, ss_schedule_objective(greedy.schedule) / row->best_known,
               row->greedy / row->best_known, bound, 100 * ss_schedule_gap(got.schedule),
               got.seconds, 1e9 * input_seconds(system, got.schedule, s));
        ss_schedule_destroy(greedy.schedule);
        ss_schedule_destroy(got.schedule);
        ss_options_destroy(options);
        ss_system_destroy(system);
        sample_free(&s);
    }
    if (count > 0)
        printf("geometric mean over the best known: %.4f (at most 1.02: %s); least bound: %.4f (at "
               "least 0.95: %s)\n",
               exp(logarithm), timing_verdict(exp(logarithm) <= 1.02), least,
               timing_verdict(least >= 0.95));
}

enum { STATES = 80, ACTUATORS = 160, SYSTEMS = 20, STEPS = 50 };

/* Each method runs its own loop towards one reference, and its squared errors are added up. */
static void track(random_stream *stream, size_t sparsity, double *errors, double *seconds) {
    sample s = sample_network(stream, GRAPH_ERDOS_RENYI, STATES, ACTUATORS);
    double reference[STATES];
    double u[ACTUATORS];
    double length = 0;
    for (size_t i = 0; i < s.n * s.m; i++)
        s.b[i] = sample_normal(stream);
    for (size_t i = 0; i < STATES; i++) {
        reference[i] = sample_normal(stream);
        length = hypot(length, reference[i]);
    }
    for (size_t i = 0; i < STATES; i++)
        reference[i] *= 30 / length;
    ss_system *system = sample_system(s);
    ss_tracker *tracker = NULL;
    ss_tracker_create(system, sparsity, NULL, NULL, &tracker);
    for (size_t method = 0; method < 2; method++) {
        double x[STATES] = {0};
        for (size_t step = 0; step < STEPS; step++) {
            double begun = timing_now();
            if (method == 0)
                ss_tracker_input(tracker, x, reference, NULL, u);
            else
                pursuit_input(s, sparsity, x, reference, u);
            seconds[method] += (timing_now() - begun) / (SYSTEMS * STEPS);
            sample_simulate(s, 1, x, u, x);
            for (size_t i = 0; i < STATES; i++)
                errors[(step > 0 ? 2 : 0) + method] += pow(x[i] - reference[i], 2);
        }
    }
    ss_tracker_destroy(tracker);
    ss_system_destroy(system);
    sample_free(&s);
}

void bench_tracker(void) {
    static const size_t SPARSITIES[] = {8, 16, 24, 40};
    random_stream stream = {18};
    double means[2] = {1, 1};
    printf("%3s %23s %14s %12s %12s\n", "s", "error ratio, first step", "later steps", "us a step",
           "pursuit, us");
    for (size_t i = 0; i < 4; i++) {
        double errors[4] = {0};
        double seconds[2] = {0};
        for (size_t trial = 0; trial < SYSTEMS; trial++)
            track(&stream, SPARSITIES[i], errors, seconds);
        for (size_t later = 0; later < 2; later++)
            means[later] *= pow(errors[2 * later] / errors[2 * later + 1], 0.25);
        printf("%3zu %23.3f %14.3f %12.1f %12.1f\n", SPARSITIES[i], errors[0] / errors[1],
               errors[2] / errors[3], 1e6 * seconds[0], 1e6 * seconds[1]);
    }
    printf("geometric means of the squared error over pursuit's: %.3f and %.3f (at most 0.8: %s)\n",
           means[0], means[1], timing_verdict(fmax(means[0], means[1]) <= 0.8));
}
