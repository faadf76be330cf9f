/* The calls that 0.2.0 was slow at, taking turns with a build of it. */
#include <math.h>
#include <stdio.h>

#include "released.h"

typedef struct ratio {
    double speed, cost;
} ratio;

static ratio race(const char *name, errand job, int rounds) {
    report best[2] = {{.seconds = INFINITY}, {.seconds = INFINITY}};
    job.method = SS_METHOD_OPTIMIZE;
    for (int turn = 0; turn < 2 * rounds; turn++) {
        report run = released_run(job, turn % 2 ? RELEASE_0_2 : THIS_BUILD);
        best[turn % 2] = run.seconds < best[turn % 2].seconds ? run : best[turn % 2];
    }
    ratio found = {best[1].seconds / best[0].seconds, best[0].objective / best[1].objective};
    printf("%-14s %8.3f s against %8.3f s: %6.2fx, at %.5f of the objective\n", name,
           best[0].seconds, best[1].seconds, found.speed, found.cost);
    return found;
}

static ratio race_cycle(const char *model, size_t horizon, size_t sparsity, int rounds) {
    errand job = {.horizon = horizon, .sparsity = sparsity, .cycle = true};
    if (!timing_model(model, &job.plant))
        return (ratio){NAN, NAN};
    ratio found = race(model, job, rounds);
    sample_free(&job.plant);
    return found;
}

/* A is a product of random plane rotations, and so orthogonal. */
static void race_undamped(void) {
    enum { STATES = 20, ACTUATORS = 100, TURNS = 1000 };
    random_stream stream = {5};
    errand job = {sample_gaussian(&stream, STATES, ACTUATORS, 0, 1), SS_METHOD_OPTIMIZE, 50,
                  .sparsity = 8};
    double *a = job.plant.a;
    for (size_t i = 0; i < (size_t)STATES * STATES; i++)
        a[i] = i % (STATES + 1) == 0;
    for (size_t turn = 0; turn < TURNS; turn++) {
        double *upper = a + turn % (STATES - 1) * STATES;
        double angle = 1000 * job.plant.b[turn];
        for (size_t j = 0; j < STATES; j++) {
            double x = upper[j];
            upper[j] = cos(angle) * x - sin(angle) * upper[STATES + j];
            upper[STATES + j] = sin(angle) * x + cos(angle) * upper[STATES + j];
        }
    }
    double short_one = INFINITY;
    double long_one = INFINITY;
    for (int round = 0; round < 3; round++) {
        job.horizon = 50;
        short_one = fmin(short_one, released_run(job, RELEASE_0_2).seconds);
        job.horizon = 500;
        long_one = fmin(long_one, released_run(job, THIS_BUILD).seconds);
    }
    ratio found = race("undamped, 500", job, 1);
    printf("that is %.1f times 0.2.0's time at 50 steps (at most 12, within 0.5%%: %s)\n",
           long_one / short_one, timing_verdict(long_one <= 12 * short_one && found.cost <= 1.005));
    sample_free(&job.plant);
}

void bench_waits(void) {
    shared_case cases[MOST_SHARED_CASES];
    size_t count = shared_cases("feedback", cases);
    ratio mean = {1, 1};
    if (!released_is_there(RELEASE_0_2))
        return;
    for (size_t i = 0; i < count; i++) {
        ratio found = race_cycle(cases[i].model, cases[i].horizon, cases[i].sparsity, 2);
        mean.speed *= pow(found.speed, 1 / (double)count);
        mean.cost *= pow(found.cost, 1 / (double)count);
    }
    printf("geometric means: %.2fx, at %.5f of the cost (5x within 0.3%%: %s)\n", mean.speed,
           mean.cost, timing_verdict(mean.speed >= 5 && mean.cost <= 1.003));
    printf("target 15x: %s\n", timing_verdict(race_cycle("building", 6, 4, 3).speed >= 15));
    race_undamped();
    printf("target 5x: %s\n", timing_verdict(race_cycle("ieee300", 0, 20, 1).speed >= 5));
}
