/* The gains and the filter, against plain iteration, the covariance and simulation. */
#include "check.h"

enum { N = 4, M = 6, PERIOD = 5, STEPS = 400000 };

static const double Q[N * N] = {2, 1, 0, 0, 1, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 5};
static const double V[N * N] = {1, 0, 0, 0, 0, 4, 0, 0, 0, 0, 0.25, 0, 0, 0, 0, 0};
static const double COSTS[M] = {1, 0.1, 3, 1, 20, 0.5};

static double form(const double *x) {
    double sum = 0;
    for (size_t e = 0; e < (size_t)N * N; e++)
        sum += x[e / N] * Q[e] * x[e % N];
    return sum;
}

static void disturb(random_stream *stream, double *x) {
    for (size_t i = 0; i < N; i++)
        x[i] += sqrt(V[i * N + i]) * sample_normal(stream);
}

TEST(the_gains_are_riccatis_and_cost_what_is_promised) {
    random_stream stream = {185};
    for (size_t trial = 0; trial < 20; trial++) {
        scenario p = {sample_gaussian(&stream, N, M, trial % 2 ? PERIOD : 0, 1.3),
                      PERIOD,
                      1 + trial % 5,
                      .costs = COSTS,
                      .metric = trial % 3 ? SS_METRIC_QUADRATIC_COST : SS_METRIC_AVERAGE_ENERGY,
                      .q = Q,
                      .v = V};
        answer got = check_run(&p, SS_METHOD_GREEDY, NULL);
        ss_system *system = check_system(&p);
        ss_feedback *feedback = NULL;
        double wanted[PERIOD * M * N];
        double gains[PERIOD * M * N];
        assert_int_equal(ss_feedback_create(system, got.schedule, NULL, &feedback), SS_OK);
        ss_system_destroy(system);
        double cost = oracle_cycle_cost(&p, got.weights, wanted);
        for (size_t step = 0; step < PERIOD; step++)
            assert_int_equal(ss_feedback_gains(feedback, step + PERIOD, SS_ROW_MAJOR, NULL,
                                               gains + step * M * N),
                             SS_OK);
        for (size_t e = 0; e < COUNT(gains); e++)
            assert_true(fabs(gains[e] - wanted[e]) < 1e-8 &&
                        (got.weights[e / N] != 0 || gains[e] == 0));
        assert_close(ss_feedback_cost(feedback), cost, 1e-10);
        assert_close(oracle_covariance_cost(&p, gains), trial % 3 ? got.objective : cost, 1e-10);
        double x[N] = {0};
        double u[M];
        double mean = 0;
        for (size_t step = 0; trial < 2 && step < STEPS; step++) {
            double next[N];
            assert_int_equal(ss_feedback_input(feedback, step, x, NULL, u), SS_OK);
            mean += form(x) / STEPS;
            for (size_t j = 0; j < M; j++)
                mean += COSTS[j] * u[j] * u[j] / STEPS;
            assert_int_equal(ss_feedback_predict(feedback, step, x, u, NULL, next), SS_OK);
            memcpy(x, next, sizeof x);
            disturb(&stream, x);
        }
        assert_close(mean, trial < 2 ? cost : 0, 0.02);
        ss_feedback_destroy(feedback);
        answer_free(&got);
        sample_free(&p.system);
    }
}

TEST(the_filter_errs_as_much_as_is_promised) {
    random_stream stream = {186};
    scenario p = {sample_gaussian(&stream, N, M, 0, 1.3),
                  PERIOD,
                  2,
                  .costs = COSTS,
                  .metric = SS_METRIC_QUADRATIC_COST,
                  .q = Q,
                  .v = V,
                  .budgets = (size_t[]){2, 1, 0, 0, 1}};
    ss_system *system = NULL;
    ss_options *options = check_options(&p);
    ss_feedback *filter = NULL;
    ss_system_create_sensors_from_arrays(N, M, p.system.a, p.system.b, SS_ROW_MAJOR, NULL, &system);
    answer got = check_run_on(&p, system, SS_METHOD_OPTIMIZE, options, NULL);
    assert_int_equal(ss_feedback_create(system, got.schedule, NULL, &filter), SS_OK);
    /* The state is held at zero, so that the prediction is its own error. */
    double predicted[N] = {0};
    double estimate[N];
    double readings[M];
    double gains[N * M];
    double mean = 0;
    for (size_t step = 0; step < STEPS; step++) {
        mean += form(predicted) / STEPS;
        for (size_t j = 0; j < M; j++)
            readings[j] = got.weights[step % PERIOD * M + j] != 0
                              ? sqrt(COSTS[j]) * sample_normal(&stream)
                              : NAN;
        assert_int_equal(ss_feedback_estimate(filter, step, predicted, readings, NULL, estimate),
                         SS_OK);
        assert_int_equal(ss_feedback_predict(filter, step, estimate, NULL, NULL, predicted), SS_OK);
        disturb(&stream, predicted);
    }
    assert_close(mean, got.objective, 0.02);
    ss_feedback_gains(filter, 0, SS_ROW_MAJOR, NULL, gains);
    ss_feedback_estimate(filter, 0, (double[N]){0}, (double[M]){1, 1, 1, 1, 1, 1}, NULL, estimate);
    for (size_t i = 0; i < N; i++) {
        double sum = 0;
        for (size_t j = 0; j < M; j++)
            sum += gains[i * M + j];
        assert_close(estimate[i], sum, 1e-12);
    }
    assert_int_equal(ss_feedback_input(filter, 0, estimate, NULL, readings), SS_ERROR_UNSUPPORTED);
    assert_int_equal(ss_feedback_estimate(filter, 0, estimate, readings, NULL, estimate),
                     SS_ERROR_ARGUMENT);
    ss_feedback_destroy(filter);
    ss_options_destroy(options);
    ss_system_destroy(system);
    answer_free(&got);
    sample_free(&p.system);
}

TEST(a_schedule_that_misses_a_growing_mode_has_no_gains) {
    sample s = sample_of(2, 2, (double[]){2, 0, 0, 0.5}, (double[]){1, 0, 0, 1});
    ss_system *system = sample_system(s);
    ss_workspace *ws = check_workspace();
    ss_schedule *schedule = NULL;
    ss_feedback *feedback = NULL;
    ss_schedule_create(system, 1, (size_t[]){1}, (size_t[]){1}, NULL, NULL, ws, &schedule);
    assert_int_equal(ss_feedback_create(system, schedule, ws, &feedback), SS_ERROR_RANK_DEFICIENT);
    assert_says(ss_workspace_message(ws), "does not decay");
    assert_null(feedback);
    ss_schedule_destroy(schedule);
    ss_workspace_destroy(ws);
    ss_system_destroy(system);
    sample_free(&s);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_gains_are_riccatis_and_cost_what_is_promised),
        cmocka_unit_test(the_filter_errs_as_much_as_is_promised),
        cmocka_unit_test(a_schedule_that_misses_a_growing_mode_has_no_gains),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
