#include "jobs.h"

#define assert_done(call) assert_int_equal((call), SS_OK)

ss_options *job_over(size_t horizon) {
    ss_options *options = NULL;
    assert_done(ss_options_create(&options));
    assert_done(ss_options_set_horizon(options, horizon));
    return options;
}

void job_set(ss_options *options, const char *name, size_t rows, size_t columns,
             const double *values) {
    (void)ss_options_set(options, name, rows, columns, values);
    assert_string_equal(ss_options_message(options), "");
}

ss_system *job_plant(size_t n, size_t m, const double *a, const double *b) {
    ss_system *system = NULL;
    assert_done(ss_system_create_from_arrays(n, m, a, b, SS_ROW_MAJOR, NULL, &system));
    return system;
}

ss_system *job_add_outputs(ss_system *system, size_t p, const double *c) {
    ss_system *made = NULL;
    assert_done(ss_system_create_with_outputs_from_arrays(system, p, c, SS_ROW_MAJOR, NULL, &made));
    ss_system_destroy(system);
    return made;
}

ss_system *job_add_sensors(ss_system *system, size_t q, const double *c, const double *noise) {
    ss_system *made = NULL;
    assert_done(
        ss_system_create_with_sensors_from_arrays(system, q, c, SS_ROW_MAJOR, noise, NULL, &made));
    ss_system_destroy(system);
    return made;
}

ss_system *job_add_hold(ss_system *system, const unsigned char *holds, size_t delay) {
    ss_system *made = NULL;
    assert_done(ss_system_create_with_hold(system, holds, delay, NULL, &made));
    ss_system_destroy(system);
    return made;
}

ss_planner *job_planner(const ss_system *system, size_t sparsity, const ss_options *options) {
    ss_planner *planner = NULL;
    assert_done(ss_planner_create(system, sparsity, options, NULL, &planner));
    return planner;
}

ss_controller *job_predictive(const ss_system *system, size_t sparsity, const ss_options *options) {
    ss_controller *controller = NULL;
    assert_done(ss_controller_create_predictive(system, sparsity, options, NULL, &controller));
    return controller;
}

ss_controller *job_cycle(const ss_system *system, size_t sparsity, ss_options *options) {
    ss_schedule *cycle = NULL;
    ss_controller *controller = NULL;
    assert_done(ss_options_set_metric(options, SS_METRIC_QUADRATIC_COST));
    assert_done(ss_schedule_optimize(system, sparsity, options, NULL, &cycle));
    assert_done(ss_controller_create(system, cycle, NULL, &controller));
    ss_schedule_destroy(cycle);
    return controller;
}

ss_simulation *job_simulation(const ss_system *truth, size_t steps) {
    ss_simulation *run = NULL;
    assert_done(ss_simulation_create(truth, steps, NULL, &run));
    return run;
}

void job_give(ss_simulation *run, const char *name, size_t rows, size_t columns,
              const double *values) {
    assert_done(ss_simulation_set(run, name, rows, columns, values, NULL));
}

const double *job_run(ss_simulation *run, ss_controller *controller, const char *result) {
    assert_done(ss_simulation_run(run, controller, NULL, NULL));
    return ss_simulation_result(run, result, NULL, NULL);
}
