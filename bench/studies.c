/* Whole loops on a bus, ensembles and sweeps, on the reference models. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "timing.h"

/* The sensors read the first states. */
static ss_system *on_a_bus(sample s, const shared_case *row) {
    ss_system *bare = sample_system(s);
    ss_system *held = NULL;
    unsigned char *holds = must_allocate(s.m, 1);
    double *c = must_allocate(s.n, s.n * sizeof *c);
    ss_system_create_with_hold(bare, memset(holds, row->hold > 0, s.m), 0, NULL, &held);
    ss_system_destroy(bare);
    bare = NULL;
    for (size_t i = 0; i < s.n; i++)
        c[i * s.n + i] = 1;
    if (row->sensors > 0)
        ss_system_create_with_sensors_from_arrays(held, row->sensors, c, SS_ROW_MAJOR, NULL, NULL,
                                                  &bare);
    ss_system_destroy(bare ? held : NULL);
    free(holds);
    free(c);
    return bare ? bare : held;
}

/* Either the worst failure, or the mean over the plants I + c (A - I). */
static ss_system *as_an_ensemble(sample s, const shared_case *row) {
    static const double changes_of_speed[] = {1, 0.5, 4};
    ss_system *members[3];
    ss_system *all = NULL;
    for (size_t member = 0; member < 3; member++) {
        for (size_t i = 0; i < s.n * s.n; i++)
            s.a[i] += (changes_of_speed[member] - 1) * (s.a[i] - (i % (s.n + 1) == 0));
        members[member] = sample_system(s);
    }
    if (strcmp(row->question, "failure") == 0)
        ss_system_create_with_failures(members[0], SS_AGGREGATE_WORST, NULL, &all);
    else
        ss_system_create_ensemble(3, (const ss_system *const *)members, SS_AGGREGATE_MEAN, NULL,
                                  &all);
    for (size_t member = 0; member < 3; member++)
        ss_system_destroy(members[member]);
    return all;
}

static void run_table(const char *name, ss_metric metric,
                      ss_system *(*build)(sample, const shared_case *), double floor) {
    shared_case cases[MOST_SHARED_CASES];
    size_t count = shared_cases(name, cases);
    double logarithm = 0;
    printf("%-12s %12s %10s %8s %8s\n", "model", "objective", "over best", "gap %", "seconds");
    for (const shared_case *row = cases; row < cases + count; row++) {
        sample s;
        if (!timing_model(row->model, &s))
            return;
        ss_system *system = build(s, row);
        ss_options *options = timing_options(row->horizon, 0);
        ss_options_set_metric(options, metric);
        outcome got = timing_run(system, SS_METHOD_OPTIMIZE, row->sparsity, options, NULL);
        double objective = ss_schedule_objective(got.schedule);
        logarithm += log(objective / row->best_known) / (double)count;
        printf("%-12s %12.6g %10.4f %8.1f %8.2f\n", row->model, objective,
               objective / row->best_known, 100 * ss_schedule_gap(got.schedule), got.seconds);
        ss_schedule_destroy(got.schedule);
        ss_options_destroy(options);
        ss_system_destroy(system);
        sample_free(&s);
    }
    if (count > 0)
        printf("geometric mean over the best known: %.4f (at most %g: %s)\n", exp(logarithm), floor,
               timing_verdict(exp(logarithm) <= floor));
}

void bench_bus(void) {
    run_table("bus", SS_METRIC_QUADRATIC_COST, on_a_bus, 1.01);
}

void bench_ensembles(void) {
    run_table("ensembles", SS_METRIC_AVERAGE_ENERGY, as_an_ensemble, 1.02);
}

static void sweep_against_separate_runs(const char *model, ss_metric metric,
                                        const size_t *sparsities, const size_t *horizons) {
    enum { SPARSITIES = 3, HORIZONS = 2, POINTS = SPARSITIES * HORIZONS };
    ss_schedule *points[POINTS];
    sample s;
    if (!timing_model(model, &s))
        return;
    ss_system *system = sample_system(s);
    ss_options *options = timing_options(1, 0);
    ss_options_set_metric(options, metric);
    double begun = timing_now();
    ss_schedule_sweep(system, SPARSITIES, sparsities, HORIZONS, horizons, options, NULL, points,
                      NULL, NULL);
    double together = timing_now() - begun;
    double apart = 0;
    double logarithm = 0;
    for (size_t point = 0; point < POINTS; point++) {
        ss_options_set_horizon(options, horizons[point % HORIZONS]);
        outcome got =
            timing_run(system, SS_METHOD_OPTIMIZE, sparsities[point / HORIZONS], options, NULL);
        apart += got.seconds;
        logarithm +=
            log(ss_schedule_objective(points[point]) / ss_schedule_objective(got.schedule)) /
            POINTS;
        ss_schedule_destroy(got.schedule);
        ss_schedule_destroy(points[point]);
    }
    printf("%-8s %-7s %.2f of the time (at most 0.5: %s), %.4f of the objective\n", model,
           metric == SS_METRIC_QUADRATIC_COST ? "cost" : "energy", together / apart,
           timing_verdict(together <= apart / 2), exp(logarithm));
    ss_options_destroy(options);
    ss_system_destroy(system);
    sample_free(&s);
}

void bench_sweeps(void) {
    sweep_against_separate_runs("karate", SS_METRIC_AVERAGE_ENERGY, (size_t[]){4, 6, 8},
                                (size_t[]){12, 16});
    sweep_against_separate_runs("er20", SS_METRIC_AVERAGE_ENERGY, (size_t[]){2, 3, 5},
                                (size_t[]){10, 20});
    sweep_against_separate_runs("er20", SS_METRIC_QUADRATIC_COST, (size_t[]){2, 3, 5},
                                (size_t[]){5, 10});
}
