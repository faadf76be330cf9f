/* The zero-order hold, against closed forms and integration. */

#include "check.h"

static void assert_hold(size_t n, const double *a, const double *b, double period,
                        const double *wanted_a, const double *wanted_b) {
    ss_system *system = NULL;
    double got_a[4];
    double got_b[2];
    assert_int_equal(
        ss_system_create_continuous_from_arrays(n, 1, a, b, SS_ROW_MAJOR, period, NULL, &system),
        SS_OK);
    assert_int_equal(ss_system_matrices(system, 0, SS_ROW_MAJOR, NULL, got_a, got_b), SS_OK);
    for (size_t i = 0; i < n * n; i++) {
        assert_close(got_a[i], wanted_a[i], 1e-12);
        assert_close(got_b[i % n], wanted_b[i % n], 1e-12);
    }
    ss_system_destroy(system);
}

TEST(the_hold_matches_closed_forms) {
    for (int power = 0; power < 9; power++) {
        double t = 1e-6 * pow(7, power);
        assert_hold(1, (double[]){-3}, (double[]){2}, t, (double[]){exp(-3 * t)},
                    (double[]){-2 * expm1(-3 * t) / 3});
        assert_hold(2, (double[]){0, 1, 0, 0}, (double[]){0, 1}, t, (double[]){1, t, 0, 1},
                    (double[]){t * t / 2, t});
        /* An oscillator whose states are in units 1e9 apart. */
        assert_hold(2, (double[]){0, 1e9, -1e-9, 0}, (double[]){0, 1}, t,
                    (double[]){cos(t), 1e9 * sin(t), -1e-9 * sin(t), cos(t)},
                    (double[]){2e9 * pow(sin(t / 2), 2), sin(t)});
    }
    assert_hold(2, (double[]){-1e-3, 0, 0, -500}, (double[]){1, 1}, 1,
                (double[]){exp(-1e-3), 0, 0, exp(-500)},
                (double[]){-1e3 * expm1(-1e-3), 1 / 500.0});
    ss_system *system = NULL;
    double one = 1;
    assert_int_equal(
        ss_system_create_continuous_from_arrays(1, 1, &one, &one, SS_ROW_MAJOR, 1e3, NULL, &system),
        SS_ERROR_PRECISION);
    assert_int_equal(
        ss_system_create_continuous_from_arrays(1, 1, &one, &one, SS_ROW_MAJOR, 0, NULL, &system),
        SS_ERROR_ARGUMENT);
}

TEST(held_inputs_steer_the_continuous_plant) {
    double a[] = {0, 1, -4, -0.2};
    double b[] = {0.5, 0, 0, 1};
    double x[] = {1, 0};
    double xf[] = {-1, 2};
    double inputs[10];
    scenario p = {sample_zeros(2, 2, 0), 5, .sparsity = 1};
    ss_system *system = NULL;
    ss_steering *steering = NULL;
    ss_options *options = check_options(&p);
    gsl_matrix_view views[] = {gsl_matrix_view_array(a, 2, 2), gsl_matrix_view_array(b, 2, 2)};
    assert_int_equal(
        ss_system_create_continuous(&views[0].matrix, &views[1].matrix, 0.25, NULL, &system),
        SS_OK);
    ss_system_matrices(system, 0, SS_ROW_MAJOR, NULL, p.system.a, p.system.b);
    answer got = check_run_on(&p, system, SS_METHOD_OPTIMIZE, options, NULL);
    assert_close(got.energy, oracle_optimum(&p), 1e-10);
    assert_int_equal(ss_steering_create(system, got.schedule, NULL, &steering), SS_OK);
    assert_int_equal(ss_steering_solve(steering, x, xf, NULL, inputs, NULL, NULL), SS_OK);
    for (size_t tick = 0; tick < 50000; tick++) { /* the midpoint rule, 10000 ticks a step */
        const double *u = inputs + tick / 10000 * 2;
        double h = 0.25e-4;
        double middle[] = {x[0] + h / 2 * (x[1] + 0.5 * u[0]),
                           x[1] + h / 2 * (-4 * x[0] - 0.2 * x[1] + u[1])};
        x[0] += h * (middle[1] + 0.5 * u[0]);
        x[1] += h * (-4 * middle[0] - 0.2 * middle[1] + u[1]);
    }
    assert_close(x[0], xf[0], 1e-7);
    assert_close(x[1], xf[1], 1e-7);
    ss_steering_destroy(steering);
    answer_free(&got);
    ss_options_destroy(options);
    ss_system_destroy(system);
    sample_free(&p.system);
}

TEST(a_mass_matrix_divides_both_sides) {
    ss_system *system = NULL;
    ss_workspace *ws = check_workspace();
    const double a[] = {0, -6, -2, 0};
    double held[4];
    double pushed[2];
    assert_int_equal(ss_system_create_with_mass_from_arrays(2, 1, (double[]){0, 3, 2, 0}, a,
                                                            (double[]){3, 4}, SS_ROW_MAJOR, 0.5, ws,
                                                            &system),
                     SS_OK);
    ss_system_matrices(system, 0, SS_ROW_MAJOR, ws, held, pushed);
    assert_close(held[0], exp(-0.5), 1e-14);
    assert_close(held[3], exp(-1), 1e-14);
    assert_close(pushed[0], 2 * (1 - exp(-0.5)), 1e-14);
    assert_close(pushed[1], (1 - exp(-1)) / 2, 1e-14);
    ss_system_destroy(system);
    assert_int_equal(ss_system_create_with_mass_from_arrays(2, 1, (double[]){1, 2, 2, 4}, a, a,
                                                            SS_ROW_MAJOR, 0, ws, &system),
                     SS_ERROR_ARGUMENT);
    assert_says(ss_workspace_message(ws), "E is singular");
    ss_workspace_destroy(ws);
}

/* Rotations of radius 1/2 to 3/2 down the diagonal, and anything above them. */
TEST(the_spectral_radius_is_that_of_the_largest_complex_pair) {
    random_stream stream = {45};
    for (size_t n = 2; n < 1000; n = 10 * n + 48) {
        sample s = sample_zeros(n, 1, 0);
        double radius = 0;
        for (size_t i = 0; i < n; i += 2) {
            double size = i == 0 ? 1.5 : 0.5 + 0.9 * random_unit(&stream);
            double angle = 3 * random_unit(&stream);
            s.a[i * n + i] = s.a[(i + 1) * n + i + 1] = size * cos(angle);
            s.a[i * n + i + 1] = -(s.a[(i + 1) * n + i] = size * sin(angle));
            if (i + 2 < n)
                s.a[i * n + i + 2 + random_below(&stream, n - i - 2)] = 0.3;
        }
        ss_system *system = sample_system(s);
        assert_int_equal(ss_system_spectral_radius(system, NULL, &radius), SS_OK);
        assert_close(radius, 1.5, 1e-9);
        ss_system_destroy(system);
        sample_free(&s);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_hold_matches_closed_forms),
        cmocka_unit_test(held_inputs_steer_the_continuous_plant),
        cmocka_unit_test(a_mass_matrix_divides_both_sides),
        cmocka_unit_test(the_spectral_radius_is_that_of_the_largest_complex_pair),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
