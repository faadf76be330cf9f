/* The bound for placements against exhaustive search, and schedules under long runs. */
#include "check.h"

enum { STATES = 5, ACTUATORS = 14, STEPS = 4 };

/* Each actuator drives one state, and a little of another. */
static sample local_actuators(random_stream *stream, double radius) {
    sample s = sample_gaussian(stream, STATES, ACTUATORS, 0, radius);
    for (size_t i = 0; i < STATES; i++)
        for (size_t j = 0; j < ACTUATORS; j++)
            s.b[i * ACTUATORS + j] *= i == j % STATES ? 1 : 0.02;
    return s;
}

/* The effort is too low to try every set, so the tables and their branching must do the work. */
TEST(no_bound_is_above_the_optimum) {
    random_stream stream = {5};
    size_t stronger = 0;
    size_t proved = 0;
    for (size_t trial = 0; trial < (check_is_emulated() ? 8U : 48U); trial++) {
        double tolerances[STATES] = {0.1, 0.1, 0, 0.3, 0.1};
        scenario p = {local_actuators(&stream, trial % 3 ? 0.15 : 1.5), STEPS, 3 + trial % 4,
                      .fixed_support = true};
        if (trial % 2)
            sample_change_units(&stream, p.system, 1.5);
        p.tolerances = trial % 5 == 0 ? tolerances : NULL;
        ss_system *system = check_system(&p);
        ss_options *options = check_options(&p);
        double convex = 0;
        double optimum = oracle_optimum(&p);
        ss_options_set_effort(options, 2e-4 * (double)(1 + trial % 3));
        assert_int_equal(ss_lower_bound(system, p.sparsity, options, NULL, &convex), SS_OK);
        answer got = check_run(&p, SS_METHOD_OPTIMIZE, options);
        assert_int_equal(got.status, SS_OK);
        assert_true(got.bound <= optimum * (1 + 1e-9));
        assert_true(!ss_schedule_is_optimal(got.schedule) || got.objective <= optimum * (1 + 1e-8));
        stronger += got.bound > 1.05 * convex;
        proved += ss_schedule_is_optimal(got.schedule) != 0;
        answer_free(&got);
        ss_options_destroy(options);
        ss_system_destroy(system);
        sample_free(&p.system);
    }
    assert_true(stronger > 0 && (proved > 0 || check_is_emulated()));
}

/* With as many at each step as there may be in all, the best schedule is the best placement. */
TEST(a_cap_on_distinct_actuators_gets_the_same_bound) {
    random_stream stream = {6};
    scenario p = {local_actuators(&stream, 0.1), STEPS, 3, .fixed_support = true};
    double optimum = oracle_optimum(&p);
    p.fixed_support = false;
    ss_options *options = check_options(&p);
    ss_options_set_max_distinct(options, 3);
    ss_options_set_effort(options, 0.1);
    answer got = check_run(&p, SS_METHOD_OPTIMIZE, options);
    assert_close(got.objective, optimum, 1e-8);
    assert_true(got.bound <= optimum * (1 + 1e-9) && got.bound > 0.99 * optimum);
    answer_free(&got);
    ss_options_destroy(options);
    sample_free(&p.system);
}

/* On a slow network the columns of a run are nearly parallel, so each node needs a run of its own,
 * and there is just room for those. */
TEST(long_runs_are_packed_with_no_gaps) {
    enum { NODES = 24, RUN = 4, HORIZON = 16, SPARSITY = NODES * RUN / HORIZON };
    check_not_emulated();
    random_stream stream = {7};
    scenario p = {sample_network(&stream, GRAPH_SMALL_WORLD, NODES, 0), HORIZON,
                  .sparsity = SPARSITY};
    size_t runs[NODES];
    double in_turn[HORIZON * NODES] = {0};
    for (size_t j = 0; j < NODES; j++) {
        runs[j] = RUN;
        for (size_t step = 0; step < RUN; step++)
            in_turn[(j % (HORIZON / RUN) * RUN + step) * NODES + j] = 1;
    }
    ss_options *options = check_options(&p);
    ss_options_set_dwell(options, NODES, runs, NULL);
    ss_options_set_effort(options, 0.1);
    answer got = check_run(&p, SS_METHOD_OPTIMIZE, options);
    assert_true(got.energy < oracle_precise_energy(&p, in_turn));
    answer_free(&got);
    ss_options_destroy(options);
    sample_free(&p.system);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_bound_is_above_the_optimum),
        cmocka_unit_test(a_cap_on_distinct_actuators_gets_the_same_bound),
        cmocka_unit_test(long_runs_are_packed_with_no_gaps)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
