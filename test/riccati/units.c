/* That no result under the quadratic cost depends on the units of the states. */
#include "check.h"

enum { MOST = 6, PERIOD = 3 };

typedef struct job {
    size_t n, m;
    bool sensors;
    double a[MOST * MOST], b[MOST * MOST], q[MOST * MOST], v[MOST * MOST];
} job;

typedef struct outcome {
    ss_status status;
    double cost, bound, gains[PERIOD][MOST * MOST];
    size_t picks[PERIOD];
} outcome;

/* A sum of squares in which some states take no part, and which is seldom of full rank. */
static void draw_singular(random_stream *stream, size_t n, double *m) {
    double used[MOST];
    for (size_t i = 0; i < n; i++)
        used[i] = (double)random_below(stream, 2);
    used[random_below(stream, n)] = 1;
    for (size_t rank = 1 + random_below(stream, n); rank > 0; rank--) {
        double x[MOST];
        for (size_t i = 0; i < n; i++)
            x[i] = used[i] * sample_normal(stream);
        for (size_t i = 0; i < n * n; i++)
            m[i] += x[i / n] * x[i % n];
    }
}

/* B has a row for each state, and is C's transpose for sensors. */
static job draw_job(random_stream *stream) {
    job j = {.n = 2 + random_below(stream, MOST - 1), .m = 2 + random_below(stream, 2)};
    size_t sparseness = 1 + random_below(stream, 3);
    j.sensors = random_below(stream, 2);
    for (size_t i = 0; i < j.n * j.n; i++)
        if (i % (j.n + 1) == 0 || random_below(stream, sparseness) == 0)
            j.a[i] = sample_normal(stream) * 0.9 / sqrt((double)j.n);
    for (size_t i = 0; i < j.n * j.m; i++)
        j.b[i] = random_below(stream, sparseness) == 0 ? sample_normal(stream) : 0;
    draw_singular(stream, j.n, j.q);
    draw_singular(stream, j.n, j.v);
    return j;
}

/* State i becomes unit[i] times itself. */
static job in_units(job j, const double *unit) {
    for (size_t i = 0; i < j.n * j.n; i++) {
        j.a[i] *= unit[i / j.n] / unit[i % j.n];
        j.q[i] /= unit[i / j.n] * unit[i % j.n];
        j.v[i] *= unit[i / j.n] * unit[i % j.n];
    }
    for (size_t i = 0; i < j.n * j.m; i++)
        j.b[i] *= j.sensors ? 1 / unit[i / j.m] : unit[i / j.m];
    return j;
}

static outcome solve(job j, ss_method method) {
    outcome got = {0};
    ss_system *system = NULL;
    ss_schedule *cycle = NULL;
    ss_feedback *law = NULL;
    double c[MOST * MOST];
    for (size_t i = 0; i < j.n * j.m; i++)
        c[i % j.m * j.n + i / j.m] = j.b[i];
    assert_int_equal(
        j.sensors
            ? ss_system_create_sensors_from_arrays(j.n, j.m, j.a, c, SS_ROW_MAJOR, NULL, &system)
            : ss_system_create_from_arrays(j.n, j.m, j.a, j.b, SS_ROW_MAJOR, NULL, &system),
        SS_OK);
    ss_options *options = check_options(&(scenario){
        {.n = j.n, .m = j.m}, PERIOD, .metric = SS_METRIC_QUADRATIC_COST, .q = j.q, .v = j.v});
    got.status = ss_schedule_by_method(system, method, 1, options, NULL, &cycle);
    if (got.status == SS_OK) {
        got.cost = ss_schedule_objective(cycle);
        ss_options_set_effort(options, 1e-9);
        assert_int_equal(ss_lower_bound(system, 1, options, NULL, &got.bound), SS_OK);
        assert_int_equal(ss_feedback_create(system, cycle, NULL, &law), SS_OK);
        for (size_t k = 0, count = 0; k < PERIOD; k++) {
            const size_t *picks = ss_schedule_step(cycle, k, &count);
            got.picks[k] = count ? picks[0] : j.m;
            ss_feedback_gains(law, k, j.sensors ? SS_COL_MAJOR : SS_ROW_MAJOR, NULL, got.gains[k]);
        }
    }
    ss_feedback_destroy(law);
    ss_schedule_destroy(cycle);
    ss_options_destroy(options);
    ss_system_destroy(system);
    return got;
}

static void assert_same_gains(job j, const double *unit, const outcome *x, const outcome *y) {
    for (size_t k = 0; k < PERIOD; k++) {
        for (size_t i = 0; i < j.n * j.m; i++) {
            double back = y->gains[k][i] * (j.sensors ? 1 / unit[i % j.n] : unit[i % j.n]);
            assert_true(fabs(back - x->gains[k][i]) <= 1e-6 * (1 + fabs(back)));
        }
    }
}

TEST(costs_bounds_and_gains_are_the_same_in_any_units) {
    random_stream stream = {231};
    size_t compared = 0;
    for (size_t trial = 0; trial < (check_is_emulated() ? 60 : 600); trial++) {
        job j = draw_job(&stream);
        double unit[MOST];
        for (size_t i = 0; i < j.n; i++)
            unit[i] = pow(10, (trial % 2 ? 3.5 : 9) * random_signed(&stream));
        ss_method method = trial % 3 ? SS_METHOD_OPTIMIZE : SS_METHOD_GREEDY;
        outcome plain = solve(j, method);
        outcome scaled = solve(in_units(j, unit), method);
        assert_int_equal(scaled.status, plain.status);
        if (plain.status != SS_OK || plain.cost < 1e-9)
            continue;
        assert_close(scaled.cost, plain.cost, 1e-6);
        assert_close(scaled.bound, plain.bound, 1e-4);
        assert_true(scaled.bound <= scaled.cost * (1 + 1e-9));
        if (memcmp(plain.picks, scaled.picks, sizeof plain.picks) == 0)
            assert_same_gains(j, unit, &plain, &scaled);
        if (!j.sensors) {
            double weights[PERIOD * MOST + 1] = {0};
            for (size_t k = 0; k < PERIOD; k++)
                weights[k * j.m + scaled.picks[k] % j.m] = scaled.picks[k] < j.m;
            scenario p = {{j.n, j.m, 0, j.a, j.b}, PERIOD, 1, .q = j.q, .v = j.v};
            assert_close(scaled.cost, oracle_cycle_cost(&p, weights, NULL), 1e-6);
        }
        compared++;
    }
    assert_true(compared > 40);
}

/* A range that a clock's bias, in seconds, enters at the speed of light. The bias has no noise, so
 * the filter learns it, and the position's error is the root of P^2 - 0.81 P - 1. */
TEST(a_clock_bias_in_seconds_does_not_spoil_the_best_sensor) {
    for (size_t constant = 0; constant < 2; constant++) {
        job j = {2, 2, true, {0.9, 0, 0, constant ? 1 : 0.99}, {1, 0.2, 3e8, 0}, {1}, {1}};
        outcome got = solve(j, SS_METHOD_OPTIMIZE);
        assert_close(got.cost, (0.81 + sqrt(0.81 * 0.81 + 4)) / 2, 1e-6);
        assert_int_equal(got.picks[0] + got.picks[1] + got.picks[2], 0);
    }
}

TEST(a_covariance_from_single_precision_is_taken) {
    random_stream stream = {232};
    for (size_t trial = 0; trial < 40; trial++) {
        job exact = draw_job(&stream);
        job rounded = exact;
        for (size_t i = 0; i < exact.n * exact.n; i++) {
            rounded.q[i] *= 1 + 1e-7 * random_signed(&stream);
            rounded.v[i] *= 1 + 1e-7 * random_signed(&stream);
        }
        outcome wanted = solve(exact, SS_METHOD_OPTIMIZE);
        outcome got = solve(rounded, SS_METHOD_OPTIMIZE);
        assert_int_equal(got.status, wanted.status);
        assert_true(fabs(got.cost - wanted.cost) <= 1e-4 * wanted.cost + 1e-9);
    }
    ss_options *options = NULL;
    ss_options_create(&options);
    assert_int_equal(ss_options_set_process_noise(options, 2, (double[]){1, 0.6, 0.6001, 1}),
                     SS_ERROR_ARGUMENT);
    assert_says(ss_options_message(options), "0.6001, which differ by 0.0001");
    ss_options_destroy(options);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(costs_bounds_and_gains_are_the_same_in_any_units),
        cmocka_unit_test(a_clock_bias_in_seconds_does_not_spoil_the_best_sensor),
        cmocka_unit_test(a_covariance_from_single_precision_is_taken),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
