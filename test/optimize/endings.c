/* Searches that take short cuts must still end well: at a local optimum, or near their bound. */
#include "check.h"

enum { SENSORS = 39, CHOSEN = 3, MOST_STEPS = 14 };

/* Tries every swap of one device for another, at each step or in the whole fixed support. */
static void assert_no_swap_gains(const ss_system *system, const ss_options *options, bool fixed,
                                 size_t sparsity) {
    ss_schedule *best = NULL;
    size_t counts[MOST_STEPS];
    size_t chosen[MOST_STEPS * CHOSEN] = {0};
    size_t on[MOST_STEPS * CHOSEN];
    assert_int_equal(ss_schedule_optimize(system, sparsity, options, NULL, &best), SS_OK);
    size_t horizon = ss_schedule_horizon(best);
    size_t total = 0;
    for (size_t step = 0; step < horizon; step++) {
        const size_t *picks = ss_schedule_step(best, step, &counts[step]);
        for (size_t i = 0; i < counts[step]; i++)
            chosen[total++] = picks[i];
    }
    assert_true(total >= sparsity);
    for (size_t swapped = 0; swapped < (fixed ? sparsity : total); swapped++) {
        for (size_t other = 0; other < ss_system_actuators(system); other++) {
            ss_schedule *near = NULL;
            for (size_t place = 0; place < total; place++)
                on[place] = (fixed ? place % sparsity : place) == swapped ? other : chosen[place];
            if (ss_schedule_create(system, horizon, counts, on, NULL, options, NULL, &near) ==
                SS_OK)
                assert_true(ss_schedule_objective(near) >=
                            ss_schedule_objective(best) * (1 - 1e-6));
            ss_schedule_destroy(near);
        }
    }
    ss_schedule_destroy(best);
}

static ss_options *cycle_of(size_t horizon) {
    ss_options *options = NULL;
    ss_options_create(&options);
    ss_options_set_metric(options, SS_METRIC_QUADRATIC_COST);
    ss_options_set_horizon(options, horizon);
    return options;
}

static void three_of_many_sensors_are_a_local_optimum(void **state) {
    (void)state;
    check_not_emulated();
    for (uint64_t seed = 1; seed <= 2; seed++) {
        random_stream stream = {seed};
        sample s = sample_gaussian(&stream, 13, SENSORS, 0, 0.98);
        ss_system *sensors = NULL;
        ss_options *options = cycle_of(seed);
        ss_system_create_sensors_from_arrays(s.n, s.m, s.a, s.b, SS_ROW_MAJOR, NULL, &sensors);
        ss_options_set_fixed_support(options, seed > 1);
        assert_no_swap_gains(sensors, options, seed > 1, CHOSEN);
        ss_options_destroy(options);
        ss_system_destroy(sensors);
        sample_free(&s);
    }
}

static void a_screened_cycle_is_a_local_optimum(void **state) {
    (void)state;
    check_not_emulated();
    for (uint64_t seed = 1; seed <= 4; seed++) {
        random_stream stream = {seed};
        sample s = sample_gaussian(&stream, 12, 12, 0, 0.8 + 0.1 * (double)seed);
        if (seed % 2)
            sample_change_units(&stream, s, 1);
        ss_system *system = sample_system(s);
        ss_options *options = cycle_of(4);
        assert_no_swap_gains(system, options, false, 2);
        ss_options_destroy(options);
        ss_system_destroy(system);
        sample_free(&s);
    }
}

/* The worst case is searched through a smooth stand-in, and an unstable plant's early steps are
 * filled in greedily. */
static void a_schedule_for_the_gramian_is_a_local_optimum(void **state) {
    (void)state;
    check_not_emulated();
    for (uint64_t seed = 1; seed <= 8; seed++) {
        random_stream stream = {seed};
        sample s = sample_gaussian(&stream, 12, 12, 0, seed % 2 ? 3 : 0.9);
        sample_change_units(&stream, s, seed > 4);
        ss_system *system = sample_system(s);
        ss_options *options = NULL;
        ss_options_create(&options);
        ss_options_set_horizon(options, MOST_STEPS);
        ss_options_set_effort(options, 0.05);
        ss_options_set_metric(options,
                              seed % 2 ? SS_METRIC_AVERAGE_ENERGY : SS_METRIC_WORST_ENERGY);
        assert_no_swap_gains(system, options, false, CHOSEN);
        ss_options_destroy(options);
        ss_system_destroy(system);
        sample_free(&s);
    }
}

/* A shifts the states round a ring, and B = I. Every column is then a unit vector, and the least
 * energy has each of them equally often. */
static void a_long_undamped_horizon_reaches_the_closed_form(void **state) {
    enum { N = 10, K = 600, S = 3 };
    sample s = sample_zeros(N, N, 0);
    ss_options *options = NULL;
    ss_schedule *schedule = NULL;
    (void)state;
    for (size_t i = 0; i < N; i++)
        s.a[i * N + (i + 1) % N] = s.b[i * N + i] = 1;
    ss_system *system = sample_system(s);
    ss_options_create(&options);
    ss_options_set_horizon(options, K);
    assert_int_equal(ss_schedule_greedy(system, S, options, NULL, &schedule), SS_OK);
    assert_close(ss_schedule_energy(schedule), (double)N * N / (K * S), 1e-3);
    ss_schedule_destroy(schedule);
    ss_options_destroy(options);
    ss_system_destroy(system);
    sample_free(&s);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(three_of_many_sensors_are_a_local_optimum),
        cmocka_unit_test(a_screened_cycle_is_a_local_optimum),
        cmocka_unit_test(a_schedule_for_the_gramian_is_a_local_optimum),
        cmocka_unit_test(a_long_undamped_horizon_reaches_the_closed_form),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
