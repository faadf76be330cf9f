/* That a longer horizon never costs more, and that useless columns rest. */
#include "check.h"

TEST(an_unstable_plant_costs_no_more_over_a_longer_horizon) {
    check_not_emulated();
    random_stream stream = {121};
    for (size_t trial = 0; trial < 9; trial++) {
        size_t n = 6 + 2 * trial;
        double growth = (double[]){3, 10, 30}[trial % 3];
        scenario p = {sample_gaussian(&stream, n, 6, 0, trial % 2 ? growth : 0.8), .sparsity = 3};
        for (size_t i = 0; i < n * n && trial % 2 == 0; i++)
            p.system.a[i] += growth / (double)n; /* one fast mode among stable ones */
        double least[2] = {INFINITY, INFINITY};
        for (p.horizon = n / 3 + 1; p.horizon <= 60; p.horizon += p.horizon < 14 ? 2 : 23) {
            ss_options *options = check_options(&p);
            ss_options_set_effort(options, 0.05);
            for (int method = SS_METHOD_OPTIMIZE; method <= SS_METHOD_GREEDY; method++) {
                answer got = check_run(&p, (ss_method)method, options);
                assert_int_equal(got.status, SS_OK);
                assert_close(got.energy, oracle_precise_energy(&p, got.weights), 1e-6);
                assert_true(got.energy <=
                            least[method] * (method == SS_METHOD_OPTIMIZE ? 1.05 : 3));
                least[method] = fmin(least[method], got.energy);
                answer_free(&got);
            }
            ss_options_destroy(options);
        }
        sample_free(&p.system);
    }
}

TEST(a_column_of_zeros_rests_except_in_algorithm_1) {
    scenario p = {sample_of(2, 3, (double[]){0.5, 0, 0, 0}, (double[]){1, 0, 0, 0, 0, 1}), 2,
                  .sparsity = 3};
    for (int method = SS_METHOD_OPTIMIZE; method <= SS_METHOD_TIME_INVARIANT; method++) {
        answer got = check_run(&p, (ss_method)method, NULL);
        assert_true(answer_same_picks(
            &p, got.weights, (double[]){1, 0, method == SS_METHOD_TIME_INVARIANT, 1, 0, 1}));
        answer_free(&got);
    }
    answer paper = check_run_at(&p, SS_METHOD_GREEDY, 1e-3);
    assert_true(answer_same_picks(&p, paper.weights, (double[]){1, 1, 1, 1, 1, 1}));
    answer_free(&paper);
    sample_free(&p.system);
}

TEST(a_longer_horizon_costs_no_more_on_a_stable_plant) {
    check_not_emulated();
    random_stream stream = {233};
    for (size_t trial = 0; trial < (check_is_sanitized() ? 1U : 4U); trial++) {
        scenario job = {sample_gaussian(&stream, 24, 24, 0, 0.5), .sparsity = 3 + trial};
        double least = INFINITY;
        for (job.horizon = 8; job.horizon <= 20; job.horizon += 3) {
            answer got = check_run(&job, SS_METHOD_OPTIMIZE, NULL);
            assert_int_equal(got.status, SS_OK);
            assert_true(got.energy <= 1.01 * least);
            least = fmin(least, got.energy);
            answer_free(&got);
        }
        sample_free(&job.system);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_longer_horizon_costs_no_more_on_a_stable_plant),
        cmocka_unit_test(an_unstable_plant_costs_no_more_over_a_longer_horizon),
        cmocka_unit_test(a_column_of_zeros_rests_except_in_algorithm_1),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
