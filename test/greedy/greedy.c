/* The greedy and time-invariant schedulers, against the slow reference and the reference cases. */
#include "check.h"

static void assert_reference_picks(const scenario *p, ss_method method, double epsilon) {
    double *wanted = oracle_greedy(p, epsilon);
    answer got = check_run_at(p, method, epsilon);
    assert_int_equal(got.status, SS_OK);
    assert_true(answer_same_picks(p, got.weights, wanted));
    assert_close(got.energy, oracle_precise_energy(p, wanted), 1e-9);
    assert_false(ss_schedule_was_repaired(got.schedule));
    answer_free(&got);
    free(wanted);
}

TEST(picks_equal_those_of_fresh_scores) {
    static const double epsilons[] = {1, 1e-2, 1e-4, 1e-6};
    random_stream stream = {1};
    for (size_t trial = 0; trial < 48; trial++) {
        size_t n = 2 + random_below(&stream, 6);
        scenario p = {.system = sample_gaussian(&stream, n, 3 + random_below(&stream, 4), 0, 1)};
        p.horizon = n + random_below(&stream, 3);
        p.sparsity = 1 + random_below(&stream, 2);
        p.metric = trial % 3 == 2 ? SS_METRIC_LOG_DET : SS_METRIC_AVERAGE_ENERGY;
        assert_reference_picks(&p, SS_METHOD_GREEDY, epsilons[trial % COUNT(epsilons)]);
        sample_free(&p.system);
    }
}

TEST(fixed_support_picks_equal_those_of_fresh_scores) {
    random_stream stream = {2};
    for (size_t trial = 0; trial < 24; trial++) {
        /* A network's factors are short, so it goes through the screening. */
        scenario p = {.system = trial % 2 ? sample_network(&stream, GRAPH_ERDOS_RENYI, 14, 8)
                                          : sample_gaussian(&stream, 6, 7, 0, 1),
                      .horizon = 6,
                      .sparsity = 5,
                      .fixed_support = true};
        assert_reference_picks(&p, SS_METHOD_TIME_INVARIANT, trial % 3 ? 1e-3 : 1e-6);
        sample_free(&p.system);
    }
}

TEST(epsilon_falls_until_the_rank_is_full) {
    /* At a large epsilon the strong actuator takes both steps. */
    scenario p = {sample_of(2, 2, (double[]){1, 0, 0, 1}, (double[]){1, 0, 0, 1e-3}), 2,
                  .sparsity = 1};
    double *first = oracle_greedy(&p, 1);
    assert_true(isinf(oracle_precise_energy(&p, first)));
    answer got = check_run_at(&p, SS_METHOD_GREEDY, 1);
    assert_close(got.energy, 1 + 1e6, 1e-12);
    assert_false(ss_schedule_was_repaired(got.schedule));
    answer_free(&got);
    free(first);
    sample_free(&p.system);
}

TEST(ties_go_to_the_earliest_step_and_lowest_actuator) {
    scenario p = {sample_of(2, 3, (double[]){1, 0, 0, 1}, (double[]){1, 0, 0, 0, 1, 1}), 2,
                  .sparsity = 1};
    answer got = check_run(&p, SS_METHOD_GREEDY, NULL);
    assert_true(answer_same_picks(&p, got.weights, (double[]){1, 0, 0, 0, 1, 0}));
    answer_free(&got);
    sample_free(&p.system);
}

TEST(the_default_horizon_is_n_and_the_bound_is_full_actuation) {
    random_stream stream = {3};
    scenario p = {sample_gaussian(&stream, 5, 3, 0, 0.9), 5, .sparsity = 2};
    double everything[15];
    for (size_t c = 0; c < COUNT(everything); c++)
        everything[c] = 1;
    ss_system *system = sample_system(p.system);
    for (ss_method method = SS_METHOD_GREEDY; method <= SS_METHOD_DETERMINISTIC_UNWEIGHTED;
         method++) {
        answer got = check_run_on(&p, system, method, NULL, NULL);
        assert_int_equal(ss_schedule_horizon(got.schedule), 5);
        assert_close(got.bound, oracle_precise_energy(&p, everything), 1e-12);
        answer_free(&got);
    }
    ss_system_destroy(system);
    sample_free(&p.system);
}

TEST(er100x50_gives_the_published_energies) {
    static const struct {
        size_t sparsity;
        double epsilon, energy;
    } wanted[] = {{3, 1e-5, 44067.5}, {5, 1e-5, 7848.77}, {5, 1e-8, 7820.9}};
    scenario p = {check_shared("er100x50"), .horizon = 100};
    for (size_t i = 0; i < COUNT(wanted); i++) {
        p.sparsity = wanted[i].sparsity;
        answer got = check_run_at(&p, SS_METHOD_GREEDY, wanted[i].epsilon);
        assert_close(got.energy, wanted[i].energy, 1e-6);
        answer_free(&got);
    }
    sample_free(&p.system);
}

TEST(reference_cases_are_scheduled_accurately_and_steered) {
    shared_case cases[MOST_SHARED_CASES];
    sample present = check_shared("karate");
    size_t count = shared_cases("cases", cases);
    random_stream stream = {4};
    double log_ratio = 0;
    sample_free(&present);
    assert_true(count > 0);
    for (size_t i = 0; i < count; i++) {
        scenario p = {check_shared(cases[i].model), cases[i].horizon,
                      .sparsity = cases[i].sparsity};
        answer got = check_run(&p, SS_METHOD_GREEDY, NULL);
        assert_int_equal(got.status, SS_OK);
        assert_close(got.energy, oracle_precise_energy(&p, got.weights),
                     ss_schedule_energy_error(got.schedule));
        assert_true(ss_schedule_energy_error(got.schedule) < 1e-6);
        assert_close(got.bound, cases[i].full, 1e-7);
        if (p.system.n * p.horizon <= 4000)
            assert_true(check_steering(&p, &got, &stream) < 1);
        log_ratio += log(got.energy / cases[i].greedy);
        answer_free(&got);
        sample_free(&p.system);
    }
    assert_true(exp(log_ratio / (double)count) <= 1.2);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(picks_equal_those_of_fresh_scores),
        cmocka_unit_test(fixed_support_picks_equal_those_of_fresh_scores),
        cmocka_unit_test(epsilon_falls_until_the_rank_is_full),
        cmocka_unit_test(ties_go_to_the_earliest_step_and_lowest_actuator),
        cmocka_unit_test(the_default_horizon_is_n_and_the_bound_is_full_actuation),
        cmocka_unit_test(er100x50_gives_the_published_energies),
        cmocka_unit_test(reference_cases_are_scheduled_accurately_and_steered),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
