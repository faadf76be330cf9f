/* The reference jobs under duty rules, each against the same job without its rule. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "timing.h"

#define IS(word) (strcmp(row->question, word) == 0)

static void set_rule(const shared_case *row, size_t m, ss_options *options) {
    size_t *counts = must_allocate(m, sizeof *counts);
    double *loads = must_allocate(m, sizeof *loads);
    size_t value = (size_t)row->rule_value;
    for (size_t j = 0; j < m; j++) {
        counts[j] = IS("groups") ? j / value : value;
        loads[j] = (double)(1 + j % 3);
    }
    ss_options_set_dwell(options, m, IS("on") ? counts : NULL, NULL);
    ss_options_set_uses(options, m, NULL, IS("uses") ? counts : NULL);
    ss_options_set_groups(options, m, IS("groups") ? counts : NULL);
    ss_options_set_max_distinct(options, IS("distinct") ? value : 0);
    ss_options_add_quota(options, m, IS("load") ? loads : NULL, -INFINITY, row->rule_value);
    for (size_t quarter = 0; IS("quota") && quarter < 4; quarter++) {
        for (size_t j = 0; j < m; j++)
            loads[j] = 4 * j / m == quarter;
        ss_options_add_quota(options, m, loads, -INFINITY, row->rule_value);
    }
    free(counts);
    free(loads);
}

/* Without its groups, a job has as many actuators at a step as they had. */
static void run_table(const char *name) {
    shared_case cases[MOST_SHARED_CASES];
    size_t count = shared_cases(name, cases);
    double logarithm = 0;
    double slowest = 0;
    printf("%-8s %-9s %5s %10s %8s %8s %13s\n", "model", "rule", "value", "over best", "gap %",
           "seconds", "over no rule");
    for (const shared_case *row = cases; row < cases + count; row++) {
        sample s;
        if (!timing_model(row->model, &s))
            return;
        ss_system *system = sample_system(s);
        ss_options *options = timing_options(row->horizon, 0);
        double *tolerances = must_allocate(s.n, sizeof *tolerances);
        for (size_t i = 0; i < s.n; i++)
            tolerances[i] = row->tolerance;
        ss_options_set_tolerances(options, s.n, row->tolerance > 0 ? tolerances : NULL);
        double plain = timing_seconds(system, SS_METHOD_OPTIMIZE,
                                      row->sparsity * (IS("groups") ? (size_t)row->rule_value : 1),
                                      options, NULL);
        set_rule(row, s.m, options);
        outcome got = timing_run(system, SS_METHOD_OPTIMIZE, row->sparsity, options, NULL);
        double ratio = ss_schedule_objective(got.schedule) / row->best_known;
        logarithm += log(ratio) / (double)count;
        slowest = fmax(slowest, got.seconds / plain);
        printf("%-8s %-9s %5g %10.4f %8.1f %8.2f %13.1f\n", row->model, row->question,
               row->rule_value, ratio, 100 * ss_schedule_gap(got.schedule), got.seconds,
               got.seconds / plain);
        free(tolerances);
        ss_schedule_destroy(got.schedule);
        ss_options_destroy(options);
        ss_system_destroy(system);
        sample_free(&s);
    }
    if (count > 0)
        printf("geometric mean over the best known: %.4f (at most 1.02: %s); most time over no "
               "rule: %.1f (at most 10: %s)\n",
               exp(logarithm), timing_verdict(exp(logarithm) <= 1.02), slowest,
               timing_verdict(slowest <= 10));
}

void bench_rules(void) {
    run_table("rules");
    run_table("runs");
}
