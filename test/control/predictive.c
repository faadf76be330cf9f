/* The predictive controller against an LQG regulator, and what every loop does with bad samples,
 * overrides and saved states. */
#include "jobs.h"

enum { N = 3, M = 2, Q = 2 };

/* S = A (S - S c c^T S / (r + c^T S c)) A^T + I is built from these two, for a filter and for its
 * dual. */
static void take_in(double s[N][N], const double *c, size_t stride, double noise, double *gain) {
    double spread[N] = {0};
    for (size_t i = 0; i < (size_t)N * N; i++) {
        spread[i / N] += s[i / N][i % N] * c[i % N * stride];
        noise += c[i / N * stride] * s[i / N][i % N] * c[i % N * stride];
    }
    for (size_t i = 0; i < (size_t)N * N; i++) {
        gain[i / N] = spread[i / N] / noise;
        s[i / N][i % N] -= spread[i / N] * spread[i % N] / noise;
    }
}

static void carry(double s[N][N], const double *a, size_t down, size_t across) {
    double next[N][N] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    for (size_t i = 0; i < (size_t)N * N; i++)
        for (size_t l = 0; l < (size_t)N * N; l++)
            next[i / N][i % N] += a[i / N * down + l / N * across] * s[l / N][l % N] *
                                  a[i % N * down + l % N * across];
    for (size_t i = 0; i < (size_t)N * N; i++)
        s[i / N][i % N] = (next[i / N][i % N] + next[i % N][i / N]) / 2;
}

/* With R = I the regulator's inputs are -B^T (P^-1 + B B^T)^-1 A x, and this leaves that inverse.
 */
static void solve_regulator(sample plant, double p[N][N]) {
    double unused[N];
    for (size_t round = 0; round < 2000; round++) {
        carry(p, plant.a, 1, N);
        for (size_t j = 0; j < M; j++)
            take_in(p, plant.b + j, M, 1, unused);
    }
}

TEST(with_no_limits_it_is_the_lqg_regulator_through_lost_readings_and_commands_in_any_units) {
    random_stream stream = {391};
    const double noises[Q] = {0.1, 2};
    for (size_t trial = 0; trial < (check_is_emulated() ? 2 : 20); trial++) {
        sample plant = sample_gaussian(&stream, N, M, 0, 1.2);
        double unit = pow(10, 6 * random_signed(&stream)); /* of the readings */
        double c[Q * N];
        double scaled[Q * N];
        double p[N][N] = {{0}};
        double s[N][N] = {{0}};
        double gain[N];
        double estimate[N] = {0};
        for (size_t i = 0; i < COUNT(c); i++)
            scaled[i] = unit * (c[i] = sample_normal(&stream));
        solve_regulator(plant, p);
        for (size_t round = 0; round < 2000; round++) {
            for (size_t i = 0; i < Q; i++)
                take_in(s, c + i * N, 1, noises[i], gain);
            carry(s, plant.a, N, 1);
        }
        ss_system *system =
            job_add_sensors(sample_system(plant), Q, scaled,
                            ARRAY(noises[0] * unit * unit, 0, 0, noises[1] * unit * unit));
        ss_options *options = job_over(1 + trial % 5);
        ss_controller *controller = job_predictive(system, M, options);
        for (size_t step = 0; step < 60; step++) {
            double readings[Q];
            double u[M];
            double coasting[N];
            for (size_t i = 0; i < Q; i++) {
                double y = sample_normal(&stream);
                readings[i] = random_below(&stream, 3) ? unit * y : NAN;
                if (isnan(readings[i]))
                    continue;
                take_in(s, c + i * N, 1, noises[i], gain);
                y -= c[i * N] * estimate[0] + c[i * N + 1] * estimate[1] +
                     c[i * N + 2] * estimate[2];
                for (size_t l = 0; l < N; l++)
                    estimate[l] += gain[l] * y;
            }
            assert_int_equal(ss_controller_step(controller, readings, NULL, NULL, NULL, u), SS_OK);
            sample_simulate(plant, 1, estimate, ARRAY(0, 0), coasting);
            for (size_t j = 0; j < M; j++) {
                double wanted = 0;
                for (size_t i = 0; i < (size_t)N * N; i++)
                    wanted -= plant.b[i / N * M + j] * p[i / N][i % N] * coasting[i % N];
                assert_true(fabs(u[j] - wanted) < 1e-8 * (1 + fabs(wanted)));
                u[j] *= random_below(&stream, 4) > 0;
            }
            assert_int_equal(ss_controller_applied(controller, u, NULL), SS_OK);
            memcpy(coasting, estimate, sizeof estimate);
            sample_simulate(plant, 1, coasting, u, estimate);
            carry(s, plant.a, N, 1);
        }
        ss_controller_destroy(controller);
        ss_options_destroy(options);
        ss_system_destroy(system);
        sample_free(&plant);
    }
}

/* Each bit of `kind` adds a feature. */
static ss_controller *controller_of(sample plant, size_t kind) {
    ss_system *system = job_add_outputs(sample_system(plant), 1, ARRAY(1, 0, 0));
    ss_options *options = job_over(4);
    system = job_add_hold(system, (unsigned char[]){kind & 1, 0}, kind & 1);
    if (kind & 2)
        system = job_add_sensors(system, Q, ARRAY(1, 0, 0, 0, 1, 1), NULL);
    ss_options_set_offset_free(options, kind & 4 ? 0.2 : 0);
    if (kind & 8) {
        ss_options_set_input_limits(options, M, ARRAY(0.2, -1), ARRAY(1, -0.1));
        ss_options_set_dwell(options, M, (size_t[]){3, 1}, NULL);
        ss_options_set_longest_rest(options, M, (size_t[]){4, 5});
        job_set(options, "mask", 3, M, ARRAY(1, 1, 1, 0, 1, 1));
    }
    ss_controller *controller =
        kind & 8 ? job_predictive(system, 1, options) : job_cycle(system, 3, options);
    ss_options_destroy(options);
    ss_system_destroy(system);
    return controller;
}

TEST(a_restored_copy_goes_on_as_the_original_does_through_bad_samples) {
    random_stream stream = {392};
    const double bad[] = {NAN, INFINITY, -INFINITY, 1e308};
    ss_workspace *ws = check_workspace();
    for (size_t kind = 0; kind < 16; kind++) {
        sample plant = sample_gaussian(&stream, N, M, 0, 1.05);
        ss_controller *both[] = {controller_of(plant, kind), controller_of(plant, kind)};
        size_t count = ss_controller_save(both[0], 0, NULL);
        double *saved = must_allocate(count, sizeof *saved);
        for (size_t step = 0; step < 40; step++) {
            double given[3 * N];
            double u[2][M];
            for (size_t i = 0; i < COUNT(given); i++)
                given[i] = sample_normal(&stream);
            if (step % 3 == 1)
                given[N + random_below(&stream, (size_t)2 * N)] = given[0] =
                    bad[random_below(&stream, 4)];
            ss_controller_reset(both[1], NULL, NULL);
            assert_int_equal(ss_controller_save(both[0], count, saved), count);
            assert_int_equal(ss_controller_restore(both[1], count, saved, NULL), SS_OK);
            for (size_t i = 0; i < 2; i++)
                assert_int_equal(ss_controller_step(both[i], given, given + N,
                                                    given + (size_t)2 * N, NULL, u[i]) == SS_OK,
                                 step % 3 != 1);
            assert_memory_equal(u[0], u[1], sizeof u[0]);
            assert_true(isfinite(u[0][0]) && isfinite(u[0][1]));
            assert_true(kind < 8 ||
                        (u[0][0] >= 0 && u[0][0] <= 1 && u[0][1] >= -1 && u[0][1] <= 0));
            assert_true(kind < 8 || step % 3 != 1 || u[0][1] == 0);
        }
        assert_int_equal(ss_controller_restore(both[1], count - 1, saved, ws), SS_ERROR_ARGUMENT);
        saved[2] += 1e6;
        assert_int_equal(ss_controller_restore(both[1], count, saved, ws), SS_ERROR_ARGUMENT);
        assert_says(ss_workspace_message(ws), "changed");
        free(saved);
        ss_controller_destroy(both[0]);
        ss_controller_destroy(both[1]);
        sample_free(&plant);
    }
    ss_workspace_destroy(ws);
}

/* The plant is at rest, so only the rules and the rate make the pump act. */
TEST(an_override_counts_for_the_rules_and_the_rates_and_one_that_breaks_them_is_survived) {
    ss_system *system = job_plant(1, 1, ARRAY(0), ARRAY(1));
    ss_options *options = job_over(2);
    double u = NAN;
    ss_options_set_input_limits(options, 1, ARRAY(0.2), ARRAY(1));
    ss_options_set_moves(options, 1, NULL, ARRAY(0.3));
    ss_options_set_dwell(options, 1, (size_t[]){4}, NULL);
    ss_options_set_longest_rest(options, 1, (size_t[]){2});
    ss_controller *controller = job_predictive(system, 1, options);
    const double applied[] = {0.9, NAN, NAN, NAN, NAN, NAN, 0, 0, NAN};
    const double wanted[] = {0, 0.6, 0.3, 0.2, 0, 0, 0.2, 0.2, 0.2};
    for (size_t step = 0; step < COUNT(wanted); step++) {
        assert_int_equal(ss_controller_step(controller, ARRAY(0), NULL, NULL, NULL, &u), SS_OK);
        assert_true(fabs(u - wanted[step]) < 1e-9);
        assert_int_equal(ss_controller_applied(controller, applied + step, NULL),
                         isnan(applied[step]) ? SS_ERROR_NOT_FINITE : SS_OK);
    }
    double plan[2];
    assert_int_equal(ss_planner_inputs(ss_controller_planner(controller), NULL, plan), SS_OK);
    assert_true(plan[0] == u);
    assert_int_equal(
        ss_planner_solve(ss_controller_planner(controller), &u, NULL, NULL, NULL, plan, NULL),
        SS_ERROR_UNSUPPORTED);
    ss_controller_destroy(controller);
    ss_options_destroy(options);
    ss_system_destroy(system);
}

/* With x' = x / 2 + u and the reference 1, a bad x is taken to be 1, where the last input led. */
TEST(the_tracker_goes_by_its_prediction_and_keeps_its_clock) {
    ss_system *system = job_plant(1, 1, ARRAY(0.5), ARRAY(1));
    ss_tracker *trackers[2] = {NULL};
    double saved[20];
    double u = NAN;
    for (size_t i = 0; i < 2; i++)
        assert_int_equal(ss_tracker_create(system, 1, NULL, NULL, &trackers[i]), SS_OK);
    assert_int_equal(ss_tracker_input(trackers[0], ARRAY(4), ARRAY(1), NULL, &u), SS_OK);
    assert_int_equal(
        ss_tracker_restore(trackers[1], ss_tracker_save(trackers[0], 20, saved), saved, NULL),
        SS_OK);
    assert_int_equal(ss_tracker_input(trackers[1], ARRAY(NAN), ARRAY(INFINITY), NULL, &u),
                     SS_ERROR_NOT_FINITE);
    assert_close(u, 0.5, 1e-12);
    ss_tracker_destroy(trackers[0]);
    ss_tracker_destroy(trackers[1]);
    ss_system_destroy(system);
}

TEST(an_unstable_mode_that_no_sensor_sees_is_named) {
    ss_system *system = job_add_sensors(job_plant(2, 2, ARRAY(0.5, 0, 0, 1.1), ARRAY(1, 0, 0, 1)),
                                        1, ARRAY(1, 0), NULL);
    ss_workspace *ws = check_workspace();
    ss_controller *controller = NULL;
    assert_int_equal(ss_controller_create_predictive(system, 2, NULL, ws, &controller),
                     SS_ERROR_NOT_CONTROLLABLE);
    assert_says(ss_workspace_message(ws), "state 1");
    ss_workspace_destroy(ws);
    ss_system_destroy(system);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(
            with_no_limits_it_is_the_lqg_regulator_through_lost_readings_and_commands_in_any_units),
        cmocka_unit_test(a_restored_copy_goes_on_as_the_original_does_through_bad_samples),
        cmocka_unit_test(
            an_override_counts_for_the_rules_and_the_rates_and_one_that_breaks_them_is_survived),
        cmocka_unit_test(the_tracker_goes_by_its_prediction_and_keeps_its_clock),
        cmocka_unit_test(an_unstable_mode_that_no_sensor_sees_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
