/* Plans with actuators that hold, commands that come late, and a full R. */
#include "check.h"
#include "loops.h"
#include "plans.h"

static ss_planner *planner_with(sample plant, const unsigned char *holds, size_t delay,
                                size_t sparsity, const ss_options *options) {
    ss_system *bare = sample_system(plant);
    ss_system *held = NULL;
    ss_planner *planner = NULL;
    assert_int_equal(ss_system_create_with_hold(bare, holds, delay, NULL, &held), SS_OK);
    assert_int_equal(ss_planner_create(held, sparsity, options, NULL, &planner), SS_OK);
    ss_system_destroy(bare);
    ss_system_destroy(held);
    return planner;
}

static double solve_small(const small_plan *job, double *bound) {
    ss_options *options = plan_options(job);
    ss_planner *planner = planner_with(job->system, job->holds, job->delay, job->sparsity, options);
    double inputs[PLAN_CHOICES];
    double sent[PLAN_CHOICES];
    unsigned char on[PLAN_CHOICES];
    double cost = NAN;
    assert_int_equal(
        ss_planner_solve(planner, job->x, job->reference, job->disturbance, NULL, inputs, &cost),
        SS_OK);
    assert_int_equal(ss_planner_picks(planner, NULL, on), SS_OK);
    assert_int_equal(ss_planner_bound(planner, NULL, bound), SS_OK);
    for (size_t i = 0; i < PLAN_CHOICES; i++) {
        double kept =
            job->holds[i % PLAN_ACTUATORS] && i >= PLAN_ACTUATORS ? inputs[i - PLAN_ACTUATORS] : 0;
        assert_true(on[i] || inputs[i] == kept);
        sent[i] = on[i] ? inputs[i] : 0;
    }
    assert_true(plan_is_allowed(job, sent));
    assert_close(cost, plan_cost_of(job, inputs), 1e-9);
    ss_planner_destroy(planner);
    ss_options_destroy(options);
    return cost;
}

TEST(small_plans_are_the_optimum_in_any_units) {
    random_stream stream = {270};
    for (size_t trial = 0; trial < (check_is_emulated() ? 2 : 80); trial++) {
        small_plan job;
        double bound = NAN;
        plan_draw(&stream, &job);
        for (size_t j = 0; j < PLAN_ACTUATORS; j++)
            job.holds[j] = trial % 4 != 0 && random_below(&stream, 3) != 0;
        job.delay = random_below(&stream, 3);
        job.coupling = trial % 3 == 0 ? 0.6 : 0;
        double optimum = plan_optimum(&job, NULL, NULL);
        assert_close(solve_small(&job, &bound), optimum, 1e-6);
        assert_true(bound <= optimum * (1 + 1e-6));
        plan_change_units(&stream, &job, 6);
        assert_close(solve_small(&job, &bound), optimum, 1e-6);
        sample_free(&job.system);
    }
}

/* The terminal weight stands for the cycle, so with the cycle's own choices required and no limits,
 * the planner's commands are the controller's. */
TEST(on_a_cycle_without_limits_the_planner_is_its_controller) {
    random_stream stream = {271};
    const unsigned pattern = 0x19;
    const unsigned char served[] = {1, 0, 0, 1, 1, 0};
    for (size_t trial = 0; trial < 20; trial++) {
        small_loop job;
        loop_draw(&stream, &job);
        job.sensors = 0;
        memset(job.cross, 0, sizeof job.cross);
        ss_system *system = loop_system(&job);
        ss_schedule *cycle = loop_cycle(&job, system, pattern);
        ss_options *options = loop_options(&job);
        ss_controller *controller = NULL;
        ss_options_set_cross_weight(options, 0, 0, NULL);
        ss_options_set_start(options, cycle);
        ss_options_set_required(options, LOOP_PERIOD, LOOP_M, served);
        ss_options_set_horizon(options, 1 + trial % 4);
        assert_int_equal(ss_controller_create(system, cycle, NULL, &controller), SS_OK);
        ss_planner *planner = planner_with(job.system, job.holds, job.delay, 1, options);

        hardware plant = {.x = {1, -2, 0.5}};
        for (size_t step = 0; step < 12; step++) {
            double inputs[4 * LOOP_M];
            assert_int_equal(ss_planner_solve(planner, plant.x, NULL, NULL, NULL, inputs, NULL),
                             SS_OK);
            ss_planner_advance(planner);
            loop_sample(&job, pattern, step, controller, &plant, NULL, NULL, NULL);
            for (size_t j = 0; j < LOOP_M; j++)
                assert_true(fabs(inputs[j] - plant.in_force[0][j]) < 1e-7);
        }
        ss_planner_destroy(planner);
        ss_controller_destroy(controller);
        ss_options_destroy(options);
        ss_schedule_destroy(cycle);
        ss_system_destroy(system);
        sample_free(&job.system);
    }
}

TEST(an_exact_end_is_reached_within_limits_by_held_and_late_commands) {
    enum { STEPS = 8 };
    sample carts = sample_of(2, 2, (double[]){1, 0, 0, 1}, (double[]){1, 0, 0, 1});
    ss_options *options = NULL;
    double inputs[2 * STEPS];
    double states[2 * (STEPS + 1)];
    ss_options_create(&options);
    ss_options_set_horizon(options, STEPS);
    ss_options_set_tolerances(options, 2, (double[]){0, 0});
    ss_options_set_costs(options, 2, (double[]){0, 1});
    ss_options_set_input_limits(options, 2, (double[]){-1, -1}, (double[]){1, 1});
    ss_planner *planner = planner_with(carts, NULL, 1, 1, options);

    /* One is first served at step 0 and the other at step 1, so they have 7 and 6 steps to act. */
    assert_int_equal(
        ss_planner_solve(planner, (double[]){6.5, -5.9}, NULL, NULL, NULL, inputs, NULL), SS_OK);
    assert_int_equal(ss_planner_states(planner, NULL, states), SS_OK);
    assert_true(hypot(states[COUNT(states) - 1], states[COUNT(states) - 2]) < 1e-9);
    for (size_t i = 0; i < COUNT(inputs); i++)
        assert_true(fabs(inputs[i]) <= 1);
    assert_int_equal(
        ss_planner_solve(planner, (double[]){6.5, -6.5}, NULL, NULL, NULL, inputs, NULL),
        SS_ERROR_OUT_OF_REACH);
    ss_planner_destroy(planner);
    ss_options_destroy(options);
    sample_free(&carts);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(small_plans_are_the_optimum_in_any_units),
        cmocka_unit_test(on_a_cycle_without_limits_the_planner_is_its_controller),
        cmocka_unit_test(an_exact_end_is_reached_within_limits_by_held_and_late_commands),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
