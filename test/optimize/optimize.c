/* ss_schedule_optimize and its bound, against exhaustive search. */
#include "check.h"

static answer optimize_at(const scenario *p, double effort, uint64_t seed) {
    ss_options *options = check_options(p);
    ss_options_set_effort(options, effort);
    ss_options_set_seed(options, seed);
    answer got = check_run(p, SS_METHOD_OPTIMIZE, options);
    ss_options_destroy(options);
    return got;
}

static double bound_alone(const scenario *p) {
    ss_system *system = sample_system(p->system);
    ss_options *options = check_options(p);
    double bound = NAN;
    assert_int_equal(ss_lower_bound(system, p->sparsity, options, NULL, &bound), SS_OK);
    ss_options_destroy(options);
    ss_system_destroy(system);
    return bound;
}

TEST(small_jobs_are_optimal_and_the_bound_is_below_the_optimum) {
    random_stream stream = {31};
    for (size_t trial = 0; trial < 160; trial++) {
        size_t n = 2 + random_below(&stream, 3);
        scenario p = {trial % 5 ? sample_gaussian(&stream, n, 3, 0, 0.3 + random_unit(&stream))
                                : sample_network(&stream, GRAPH_GRID, n, 0),
                      n + random_below(&stream, 2), 1 + random_below(&stream, 2),
                      .metric = (ss_metric)(trial % 4)};
        p.horizon -= p.sparsity == 2 && p.system.m == 4;
        double optimum = oracle_optimum(&p);
        answer got = check_run(&p, SS_METHOD_OPTIMIZE, NULL);
        assert_true(fabs(got.objective - optimum) <=
                    1e-8 * (fabs(optimum) + (p.metric == SS_METRIC_LOG_DET)));
        assert_true(ss_schedule_is_optimal(got.schedule));
        assert_true(ss_schedule_gap(got.schedule) < 1e-6);
        assert_true(bound_alone(&p) <=
                    optimum + 1e-12 * (fabs(optimum) + (p.metric == SS_METRIC_LOG_DET)));
        answer_free(&got);
        sample_free(&p.system);
    }
}

/* At this effort there are too many choices to search, and at the default there are not. */
TEST(the_search_nears_the_exhaustive_optimum) {
    check_not_emulated();
    random_stream stream = {32};
    double log_excess[4] = {0};
    enum { TRIALS = 8 };
    for (size_t trial = 0; trial < (size_t)4 * TRIALS; trial++) {
        scenario p = {sample_gaussian(&stream, 5, 5, 0, 0.9), 7, 1,
                      .metric = (ss_metric)(trial % 4)};
        answer best = optimize_at(&p, 2, 0);
        answer searched = optimize_at(&p, 0.04, trial);
        answer greedy = check_run(&p, SS_METHOD_GREEDY, NULL);
        assert_true(ss_schedule_is_optimal(best.schedule));
        assert_true(searched.objective <= greedy.objective);
        assert_true(searched.bound <= best.objective + 1e-12 * fabs(best.objective));
        log_excess[p.metric] += p.metric == SS_METRIC_LOG_DET
                                    ? (searched.objective - best.objective) / 5
                                    : log(searched.objective / best.objective);
        answer_free(&best);
        answer_free(&searched);
        answer_free(&greedy);
        sample_free(&p.system);
    }
    for (size_t metric = 0; metric < 4; metric++) {
        print_message("metric %zu: %.4f of the optimum\n", metric,
                      exp(log_excess[metric] / TRIALS));
        assert_true(log_excess[metric] > -1e-8 && exp(log_excess[metric] / TRIALS) < 1.05);
    }
}

TEST(fixed_supports_are_searched) {
    random_stream stream = {33};
    for (size_t trial = 0; trial < 24; trial++) {
        scenario p = {sample_gaussian(&stream, 5, 10, 0, 0.8), 4, 4, .fixed_support = true,
                      .metric = (ss_metric)(trial % 4)};
        double optimum = oracle_optimum(&p);
        double slack = 1e-9 * (fabs(optimum) + (p.metric == SS_METRIC_LOG_DET));
        answer greedy = check_run(&p, SS_METHOD_TIME_INVARIANT, NULL);
        answer all = check_run(&p, SS_METHOD_OPTIMIZE, NULL);
        answer exchanged = optimize_at(&p, 1e-4, trial);
        assert_true(fabs(all.objective - optimum) <= slack && ss_schedule_is_optimal(all.schedule));
        assert_true(exchanged.objective <= greedy.objective && exchanged.bound <= optimum + slack);
        assert_true(bound_alone(&p) <= optimum + slack);
        for (size_t c = 10; c < 40; c++)
            assert_true(exchanged.weights[c] == exchanged.weights[c % 10]);
        answer_free(&greedy);
        answer_free(&all);
        answer_free(&exchanged);
        sample_free(&p.system);
    }
}

TEST(a_seed_gives_the_same_schedule_and_another_seed_another) {
    random_stream stream = {34};
    scenario p = {sample_network(&stream, GRAPH_SMALL_WORLD, 20, 0), 12, .sparsity = 2};
    answer runs[] = {optimize_at(&p, 0.05, 1), optimize_at(&p, 0.05, 1), optimize_at(&p, 0.05, 2)};
    assert_true(answer_same_picks(&p, runs[0].weights, runs[1].weights));
    assert_false(answer_same_picks(&p, runs[0].weights, runs[2].weights));
    for (size_t i = 0; i < COUNT(runs); i++)
        answer_free(&runs[i]);
    sample_free(&p.system);
}

static int count_polls(void *count, double fraction, double objective, double bound) {
    (void)fraction;
    assert_false(bound > objective * (1 + 1e-9));
    ++*(size_t *)count;
    return 0;
}

TEST(a_gap_ends_the_search_early) {
    random_stream stream = {35};
    scenario p = {sample_network(&stream, GRAPH_ERDOS_RENYI, 20, 0), 12, .sparsity = 8};
    size_t polls[2] = {0};
    for (size_t i = 0; i < 2; i++) {
        ss_options *options = check_options(&p);
        ss_options_set_effort(options, 0.3);
        ss_options_set_gap(options, i ? 0.1 : 0);
        ss_options_set_progress(options, count_polls, &polls[i]);
        answer got = check_run(&p, SS_METHOD_OPTIMIZE, options);
        assert_true(ss_schedule_gap(got.schedule) <= 0.1);
        assert_close(ss_schedule_gap(got.schedule), got.energy / got.bound - 1, 1e-9);
        answer_free(&got);
        ss_options_destroy(options);
    }
    assert_true(polls[1] < polls[0]);
    sample_free(&p.system);
}

TEST(a_start_is_never_made_worse_and_is_mended_after_an_outage) {
    random_stream stream = {36};
    scenario p = {sample_network(&stream, GRAPH_PREFERENTIAL, 16, 0), 10, .sparsity = 2};
    answer old = optimize_at(&p, 0.2, 0);
    ss_options *options = check_options(&p);
    ss_options_set_start(options, old.schedule);
    ss_options_set_effort(options, 1e-6);
    answer kept = check_run(&p, SS_METHOD_OPTIMIZE, options);
    assert_true(kept.energy <= old.energy);
    for (size_t failed = 0; failed < 16; failed++) {
        unsigned char mask[160];
        for (size_t c = 0; c < COUNT(mask); c++)
            mask[c] = c % 16 != failed;
        p.mask = mask;
        ss_options_set_mask(options, 10, 16, mask);
        ss_options_set_effort(options, 0.01);
        answer again = check_run(&p, SS_METHOD_OPTIMIZE, options);
        answer greedy = check_run(&p, SS_METHOD_GREEDY, NULL);
        assert_true(again.energy <= greedy.energy);
        assert_true(check_steering(&p, &again, &stream) < 1);
        answer_free(&again);
        answer_free(&greedy);
    }
    answer_free(&old);
    answer_free(&kept);
    ss_options_destroy(options);
    sample_free(&p.system);
}

TEST(reference_cases_beat_the_greedy_and_reach_the_bounds) {
    shared_case cases[MOST_SHARED_CASES];
    sample present = check_shared("karate");
    size_t count = shared_cases("cases", cases);
    sample_free(&present);
    for (size_t i = 0; i < count; i++) {
        scenario p = {check_shared(cases[i].model), cases[i].horizon,
                      .sparsity = cases[i].sparsity};
        if (p.system.n <= 40) {
            answer got = optimize_at(&p, p.sparsity == 1 ? 1 : 0.05, 0);
            assert_close(got.energy, oracle_precise_energy(&p, got.weights), 1e-6);
            assert_true(got.energy < cases[i].greedy &&
                        got.bound <= cases[i].best_known * (1 + 1e-5));
            assert_true(bound_alone(&p) >= 0.98 * cases[i].lower_bound);
            if (p.sparsity == 1)
                assert_close(got.energy, cases[i].best_known, 1e-5);
            answer_free(&got);
        }
        sample_free(&p.system);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(small_jobs_are_optimal_and_the_bound_is_below_the_optimum),
        cmocka_unit_test(the_search_nears_the_exhaustive_optimum),
        cmocka_unit_test(fixed_supports_are_searched),
        cmocka_unit_test(a_seed_gives_the_same_schedule_and_another_seed_another),
        cmocka_unit_test(a_gap_ends_the_search_early),
        cmocka_unit_test(a_start_is_never_made_worse_and_is_mended_after_an_outage),
        cmocka_unit_test(reference_cases_beat_the_greedy_and_reach_the_bounds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
