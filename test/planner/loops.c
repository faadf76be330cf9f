/* The planner in a closed loop, and the limits of steering, the tracker and the schedulers. */
#include "check.h"

enum { N = 4, M = 4 };

static void draw_state(random_stream *stream, double *x) {
    for (size_t i = 0; i < N; i++)
        x[i] = sample_normal(stream);
}

static double squares(const double *x, size_t count) {
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += x[i] * x[i];
    return sum;
}

TEST(from_a_cycle_the_loop_costs_no_more_than_the_cycle_and_keeps_its_mask) {
    enum { PERIOD = 3, STEPS = 90 };
    random_stream stream = {253};
    for (size_t trial = 0; trial < (check_is_emulated() ? 2 : 24); trial++) {
        unsigned char mask[PERIOD * M];
        for (size_t i = 0; i < sizeof mask; i++)
            mask[i] = i % 5 != 0;
        scenario job = {sample_gaussian(&stream, N, M, trial % 2 ? PERIOD : 0, 1.1), PERIOD,
                        .sparsity = 1, .mask = mask, .metric = SS_METRIC_QUADRATIC_COST};
        ss_system *system = check_system(&job);
        ss_options *options = check_options(&job);
        ss_schedule *cycle = NULL;
        ss_feedback *gains = NULL;
        ss_planner *planner = NULL;
        double states[(STEPS + 1) * N];
        double inputs[STEPS * M];
        double own = NAN;
        double cycles = 0;
        draw_state(&stream, states);
        assert_int_equal(ss_schedule_greedy(system, 1, options, NULL, &cycle), SS_OK);
        assert_int_equal(ss_feedback_create(system, cycle, NULL, &gains), SS_OK);
        ss_options_set_start(options, cycle);
        ss_options_set_horizon(options, 1 + trial % 3);
        ss_options_set_effort(options, trial % 4 < 2 ? 1 : 1e-6);
        assert_int_equal(ss_planner_create(system, 1, options, NULL, &planner), SS_OK);
        assert_int_equal(ss_planner_simulate(planner, STEPS, states, NULL, NULL, NULL, NULL, states,
                                             inputs, &own),
                         SS_OK);
        assert_close(own * STEPS,
                     squares(states + N, (size_t)STEPS * N) + squares(inputs, COUNT(inputs)),
                     1e-10);
        for (size_t i = 0; i < COUNT(inputs); i++)
            assert_true(mask[i % sizeof mask] || inputs[i] == 0);
        for (size_t step = 0; step < STEPS; step++) {
            double *x = states + step * N;
            ss_feedback_input(gains, step, x, NULL, inputs);
            ss_feedback_predict(gains, step, x, inputs, NULL, x + N);
            cycles += squares(x + N, N) + squares(inputs, M);
        }
        assert_true(own * STEPS <= cycles * (1 + 1e-6));
        ss_planner_destroy(planner);
        ss_feedback_destroy(gains);
        ss_schedule_destroy(cycle);
        ss_options_destroy(options);
        ss_system_destroy(system);
        sample_free(&job.system);
    }
}

/* For x' = x + u + w the regulator's mean cost is the golden ratio times the variance. */
TEST(the_simulated_noise_has_its_variance) {
    enum { STEPS = 20000 };
    sample plant = sample_of(1, 1, (double[]){1}, (double[]){1});
    ss_system *system = sample_system(plant);
    ss_options *options = NULL;
    ss_planner *planner = NULL;
    double *path = must_allocate(2 * STEPS + 1, sizeof *path);
    double cost = NAN;
    ss_options_create(&options);
    ss_options_set_process_noise(options, 1, (double[]){9});
    assert_int_equal(ss_planner_create(system, 1, options, NULL, &planner), SS_OK);
    assert_int_equal(ss_planner_simulate(planner, STEPS, path, NULL, NULL, options, NULL, path,
                                         path + STEPS + 1, &cost),
                     SS_OK);
    assert_close(cost, 9 * (1 + sqrt(5)) / 2, 0.04);
    free(path);
    ss_planner_destroy(planner);
    ss_options_destroy(options);
    ss_system_destroy(system);
    sample_free(&plant);
}

static ss_status steer_within(const scenario *job, double limit, const double *x0, const double *xf,
                              ss_workspace *ws, double *inputs, double *figures) {
    ss_system *system = check_system(job);
    ss_options *options = check_options(job);
    ss_schedule *schedule = NULL;
    ss_steering *steering = NULL;
    ss_feedback *gains = NULL;
    ss_options_set_input_limits(options, M, (double[]){-limit, -limit, -limit, -limit},
                                (double[]){limit, limit, limit, limit});
    assert_int_equal(ss_schedule_greedy(system, job->sparsity, options, NULL, &schedule), SS_OK);
    assert_int_equal(ss_feedback_create(system, schedule, ws, &gains), SS_ERROR_UNSUPPORTED);
    assert_says(ss_workspace_message(ws), "planner");
    assert_int_equal(ss_steering_create(system, schedule, NULL, &steering), SS_OK);
    ss_status status = ss_steering_solve(steering, x0, xf, ws, inputs, figures, figures + 1);
    for (size_t i = 0; i < job->horizon * M; i++)
        assert_true(fabs(inputs[i]) <= limit);
    ss_steering_destroy(steering);
    ss_schedule_destroy(schedule);
    ss_options_destroy(options);
    ss_system_destroy(system);
    return status;
}

TEST(steering_keeps_its_limits_and_says_truly_how_much_larger_they_must_be) {
    enum { K = 5 };
    random_stream stream = {254};
    ss_workspace *ws = check_workspace();
    for (size_t trial = 0; trial < (check_is_emulated() ? 3 : 60); trial++) {
        const double costs[M] = {1, 3, 0.2, 7};
        scenario job = {sample_gaussian(&stream, N, M, 0, 1), K, .sparsity = 2, .costs = costs};
        double x0[N];
        double xf[N];
        double end[N];
        double inputs[K * M];
        double unlimited[2];
        double figures[2];
        double factor = 0;
        draw_state(&stream, x0);
        draw_state(&stream, xf);
        assert_int_equal(steer_within(&job, 1e9, x0, xf, ws, inputs, unlimited), SS_OK);
        assert_int_equal(steer_within(&job, 1e-2, x0, xf, ws, inputs, figures),
                         SS_ERROR_OUT_OF_REACH);
        assert_non_null(ss_workspace_remedy(ws, 0, &factor));
        sample_simulate(job.system, K, x0, inputs, end);
        for (size_t i = 0; i < N; i++)
            end[i] -= xf[i];
        assert_close(figures[1], sqrt(squares(end, N)), 1e-9);
        assert_int_equal(steer_within(&job, 0.97e-2 * factor, x0, xf, ws, inputs, figures),
                         SS_ERROR_OUT_OF_REACH);
        assert_int_equal(steer_within(&job, 1e-2 * factor, x0, xf, ws, inputs, figures), SS_OK);
        assert_true(figures[1] < 1e-10 && figures[0] >= unlimited[0] * (1 - 1e-9));
        sample_free(&job.system);
    }
    ss_workspace_destroy(ws);
}

/* For x' = x / 2 + u over two steps with u <= 1, the furthest is 1.5, and 1.4 takes 0.8 and 1. */
TEST(schedulers_price_a_transition_within_the_limits_or_name_the_planner) {
    scenario job = {sample_of(1, 1, (double[]){0.5}, (double[]){1}), 2, .sparsity = 1};
    ss_system *system = check_system(&job);
    ss_options *options = check_options(&job);
    ss_workspace *ws = check_workspace();
    ss_schedule *schedule = NULL;
    ss_options_set_input_limits(options, 1, (double[]){0}, (double[]){1});
    assert_int_equal(ss_schedule_optimize(system, 1, options, ws, &schedule), SS_ERROR_UNSUPPORTED);
    assert_says(ss_workspace_message(ws), "planner");
    ss_options_set_transitions(options, 1, 1, 1, NULL, (double[]){2});
    assert_int_equal(ss_schedule_optimize(system, 1, options, ws, &schedule),
                     SS_ERROR_OUT_OF_REACH);
    ss_options_set_transitions(options, 1, 1, 1, NULL, (double[]){1.4});
    assert_int_equal(ss_schedule_optimize(system, 1, options, ws, &schedule), SS_OK);
    assert_close(ss_schedule_objective(schedule), 0.8 * 0.8 + 1, 1e-9);
    assert_false(ss_schedule_is_optimal(schedule));
    ss_schedule_destroy(schedule);
    ss_workspace_destroy(ws);
    ss_options_destroy(options);
    ss_system_destroy(system);
    sample_free(&job.system);
}

/* With one slot, the best input of each actuator is its least-squares one, clipped. */
TEST(the_tracker_under_limits_is_the_best_clipped_input) {
    random_stream stream = {255};
    const double lower[M] = {0, -0.2, 0.3, 1};
    const double upper[M] = {0.5, 0.2, 2, 1};
    for (size_t trial = 0; trial < 100; trial++) {
        scenario job = {sample_gaussian(&stream, N, M, 0, 1), 1, .sparsity = 1};
        ss_system *system = check_system(&job);
        ss_options *options = check_options(&job);
        ss_tracker *tracker = NULL;
        const double x[N] = {0};
        double reference[N];
        double u[M];
        double best = INFINITY;
        draw_state(&stream, reference);
        ss_options_set_input_limits(options, M, lower, upper);
        assert_int_equal(ss_tracker_create(system, 1, options, NULL, &tracker), SS_OK);
        assert_int_equal(ss_tracker_input(tracker, x, reference, NULL, u), SS_OK);
        double gained = 0;
        for (size_t j = 0; j < M; j++) {
            double along = 0;
            double length = 0;
            for (size_t i = 0; i < N; i++) {
                along += job.system.b[i * M + j] * reference[i];
                length += pow(job.system.b[i * M + j], 2);
            }
            double clipped = fmin(fmax(along / length, lower[j]), upper[j]);
            best = fmin(fmin(best, 0), clipped * (clipped * length - 2 * along));
            gained += u[j] * (u[j] * length - 2 * along);
            assert_true(u[j] == 0 || (u[j] >= lower[j] && u[j] <= upper[j]));
        }
        assert_true(fabs(gained - best) < 1e-9);
        ss_tracker_destroy(tracker);
        ss_options_destroy(options);
        ss_system_destroy(system);
        sample_free(&job.system);
    }
}

/* One-way pushes in a plane reach everywhere unless two neighbours are half a turn or more apart.
 */
TEST(one_way_actuators_are_blocked_when_they_leave_half_a_turn_open) {
    random_stream stream = {256};
    for (size_t trial = 0; trial < 300; trial++) {
        scenario job = {sample_zeros(2, M, 0), 1, .sparsity = 1};
        double unit = pow(10, 2 * random_signed(&stream));
        double angle = 0;
        bool open = false;
        double gaps[M];
        draw_state(&stream, gaps);
        for (size_t j = 0; j < M; j++) {
            double share = gaps[j] * gaps[j] / squares(gaps, M);
            open |= share > 0.5;
            angle += 2 * M_PI * share;
            job.system.b[j] = cos(angle + (double)trial) * unit;
            job.system.b[M + j] = sin(angle + (double)trial);
        }
        ss_system *system = check_system(&job);
        ss_options *options = check_options(&job);
        double d[2];
        int found = -1;
        ss_options_set_input_limits(options, M, (double[M]){0}, NULL);
        assert_int_equal(ss_blocked_direction(system, options, NULL, &found, d), SS_OK);
        assert_int_equal(found, open);
        for (size_t j = 0; found && j < M; j++)
            assert_true(job.system.b[j] * d[0] + job.system.b[M + j] * d[1] < 1e-5 * fmax(1, unit));
        ss_options_destroy(options);
        ss_system_destroy(system);
        sample_free(&job.system);
    }
}

TEST(a_steady_state_has_its_outputs_and_stays) {
    scenario job = {sample_of(2, 1, (double[]){0.5, 0, 0.2, 0.9}, (double[]){1, 0}), 1, 1,
                    .outputs = 1, .c = (double[]){1, 0}};
    ss_system *system = check_system(&job);
    double x[2];
    assert_int_equal(ss_system_steady_state(system, (double[]){3}, NULL, x), SS_OK);
    assert_close(x[0], 3, 1e-12);
    assert_close(x[1], 6, 1e-7);
    ss_system_destroy(system);
    sample_free(&job.system);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(from_a_cycle_the_loop_costs_no_more_than_the_cycle_and_keeps_its_mask),
        cmocka_unit_test(the_simulated_noise_has_its_variance),
        cmocka_unit_test(steering_keeps_its_limits_and_says_truly_how_much_larger_they_must_be),
        cmocka_unit_test(schedulers_price_a_transition_within_the_limits_or_name_the_planner),
        cmocka_unit_test(the_tracker_under_limits_is_the_best_clipped_input),
        cmocka_unit_test(one_way_actuators_are_blocked_when_they_leave_half_a_turn_open),
        cmocka_unit_test(a_steady_state_has_its_outputs_and_stays),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
