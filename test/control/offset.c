/* Control with no offset, by simulation against plants that differ from the model. */
#include "jobs.h"

/* Two coupled rooms and their wall, with the states in this unit. Above 1, `growth` makes them
 * unstable. */
static ss_system *rooms(double growth, double gain, double unit, bool has_sensors) {
    const double a[] = {0.8 * growth, 0.05, 0.1, 0.05, 0.85 * growth, 0.05, 0.05, 0.05, 0.88};
    const double c[] = {1, 0, 0, 0, 1, 0};
    double strength = gain * unit;
    ss_system *system = job_add_outputs(
        job_plant(3, 3, a, ARRAY(strength, 0, strength / 4, 0, strength, strength / 4, 0, 0, 0)), 2,
        c);
    return has_sensors ? job_add_sensors(system, 2, c, ARRAY(unit * unit, 0, 0, unit * unit))
                       : system;
}

/* The bits of `kind` choose sensors, an unstable plant, hold with delay, and a planner with least
 * levels. */
TEST(the_outputs_settle_on_their_set_points_despite_a_load_and_a_wrong_gain_in_any_units) {
    random_stream stream = {393};
    for (size_t kind = 0; kind < 16; kind += check_is_emulated() ? 5 : 1) {
        double unit = pow(10, 5 * random_signed(&stream));
        double growth = kind & 2 ? 1.15 : 1;
        double weight = 1 / unit / unit;
        double variance = unit * unit;
        ss_system *model = rooms(growth, 1, unit, kind & 1);
        ss_system *truth = rooms(growth, 0.8, unit, false);
        ss_options *options = job_over(4);
        if (kind & 4)
            model = job_add_hold(model, NULL, 1);
        job_set(options, "state_weight", 3, 3, ARRAY(weight, 0, 0, 0, weight, 0, 0, 0, 0));
        job_set(options, "process_noise", 3, 3,
                ARRAY(variance, 0, 0, 0, variance, 0, 0, 0, variance));
        ss_options_set_offset_free(options, 0.15);
        ss_options_set_effort(options, 0.1);
        if (kind & 8) {
            ss_options_set_input_limits(options, 3, ARRAY(0.6, 0.6, -2), ARRAY(3, 3, 2));
            job_set(options, "fuel", LIST(0.1, 0.1, 0.1));
        } else if (kind & 1) {
            job_set(options, "required", ROW(0, 0, 0, 1, 1));
        }
        ss_controller *controller = kind & 8 ? job_predictive(model, 2, options)
                                             : job_cycle(model, kind & 1 ? 3 : 1, options);
        ss_simulation *run = job_simulation(truth, 1000);
        job_give(run, "reference", ROW(2 * unit, 3 * unit, 0));
        job_give(run, "load", ROW(-0.3 * unit, -0.4 * unit, -0.1 * unit));
        const double *offset = job_run(run, controller, "offset");
        assert_true(hypot(offset[0], offset[1]) < (kind & 8 ? 0.02 : 1e-4) * unit);
        ss_simulation_destroy(run);
        ss_controller_destroy(controller);
        ss_options_destroy(options);
        ss_system_destroy(truth);
        ss_system_destroy(model);
    }
}

/* A dead-beat loop shows its error in the load one step later. */
TEST(a_step_removes_about_the_share_that_was_asked_for) {
    for (size_t has_sensor = 0; has_sensor < 2; has_sensor++) {
        ss_system *system = job_plant(1, 1, ARRAY(0.75), ARRAY(0.25));
        ss_options *options = job_over(6);
        system = has_sensor ? job_add_sensors(system, 1, ARRAY(1), ARRAY(1e-4)) : system;
        job_set(options, "costs", LIST(1e-6));
        ss_options_set_offset_free(options, 0.1);
        ss_controller *controller = job_predictive(system, 1, options);
        ss_simulation *run = job_simulation(NULL, 20);
        job_give(run, "reference", LIST(2));
        job_give(run, "load", LIST(-1));
        const double *x = job_run(run, controller, "states");
        assert_close((x[12] - 2) / (x[11] - 2), 0.9, 0.01);
        ss_simulation_destroy(run);
        ss_controller_destroy(controller);
        ss_options_destroy(options);
        ss_system_destroy(system);
    }
}

/* The set point 5 is out of reach by a limit, a constraint, a quota, or a valve that is reported as
 * stuck. Whatever the cause, the loop then goes to 1 as it would if that had lasted a tenth as
 * long. */
TEST(nothing_winds_up_while_the_set_point_is_out_of_reach) {
    ss_system *system = job_plant(1, 2, ARRAY(0.9), ARRAY(0.1, 0.1));
    for (size_t cause = 0; cause < 4; cause++) {
        double errors[2] = {0};
        ss_options *options = job_over(5);
        ss_options_set_offset_free(options, 0.3);
        job_set(options, "costs", LIST(0.01, 0.01));
        ss_options_set_input_limits(options, 2, ARRAY(0, 0),
                                    cause == 0 ? ARRAY(1, 1) : ARRAY(3, 3));
        if (cause == 1)
            ss_options_add_constraint(options, 1, 2, ARRAY(1), NULL, -INFINITY, 2, INFINITY);
        if (cause == 2)
            ss_options_add_quota(options, 2, ARRAY(1, 1), 0, 1);
        ss_controller *controller = job_predictive(system, 2, options);
        for (size_t is_long = 0; is_long < 2; is_long++) {
            double x = 0;
            double u[2];
            ss_controller_reset(controller, NULL, NULL);
            for (int step = is_long ? -600 : -60; step < 40; step++) {
                assert_int_equal(
                    ss_controller_step(controller, &x, ARRAY(step < 0 ? 5 : 1), NULL, NULL, u),
                    SS_OK);
                if (cause == 3 && step < 0)
                    u[0] = u[1] = 1;
                ss_controller_applied(controller, u, NULL);
                x = 0.9 * x + 0.1 * (u[0] + u[1]);
                errors[is_long] += step >= 20 ? fabs(x - 1) / 20 : 0;
            }
        }
        assert_true(errors[0] < 0.01 && errors[1] < 0.01);
        ss_controller_destroy(controller);
        ss_options_destroy(options);
    }
    ss_system_destroy(system);
}

TEST(
    more_outputs_than_the_actuators_or_the_sensors_allow_are_refused_and_unmeasured_ones_warned_of) {
    const double a[] = {0.5, 0.1, 0.1, 0.5};
    ss_system *systems[] = {
        job_plant(2, 2, a, ARRAY(1, 2, 1, 2)),
        job_add_sensors(job_plant(2, 2, a, ARRAY(1, 0, 0, 1)), 2, ARRAY(1, 1, 2, 2), NULL),
        job_add_sensors(job_add_outputs(job_plant(2, 1, a, ARRAY(1, 0)), 1, ARRAY(0, 1)), 1,
                        ARRAY(1, 0), NULL)};
    const char *causes[] = {"actuators can hold only 1", "only 1 independent",
                            "no sensor that is read measures output 0"};
    ss_options *options = job_over(3);
    ss_workspace *ws = check_workspace();
    assert_int_equal(ss_options_set_offset_free(options, 1.5), SS_ERROR_ARGUMENT);
    ss_options_set_offset_free(options, 1);
    for (size_t i = 0; i < 3; i++) {
        ss_controller *controller = NULL;
        assert_int_equal(ss_controller_create_predictive(systems[i], 2, options, ws, &controller),
                         i < 2 ? SS_ERROR_UNSUPPORTED : SS_OK);
        assert_says(i < 2 ? ss_workspace_message(ws) : ss_workspace_warning(ws), causes[i]);
        ss_controller_destroy(controller);
        ss_system_destroy(systems[i]);
    }
    ss_workspace_destroy(ws);
    ss_options_destroy(options);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(
            the_outputs_settle_on_their_set_points_despite_a_load_and_a_wrong_gain_in_any_units),
        cmocka_unit_test(a_step_removes_about_the_share_that_was_asked_for),
        cmocka_unit_test(nothing_winds_up_while_the_set_point_is_out_of_reach),
        cmocka_unit_test(
            more_outputs_than_the_actuators_or_the_sensors_allow_are_refused_and_unmeasured_ones_warned_of),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
