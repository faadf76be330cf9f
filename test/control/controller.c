/* Whole loops: hold, delay, sensors on the bus, general weights, and the controller that runs them.
 */
#include "check.h"
#include "loops.h"

static ss_controller *controller_of(const ss_system *system, const ss_schedule *cycle) {
    ss_controller *controller = NULL;
    assert_int_equal(ss_controller_create(system, cycle, NULL, &controller), SS_OK);
    return controller;
}

static ss_system *scalar_plant(double a, double b, double period) {
    ss_system *system = NULL;
    assert_int_equal(period > 0
                         ? ss_system_create_continuous_from_arrays(1, 1, &a, &b, SS_ROW_MAJOR,
                                                                   period, NULL, &system)
                         : ss_system_create_from_arrays(1, 1, &a, &b, SS_ROW_MAJOR, NULL, &system),
                     SS_OK);
    return system;
}

/* Replaces the system by one with a sensor. */
static void add_sensor(ss_system **system, const double *c, double noise) {
    ss_system *bare = *system;
    assert_int_equal(
        ss_system_create_with_sensors_from_arrays(bare, 1, c, SS_ROW_MAJOR, &noise, NULL, system),
        SS_OK);
    ss_system_destroy(bare);
}

static ss_options *one_step_cycle(void) {
    ss_options *options = NULL;
    ss_options_create(&options);
    ss_options_set_metric(options, SS_METRIC_QUADRATIC_COST);
    ss_options_set_horizon(options, 1);
    return options;
}

TEST(the_objective_is_what_the_hardware_pays_and_the_least_that_it_can) {
    random_stream stream = {1};
    size_t stable = 0;
    for (size_t round = 0; round < (check_is_emulated() ? 10 : 80); round++) {
        small_loop job;
        double first = 0;
        loop_draw(&stream, &job);
        unsigned pattern = (unsigned)random_bits(&stream);
        for (size_t rescaled = 0; rescaled < 2; rescaled++) {
            ss_system *system = loop_system(&job);
            ss_schedule *cycle = loop_cycle(&job, system, pattern);
            double cost = ss_schedule_objective(cycle);
            if (cost < 1e3) {
                ss_controller *controller = controller_of(system, cycle);
                assert_close(ss_controller_cost(controller), cost, 1e-9);
                assert_close(loop_cost_by_responses(&job, pattern, controller), cost, 1e-6);
                if (job.sensors == 0)
                    assert_close(loop_least_cost(&job, pattern), cost, 1e-6);
                if (rescaled)
                    assert_close(cost, first, 1e-6);
                ss_controller_destroy(controller);
                stable++;
            }
            first = cost;
            ss_schedule_destroy(cycle);
            ss_system_destroy(system);
            loop_change_units(&stream, &job, 5);
        }
        sample_free(&job.system);
    }
    assert_true(stable >= (check_is_emulated() ? 10 : 120));
}

TEST(small_cycles_equal_exhaustive_search_and_their_bounds_hold) {
    random_stream stream = {2};
    for (size_t round = 0; round < (check_is_emulated() ? 4 : 30); round++) {
        small_loop job;
        loop_draw(&stream, &job);
        ss_system *system = loop_system(&job);
        ss_options *options = loop_options(&job);
        ss_schedule *found = NULL;
        unsigned choices = (unsigned)(LOOP_M + job.sensors);
        double best = INFINITY;
        double bound = 0;
        for (unsigned i = 0; i < choices * choices * choices; i++) {
            unsigned pattern = 1U << i % choices | 1U << (choices + i / choices % choices) |
                               1U << (2 * choices + i / choices / choices);
            ss_schedule *cycle = loop_cycle(&job, system, pattern);
            best = fmin(best, ss_schedule_objective(cycle));
            ss_schedule_destroy(cycle);
        }
        if (isfinite(best)) {
            assert_int_equal(ss_schedule_optimize(system, 1, options, NULL, &found), SS_OK);
            assert_close(ss_schedule_objective(found), best, 1e-6);
            assert_int_equal(ss_lower_bound(system, 1, options, NULL, &bound), SS_OK);
            assert_true(bound > 0 && bound <= best * (1 + 1e-9));
        }
        ss_schedule_destroy(found);
        ss_options_destroy(options);
        ss_system_destroy(system);
        sample_free(&job.system);
    }
}

/* The positive root of p = q + a^2 p / (1 + g p). */
static double scalar_riccati(double a, double g, double q) {
    double half = (a * a - 1 + g * q) / (2 * g);
    return half + sqrt(half * half + q / g);
}

TEST(with_everything_served_it_is_the_textbook_lqg) {
    const double a = 1.3;
    ss_system *system = scalar_plant(a, 0.5, 0);
    ss_options *options = one_step_cycle();
    ss_schedule *cycle = NULL;
    double commands[3];
    double filter = 0;
    double errors[2];
    add_sensor(&system, &(double){2}, 3);
    assert_int_equal(ss_schedule_optimize(system, 2, options, NULL, &cycle), SS_OK);
    ss_controller *controller = controller_of(system, cycle);
    assert_int_equal(ss_controller_gains(controller, 0, NULL, commands, &filter), SS_OK);
    assert_int_equal(ss_schedule_filter_error(cycle, system, NULL, &errors[0], &errors[1]), SS_OK);

    double p = scalar_riccati(a, 0.25, 1);
    double predicted = scalar_riccati(a, 4.0 / 3, 1);
    double updated = predicted / (1 + predicted * 4 / 3);
    double gain = 0.5 * p * a / (1 + 0.25 * p);
    assert_close(commands[0], gain, 1e-9);
    assert_close(filter, updated * 2 / 3, 1e-9);
    assert_close(errors[0], predicted, 1e-9);
    assert_close(errors[1], updated, 1e-9);
    assert_close(ss_schedule_objective(cycle), p + gain * gain * (1 + 0.25 * p) * updated, 1e-9);
    ss_controller_destroy(controller);
    ss_schedule_destroy(cycle);

    /* Free inputs put the state at 0 in one step, so only the noise is left. */
    ss_system_destroy(system);
    system = scalar_plant(a, 0.5, 0);
    assert_int_equal(ss_options_set_costs(options, 1, &(double){0}), SS_OK);
    assert_int_equal(ss_schedule_optimize(system, 1, options, NULL, &cycle), SS_OK);
    assert_close(ss_schedule_objective(cycle), 1, 1e-6);
    ss_schedule_destroy(cycle);
    ss_options_destroy(options);
    ss_system_destroy(system);
}

/* For dx = u dt + dw and a period T, the weights are T, T^2 / 2 and T + T^3 / 3, V is T, and the
 * noise within a sample costs T^2 / 2. */
TEST(continuous_weights_are_sampled_exactly) {
    const double periods[] = {0.01, 3};
    for (size_t i = 0; i < COUNT(periods); i++) {
        double t = periods[i];
        double p = sqrt(1 + t * t / 12);
        ss_system *system = scalar_plant(0, 1, t);
        ss_options *options = one_step_cycle();
        ss_schedule *cycle = NULL;
        double predicted = 0;
        ss_options_set_continuous_weights(options, 1);
        assert_int_equal(ss_schedule_optimize(system, 1, options, NULL, &cycle), SS_OK);
        assert_close(ss_schedule_objective(cycle), p * t + t * t / 2, 1e-9);
        ss_schedule_destroy(cycle);

        add_sensor(&system, &(double){1}, 4);
        assert_int_equal(ss_schedule_optimize(system, 2, options, NULL, &cycle), SS_OK);
        assert_int_equal(ss_schedule_filter_error(cycle, system, NULL, &predicted, NULL), SS_OK);
        assert_close(predicted, scalar_riccati(1, t / 4, t), 1e-9);
        ss_schedule_destroy(cycle);
        ss_options_destroy(options);
        ss_system_destroy(system);
    }
}

TEST(a_set_point_that_can_be_held_is_reached_against_a_disturbance) {
    random_stream stream = {3};
    for (size_t round = 0; round < 20; round++) {
        small_loop job;
        loop_draw(&stream, &job);
        job.holds[0] = job.holds[1] = 1;
        if (round % 2)
            loop_change_units(&stream, &job, 4);
        double reference[LOOP_N];
        double disturbance[LOOP_N];
        double held[] = {1 / sqrt(job.r[0]), -2 / sqrt(job.r[3])};
        for (size_t i = 0; i < LOOP_N; i++)
            reference[i] = (double)(i + 1) / sqrt(job.q[i * (LOOP_N + 1)]);
        sample_simulate(job.system, 1, reference, held, disturbance);
        for (size_t i = 0; i < LOOP_N; i++)
            disturbance[i] = reference[i] - disturbance[i];

        unsigned pattern = job.sensors ? 0xC21 : 0x19;
        ss_system *system = loop_system(&job);
        ss_schedule *cycle = loop_cycle(&job, system, pattern);
        ss_controller *controller = controller_of(system, cycle);
        hardware plant = {.x = {0}};
        for (size_t step = 0; step < 2000; step++) {
            double lost[] = {NAN, 0};
            loop_sample(&job, pattern, step, controller, &plant, step % 15 == 2 ? lost : NULL,
                        reference, disturbance);
        }
        for (size_t i = 0; i < LOOP_N; i++)
            assert_close(plant.x[i], reference[i], 1e-6);
        ss_controller_destroy(controller);
        ss_schedule_destroy(cycle);
        ss_system_destroy(system);
        sample_free(&job.system);
    }
}

TEST(a_lost_frame_leaves_the_prediction_and_a_bad_one_changes_nothing) {
    ss_system *system = scalar_plant(1.3, 0.5, 0);
    ss_options *options = one_step_cycle();
    ss_schedule *cycle = NULL;
    double u = 0;
    double x = 0;
    add_sensor(&system, &(double){2}, 3);
    assert_int_equal(ss_schedule_optimize(system, 2, options, NULL, &cycle), SS_OK);
    ss_controller *controller = controller_of(system, cycle);
    assert_int_equal(ss_controller_reset(controller, &(double){4}, NULL), SS_OK);
    assert_int_equal(ss_controller_step(controller, &(double){NAN}, NULL, NULL, NULL, &u), SS_OK);
    double predicted = 1.3 * 4 + 0.5 * u;
    assert_int_equal(ss_controller_step(controller, &(double){INFINITY}, NULL, NULL, NULL, &u),
                     SS_ERROR_NOT_FINITE);
    predicted = 1.3 * predicted + 0.5 * u;
    assert_int_equal(ss_controller_step(controller, &(double){NAN}, &(double){1.7e308},
                                        &(double){-1.7e308}, NULL, &u),
                     SS_ERROR_PRECISION);
    predicted = 1.3 * predicted + 0.5 * u;
    assert_int_equal(ss_controller_step(controller, &(double){NAN}, NULL, NULL, NULL, &u), SS_OK);
    assert_int_equal(ss_controller_estimate(controller, NULL, &x), SS_OK);
    assert_close(x, predicted, 1e-14);
    ss_controller_destroy(controller);
    ss_schedule_destroy(cycle);
    ss_options_destroy(options);
    ss_system_destroy(system);
}

TEST(refusals_name_their_cause) {
    sample plant = sample_of(2, 2, (double[]){0.5, 0, 0, 1.5}, (double[]){1, 0, 0, 1});
    ss_workspace *ws = check_workspace();
    ss_system *system = sample_system(plant);
    ss_system *held = NULL;
    ss_options *options = one_step_cycle();
    ss_schedule *cycle = NULL;
    ss_feedback *gains = NULL;
    assert_int_equal(ss_system_create_with_hold(system, NULL, 0, ws, &held), SS_OK);
    assert_int_equal(ss_schedule_optimize(held, 1, NULL, ws, &cycle), SS_ERROR_UNSUPPORTED);
    assert_says(ss_workspace_message(ws), "quadratic cost");
    assert_says(ss_workspace_message(ws), "planner");
    assert_int_equal(ss_schedule_optimize(held, 1, options, ws, &cycle), SS_OK);
    assert_int_equal(ss_feedback_create(held, cycle, ws, &gains), SS_ERROR_UNSUPPORTED);
    assert_says(ss_workspace_message(ws), "ss_controller_create");
    ss_schedule_destroy(cycle);

    add_sensor(&held, (double[]){1, 0}, 1);
    assert_int_equal(ss_schedule_optimize(held, 2, options, ws, &cycle), SS_ERROR_NOT_CONTROLLABLE);
    assert_says(ss_workspace_message(ws), "not detectable");
    assert_says(ss_workspace_message(ws), "state 1");
    ss_system_destroy(system);
    plant.b[3] = 0;
    system = sample_system(plant);
    add_sensor(&system, (double[]){1, 1}, 1);
    assert_int_equal(ss_schedule_optimize(system, 2, options, ws, &cycle),
                     SS_ERROR_NOT_CONTROLLABLE);
    assert_says(ss_workspace_message(ws), "not stabilisable");
    assert_says(ss_workspace_message(ws), "state 1");
    ss_options_destroy(options);
    ss_system_destroy(held);
    ss_system_destroy(system);
    ss_workspace_destroy(ws);
    sample_free(&plant);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_objective_is_what_the_hardware_pays_and_the_least_that_it_can),
        cmocka_unit_test(small_cycles_equal_exhaustive_search_and_their_bounds_hold),
        cmocka_unit_test(with_everything_served_it_is_the_textbook_lqg),
        cmocka_unit_test(continuous_weights_are_sampled_exactly),
        cmocka_unit_test(a_set_point_that_can_be_held_is_reached_against_a_disturbance),
        cmocka_unit_test(a_lost_frame_leaves_the_prediction_and_a_bad_one_changes_nothing),
        cmocka_unit_test(refusals_name_their_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
