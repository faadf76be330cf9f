/* Two threads against one. Two separate one-thread jobs, side by side, show what the machine's
 * second core is worth at that moment, whatever the library does. */
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#include "timing.h"

typedef struct task {
    const char *name;
    ss_method method;
    size_t horizon, sparsity;
    double epsilon;
    int rounds;
    const ss_system *system;
} task;

static outcome run_on(const task *job, size_t threads) {
    ss_options *options = timing_options(job->horizon, job->epsilon);
    ss_options_set_threads(options, threads);
    outcome result = timing_run(job->system, job->method, job->sparsity, options, NULL);
    ss_options_destroy(options);
    return result;
}

static void *run_alone(void *job) {
    ss_schedule_destroy(run_on(job, 1).schedule);
    return NULL;
}

static double side_by_side(task *job) {
    pthread_t other;
    double start = timing_now();
    if (pthread_create(&other, NULL, run_alone, job) != 0)
        abort();
    run_alone(job);
    pthread_join(other, NULL);
    return timing_now() - start;
}

static void compare(task job, sample s) {
    ss_system *system = sample_system(s);
    double one = INFINITY;
    double two = INFINITY;
    double apart = INFINITY;
    double least = INFINITY;
    double most = 0;
    double energy = 0;
    double gap = 0;
    bool same = true;
    job.system = system;
    for (int round = 0; round < job.rounds; round++) {
        outcome single = run_on(&job, 1);
        outcome shared = run_on(&job, 2);
        apart = fmin(apart, side_by_side(&job));
        one = fmin(one, single.seconds);
        two = fmin(two, shared.seconds);
        least = fmin(least, single.seconds / shared.seconds);
        most = fmax(most, single.seconds / shared.seconds);
        energy = ss_schedule_energy(single.schedule);
        gap = ss_schedule_gap(single.schedule);
        same &= timing_same_picks(single.schedule, shared.schedule);
        ss_schedule_destroy(single.schedule);
        ss_schedule_destroy(shared.schedule);
    }
    printf("%-38s one %6.2f s  two %6.2f s  %.2fx (target 1.5, or 0.8 of two jobs: %s)  %s\n",
           job.name, one, two, one / two,
           timing_verdict(one / two >= fmin(1.5, 0.8 * 2 * one / apart)),
           same ? "same schedule" : "ANOTHER SCHEDULE");
    printf("%16ssingle rounds %.2fx to %.2fx; two separate jobs %.2fx; energy %.6g", "", least,
           most, 2 * one / apart, energy);
    if (job.method == SS_METHOD_OPTIMIZE)
        printf(", gap %.2f%%", 100 * gap);
    printf("\n");
    ss_system_destroy(system);
    sample_free(&s);
}

void bench_threads(void) {
    random_stream stream = {2};
    sample s;
    compare(
        (task){"greedy, dense n=200 m=100 K=200 s=10", SS_METHOD_GREEDY, 200, 10, 1e-5, 15, NULL},
        sample_gaussian(&stream, 200, 100, 0, 0.95));
    compare((task){"greedy, network n=m=1000 K=100 s=20", SS_METHOD_GREEDY, 100, 20, 1e-5, 4, NULL},
            timing_big_network());
    if (timing_model("er100x50", &s))
        compare((task){"optimize, er100x50 K=100 s=3", SS_METHOD_OPTIMIZE, 100, 3, 0, 5, NULL}, s);
    if (timing_model("ieee300", &s))
        compare((task){"optimize, ieee300 K=60 s=20", SS_METHOD_OPTIMIZE, 60, 20, 0, 2, NULL}, s);
}
