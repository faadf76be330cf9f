/* One solve of the planner: against exhaustive search, in other units, and on bad input. */
#include "plans.h"
#include "check.h"

static double solve_small(const small_plan *job, double effort, double *inputs, double *bound) {
    ss_system *system = sample_system(job->system);
    ss_options *options = plan_options(job);
    ss_planner *planner = NULL;
    double cost = NAN;
    ss_options_set_effort(options, effort);
    assert_int_equal(ss_planner_create(system, job->sparsity, options, NULL, &planner), SS_OK);
    assert_int_equal(
        ss_planner_solve(planner, job->x, job->reference, job->disturbance, NULL, inputs, &cost),
        SS_OK);
    assert_true(plan_is_allowed(job, inputs));
    assert_close(cost, plan_cost_of(job, inputs), 1e-9);
    assert_int_equal(ss_planner_bound(planner, NULL, bound), SS_OK);
    ss_planner_destroy(planner);
    ss_options_destroy(options);
    ss_system_destroy(system);
    return cost;
}

TEST(small_plans_are_the_optimum_in_any_units) {
    random_stream stream = {250};
    for (size_t trial = 0; trial < (check_is_emulated() ? 3 : 200); trial++) {
        small_plan job;
        double inputs[PLAN_CHOICES];
        double bound = NAN;
        plan_draw(&stream, &job);
        double optimum = plan_optimum(&job, NULL, NULL);
        double cost = solve_small(&job, 1, inputs, &bound);
        assert_close(cost, optimum, 1e-6);
        assert_true(bound == cost);
        /* With next to no effort there is still an allowed plan, and the bound still holds. */
        assert_true(solve_small(&job, 1e-5, inputs, &bound) >= optimum * (1 - 1e-6));
        assert_true(bound <= optimum * (1 + 1e-6));
        plan_change_units(&stream, &job, 8);
        assert_close(solve_small(&job, 1, inputs, &bound), cost, 1e-8);
        sample_free(&job.system);
    }
}

/* A planner for x(k+1) = A x + B u with these limits on every input. */
static ss_planner *limited_planner(sample plant, size_t sparsity, double lower, double upper,
                                   ss_options *options) {
    ss_system *system = sample_system(plant);
    ss_planner *planner = NULL;
    double *ends = must_allocate(2 * plant.m, sizeof *ends);
    for (size_t j = 0; j < 2 * plant.m; j++)
        ends[j] = j < plant.m ? lower : upper;
    assert_int_equal(ss_options_set_input_limits(options, plant.m, ends, ends + plant.m), SS_OK);
    assert_int_equal(ss_planner_create(system, sparsity, options, NULL, &planner), SS_OK);
    free(ends);
    ss_system_destroy(system);
    return planner;
}

static ss_options *over(size_t horizon) {
    ss_options *options = NULL;
    ss_options_create(&options);
    ss_options_set_horizon(options, horizon);
    return options;
}

/* The jobs are too large for the proof, so the bound is that of the relaxation. */
TEST(the_bound_is_below_every_plan_and_the_work_within_the_headers_limit) {
    enum { N = 6, M = 6, K = 10, S = 2 };
    check_not_emulated();
    random_stream stream = {251};
    for (size_t trial = 0; trial < 12; trial++) {
        sample plant = sample_gaussian(&stream, N, M, 0, 1);
        ss_options *options = over(K);
        double x[N];
        double inputs[K * M];
        double costs[2];
        double bound = NAN;
        for (size_t i = 0; i < N; i++)
            x[i] = 3 * sample_normal(&stream);
        for (size_t high = 0; high < 2; high++) {
            double effort = high ? 10 : 0.05;
            double window = fmax(5 * (N + M), 64);
            double search = 200.0 * K * M * (window * window + 20000 + 140000.0 / M);
            double pass = 2.0 * K * (N + 30) * (N + M + 20) * (N + M + 20);
            ss_options_set_effort(options, effort);
            ss_planner *planner = limited_planner(plant, S, trial % 2 ? 0.1 : -0.5, 0.5, options);
            assert_int_equal(ss_planner_solve(planner, x, NULL, NULL, NULL, inputs, &costs[high]),
                             SS_OK);
            assert_true(ss_planner_work(planner) <= effort * search + (7000 + window) * pass);
            if (!high)
                assert_int_equal(ss_planner_bound(planner, NULL, &bound), SS_OK);
            ss_planner_destroy(planner);
        }
        assert_true(bound > costs[1] / 2 && bound <= fmin(costs[0], costs[1]) * (1 + 1e-9));
        ss_options_destroy(options);
        sample_free(&plant);
    }
}

/* A mass of 1, sampled each second, with a thruster at each end. */
static sample mass(double unit) {
    return sample_of(2, 2, (double[]){1, unit, 0, 1}, (double[]){unit / 2, -unit / 2, 1, -1});
}

/* From rest to rest in 4 steps with |u| <= 1, the furthest is 4: two steps on, and two against. */
TEST(an_exact_end_is_met_or_missed_as_the_closed_form_says) {
    for (int power = -9; power <= 9; power += 9) {
        double unit = pow(10, power);
        sample plant = mass(unit);
        ss_system *system = sample_system(plant);
        ss_workspace *ws = check_workspace();
        ss_options *options = over(4);
        double inputs[8];
        double end[2];
        double factor = 0;
        size_t horizon = 0;
        ss_options_set_tolerances(options, 2, (double[]){0, 0});
        ss_options_set_state_weight(options, 2, (double[]){0, 0, 0, 0});
        ss_planner *planner = limited_planner(plant, 1, 0, 1, options);
        const double near[] = {-3.9 * unit, 0};
        const double far[] = {-6 * unit, 0};
        assert_int_equal(ss_planner_solve(planner, near, NULL, NULL, ws, inputs, &factor), SS_OK);
        assert_close(factor, 2 + 2 * 0.9 * 0.9, 1e-9);
        sample_simulate(plant, 4, near, inputs, end);
        assert_true(fabs(end[0]) < 1e-12 * unit && fabs(end[1]) < 1e-12);

        assert_int_equal(ss_planner_solve(planner, far, NULL, NULL, ws, inputs, NULL),
                         SS_ERROR_OUT_OF_REACH);
        assert_string_equal(ss_workspace_remedy(ws, 0, &factor), "limits");
        assert_true(factor >= 1.5 && factor < 1.53);
        assert_true(inputs[0] == 1 || power < 0); /* in small units, the speed is all that counts */
        assert_int_equal(ss_horizon_to_reach(system, 1, options, far, NULL, NULL, ws, &horizon),
                         SS_OK);
        assert_int_equal(horizon, 5);
        ss_planner_destroy(planner);
        ss_options_destroy(options);
        ss_workspace_destroy(ws);
        ss_system_destroy(system);
        sample_free(&plant);
    }
}

/* The target is where some allowed plan ends, so there is a plan, and one no dearer than that. */
TEST(an_end_that_some_plan_reaches_is_reached) {
    enum { N = 4, M = 5, K = 8 };
    random_stream stream = {252};
    size_t dearer = 0;
    for (size_t trial = 0; trial < (check_is_emulated() ? 2 : 200); trial++) {
        sample plant = sample_gaussian(&stream, N, M, 0, 0.8 + 0.003 * (double)trial);
        ss_options *options = over(K);
        double zeros[N * N] = {0};
        double reference[K * N] = {0};
        double *target = reference + (size_t)(K - 1) * N;
        double inputs[K * M] = {0};
        double end[N];
        double known = 0;
        double cost = NAN;
        sample_change_units(&stream, plant, 6);
        for (size_t k = 0; k < K; k++)
            known += pow(inputs[k * M + random_below(&stream, M)] = random_unit(&stream), 2);
        sample_simulate(plant, K, zeros, inputs, target);
        ss_options_set_tolerances(options, N, zeros);
        ss_options_set_state_weight(options, N, zeros);
        ss_planner *planner = limited_planner(plant, 1, 0, 1, options);
        assert_int_equal(ss_planner_solve(planner, zeros, reference, NULL, NULL, inputs, &cost),
                         SS_OK);
        sample_simulate(plant, K, zeros, inputs, end);
        for (size_t i = 0; i < N; i++)
            assert_close(end[i], target[i], 1e-8);
        dearer += cost > known * (1 + 1e-9);
        ss_planner_destroy(planner);
        ss_options_destroy(options);
        sample_free(&plant);
    }
    assert_in_range(dearer, 0, 10); /* the search is not exhaustive at this size */
}

/* With one actuator and no limit the plan is the regulator's, at any horizon. */
TEST(an_unstable_plant_is_planned_exactly_and_its_replay_is_known_to_fail) {
    sample plant = sample_of(1, 1, (double[]){2}, (double[]){1});
    ss_system *system = sample_system(plant);
    ss_workspace *ws = check_workspace();
    ss_options *options = over(100);
    for (size_t horizon = 20; horizon <= 2000; horizon *= 10) {
        ss_planner *planner = NULL;
        double inputs[2000];
        double cost = NAN;
        ss_options_set_horizon(options, horizon);
        assert_int_equal(ss_planner_create(system, 1, options, ws, &planner), SS_OK);
        assert_int_equal(ss_planner_solve(planner, (double[]){1}, NULL, NULL, ws, inputs, &cost),
                         SS_OK);
        assert_close(cost, 1 + sqrt(5), 1e-12);
        assert_close(inputs[0], -(1 + sqrt(5)) / 2, 1e-12);
        assert_true((ss_planner_replay_error(planner) < 1e-9) == (horizon == 20));
        ss_planner_destroy(planner);
    }
    ss_options_destroy(options);
    ss_workspace_destroy(ws);
    ss_system_destroy(system);
    sample_free(&plant);
}

TEST(bad_input_is_named_and_leaves_the_planner_as_it_was) {
    sample plant = mass(1);
    ss_workspace *ws = check_workspace();
    ss_options *options = over(30);
    double first[60];
    double again[60];
    assert_int_equal(ss_options_set_input_limits(options, 2, (double[]){0, 2}, (double[]){1, 1}),
                     SS_ERROR_ARGUMENT);
    assert_says(ss_options_message(options), "actuator 1");
    assert_int_equal(ss_options_set_input_limits(options, 2, (double[]){0, 0}, (double[]){1, NAN}),
                     SS_ERROR_NOT_FINITE);
    assert_says(ss_options_message(options), "actuator 1");
    ss_planner *planner = limited_planner(plant, 1, 0.2, 1, options);
    assert_int_equal(ss_planner_solve(planner, (double[]){5, 1}, NULL, NULL, ws, first, NULL),
                     SS_OK);
    ss_planner_advance(planner);
    assert_int_equal(ss_planner_solve(planner, (double[]){NAN, 1}, NULL, NULL, ws, again, NULL),
                     SS_ERROR_NOT_FINITE);
    assert_int_equal(ss_planner_solve(planner, (double[]){1e200, 1}, NULL, NULL, ws, again, NULL),
                     SS_ERROR_PRECISION);
    assert_int_equal(ss_planner_bound(planner, ws, again), SS_ERROR_ARGUMENT);
    assert_int_equal(ss_planner_solve(planner, (double[]){3, 1}, NULL, NULL, ws, again, NULL),
                     SS_OK);
    ss_planner_reset(planner);
    assert_int_equal(ss_planner_solve(planner, (double[]){5, 1}, NULL, NULL, ws, again, NULL),
                     SS_OK);
    assert_memory_equal(first, again, sizeof first);
    assert_int_equal(ss_workspace_peak(ws), 0);
    ss_planner_destroy(planner);
    ss_options_destroy(options);
    ss_workspace_destroy(ws);
    sample_free(&plant);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(small_plans_are_the_optimum_in_any_units),
        cmocka_unit_test(the_bound_is_below_every_plan_and_the_work_within_the_headers_limit),
        cmocka_unit_test(an_exact_end_is_met_or_missed_as_the_closed_form_says),
        cmocka_unit_test(an_end_that_some_plan_reaches_is_reached),
        cmocka_unit_test(an_unstable_plant_is_planned_exactly_and_its_replay_is_known_to_fail),
        cmocka_unit_test(bad_input_is_named_and_leaves_the_planner_as_it_was),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
