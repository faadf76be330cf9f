/* Ensembles, failures, sweeps and importance, against exhaustive search over the members' own
 * figures. */
#include "check.h"

enum { N = 2, M = 4, K = 3, MEMBERS = 3, SPARSITY = 2, PATTERNS = 1 << (K * M) };

static ss_options *options_for(ss_metric metric, size_t horizon) {
    ss_options *options = NULL;
    ss_options_create(&options);
    ss_options_set_metric(options, metric);
    ss_options_set_horizon(options, horizon);
    return options;
}

static double objective_of(const ss_system *system, const ss_options *options, unsigned pattern,
                           size_t dead) {
    size_t counts[K] = {0};
    size_t on[K * M];
    ss_schedule *schedule = NULL;
    for (size_t cell = 0, total = 0; cell < (size_t)K * M; cell++) {
        if (pattern >> cell & 1U && cell % M != dead) {
            on[total++] = cell % M;
            counts[cell / M]++;
        }
    }
    (void)ss_schedule_create(system, K, counts, on, NULL, options, NULL, &schedule);
    double objective = schedule ? ss_schedule_objective(schedule) : INFINITY;
    ss_schedule_destroy(schedule);
    return objective;
}

static unsigned pattern_of(const ss_schedule *schedule) {
    unsigned pattern = 0;
    for (size_t step = 0, count = 0; step < K; step++) {
        const size_t *on = ss_schedule_step(schedule, step, &count);
        for (size_t i = 0; i < count; i++)
            pattern |= 1U << (step * M + on[i]);
    }
    return pattern;
}

typedef enum rule { NO_RULE, FIXED, FEW_USES } rule;

static bool keeps(unsigned pattern, rule which) {
    bool kept = true;
    for (unsigned step = 0; step < K; step++) {
        unsigned row = pattern >> step * M & 15U;
        int count = __builtin_popcount(row);
        kept &= which == FEW_USES ? count <= SPARSITY : count == SPARSITY;
        kept &= which != FIXED || row == (pattern & 15U);
    }
    for (unsigned j = 0; j < M && which == FEW_USES; j++)
        kept &= __builtin_popcount(pattern >> j & 0x111U) == 1;
    return kept;
}

typedef struct study {
    ss_system *members[MEMBERS];
    size_t count;
    bool failures;
    ss_aggregate aggregate;
} study;

static double combined(const study *job, const ss_options *options, unsigned pattern,
                       const double *reported) {
    size_t each = job->failures ? M : 1;
    double result = job->aggregate == SS_AGGREGATE_WORST ? -INFINITY : 0;
    for (size_t i = 0; i < job->count * each; i++) {
        double own =
            objective_of(job->members[i / each], options, pattern, job->failures ? i % M : M);
        result = job->aggregate == SS_AGGREGATE_WORST ? fmax(result, own)
                                                      : result + own / (double)(job->count * each);
        if (reported)
            assert_close(reported[i], own, 1e-6);
    }
    return result;
}

static ss_system *ensemble_of(const study *job) {
    ss_system *plants = NULL;
    ss_system *failing = NULL;
    assert_int_equal(ss_system_create_ensemble(job->count, (const ss_system *const *)job->members,
                                               job->aggregate, NULL, &plants),
                     SS_OK);
    if (!job->failures)
        return plants;
    assert_int_equal(ss_system_create_with_failures(plants, job->aggregate, NULL, &failing), SS_OK);
    ss_system_destroy(plants);
    return failing;
}

static void compare(const study *job, ss_metric metric, rule which) {
    ss_system *system = ensemble_of(job);
    ss_options *options = options_for(metric, K);
    ss_workspace *ws = check_workspace();
    ss_schedule *found = NULL;
    double best = INFINITY;
    double bound = 0;
    size_t needed = 0;
    for (unsigned pattern = 0; pattern < PATTERNS; pattern++)
        best = keeps(pattern, which) ? fmin(best, combined(job, options, pattern, NULL)) : best;
    ss_options_set_fixed_support(options, which == FIXED);
    ss_options_set_uses(options, M, NULL, which == FEW_USES ? (size_t[]){1, 1, 1, 1} : NULL);

    /* At the low effort there is no exhaustive search, so it tests the moves. */
    for (size_t low = 0; low < 2; low++) {
        ss_options_set_effort(options, low ? 5e-4 : 1);
        assert_int_equal(
            ss_memory_needed(system, SS_METHOD_OPTIMIZE, SPARSITY, options, ws, &needed), SS_OK);
        assert_int_equal(ss_schedule_optimize(system, SPARSITY, options, ws, &found), SS_OK);
        assert_true(ss_workspace_peak(ws) <= needed);
        double objective = ss_schedule_objective(found);
        assert_close(objective,
                     combined(job, options, pattern_of(found), ss_schedule_members(found, NULL)),
                     1e-6);
        assert_true(low ? objective >= best - 1e-6 * fabs(best)
                        : fabs(objective / best - 1) < 1e-6);
        assert_int_equal(ss_lower_bound(system, SPARSITY, options, NULL, &bound), SS_OK);
        assert_true(fmax(bound, ss_schedule_lower_bound(found)) <= best + 1e-6 * fabs(best));
        ss_schedule_destroy(found);
    }
    ss_workspace_destroy(ws);
    ss_options_destroy(options);
    ss_system_destroy(system);
}

/* The members' inputs are in units up to a hundred times apart, and every other job is far from 1.
 */
TEST(small_ensembles_equal_exhaustive_search_in_any_units) {
    random_stream stream = {29};
    for (size_t round = 0; round < (check_is_emulated()    ? 3
                                    : check_is_sanitized() ? 20
                                                           : 60);
         round++) {
        study job = {.count = 1 + round % 7 % MEMBERS,
                     .failures = round / 5 % 2,
                     .aggregate = (ss_aggregate)(round / 10 % 2)};
        ss_metric metric = (ss_metric)(round % 5);
        for (size_t i = 0; i < job.count; i++) {
            sample plant = sample_gaussian(&stream, N, M, 0, 0.9);
            double unit = pow(10, random_signed(&stream)) *
                          (round % 2 && metric != SS_METRIC_QUADRATIC_COST ? 1e-30 : 1);
            for (size_t e = 0; e < (size_t)N * M; e++)
                plant.b[e] *= unit;
            job.members[i] = sample_system(plant);
            sample_free(&plant);
        }
        compare(&job, metric, (rule)(round / 20));
        for (size_t i = 0; i < job.count; i++)
            ss_system_destroy(job.members[i]);
    }
}

static ss_system *diagonal_plant(size_t m, const double *b) {
    sample plant = sample_of(2, m, (double[]){0.5, 0, 0, 0.7}, b);
    ss_system *system = sample_system(plant);
    sample_free(&plant);
    return system;
}

TEST(refusals_name_the_member_or_the_failure) {
    ss_workspace *ws = check_workspace();
    ss_system *members[] = {diagonal_plant(2, (double[]){1, 1, 0, 1}),
                            diagonal_plant(2, (double[]){1, 1, 0, 0}),
                            diagonal_plant(1, (double[]){1, 1})};
    ss_system *all = NULL;
    ss_schedule *schedule = NULL;
    ss_planner *planner = NULL;
    assert_int_equal(ss_system_create_ensemble(3, (const ss_system *const *)members,
                                               SS_AGGREGATE_MEAN, ws, &all),
                     SS_ERROR_ARGUMENT);
    assert_says(ss_workspace_message(ws), "member 2");
    assert_int_equal(ss_system_create_ensemble(2, (const ss_system *const *)members,
                                               SS_AGGREGATE_MEAN, ws, &all),
                     SS_OK);
    assert_int_equal(ss_schedule_optimize(all, 2, NULL, ws, &schedule), SS_ERROR_NOT_CONTROLLABLE);
    assert_says(ss_workspace_message(ws), "member 1");
    assert_int_equal(ss_planner_create(all, 1, NULL, ws, &planner), SS_ERROR_UNSUPPORTED);
    ss_system_destroy(all);
    assert_int_equal(ss_system_create_with_failures(members[0], SS_AGGREGATE_WORST, ws, &all),
                     SS_OK);
    assert_int_not_equal(ss_schedule_optimize(all, 2, NULL, ws, &schedule), SS_OK);
    assert_says(ss_workspace_message(ws), "actuator 1");
    ss_system_destroy(all);
    for (size_t i = 0; i < sizeof members / sizeof(ss_system *); i++)
        ss_system_destroy(members[i]);
    ss_workspace_destroy(ws);
}

TEST(a_sweep_never_rises_with_more_freedom_and_says_why_a_point_has_no_schedule) {
    static const size_t sparsities[] = {3, 1, 2};
    static const size_t horizons[] = {6, 3, 12};
    static char reasons[9][SS_REASON_SIZE];
    random_stream stream = {290};
    for (size_t cyclic = 0; cyclic < 2; cyclic++) {
        sample plant = sample_gaussian(&stream, 5, 6, 0, 0.9);
        ss_system *system = sample_system(plant);
        ss_options *options =
            options_for(cyclic ? SS_METRIC_QUADRATIC_COST : SS_METRIC_AVERAGE_ENERGY, 1);
        ss_schedule *points[9];
        ss_status statuses[9];
        ss_options_set_effort(options, 1e-3);
        assert_int_equal(ss_schedule_sweep(system, 3, sparsities, 3, horizons, options, NULL,
                                           points, statuses, *reasons),
                         SS_OK);
        for (size_t i = 0; i < 9; i++) {
            assert_int_equal(points[i] == NULL, !cyclic && i == 4);
            assert_int_equal(points[i] == NULL, statuses[i] != SS_OK && *reasons[i]);
            for (size_t j = 0; j < 9 && points[i]; j++)
                if (points[j] && sparsities[j / 3] >= sparsities[i / 3] &&
                    horizons[j % 3] >= horizons[i % 3])
                    assert_true(ss_schedule_objective(points[j]) <=
                                ss_schedule_objective(points[i]) * (1 + 1e-9));
        }
        for (size_t i = 0; i < 9; i++)
            ss_schedule_destroy(points[i]);
        ss_options_destroy(options);
        ss_system_destroy(system);
        sample_free(&plant);
    }
}

/* At this effort the first search alone would outlast the limit many times. */
TEST(a_time_limit_leaves_every_search_of_a_study_its_turn) {
    enum { STATES = 16, ACTUATORS = 14, POINTS = 3 };
    static const size_t sparsities[POINTS] = {2, 3, 4};
    check_not_emulated();
    random_stream stream = {292};
    sample plant = sample_gaussian(&stream, STATES, ACTUATORS, 0, 1);
    ss_system *system = sample_system(plant);
    ss_options *options = options_for(SS_METRIC_AVERAGE_ENERGY, 20);
    ss_schedule *points[POINTS];
    double as_it_stands[ACTUATORS];
    double replanned[ACTUATORS];
    ss_options_set_effort(options, 1e4);
    ss_options_set_time_limit(options, 2);
    assert_int_equal(ss_schedule_sweep(system, POINTS, sparsities, 1, &(size_t){0}, options, NULL,
                                       points, NULL, NULL),
                     SS_OK);
    assert_int_equal(ss_schedule_stop_reason(points[0]), SS_ERROR_TIME_LIMIT);
    for (size_t i = 1; i < POINTS; i++)
        assert_true(ss_schedule_objective(points[i]) < ss_schedule_objective(points[i - 1]));
    assert_int_equal(ss_schedule_importance(points[0], system, sparsities[0], options, NULL,
                                            as_it_stands, replanned),
                     SS_OK);
    for (size_t j = 0; j < ACTUATORS; j++)
        assert_true(isfinite(replanned[j]) && replanned[j] <= as_it_stands[j] * (1 + 1e-9));
    for (size_t i = 0; i < POINTS; i++)
        ss_schedule_destroy(points[i]);
    ss_options_destroy(options);
    ss_system_destroy(system);
    sample_free(&plant);
}

TEST(importance_is_the_objective_without_each_actuator) {
    random_stream stream = {291};
    for (size_t round = 0; round < 5; round++) {
        sample plant = sample_gaussian(&stream, N, M, 0, 0.9);
        sample_change_units(&stream, plant, round % 2 ? 2 : 0);
        ss_system *system = sample_system(plant);
        ss_options *options = options_for((ss_metric)round, K);
        ss_schedule *schedule = NULL;
        double as_it_stands[M];
        double replanned[M];
        assert_int_equal(ss_schedule_optimize(system, SPARSITY, options, NULL, &schedule), SS_OK);
        assert_int_equal(
            ss_schedule_importance(schedule, system, SPARSITY, NULL, NULL, as_it_stands, replanned),
            SS_OK);
        for (size_t j = 0; j < M; j++) {
            double best = INFINITY;
            for (unsigned pattern = 0; pattern < PATTERNS; pattern++)
                best = keeps(pattern, NO_RULE)
                           ? fmin(best, objective_of(system, options, pattern, j))
                           : best;
            assert_close(as_it_stands[j], objective_of(system, options, pattern_of(schedule), j),
                         1e-6);
            assert_close(replanned[j], best, 1e-6);
        }
        ss_schedule_destroy(schedule);
        ss_options_destroy(options);
        ss_system_destroy(system);
        sample_free(&plant);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(small_ensembles_equal_exhaustive_search_in_any_units),
        cmocka_unit_test(refusals_name_the_member_or_the_failure),
        cmocka_unit_test(
            a_sweep_never_rises_with_more_freedom_and_says_why_a_point_has_no_schedule),
        cmocka_unit_test(a_time_limit_leaves_every_search_of_a_study_its_turn),
        cmocka_unit_test(importance_is_the_objective_without_each_actuator),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
