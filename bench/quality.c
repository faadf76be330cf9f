/* The energy that ss_schedule_optimize reaches: on the reference cases, on generated systems, and
 * when it replans after an outage. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "baseline.h"

static const double HIGH_EFFORT = 30;

typedef struct tally {
    double log_ratio, log_greedy, least_bound, slowest_small;
    size_t above_greedy, single, single_optimal, karate, karate_below, proved;
} tally;

/* The best of the published methods on karate, or 0 at another sparsity. */
static double published(size_t sparsity) {
    static const double energies[] = {[3] = 97.4, [6] = 34.7, [10] = 20.6, [17] = 13.1};
    return sparsity < sizeof energies / sizeof *energies ? energies[sparsity] : 0;
}

static void run_case(const shared_case *c, double effort, size_t threads, tally *sum) {
    sample s;
    if (!timing_model(c->model, &s))
        return;
    ss_system *system = sample_system(s);
    ss_options *options = timing_options(c->horizon, 0);
    ss_options_set_effort(options, effort);
    ss_options_set_gap(options, effort > 1 ? 0.05 : 0);
    ss_options_set_threads(options, threads);
    outcome plain = timing_run(system, SS_METHOD_GREEDY, c->sparsity, options, NULL);
    outcome best = timing_run(system, SS_METHOD_OPTIMIZE, c->sparsity, options, NULL);
    double energy = ss_schedule_energy(best.schedule);
    double bound = ss_schedule_lower_bound(best.schedule) / c->lower_bound;
    bool optimal = ss_schedule_is_optimal(best.schedule);
    printf("%-16s %3zu %2zu  %11.6g %11.6g %7.4f  %9.4g %8.2f%% %6.2f%s", c->model, c->horizon,
           c->sparsity, ss_schedule_energy(plain.schedule), energy, energy / c->best_known, bound,
           100 * ss_schedule_gap(best.schedule), best.seconds, optimal ? "  optimal" : "");
    if (strcmp(c->model, "er100x50") == 0 && effort == 1) {
        baseline pass = baseline_greedy(s, c->horizon, c->sparsity, 1e-5, SIZE_MAX);
        printf("  %.1f baseline passes (target 10: %s)", best.seconds / pass.seconds,
               timing_verdict(best.seconds <= 10 * pass.seconds));
        free(pass.on);
    }
    printf("\n");
    sum->log_ratio += log(energy / c->best_known);
    sum->log_greedy += log(ss_schedule_energy(plain.schedule) / c->greedy);
    sum->least_bound = fmin(sum->least_bound, bound);
    sum->slowest_small = fmax(sum->slowest_small, s.n <= 40 ? best.seconds : 0);
    sum->proved += ss_schedule_gap(best.schedule) <= 0.05;
    sum->above_greedy += energy > c->greedy;
    sum->single += c->sparsity == 1;
    sum->single_optimal += c->sparsity == 1 && optimal && fabs(energy / c->best_known - 1) < 1e-5;
    sum->karate += strcmp(c->model, "karate") == 0;
    sum->karate_below += strcmp(c->model, "karate") == 0 && energy < published(c->sparsity);
    ss_schedule_destroy(plain.schedule);
    ss_schedule_destroy(best.schedule);
    ss_options_destroy(options);
    ss_system_destroy(system);
    sample_free(&s);
}

static void run_cases(double effort, size_t threads, double target) {
    shared_case cases[MOST_SHARED_CASES];
    size_t count = shared_cases("records", cases);
    tally sum = {.least_bound = INFINITY};
    if (count == 0) {
        puts("skipped: the reference cases are absent");
        return;
    }
    printf("%-16s %3s %2s  %11s %11s %7s  %9s %9s %6s\n", "model", "K", "s", "greedy", "optimize",
           "/ best", "bound/ref", "gap", "s");
    for (size_t i = 0; i < count; i++)
        run_case(&cases[i], effort, threads, &sum);
    double mean = exp(sum.log_ratio / (double)count);
    double greedy_mean = exp(sum.log_greedy / (double)count);
    printf("energy / best_known, geometric mean: %.4f (target %.2f: %s)\n", mean, target,
           timing_verdict(mean <= target));
    printf("default greedy / the greedy column, geometric mean: %.4f (target 1.2: %s)\n",
           greedy_mean, timing_verdict(greedy_mean <= 1.2));
    printf("least bound / lower_bound: %.4f (target 0.98: %s)\n", sum.least_bound,
           timing_verdict(sum.least_bound >= 0.98));
    printf("proved within 5%%: %zu of %zu (target 18: %s)\n", sum.proved, count,
           timing_verdict(sum.proved >= 18));
    printf("above the greedy column: %zu; optimal at s = 1: %zu of %zu; karate below the published "
           "methods: %zu of %zu; slowest up to 40 states: %.2f s\n",
           sum.above_greedy, sum.single_optimal, sum.single, sum.karate_below, sum.karate,
           sum.slowest_small);
}

void bench_quality(void) {
    run_cases(1, 1, 1.01);
}

void bench_high(void) {
    run_cases(HIGH_EFFORT, 2, 1.01);
}

static const char *const FAMILIES[] = {"small world",  "preferential", "grid",
                                       "spring chain", "unstable",     "mixed units"};

static sample generate(random_stream *stream, size_t family) {
    if (family < 3)
        return sample_network(stream, (graph_kind)(GRAPH_SMALL_WORLD + family), 36, 0);
    if (family == 3)
        return sample_spring_chain(stream, 12);
    sample s = sample_gaussian(stream, 24, 10, 0, family == 4 ? 1.3 : 0.8);
    if (family == 5)
        sample_change_units(stream, s, 3);
    return s;
}

/* Geometric means over a few systems of the family. There is no best known energy for these, so a
 * run at ten times the effort, with another seed, stands in. */
static void run_family(size_t family, size_t sparsity) {
    enum { SYSTEMS = 3, HORIZON = 16 };
    double logs[3] = {0};
    for (uint64_t seed = 0; seed < SYSTEMS; seed++) {
        random_stream stream = {7000 + 10 * family + seed};
        sample s = generate(&stream, family);
        ss_system *system = sample_system(s);
        ss_options *options = timing_options(HORIZON, 0);
        ss_options_set_threads(options, 2);
        ss_schedule *plain = timing_run(system, SS_METHOD_GREEDY, sparsity, options, NULL).schedule;
        ss_schedule *best =
            timing_run(system, SS_METHOD_OPTIMIZE, sparsity, options, NULL).schedule;
        ss_options_set_effort(options, 10);
        ss_options_set_seed(options, 1);
        ss_schedule *longer =
            timing_run(system, SS_METHOD_OPTIMIZE, sparsity, options, NULL).schedule;
        logs[0] += log(ss_schedule_energy(plain) / ss_schedule_energy(best)) / SYSTEMS;
        logs[1] += log(ss_schedule_energy(best) / ss_schedule_energy(longer)) / SYSTEMS;
        logs[2] += log1p(ss_schedule_gap(best)) / SYSTEMS;
        ss_schedule_destroy(plain);
        ss_schedule_destroy(best);
        ss_schedule_destroy(longer);
        ss_options_destroy(options);
        ss_system_destroy(system);
        sample_free(&s);
    }
    printf("%-13s s=%zu  greedy / optimize %7.2f  optimize / effort 10 %6.3f  optimize / bound "
           "%6.3f\n",
           FAMILIES[family], sparsity, exp(logs[0]), exp(logs[1]), exp(logs[2]));
}

void bench_generated(void) {
    for (size_t family = 0; family < sizeof FAMILIES / sizeof *FAMILIES; family++) {
        run_family(family, family < 3 ? 3 : 2);
        run_family(family, family < 3 ? 8 : 4);
    }
}

void bench_proofs(void) {
    for (uint64_t seed = 0; seed < 4; seed++) {
        random_stream stream = {8000 + seed};
        sample s = sample_gaussian(&stream, 30, 5 + 5 * (seed % 2), 0, 1.2);
        ss_system *system = sample_system(s);
        ss_options *options = timing_options(seed < 2 ? 30 : 20, 0);
        printf("n=30 m=%-2zu K=%d s=2 radius 1.2:", s.m, seed < 2 ? 30 : 20);
        for (int high = 0; high < 2; high++) {
            ss_options_set_effort(options, high ? HIGH_EFFORT : 1);
            outcome best = timing_run(system, SS_METHOD_OPTIMIZE, 2, options, NULL);
            printf("  effort %g: gap %6.1f%% in %4.1f s", high ? HIGH_EFFORT : 1,
                   100 * ss_schedule_gap(best.schedule), best.seconds);
            ss_schedule_destroy(best.schedule);
        }
        printf("\n");
        ss_options_destroy(options);
        ss_system_destroy(system);
        sample_free(&s);
    }
}

static size_t busiest_actuator(const ss_schedule *schedule, size_t m) {
    size_t *uses = must_allocate(m, sizeof *uses);
    size_t busiest = 0;
    for (size_t step = 0; step < ss_schedule_horizon(schedule); step++) {
        size_t count = 0;
        const size_t *actuators = ss_schedule_step(schedule, step, &count);
        for (size_t i = 0; i < count; i++)
            busiest = ++uses[actuators[i]] > uses[busiest] ? actuators[i] : busiest;
    }
    free(uses);
    return busiest;
}

static void replan(const char *name, size_t horizon, size_t sparsity) {
    sample s;
    if (!timing_model(name, &s))
        return;
    ss_system *system = sample_system(s);
    ss_options *options = timing_options(horizon, 0);
    outcome old = timing_run(system, SS_METHOD_OPTIMIZE, sparsity, options, NULL);
    size_t failed = busiest_actuator(old.schedule, s.m);
    unsigned char *mask = must_allocate(horizon * s.m, 1);
    for (size_t index = 0; index < horizon * s.m; index++)
        mask[index] = index % s.m != failed;
    ss_options_set_mask(options, horizon, s.m, mask);
    outcome fresh = timing_run(system, SS_METHOD_OPTIMIZE, sparsity, options, NULL);
    ss_options_set_start(options, old.schedule);
    outcome again = timing_run(system, SS_METHOD_OPTIMIZE, sparsity, options, NULL);
    printf("%-12s s=%-2zu busiest actuator out: fresh %5.2f s, replanned %5.2f s (%2.0f%% of the "
           "time) "
           "at %.3f of the energy\n",
           name, sparsity, fresh.seconds, again.seconds, 100 * again.seconds / fresh.seconds,
           ss_schedule_energy(again.schedule) / ss_schedule_energy(fresh.schedule));
    ss_schedule_destroy(old.schedule);
    ss_schedule_destroy(fresh.schedule);
    ss_schedule_destroy(again.schedule);
    ss_options_destroy(options);
    ss_system_destroy(system);
    free(mask);
    sample_free(&s);
}

void bench_replanning(void) {
    replan("karate", 12, 6);
    replan("pendula10", 20, 2);
    replan("ieee118", 30, 8);
    replan("er100x50", 100, 5);
}
