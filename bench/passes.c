/* Large greedy passes and networks, against 0.1.0 and against the rate of dgemm. */
#include <math.h>
#include <stdio.h>

#include "baseline.h"
#include "released.h"

static const double EPSILON = 1e-5;

static void race_pass(const char *name, errand job, int rounds, double target) {
    report best[2] = {{.seconds = INFINITY}, {.seconds = INFINITY}};
    for (int turn = 0; turn < 2 * rounds; turn++) {
        report run = released_run(job, turn % 2 ? RELEASE_0_1 : THIS_BUILD);
        best[turn % 2] = run.seconds < best[turn % 2].seconds ? run : best[turn % 2];
    }
    printf("%-26s %6.3f s against %6.3f s: %5.2fx (target %g: %s), %.2f of the memory, %.6f of the "
           "energy\n",
           name, best[0].seconds, best[1].seconds, best[1].seconds / best[0].seconds, target,
           timing_verdict(best[1].seconds >= target * best[0].seconds),
           best[0].bytes / best[1].bytes, best[0].energy / best[1].energy);
    sample_free(&job.plant);
}

/* A has normal entries about a multiple of I, and so its columns die away or do not. */
static sample dense_plant(size_t n, size_t m, double centre, double radius) {
    random_stream stream = {17};
    sample s = sample_gaussian(&stream, n, m, 0, radius);
    for (size_t i = 0; i < n; i++)
        s.a[i * (n + 1)] += centre;
    return s;
}

void bench_passes(void) {
    static const double spectra[][2] = {{0, 1}, {0, 0.9}, {0.9, 0.1}};
    sample s;
    if (!released_is_there(RELEASE_0_1))
        return;
    for (size_t i = 0; i < sizeof spectra / sizeof *spectra; i++) {
        const double *disc = spectra[i];
        printf("dense A, with eigenvalues within %g of %g\n", disc[1], disc[0]);
        race_pass("n=K=200 m=100 s=10",
                  (errand){dense_plant(200, 100, disc[0], disc[1]), SS_METHOD_GREEDY, 200, 10,
                           .epsilon = EPSILON},
                  3, 1.8);
        race_pass("n=m=400 K=100 s=10",
                  (errand){dense_plant(400, 400, disc[0], disc[1]), SS_METHOD_GREEDY, 100, 10,
                           .epsilon = EPSILON},
                  2, 3);
    }
    if (timing_model("er100x50", &s))
        race_pass("er100x50 s=5", (errand){s, SS_METHOD_GREEDY, 100, 5, .epsilon = EPSILON}, 30, 1);
}

void bench_first(void) {
    if (!released_is_there(RELEASE_0_1))
        return;
    errand job = {timing_big_network(), SS_METHOD_GREEDY, 50, .sparsity = 30};
    report old = released_run(job, RELEASE_0_1);
    job.method = SS_METHOD_OPTIMIZE;
    job.time_limit = old.seconds;
    report run = released_run(job, THIS_BUILD);
    printf(
        "n=1000: 0.1.0's greedy takes %.1f s. First schedule at %.3f of that (target 0.125: %s); "
        "%.3f of its energy in the same time (target 0.87: %s)\n",
        old.seconds, run.first_seconds / old.seconds,
        timing_verdict(8 * run.first_seconds <= old.seconds), run.energy / old.energy,
        timing_verdict(run.energy <= 0.87 * old.energy));
    sample_free(&job.plant);
}

static sample paper_network(size_t n) {
    random_stream stream = {n};
    return sample_network(&stream, GRAPH_ERDOS_RENYI, n, 0);
}

/* The long runs end at their second schedule, which is the greedy's first. */
void bench_large(void) {
    errand job = {paper_network(2000), SS_METHOD_OPTIMIZE, 50, 50, .time_limit = 1};
    report run = released_run(job, THIS_BUILD);
    printf("n=2000, limit 1 s: back after %.2f s, longest silence %.2f s, energy %.5g\n",
           run.seconds, run.longest_silence, run.energy);
    for (size_t n = 2000; n <= 5000; n += 3000) {
        sample_free(&job.plant);
        job = (errand){paper_network(n), SS_METHOD_OPTIMIZE, 50,
                       n / 40,           .time_limit = 600,  .schedules = 2};
        run = released_run(job, THIS_BUILD);
        double qr = 4 * pow((double)n, 3) / 3 / baseline_flops();
        printf("n=%zu: first schedule after %.2f s = %.1f QRs at dgemm's rate; the greedy's, with "
               "%.3f of its energy, after %.1f s = %.1f QRs; longest silence %.2f s, scratch %.0f "
               "MB\n",
               n, run.first_seconds, run.first_seconds / qr, run.energy / run.first_energy,
               run.seconds, run.seconds / qr, run.longest_silence, run.bytes / 1e6);
    }
    sample_free(&job.plant);
}

/* A = S / (1 + spectral radius) for the paper's random graph, and B = I. */
static sample stable_network(size_t n) {
    sample s = paper_network(n);
    double radius = 0;
    for (size_t i = 0; i < n * n; i++)
        s.a[i] = i % (n + 1) != 0 && s.a[i] != 0;
    ss_system *graph = sample_system(s);
    ss_system_spectral_radius(graph, NULL, &radius);
    ss_system_destroy(graph);
    for (size_t i = 0; i < n * n; i++)
        s.a[i] /= 1 + radius;
    return s;
}

/* With no seconds given, the time to beat is the release's at its short horizon. */
static void race_default(const char *name, sample plant, size_t sparsity, size_t short_horizon,
                         double seconds) {
    errand job = {plant, SS_METHOD_OPTIMIZE, .sparsity = sparsity};
    report run = released_run(job, THIS_BUILD);
    job.horizon = short_horizon;
    report old = released_run(job, RELEASE_0_1);
    seconds = seconds > 0 ? seconds : old.seconds;
    printf("%-12s %5.1f s of %5.1f s (%s); %.4f of 0.1.0's energy at K = %zu (target 1.05: %s); "
           "gap %.1f%%\n",
           name, run.seconds, seconds, timing_verdict(run.seconds <= seconds),
           run.energy / old.energy, short_horizon, timing_verdict(run.energy <= 1.05 * old.energy),
           100 * run.gap);
    sample_free(&plant);
}

void bench_defaults(void) {
    sample s;
    if (!released_is_there(RELEASE_0_1))
        return;
    double thousand_products = 1000 * 2e9 / baseline_flops();
    race_default("stable 200", stable_network(200), 25, 30, 0);
    if (timing_model("../inputs/plants/stable_network_slow", &s))
        race_default("stable 300", s, 30, 20, thousand_products);
    if (timing_model("worm", &s))
        race_default("worm", s, 50, 20, thousand_products);
}
