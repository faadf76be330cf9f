/* Cycles that are designed for lost frames, against a closed form, simulation and exhaustive
 * search. */
#include "jobs.h"

/* For x' = 2 x + u, P = 1 + 4 P - 4 (1 - q) P^2 / (1 + P), which has a root only below q = 1 / 4. A
 * sensor is the dual. */
TEST(one_state_has_its_closed_form_up_to_the_critical_loss) {
    const double chances[] = {0, 0.1, 0.24, 0.2499, 0.2501, 0.9};
    ss_system *systems[] = {job_plant(1, 1, ARRAY(2), ARRAY(1)), NULL};
    ss_options *options = job_over(1);
    ss_workspace *ws = check_workspace();
    ss_system_create_sensors_from_arrays(1, 1, ARRAY(2), ARRAY(1), SS_ROW_MAJOR, NULL, &systems[1]);
    ss_options_set_metric(options, SS_METRIC_QUADRATIC_COST);
    assert_int_equal(ss_options_set_loss(options, 1, ARRAY(1)), SS_ERROR_ARGUMENT);
    assert_says(ss_options_message(options), "below 1");
    for (size_t i = 0; i < 2 * COUNT(chances); i++) {
        double margin = 1 - 4 * chances[i / 2];
        ss_schedule *cycle = NULL;
        ss_options_set_loss(options, 1, &chances[i / 2]);
        assert_int_equal(ss_schedule_optimize(systems[i % 2], 1, options, ws, &cycle),
                         margin > 0 ? SS_OK : SS_ERROR_NOT_CONTROLLABLE);
        if (margin > 0)
            assert_close(ss_schedule_objective(cycle), (2 + sqrt(4 + margin)) / margin, 1e-6);
        else
            assert_says(ss_workspace_message(ws), "too many frames are lost");
        ss_schedule_destroy(cycle);
    }
    ss_workspace_destroy(ws);
    ss_options_destroy(options);
    ss_system_destroy(systems[0]);
    ss_system_destroy(systems[1]);
}

enum { N = 3, M = 2, Q = 2, PERIOD = 3 };
static const double LOSS[M + Q] = {0.1, 0.25, 0.2, 0};
static const double IDENTITY[N * N] = {1, 0, 0, 0, 1, 0, 0, 0, 1};

/* The bits of `kind` choose hold, delay and sensors. The readings are in this unit. */
static ss_system *system_of(sample plant, size_t kind, double unit) {
    ss_system *system =
        job_add_hold(sample_system(plant), (unsigned char[]){kind & 1, kind & 1}, kind >> 1 & 1);
    return kind & 4 ? job_add_sensors(system, Q, ARRAY(unit, 0, 0, 0, unit, unit),
                                      ARRAY(unit * unit, 0, 0, unit * unit))
                    : system;
}

static void set_radius(sample plant, double wanted) {
    ss_system *system = sample_system(plant);
    double radius = NAN;
    assert_int_equal(ss_system_spectral_radius(system, NULL, &radius), SS_OK);
    for (size_t i = 0; i < (size_t)N * N; i++)
        plant.a[i] *= wanted / radius;
    ss_system_destroy(system);
}

TEST(the_stated_cost_is_what_a_simulation_with_those_losses_gives) {
    check_not_emulated();
    random_stream stream = {394};
    for (size_t kind = 0; kind < 8; kind++) {
        sample plant = sample_gaussian(&stream, N, M, 0, 1);
        set_radius(plant, 1.04);
        ss_system *system = system_of(plant, kind, 1e4);
        size_t choices = kind & 4 ? M + Q : M;
        ss_options *options = job_over(PERIOD);
        ss_options_set_loss(options, choices, LOSS);
        ss_controller *controller = job_cycle(system, choices / 2, options);
        ss_simulation *run = job_simulation(NULL, 300000);
        job_give(run, "loss", 1, choices, LOSS);
        job_give(run, "process_noise", N, N, IDENTITY);
        job_give(run, "sensor_noise", Q, Q, kind & 4 ? ARRAY(1e8, 0, 0, 1e8) : NULL);
        assert_close(*job_run(run, controller, "cost"), ss_controller_cost(controller), 0.03);
        ss_simulation_destroy(run);
        ss_controller_destroy(controller);
        ss_options_destroy(options);
        ss_system_destroy(system);
        sample_free(&plant);
    }
}

TEST(the_search_finds_the_best_cycle_and_the_bound_is_below_it) {
    random_stream stream = {395};
    for (size_t trial = 0; trial < (check_is_emulated() ? 2 : 32); trial++) {
        sample plant = sample_gaussian(&stream, N, M, 0, 0.9);
        ss_system *system = system_of(plant, trial, 1e-3);
        size_t choices = trial & 4 ? M + Q : M;
        ss_options *options = job_over(PERIOD);
        ss_schedule *cycle = NULL;
        double best = INFINITY;
        double bound = NAN;
        ss_options_set_loss(options, choices, LOSS);
        ss_options_set_metric(options, SS_METRIC_QUADRATIC_COST);
        for (size_t code = 0; code < choices * choices * choices; code++) {
            size_t served[] = {code % choices, code / choices % choices, code / choices / choices};
            ss_schedule_create(system, PERIOD, (size_t[]){1, 1, 1}, served, NULL, options, NULL,
                               &cycle);
            best = fmin(best, ss_schedule_objective(cycle));
            ss_schedule_destroy(cycle);
        }
        if (ss_schedule_optimize(system, 1, options, NULL, &cycle) == SS_OK) {
            assert_close(ss_schedule_objective(cycle), best, 1e-6);
            assert_int_equal(ss_lower_bound(system, 1, options, NULL, &bound), SS_OK);
            assert_true(bound > 0 && bound <= best * (1 + 1e-9));
        }
        assert_int_equal(cycle != NULL, isfinite(best));
        ss_schedule_destroy(cycle);
        ss_options_destroy(options);
        ss_system_destroy(system);
        sample_free(&plant);
    }
}

/* The loop then costs what the best one with the coarse sensor alone does. */
TEST(a_cycle_survives_the_death_of_its_precise_sensor) {
    ss_system *system = job_add_sensors(job_plant(1, 1, ARRAY(1.05), ARRAY(1)), 2, ARRAY(1, 1),
                                        ARRAY(0.01, 0, 0, 1));
    ss_system *coarse = job_add_sensors(job_plant(1, 1, ARRAY(1.05), ARRAY(1)), 1, ARRAY(1), NULL);
    for (size_t by_loss = 0; by_loss < 2; by_loss++) {
        ss_options *options = job_over(1);
        ss_controller *alone = job_cycle(coarse, 2, options);
        ss_options_set_running_filter(options, !by_loss);
        ss_options_set_loss(options, 3, by_loss ? ARRAY(0, 0.05, 0.05) : NULL);
        ss_controller *controller = job_cycle(system, 3, options);
        ss_simulation *run = job_simulation(NULL, 20000);
        job_give(run, "process_noise", LIST(1));
        job_give(run, "sensor_noise", 2, 2, ARRAY(0.01, 0, 0, 1));
        job_give(run, "fails_at", ROW(INFINITY, 50, INFINITY));
        assert_close(*job_run(run, controller, "cost"), ss_controller_cost(alone), 0.04);
        ss_simulation_destroy(run);
        ss_controller_destroy(controller);
        ss_controller_destroy(alone);
        ss_options_destroy(options);
    }
    ss_system_destroy(coarse);
    ss_system_destroy(system);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_state_has_its_closed_form_up_to_the_critical_loss),
        cmocka_unit_test(the_stated_cost_is_what_a_simulation_with_those_losses_gives),
        cmocka_unit_test(the_search_finds_the_best_cycle_and_the_bound_is_below_it),
        cmocka_unit_test(a_cycle_survives_the_death_of_its_precise_sensor),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
