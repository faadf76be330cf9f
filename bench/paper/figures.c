/* The paper's three experiments, written as CSV for figures.gp. The horizon is n throughout. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "trials.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))

enum { ACTUATORS = 50, MOST_CONTENDERS = 64 };

/* Thousands of runs are made, so each gets a tenth of the default. */
static const double EFFORT = 0.1;

typedef struct session {
    const char *folder;
    bool quick;
    FILE *log;
} session;

typedef struct lineup {
    contender list[MOST_CONTENDERS];
    size_t count;
} lineup;

static FILE *create(const session *run, const char *name, const char *header) {
    char path[4096];
    (void)snprintf(path, sizeof path, "%s/%s", run->folder, name);
    FILE *file = fopen(path, "w");
    if (!file || fprintf(file, "%s\n", header) < 0) {
        perror(path);
        exit(EXIT_FAILURE);
    }
    return file;
}

static void finish(FILE *file) {
    if (ferror(file) || fclose(file) != 0) {
        perror("writing the results");
        exit(EXIT_FAILURE);
    }
}

static void enter(lineup *all, const char *name, ss_method method, size_t sparsity, bool fixed) {
    all->list[all->count++] = (contender){name,
                                          method,
                                          sparsity,
                                          fixed,
                                          strstr(name, "bound") != NULL,
                                          strstr(name, "weighted-optimize") != NULL};
}

static void enter_ours(lineup *all, size_t sparsity, bool fixed) {
    enter(all, fixed ? "fixed-greedy" : "greedy",
          fixed ? SS_METHOD_TIME_INVARIANT : SS_METHOD_GREEDY, sparsity, fixed);
    enter(all, fixed ? "fixed-optimize" : "optimize", SS_METHOD_OPTIMIZE, sparsity, fixed);
    enter(all, fixed ? "fixed-bound" : "bound", SS_METHOD_OPTIMIZE, sparsity, fixed);
}

static experiment plan_of(const session *run, const char *title, size_t n, size_t m, size_t trials,
                          const lineup *all) {
    return (experiment){title,
                        n,
                        m,
                        run->quick ? 2 : trials,
                        all->count,
                        all->list,
                        run->quick ? EFFORT / 10 : EFFORT,
                        .gaussian = false};
}

/* A failed trial counts as infinite energy, so its curve ends below 1. */
static void figure_one(const session *run) {
    lineup all = {0};
    enter(&all, "unconstrained", SS_METHOD_GREEDY, 20, false);
    for (size_t sparsity = 5; sparsity <= 15; sparsity += 5)
        enter_ours(&all, sparsity, false);
    for (size_t sparsity = 10; sparsity <= 15; sparsity += 5)
        enter_ours(&all, sparsity, true);
    experiment plan = plan_of(run, "figure 1", 20, 0, 500, &all);
    double *energies = trials_run(&plan, run->log);
    FILE *file = create(run, "figure1.csv", "method,s,decibels,cdf");
    for (size_t c = 0; c < all.count; c++) {
        summary result = trials_summarise(&plan, energies, c);
        printf("figure 1  %-24s s=%-2zu  median %6.2f dB  failed %zu\n", all.list[c].name,
               all.list[c].sparsity, 10 * log10(result.median), result.failed);
        for (size_t trial = 0; trial < plan.trials - result.failed; trial++)
            (void)fprintf(file, "%s,%zu,%.4f,%.4f\n", all.list[c].name, all.list[c].sparsity,
                          10 * log10(energies[c * plan.trials + trial]),
                          (double)(trial + 1) / (double)plan.trials);
    }
    finish(file);
    free(energies);
}

static void figure_two(const session *run) {
    static const size_t sparsities[] = {5, 10, 15, 20, 25, 35, ACTUATORS};
    lineup all = {0};
    for (size_t i = 0; i < COUNT(sparsities); i++)
        enter_ours(&all, sparsities[i], false);
    FILE *file = create(run, "figure2.csv", "method,n,fraction,rho,failed");
    for (size_t n = 20; n <= (run->quick ? 40 : 80); n += 20) {
        experiment plan = plan_of(run, "figure 2", n, ACTUATORS, 100, &all);
        double *energies = trials_run(&plan, run->log);
        double full = trials_summarise(&plan, energies, all.count - 1).mean;
        for (size_t c = 0; c < all.count; c++) {
            summary result = trials_summarise(&plan, energies, c);
            double fraction = (double)all.list[c].sparsity / ACTUATORS;
            printf("figure 2  %-24s n=%-2zu s/m=%.1f  rho %7.3f  failed %zu\n", all.list[c].name, n,
                   fraction, result.mean / full, result.failed);
            (void)fprintf(file, "%s,%zu,%g,%.6g,%zu\n", all.list[c].name, n, fraction,
                          result.mean / full, result.failed);
        }
        free(energies);
    }
    finish(file);
}

/* The paper says that the same holds for a Gaussian B and for B = I, and shows neither. */
static void other_inputs(const session *run) {
    static const size_t sparsities[] = {5, 10, 15, 25, ACTUATORS};
    lineup all = {0};
    for (size_t i = 0; i < COUNT(sparsities); i++)
        enter_ours(&all, sparsities[i], false);
    for (int gaussian = 0; gaussian <= 1; gaussian++) {
        experiment plan = plan_of(run, gaussian ? "Gaussian B" : "B = I", ACTUATORS,
                                  gaussian ? ACTUATORS : 0, 100, &all);
        plan.gaussian = gaussian;
        double *energies = trials_run(&plan, run->log);
        double full = trials_summarise(&plan, energies, all.count - 1).mean;
        for (size_t c = 0; c < all.count; c++) {
            summary result = trials_summarise(&plan, energies, c);
            printf("%-10s %-23s s/m=%.1f  rho %7.3f  failed %zu\n", plan.title, all.list[c].name,
                   (double)all.list[c].sparsity / ACTUATORS, result.mean / full, result.failed);
        }
        free(energies);
    }
}

static void figure_three(const session *run) {
    lineup all = {0};
    for (size_t sparsity = 3; sparsity <= 15; sparsity += run->quick ? 12 : 2) {
        enter_ours(&all, sparsity, false);
        enter(&all, "weighted-optimize", SS_METHOD_OPTIMIZE, sparsity, false);
        enter(&all, "weighted-bound", SS_METHOD_OPTIMIZE, sparsity, false);
        enter(&all, "random-weighted", SS_METHOD_RANDOM_WEIGHTED, sparsity, false);
        enter(&all, "random-unweighted", SS_METHOD_RANDOM_UNWEIGHTED, sparsity, false);
        enter(&all, "deterministic-weighted", SS_METHOD_DETERMINISTIC_WEIGHTED, sparsity, false);
        enter(&all, "deterministic-unweighted", SS_METHOD_DETERMINISTIC_UNWEIGHTED, sparsity,
              false);
    }
    experiment plan = plan_of(run, "figure 3", run->quick ? 40 : 100, ACTUATORS, 100, &all);
    double *energies = trials_run(&plan, run->log);
    FILE *file = create(run, "figure3.csv", "method,s,mean,median,failed");
    for (size_t c = 0; c < all.count; c++) {
        summary result = trials_summarise(&plan, energies, c);
        printf("figure 3  %-24s s=%-2zu  mean %-11.5g median %-11.5g failed %zu\n",
               all.list[c].name, all.list[c].sparsity, result.mean, result.median, result.failed);
        (void)fprintf(file, "%s,%zu,%.6g,%.6g,%zu\n", all.list[c].name, all.list[c].sparsity,
                      result.mean, result.median, result.failed);
    }
    finish(file);
    free(energies);
}

int main(int argc, char **argv) {
    session run = {.folder = argv[argc - 1], .quick = argc == 3 && strcmp(argv[1], "--quick") == 0};
    if (argc != 2 + run.quick || run.folder[0] == '-') {
        (void)fprintf(stderr, "usage: sparsched-paper [--quick] FOLDER\n");
        return 2;
    }
    (void)setvbuf(stdout, NULL, _IOLBF, 0);
    run.log = create(&run, "trials.csv", "figure,n,s,method,trial,energy,status");
    figure_one(&run);
    figure_two(&run);
    other_inputs(&run);
    figure_three(&run);
    finish(run.log);
    return EXIT_SUCCESS;
}
