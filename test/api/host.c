/* The library as a guest: cancelling, time limits and the floating-point mode. */
#include <fenv.h>
#include <float.h>
#include <gsl/gsl_errno.h>

#include "check.h"

typedef struct watcher {
    size_t polls, cancel_at;
    double fraction, objective;
} watcher;

static int watch(void *user, double fraction, double objective, double lower_bound) {
    watcher *seen = user;
    (void)lower_bound;
    assert_true(fraction >= seen->fraction && fraction <= 1 && objective <= seen->objective);
    assert_true(seen->polls < seen->cancel_at);
    seen->fraction = fraction;
    seen->objective = objective;
    return ++seen->polls == seen->cancel_at;
}

TEST(a_cancelled_call_hands_back_the_best_it_has) {
    random_stream stream = {83};
    scenario p = {sample_gaussian(&stream, 6, 5, 0, 1), 6, .sparsity = 3};
    ss_options *options = check_options(&p);
    ss_options_set_effort(options, 0.002);
    for (ss_method method = SS_METHOD_OPTIMIZE; method <= SS_METHOD_DETERMINISTIC_UNWEIGHTED;
         method++) {
        for (size_t cancel_at = 1, done = 0; !done; cancel_at += 1 + cancel_at / 40) {
            watcher seen = {.cancel_at = cancel_at, .objective = INFINITY};
            ss_options_set_progress(options, watch, &seen);
            answer got = check_run(&p, method, options);
            done = seen.polls < cancel_at;
            if (got.status == SS_OK) {
                assert_close(got.energy, oracle_precise_energy(&p, got.weights), 1e-9);
                assert_true(got.energy <= seen.objective && cancel_at > 1);
                assert_true(ss_schedule_stop_reason(got.schedule) ==
                                (done ? SS_OK : SS_ERROR_CANCELLED) ||
                            seen.fraction == 1);
            } else {
                assert_true(got.status == SS_ERROR_CANCELLED && isinf(seen.objective) && !done);
            }
            assert_true(!done || seen.fraction == 1);
            answer_free(&got);
        }
    }
    ss_options_destroy(options);
    sample_free(&p.system);
}

enum { SAMPLING, MASS, REACH, HORIZON, RADIUS, LONG_CALLS };

static ss_status run_long_call(size_t which, sample s, const ss_system *system, ss_workspace *ws) {
    ss_system *made = NULL;
    size_t count = 0;
    double radius = 0;
    ss_status status = which == SAMPLING ? ss_system_create_continuous_from_arrays(
                                               s.n, s.m, s.a, s.b, SS_ROW_MAJOR, 2, ws, &made)
                       : which == MASS ? ss_system_create_with_mass_from_arrays(
                                             s.n, s.m, s.a, s.a, s.b, SS_ROW_MAJOR, 0, ws, &made)
                       : which == REACH   ? ss_reachable_dimension(system, ws, &count)
                       : which == HORIZON ? ss_shortest_horizon(system, s.m, NULL, ws, &count)
                                          : ss_system_spectral_radius(system, ws, &radius);
    assert_true(status == SS_OK || !made);
    ss_system_destroy(made);
    return status;
}

TEST(sampling_and_analysis_report_their_progress_and_stop_at_any_point) {
    random_stream stream = {85};
    sample s = sample_gaussian(&stream, 40, 8, 0, 1);
    ss_system *system = sample_system(s);
    ss_workspace *ws = check_workspace();
    for (size_t which = 0; which < LONG_CALLS; which++) {
        watcher whole = {.cancel_at = SIZE_MAX, .objective = INFINITY};
        ss_workspace_set_progress(ws, watch, &whole);
        assert_int_equal(run_long_call(which, s, system, ws), SS_OK);
        assert_true(whole.polls > 10 && (which == RADIUS || whole.fraction > 0.5));
        for (size_t cancel_at = 1; cancel_at < whole.polls; cancel_at += 1 + whole.polls / 10) {
            watcher seen = {.cancel_at = cancel_at, .objective = INFINITY};
            ss_workspace_set_progress(ws, watch, &seen);
            assert_int_equal(run_long_call(which, s, system, ws), SS_ERROR_CANCELLED);
        }
    }
    ss_workspace_destroy(ws);
    ss_system_destroy(system);
    sample_free(&s);
}

TEST(a_time_limit_stops_a_call_that_would_run_for_days) {
    random_stream stream = {84};
    scenario p = {sample_network(&stream, GRAPH_GRID, 25, 0), 20, .sparsity = 3};
    ss_options *options = check_options(&p);
    ss_options_set_effort(options, 1e6);
    for (int late = 0; late < 2; late++) {
        ss_options_set_time_limit(options, late ? 0.5 : 0);
        answer got = check_run(&p, SS_METHOD_OPTIMIZE, options);
        assert_int_equal(got.status == SS_OK ? ss_schedule_stop_reason(got.schedule) : got.status,
                         SS_ERROR_TIME_LIMIT);
        assert_true(late || got.status != SS_OK);
        answer_free(&got);
    }
    ss_options_destroy(options);
    sample_free(&p.system);
}

static int check_host_mode(void *user, double fraction, double objective, double lower_bound) {
    volatile double tiny = DBL_MIN;
    (void)fraction;
    (void)objective;
    (void)lower_bound;
    *(bool *)user &= fegetround() == FE_UPWARD && tiny / 4 > 0;
    feclearexcept(FE_ALL_EXCEPT);
    return 0;
}

static void fail_on_gsl_error(const char *reason, const char *file, int line, int code) {
    fail_msg("GSL's handler was reached: %s at %s:%d (%d)", reason, file, line, code);
}

TEST(the_hosts_floating_point_mode_and_gsl_handler_are_left_alone) {
    random_stream stream = {85};
    scenario p = {sample_gaussian(&stream, 4, 3, 0, 1e-3), 150, .sparsity = 2};
    ss_system *system = sample_system(p.system);
    ss_options *options = check_options(&p);
    ss_options_set_effort(options, 0.002);
    answer plain = check_run_on(&p, system, SS_METHOD_OPTIMIZE, options, NULL);
    ss_schedule *schedule = NULL;
    bool own_mode = true;
    volatile double tiny = DBL_MIN;
    ss_options_set_progress(options, check_host_mode, &own_mode);
    gsl_set_error_handler(fail_on_gsl_error);
    fesetround(FE_UPWARD);
    feclearexcept(FE_ALL_EXCEPT);
    feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
    ss_status status = ss_schedule_optimize(system, 2, options, NULL, &schedule);
    bool kept = fegetround() == FE_UPWARD && !fetestexcept(FE_ALL_EXCEPT) && tiny / 4 > 0;
    fesetenv(FE_DFL_ENV);
    assert_true(status == SS_OK && kept && own_mode);
    assert_close(ss_schedule_energy(schedule), plain.energy, 0);
    assert_true(gsl_set_error_handler(NULL) == fail_on_gsl_error);
    ss_schedule_destroy(schedule);
    answer_free(&plain);
    ss_options_destroy(options);
    ss_system_destroy(system);
    sample_free(&p.system);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_cancelled_call_hands_back_the_best_it_has),
        cmocka_unit_test(sampling_and_analysis_report_their_progress_and_stop_at_any_point),
        cmocka_unit_test(a_time_limit_stops_a_call_that_would_run_for_days),
        cmocka_unit_test(the_hosts_floating_point_mode_and_gsl_handler_are_left_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
