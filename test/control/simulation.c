/* The simulation against loops that are worked by hand, and a cycle's state-space system against
 * its steps. */
#include "jobs.h"

/* The pump is free of the state, and runs just when its price is negative. The true tank gets half
 * as much. */
TEST(a_run_goes_through_its_forecasts_and_counts_the_true_costs_and_breaches) {
    ss_system *model = job_plant(1, 1, ARRAY(0), ARRAY(1));
    ss_system *truth = job_plant(1, 1, ARRAY(0), ARRAY(2));
    ss_options *options = job_over(2);
    ss_options_set_input_limits(options, 1, ARRAY(1), ARRAY(1));
    ss_options_add_constraint(options, 1, 1, ARRAY(1), NULL, -INFINITY, 1.5, 4);
    job_set(options, "start_costs", LIST(0.25));
    ss_controller *controller = job_predictive(model, 1, options);
    ss_simulation *run = job_simulation(truth, 6);
    job_give(run, "fuel", LIST(1, -9, -9, 1, -9));
    job_give(run, "fails_at", LIST(5));
    const double *inputs = job_run(run, controller, "inputs");
    const double *costs = ss_simulation_result(run, "costs", NULL, NULL);
    const double *breaches = ss_simulation_result(run, "breaches", NULL, NULL);
    const double wanted[] = {0, 1, 1, 0, 1, 0};
    for (size_t step = 0; step < 6; step++) {
        double start = step == 1 || step == 4 ? 0.25 : 0;
        assert_true(inputs[step] == wanted[step] && breaches[step] == 0.5 * wanted[step]);
        assert_true(fabs(costs[step] - start - wanted[step] * (-9 + 1 + 4 + 4 * 0.25)) < 1e-12);
    }
    assert_true(ss_simulation_result(run, "commands", NULL, NULL)[5] == 1);
    ss_simulation_destroy(run);
    ss_controller_destroy(controller);
    ss_options_destroy(options);
    ss_system_destroy(truth);
    ss_system_destroy(model);
}

TEST(a_run_names_what_does_not_fit_and_leaves_the_controller_as_it_was) {
    ss_system *system = job_plant(1, 1, ARRAY(3), ARRAY(1));
    ss_options *options = job_over(1);
    ss_workspace *ws = check_workspace();
    ss_controller *controller = job_cycle(system, 1, options);
    ss_simulation *run = job_simulation(NULL, 1000);
    double saved[2][16] = {{0}};
    ss_controller_step(controller, ARRAY(7), NULL, NULL, NULL, saved[0]);
    ss_controller_save(controller, 16, saved[0]);
    assert_int_equal(ss_simulation_set(run, "wind", LIST(1), ws), SS_ERROR_ARGUMENT);
    assert_says(ss_workspace_message(ws), "fails_at");
    assert_int_equal(ss_simulation_set(run, "load", LIST(1, NAN), ws), SS_ERROR_NOT_FINITE);
    assert_says(ss_workspace_message(ws), "row 1");
    job_give(run, "x0", ROW(1, 2));
    assert_int_equal(ss_simulation_run(run, controller, NULL, ws), SS_ERROR_ARGUMENT);
    assert_says(ss_workspace_message(ws), "must be 1 by 1");
    job_give(run, "x0", ROW(1));
    job_give(run, "fuel", ROW(1));
    assert_int_equal(ss_simulation_run(run, controller, NULL, ws), SS_ERROR_UNSUPPORTED);
    assert_says(ss_workspace_message(ws), "planner");
    job_give(run, "fuel", 0, 0, NULL);
    job_give(run, "loss", ROW(1));
    assert_int_equal(ss_simulation_run(run, controller, NULL, ws), SS_ERROR_PRECISION);
    assert_says(ss_workspace_message(ws), "diverges");
    assert_true(ss_simulation_result(run, "states", NULL, NULL)[2] == 9 &&
                isinf(*ss_simulation_result(run, "cost", NULL, NULL)));
    ss_controller_save(controller, 16, saved[1]);
    assert_memory_equal(saved[0], saved[1], sizeof saved[0]);
    ss_simulation_destroy(run);
    ss_controller_destroy(controller);
    ss_workspace_destroy(ws);
    ss_options_destroy(options);
    ss_system_destroy(system);
}

enum { N = 3, M = 2, PERIOD = 3, WIDEST = 40 };

/* Runs so many steps of the system from this one. `vector` has its state and then their inputs, and
 * gets its next state and then their commands. */
static void apply(const ss_controller *controller, size_t step, size_t steps, size_t inputs,
                  double *vector) {
    size_t order = ss_controller_order(controller);
    size_t width = order + steps * inputs;
    double blocks[WIDEST * WIDEST];
    double result[WIDEST] = {0};
    assert_int_equal(ss_controller_state_space(controller, step, steps, NULL, blocks), SS_OK);
    for (size_t i = 0; i < (order + steps * M) * width; i++)
        result[i / width] += blocks[i] * vector[i % width];
    memcpy(vector, result, sizeof result);
}

/* With no offset the loop itself is not linear, so there the periodic system is held against the
 * lifted one. */
TEST(the_periodic_and_the_lifted_system_give_the_controllers_commands) {
    random_stream stream = {396};
    for (size_t kind = 0; kind < 8; kind++) {
        sample plant = sample_gaussian(&stream, N, M, 0, 1.1);
        ss_system *system = job_add_hold(job_add_outputs(sample_system(plant), 1, ARRAY(1, 0, 0)),
                                         (unsigned char[]){kind & 1, 0}, kind & 1);
        system = kind & 2 ? job_add_sensors(system, 2, ARRAY(1, 0, 0, 0, 1, 1), NULL) : system;
        ss_options *options = job_over(PERIOD);
        ss_options_set_offset_free(options, kind & 4 ? 0.1 : 0);
        ss_controller *controller = job_cycle(system, kind & 2 ? 3 : 1, options);
        size_t order = ss_controller_order(controller);
        size_t inputs = (kind & 2 ? 2 : N) + N;
        double periodic[WIDEST] = {0};
        double lifted[WIDEST] = {0};
        for (size_t round = 0; round < 3; round++) {
            double given[PERIOD * 2 * N];
            for (size_t i = 0; i < PERIOD * inputs; i++)
                lifted[order + i] = given[i] = sample_normal(&stream);
            apply(controller, 0, PERIOD, inputs, lifted);
            for (size_t step = 0; step < PERIOD; step++) {
                double u[M];
                const double *now =
                    memcpy(periodic + order, given + step * inputs, inputs * sizeof *given);
                ss_controller_step(controller, now, now + inputs - N, NULL, NULL, u);
                apply(controller, step, 1, inputs, periodic);
                for (size_t j = 0; j < M; j++) {
                    assert_true(kind & 4 ||
                                fabs(periodic[order + j] - u[j]) < 1e-9 * (1 + fabs(u[j])));
                    assert_true(fabs(periodic[order + j] - lifted[order + step * M + j]) <
                                1e-8 * (1 + fabs(u[j])));
                }
            }
        }
        ss_controller_destroy(controller);
        ss_options_destroy(options);
        ss_system_destroy(system);
        sample_free(&plant);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_run_goes_through_its_forecasts_and_counts_the_true_costs_and_breaches),
        cmocka_unit_test(a_run_names_what_does_not_fit_and_leaves_the_controller_as_it_was),
        cmocka_unit_test(the_periodic_and_the_lifted_system_give_the_controllers_commands),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
