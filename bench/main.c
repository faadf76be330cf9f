/* Runs the benchmarks that are named, or all but the last, which only serves another. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "baseline.h"

static const struct {
    const char *name, *title;
    void (*run)(void);
} SECTIONS[] = {
    {"dense", "One greedy pass at epsilon 1e-5, whole call, one thread", bench_dense},
    {"passes", "One greedy pass against 0.1.0", bench_passes},
    {"first", "The first schedule of a large network, under a time limit", bench_first},
    {"large", "Networks of 2000 and 5000 nodes, against the flops of a QR", bench_large},
    {"defaults", "Stable networks with every default, against 0.1.0", bench_defaults},
    {"small", "One greedy pass with a reused workspace", bench_small},
    {"fixed", "Fixed support, against a Gramian inverted per candidate", bench_fixed},
    {"sparse", "The paper's random network at a thousand nodes", bench_sparse},
    {"huge", "The same network over a thousand steps", bench_huge},
    {"threads", "Two threads against one", bench_threads},
    {"growth", "One dense greedy pass as each size grows tenfold", bench_growth},
    {"memory", "ss_memory_needed against the peak", bench_memory},
    {"targets", "Outputs, tolerances and transitions at default effort", bench_targets},
    {"million", "The greedy for 100 targets among a million nodes", bench_million},
    {"feedback", "The quadratic cost at default effort, one thread", bench_feedback},
    {"waits", "Cycles and long horizons, against 0.2.0", bench_waits},
    {"tracker", "The tracker against orthogonal matching pursuit, 80 states by 160", bench_tracker},
    {"plans", "The planner from cold, at default effort", bench_plans},
    {"loops", "The planner's closed loop, warm against cold", bench_loops},
    {"cycles", "The planner at a horizon of 1, over the greedy's cycle", bench_from_cycles},
    {"horizons", "The planner as its horizon grows tenfold", bench_horizons},
    {"rules", "Groups, quotas, uses, dwell times and a few devices", bench_rules},
    {"bus", "Cycles with hold, and with sensors on the bus, at default effort", bench_bus},
    {"ensembles", "One schedule for several plants, and for every failure", bench_ensembles},
    {"sweeps", "A sweep of six points against six separate runs", bench_sweeps},
    {"quality", "ss_schedule_optimize at default effort, one thread", bench_quality},
    {"generated", "ss_schedule_optimize on generated systems, horizon 16", bench_generated},
    {"proofs", "The gap of random unstable plants, as effort grows", bench_proofs},
    {"replanning", "Replanning from the old schedule", bench_replanning},
    {"high", "ss_schedule_optimize at effort 30 until proved within 5%, two threads", bench_high},
    {"calls", "Small calls, as data for ./dev bench python", bench_calls},
};

enum { COUNT = sizeof SECTIONS / sizeof *SECTIONS };

static int usage(void) {
    (void)fprintf(stderr, "usage: sparsched-bench [SECTION...]\n");
    for (size_t i = 0; i < COUNT; i++)
        (void)fprintf(stderr, "  %-11s %s\n", SECTIONS[i].name, SECTIONS[i].title);
    return 2;
}

static size_t find(const char *name) {
    size_t i = 0;
    while (i < COUNT && strcmp(name, SECTIONS[i].name) != 0)
        i++;
    return i;
}

/* Each section gets a process of its own, so that its resident peak is its own. */
static bool run_apart(const char *program, const char *section) {
    int status = 1;
    pid_t child = fork();
    if (child == 0) {
        execl("/proc/self/exe", program, section, (char *)NULL);
        _exit(EXIT_FAILURE);
    }
    return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

int main(int argc, char **argv) {
    for (int argument = 1; argument < argc; argument++)
        if (find(argv[argument]) == COUNT)
            return usage();
    baseline_prepare(argv);
    (void)setvbuf(stdout, NULL, _IOLBF, 0);
    if (argc == 2) {
        printf("\n== %s: %s\n", argv[1], SECTIONS[find(argv[1])].title);
        SECTIONS[find(argv[1])].run();
        return EXIT_SUCCESS;
    }
    printf("sparsched %s against OpenBLAS's %s kernel\n", ss_version(), baseline_kernel());
    bool passed = true;
    for (size_t i = 0; i < (argc == 1 ? COUNT - 1 : (size_t)argc - 1); i++)
        passed &= run_apart(argv[0], argc == 1 ? SECTIONS[i].name : argv[i + 1]);
    return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
