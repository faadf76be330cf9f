/* What large and long problems do differently: skipped and resting steps, and the first schedule.
 */
#include "check.h"

TEST(skipped_steps_leave_algorithm_1_its_picks) {
    random_stream stream = {171};
    for (size_t trial = 0; trial < 6; trial++) {
        scenario p = {sample_gaussian(&stream, 4, 3, 0, 0.75), 34, 1, .cap = 14,
                      .metric = (ss_metric)(trial % 2)};
        answer got = check_run_at(&p, SS_METHOD_GREEDY, 1e-3);
        double *wanted = oracle_greedy(&p, 1e-3);
        assert_true(answer_same_picks(&p, got.weights, wanted));
        free(wanted);
        answer_free(&got);
        sample_free(&p.system);
    }
}

/* The longer job is large, so that without an epsilon its early steps would rest. Their columns are
 * far too short to change what Algorithm 1 picks in the last steps. */
TEST(a_large_job_with_an_epsilon_is_still_algorithm_1) {
    enum { N = 24, M = 30, S = 12, SHORT = 80, LONG = 360, COMPARED = 20 };
    check_not_emulated();
    random_stream stream = {174};
    scenario p = {sample_gaussian(&stream, N, M, 0, 0.6), SHORT, .sparsity = S};
    answer small = check_run_at(&p, SS_METHOD_GREEDY, 1e-3);
    p.horizon = LONG;
    answer large = check_run_at(&p, SS_METHOD_GREEDY, 1e-3);
    for (size_t step = 0; step < LONG; step++) {
        size_t count = 0;
        ss_schedule_step(large.schedule, step, &count);
        assert_int_equal(count, S);
    }
    assert_memory_equal(large.weights + (size_t)(LONG - COMPARED) * M,
                        small.weights + (size_t)(SHORT - COMPARED) * M,
                        sizeof(double) * COMPARED * M);
    answer_free(&small);
    answer_free(&large);
    sample_free(&p.system);
}

static double energy_of(const ss_system *system, ss_method method, size_t horizon, double *bound,
                        size_t *first_count) {
    ss_options *options = NULL;
    ss_schedule *schedule = NULL;
    ss_options_create(&options);
    ss_options_set_horizon(options, horizon);
    ss_options_set_effort(options, 0.05);
    assert_int_equal(ss_schedule_by_method(system, method, 12, options, NULL, &schedule), SS_OK);
    double energy = ss_schedule_energy(schedule);
    *bound = ss_schedule_lower_bound(schedule);
    ss_schedule_step(schedule, 0, first_count);
    ss_schedule_destroy(schedule);
    ss_options_destroy(options);
    return energy;
}

/* The shorter horizon is small enough to be scheduled whole, and long enough to lose nothing. */
TEST(decayed_steps_rest_and_the_bound_still_holds) {
    random_stream stream = {172};
    sample s = sample_gaussian(&stream, 24, 30, 0, 0.7);
    ss_system *system = sample_system(s);
    double bounds[3];
    size_t counts[3];
    double whole = energy_of(system, SS_METHOD_OPTIMIZE, 60, &bounds[0], &counts[0]);
    double resting = energy_of(system, SS_METHOD_OPTIMIZE, 2000, &bounds[1], &counts[1]);
    double greedy = energy_of(system, SS_METHOD_GREEDY, 2000, &bounds[2], &counts[2]);
    assert_true(counts[0] == 12 && counts[1] == 0 && counts[2] == 0);
    assert_close(resting, whole, 0.01);
    assert_true(resting <= greedy && bounds[1] <= whole && bounds[1] > 0.98 * bounds[0]);
    ss_system_destroy(system);
    sample_free(&s);
}

static int stop_at_a_bound(void *user, double fraction, double objective, double bound) {
    (void)user;
    (void)fraction;
    (void)objective;
    return bound > 0;
}

TEST(a_call_stopped_before_its_first_pick_has_a_schedule) {
    random_stream stream = {173};
    scenario p = {sample_network(&stream, GRAPH_ERDOS_RENYI, 150, 0), 70, .sparsity = 10};
    ss_options *options = check_options(&p);
    ss_options_set_progress(options, stop_at_a_bound, NULL);
    for (int method = SS_METHOD_OPTIMIZE; method <= SS_METHOD_GREEDY; method++) {
        answer got = check_run(&p, (ss_method)method, options);
        assert_int_equal(ss_schedule_stop_reason(got.schedule), SS_ERROR_CANCELLED);
        assert_int_equal(ss_schedule_rank(got.schedule), 150);
        assert_true(isfinite(got.energy) && got.energy >= got.bound);
        /* The oracle's long doubles are too slow at this size under emulation. */
        assert_true(check_is_emulated() || check_steering(&p, &got, &stream) < 10);
        answer_free(&got);
    }
    ss_options_destroy(options);
    sample_free(&p.system);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(skipped_steps_leave_algorithm_1_its_picks),
        cmocka_unit_test(a_large_job_with_an_epsilon_is_still_algorithm_1),
        cmocka_unit_test(decayed_steps_rest_and_the_bound_still_holds),
        cmocka_unit_test(a_call_stopped_before_its_first_pick_has_a_schedule),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
