/* Real plants: continuous time, time-varying dynamics, budgets, costs, metrics and sensors. */
#include "check.h"

enum { STEPS = 4, ACTUATORS = 3, COLUMNS = STEPS * ACTUATORS };

typedef struct extras {
    size_t budgets[STEPS];
    unsigned char mask[COLUMNS];
    double costs[ACTUATORS];
} extras;

/* Each bit of `features` turns one on. */
static void add_features(scenario *p, extras *own, size_t features, random_stream *stream) {
    for (size_t c = 0; c < COLUMNS; c++) {
        own->budgets[c % STEPS] =
            p->fixed_support ? (size_t)3 * (random_below(stream, 4) > 0) : random_below(stream, 4);
        own->mask[c] = random_below(stream, 4) > 0;
        own->costs[c % ACTUATORS] = pow(10, random_signed(stream));
    }
    p->budgets = features & 1 ? own->budgets : NULL;
    p->mask = features & 2 ? own->mask : NULL;
    p->costs = features & 4 ? own->costs : NULL;
    p->cap = features & 8 && !p->fixed_support ? p->system.n + random_below(stream, 3) : 0;
}

static void assert_against_search(const scenario *p, random_stream *stream) {
    double optimum = oracle_optimum(p);
    double slack = 1e-7 * (fabs(optimum) + (p->metric == SS_METRIC_LOG_DET));
    long double *columns = oracle_columns(p);
    ss_options *hurried = check_options(p);
    ss_options_set_effort(hurried, 1e-6);
    answer runs[] = {
        check_run(p, SS_METHOD_OPTIMIZE, NULL), check_run(p, SS_METHOD_OPTIMIZE, hurried),
        check_run(p, p->fixed_support ? SS_METHOD_TIME_INVARIANT : SS_METHOD_GREEDY, NULL)};
    assert_int_equal(runs[0].status == SS_OK, isfinite(optimum));
    assert_true(runs[0].status != SS_OK || fabs(runs[0].objective - optimum) <= slack);
    for (size_t i = 0; i < COUNT(runs); i++) {
        assert_true(runs[i].status == runs[0].status || runs[i].status == SS_ERROR_NONE_FOUND);
        if (runs[i].status == SS_OK) {
            assert_true(
                fabs(runs[i].objective - oracle_objective(p, columns, runs[i].weights, 0)) <=
                1e-7 * (fabs(runs[i].objective) + (p->metric == SS_METRIC_LOG_DET)));
            assert_close(runs[i].energy, oracle_precise_energy(p, runs[i].weights), 1e-8);
            assert_true(runs[i].bound <= optimum + slack);
            assert_true(check_steering(p, &runs[i], stream) < 1);
        }
        answer_free(&runs[i]);
    }
    ss_options_destroy(hurried);
    free(columns);
}

TEST(every_mix_of_features_agrees_with_exhaustive_search) {
    random_stream stream = {41};
    for (size_t trial = 0; trial < 768; trial++) {
        extras own;
        scenario p = {sample_gaussian(&stream, 3, ACTUATORS, trial & 16 ? STEPS : 0, 1), STEPS,
                      1 + random_below(&stream, 2), .fixed_support = trial & 32,
                      .metric = (ss_metric)(trial / 64 % 4)};
        add_features(&p, &own, trial, &stream);
        assert_against_search(&p, &stream);
        sample_free(&p.system);
    }
}

TEST(the_feasibility_guarantee_holds_under_every_feature) {
    random_stream stream = {42};
    size_t tight = 0;
    for (size_t trial = 0; trial < 4096; trial++) {
        extras own;
        scenario p = {
            sample_integer(&stream, 3 + trial / 128 % 2, ACTUATORS, trial & 16 ? STEPS : 0), STEPS,
            1 + random_below(&stream, 2), .metric = (ss_metric)(trial / 32 % 4)};
        add_features(&p, &own, trial, &stream);
        answer got = check_run(&p, SS_METHOD_GREEDY, NULL);
        assert_int_equal(got.status == SS_OK, oracle_feasible(&p));
        assert_int_not_equal(got.status, SS_ERROR_PRECISION);
        assert_true(got.status != SS_OK || oracle_exact_rank(&p, got.weights) == p.system.n);
        if (got.status == SS_ERROR_BUDGET_TOO_TIGHT)
            assert_true(oracle_feasible(&(scenario){p.system, STEPS, .sparsity = p.sparsity}) &&
                        ++tight);
        answer_free(&got);
        sample_free(&p.system);
    }
    assert_true(tight > 100);
}

TEST(the_greedy_under_features_picks_as_fresh_scores_do) {
    random_stream stream = {43};
    for (size_t trial = 0; trial < 64; trial++) {
        extras own;
        scenario p = {sample_gaussian(&stream, 3, ACTUATORS, trial & 16 ? STEPS : 0, 1), STEPS,
                      .sparsity = 2};
        add_features(&p, &own, trial, &stream);
        double *wanted = oracle_greedy(&p, 1e-3);
        answer got = check_run_at(&p, SS_METHOD_GREEDY, 1e-3);
        assert_true(isinf(oracle_precise_energy(&p, wanted)) ||
                    answer_same_picks(&p, got.weights, wanted));
        answer_free(&got);
        free(wanted);
        sample_free(&p.system);
    }
}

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

/* Readings c_j A^k x0 are the columns of a time-varying system with A(k) = I and B(k) = (C A^k)^T,
 * so the oracles see sensors without any duality. `s` holds A, and C with a row for each sensor. */
static sample readings_as_inputs(sample s) {
    sample out = sample_zeros(3, ACTUATORS, STEPS);
    for (size_t step = 0; step < STEPS; step++) {
        for (size_t i = 0; i < 9; i++) {
            sample_a(out, step)[i] = i % 4 == 0;
            sample_b(out, step)[i] = step == 0 ? s.b[i % 3 * 3 + i / 3] : 0;
            for (size_t k = 0; k < 3 && step > 0; k++)
                sample_b(out, step)[i] +=
                    s.a[k * 3 + i / 3] * sample_b(out, step - 1)[k * 3 + i % 3];
        }
    }
    return out;
}

static void assert_estimates(const scenario *p, const ss_system *system, const answer *got) {
    double x0[] = {1, -2, 3};
    double estimate[3];
    double readings[COLUMNS] = {0};
    ss_steering *steering = NULL;
    for (size_t c = 0; c < COLUMNS; c++)
        for (size_t i = 0; i < 3; i++)
            readings[c] +=
                got->weights[c] != 0 ? sample_b(p->system, c / 3)[i * 3 + c % 3] * x0[i] : NAN;
    assert_int_equal(ss_steering_create(system, got->schedule, NULL, &steering), SS_OK);
    assert_int_equal(ss_steering_estimate(steering, readings, NULL, estimate), SS_OK);
    for (size_t i = 0; i < 3; i++)
        assert_close(estimate[i], x0[i], 1e-9);
    assert_int_equal(ss_steering_solve(steering, x0, x0, NULL, readings, NULL, NULL),
                     SS_ERROR_UNSUPPORTED);
    ss_steering_destroy(steering);
}

TEST(sensors_are_scheduled_in_the_users_time_order) {
    random_stream stream = {44};
    for (size_t trial = 0; trial < 64; trial++) {
        extras own;
        sample pair = sample_gaussian(&stream, 3, ACTUATORS, 0, 1);
        scenario p = {readings_as_inputs(pair), STEPS, .sparsity = 2};
        add_features(&p, &own, trial, &stream);
        ss_system *system = NULL;
        ss_options *options = check_options(&p);
        assert_int_equal(ss_system_create_sensors_from_arrays(3, ACTUATORS, pair.a, pair.b,
                                                              SS_ROW_MAJOR, NULL, &system),
                         SS_OK);
        answer got = check_run_on(&p, system, SS_METHOD_OPTIMIZE, options, NULL);
        assert_int_equal(got.status == SS_OK, isfinite(oracle_optimum(&p)));
        if (got.status == SS_OK) {
            assert_close(got.energy, oracle_optimum(&p), 1e-8);
            assert_close(got.energy, oracle_precise_energy(&p, got.weights), 1e-8);
            assert_estimates(&p, system, &got);
        }
        answer_free(&got);
        ss_options_destroy(options);
        ss_system_destroy(system);
        sample_free(&pair);
        sample_free(&p.system);
    }
}

TEST(meaningless_combinations_are_refused_by_name) {
    random_stream stream = {45};
    size_t budgets[] = {2, 1, 2, 2};
    sample s = sample_gaussian(&stream, 3, 3, STEPS, 1);
    scenario mixes[] = {{s, STEPS, 2, .cap = 5, .fixed_support = true},
                        {s, STEPS, 2, .budgets = budgets, .fixed_support = true},
                        {s, STEPS, 2, .fixed_support = true}};
    ss_method methods[] = {SS_METHOD_TIME_INVARIANT, SS_METHOD_OPTIMIZE, SS_METHOD_GREEDY};
    const char *names[] = {"cap on activations", "budget of 1 at step 1", "fixed support"};
    for (size_t i = 0; i < COUNT(mixes); i++) {
        answer got = check_run(&mixes[i], methods[i], NULL);
        assert_int_equal(got.status, SS_ERROR_UNSUPPORTED);
        assert_says(got.message, names[i]);
        answer_free(&got);
    }
    ss_system *system = sample_system(s);
    assert_int_equal(ss_reachable_dimension(system, NULL, budgets), SS_ERROR_UNSUPPORTED);
    ss_system_destroy(system);
    sample_free(&s);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_mix_of_features_agrees_with_exhaustive_search),
        cmocka_unit_test(the_feasibility_guarantee_holds_under_every_feature),
        cmocka_unit_test(the_greedy_under_features_picks_as_fresh_scores_do),
        cmocka_unit_test(the_hold_matches_closed_forms),
        cmocka_unit_test(held_inputs_steer_the_continuous_plant),
        cmocka_unit_test(sensors_are_scheduled_in_the_users_time_order),
        cmocka_unit_test(meaningless_combinations_are_refused_by_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
