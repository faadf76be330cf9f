/* Outputs, tolerances and transitions, with everything else, against exhaustive search and
 * simulation. */
#include "check.h"
#include "mixes.h"

static void assert_method(const scenario *p, ss_method method, double effort, double optimum) {
    ss_options *options = check_options(p);
    long double *columns = oracle_columns(p);
    ss_options_set_effort(options, effort);

    answer got = check_run(p, method, options);
    bool promised = method == SS_METHOD_GREEDY ||
                    (method == SS_METHOD_OPTIMIZE && (!p->fixed_support || effort == 1));
    double slack = 1e-7 * (fabs(optimum) + (p->metric == SS_METRIC_LOG_DET));
    assert_true(promised ? (got.status == SS_OK) == isfinite(optimum)
                         : got.status != SS_ERROR_NO_MEMORY);
    if (got.status == SS_OK) {
        double wanted = oracle_objective(p, columns, got.weights, 0);
        assert_true(fabs(got.objective - wanted) <= 1e-7 * fabs(wanted) + slack);
        assert_true(got.bound <= optimum + slack);
        assert_true(method != SS_METHOD_OPTIMIZE || effort < 1 ||
                    (got.objective <= optimum + slack && ss_schedule_is_optimal(got.schedule)));
    }
    if (got.status == SS_OK && method == SS_METHOD_GREEDY) {
        ss_options_set_start(options, got.schedule);
        answer again = check_run(p, SS_METHOD_OPTIMIZE, options);
        assert_true(again.objective <= got.objective + slack);
        answer_free(&again);
    }
    answer_free(&got);
    ss_options_destroy(options);
    free(columns);
}

TEST(every_mix_agrees_with_exhaustive_search) {
    random_stream stream = {101};
    size_t feasible = 0;
    for (size_t trial = 0; trial < 900; trial++) {
        mix drawn;
        mix_draw(&stream, 0, &drawn);
        const scenario *p = &drawn.job;
        double optimum = oracle_optimum(p);
        feasible += isfinite(optimum) != 0;
        assert_method(p, SS_METHOD_OPTIMIZE, 1, optimum);
        assert_method(p, SS_METHOD_OPTIMIZE, 2e-6, optimum); /* too little to search everything */
        assert_method(p, p->fixed_support ? SS_METHOD_TIME_INVARIANT : SS_METHOD_GREEDY, 1e-5,
                      optimum);
        if (!p->fixed_support)
            assert_method(p, (ss_method)(SS_METHOD_RANDOM_WEIGHTED + trial % 4), 1, optimum);
        sample_free(&drawn.job.system);
    }
    assert_in_range(feasible, 700, 880);
}

TEST(the_greedy_picks_as_fresh_scores_do) {
    random_stream stream = {102};
    for (size_t trial = 0; trial < 300; trial++) {
        mix drawn;
        mix_draw(&stream, 0, &drawn);
        scenario *p = &drawn.job;
        p->fixed_support = false;
        p->metric = p->moves ? p->metric : (ss_metric)(trial % 2);
        p->tolerances = drawn.tolerances; /* so that one pass is enough */
        for (size_t i = 0; i < MIX_STATES; i++)
            drawn.tolerances[i] = 0.1 + random_unit(&stream);
        answer got = check_run_at(p, SS_METHOD_GREEDY, 1e-3);
        double *wanted = oracle_greedy(p, 1e-3);
        assert_true(answer_same_picks(p, got.weights, wanted));
        free(wanted);
        answer_free(&got);
        sample_free(&p->system);
    }
}

TEST(swaps_reach_the_optimum_of_a_transition) {
    check_not_emulated();
    random_stream stream = {103};
    for (size_t trial = 0; trial < 12; trial++) {
        double ends[8];
        for (size_t i = 0; i < COUNT(ends); i++)
            ends[i] = sample_normal(&stream);
        scenario p = {sample_gaussian(&stream, 4, 4, 0, 1), 7, 1, .moves = 1 + trial % 2,
                      .ends = ends};
        p.tolerances = trial % 3 ? NULL : (const double[]){0.1, 0.2, 0, 0.1};
        ss_options *options = check_options(&p);
        ss_options_set_effort(options, 0.005);
        answer got = check_run(&p, SS_METHOD_OPTIMIZE, options);
        assert_close(got.objective, oracle_optimum(&p), 0.02);
        answer_free(&got);
        ss_options_destroy(options);
        sample_free(&p.system);
    }
}

/* Steering minimises energy + sum (miss / t)^2, whose least value is the transition's objective. */
TEST(steering_spends_and_misses_what_the_objective_says) {
    random_stream stream = {104};
    for (size_t trial = 0; trial < 300; trial++) {
        mix drawn;
        mix_draw(&stream, 0, &drawn);
        scenario *p = &drawn.job;
        size_t n = p->system.n;
        *p = (scenario){p->system,
                        MIX_STEPS,
                        2,
                        .costs = p->costs,
                        .outputs = p->outputs,
                        .moves = 1,
                        .c = p->c,
                        .tolerances = p->tolerances,
                        .starts = drawn.starts,
                        .ends = drawn.ends};
        answer got = check_run(p, SS_METHOD_GREEDY, NULL);
        ss_system *system = check_system(p);
        ss_steering *steering = NULL;
        double inputs[MIX_STEPS * MIX_ACTUATORS];
        double path[(MIX_STEPS + 1) * MIX_STATES];
        double end[MIX_STATES];
        double each[MIX_ACTUATORS];
        double energy = 0;
        double residual = 0;
        assert_int_equal(ss_steering_create(system, got.schedule, NULL, &steering), SS_OK);
        assert_int_equal(
            ss_steering_solve(steering, p->starts, p->ends, NULL, inputs, &energy, &residual),
            SS_OK);
        assert_int_equal(ss_steering_energies(steering, inputs, NULL, each), SS_OK);
        assert_int_equal(ss_system_simulate(system, MIX_STEPS, p->starts, inputs, NULL, path),
                         SS_OK);
        assert_close(each[0] + each[1] + each[2], energy, 1e-12);
        sample_simulate(p->system, MIX_STEPS, p->starts, inputs, end);
        double distance = 0;
        for (size_t i = 0; i < oracle_dimension(p); i++) {
            double y = 0;
            for (size_t k = 0; k < n; k++)
                y += end[k] * (p->outputs ? p->c[i * n + k] : i == k);
            double tolerance = p->tolerances ? p->tolerances[i] : 0;
            assert_true(fabs(y - path[MIX_STEPS * oracle_dimension(p) + i]) < 1e-9 &&
                        (tolerance > 0 || fabs(y - p->ends[i]) < 1e-9));
            energy += tolerance > 0 ? pow((y - p->ends[i]) / tolerance, 2) : 0;
            distance = hypot(distance, y - p->ends[i]);
        }
        assert_close(energy, got.objective, 1e-8);
        assert_true(fabs(distance - residual) < 1e-9);
        ss_steering_destroy(steering);
        ss_system_destroy(system);
        answer_free(&got);
        sample_free(&p->system);
    }
}

/* One reading y = x1 + x2 of variance 2, under the prior [2 1; 1 3]: the gain is (3, 4) / 9. */
TEST(a_prior_gives_the_posterior_variance_and_mean) {
    ss_system *system = NULL;
    ss_options *options = NULL;
    ss_schedule *schedule = NULL;
    ss_steering *reader = NULL;
    ss_workspace *ws = check_workspace();
    double x[2];
    ss_system_create_sensors_from_arrays(2, 1, (double[]){1, 0, 0, 1}, (double[]){1, 1},
                                         SS_ROW_MAJOR, ws, &system);
    ss_options_create(&options);
    ss_options_set_horizon(options, 1);
    ss_options_set_costs(options, 1, (double[]){2});
    assert_int_equal(ss_options_set_prior(options, 2, (double[]){2, 1, 0, 3}), SS_ERROR_ARGUMENT);
    assert_says(ss_options_message(options), "not symmetric");
    ss_options_set_prior(options, 2, (double[]){1, 2, 2, 1});
    assert_int_equal(ss_schedule_optimize(system, 1, options, ws, &schedule), SS_ERROR_ARGUMENT);
    assert_says(ss_workspace_message(ws), "not positive definite");
    ss_options_set_prior(options, 2, (double[]){2, 1, 1, 3});
    assert_int_equal(ss_schedule_optimize(system, 1, options, ws, &schedule), SS_OK);
    ss_options_destroy(options);
    assert_close(ss_schedule_energy(schedule), 5 - 25.0 / 9, 1e-13);
    assert_int_equal(ss_steering_create(system, schedule, ws, &reader), SS_OK);
    assert_int_equal(ss_steering_estimate(reader, (double[]){9}, ws, x), SS_OK);
    assert_close(x[0], 3, 1e-13);
    assert_close(x[1], 4, 1e-13);
    ss_steering_destroy(reader);
    ss_schedule_destroy(schedule);
    ss_system_destroy(system);
    ss_workspace_destroy(ws);
}

TEST(what_has_no_meaning_is_refused_by_name) {
    scenario p = {sample_of(3, 1, (double[]){1, 1, 0, 0, 1, 0, 0, 0, 1}, (double[]){0, 1, 0}), 3,
                  .sparsity = 1};
    ss_system *system = sample_system(p.system);
    ss_system *part = NULL;
    ss_workspace *ws = check_workspace();
    assert_int_equal(
        ss_system_create_with_outputs_from_arrays(
            system, 3, (double[]){1, 2, 0, 1e9, 2e9, 0, 0, 0, 1}, SS_ROW_MAJOR, ws, &part),
        SS_ERROR_ARGUMENT);
    assert_says(ss_workspace_message(ws), "row 1 of C");
    assert_int_equal(ss_system_create_with_target_states(system, 2, (size_t[]){1, 1}, ws, &part),
                     SS_ERROR_ARGUMENT);
    assert_says(ss_workspace_message(ws), "state 1 is a target twice");
    const struct {
        scenario job;
        ss_status status;
        const char *words;
    } cases[] = {
        {{p.system, 3, 1, .metric = SS_METRIC_LOG_DET, .moves = 1, .ends = p.system.a},
         SS_ERROR_UNSUPPORTED,
         "another metric"},
        {{p.system, 3, 1, .outputs = 2, .c = p.system.a + 3},
         SS_ERROR_NOT_CONTROLLABLE,
         "reach 1 of its 2"},
        {{p.system, 1, 1, .outputs = 1, .c = (double[]){1, 0, 0}},
         SS_ERROR_HORIZON_TOO_SHORT,
         "works is 2"},
        {{p.system, 3, 1, .tolerances = (double[]){1, 0, 0}},
         SS_ERROR_NOT_CONTROLLABLE,
         "tolerance is 0"},
        {{p.system, 3, 1, .tolerances = (double[]){0, 0, 1}}, SS_OK, ""},
        {{p.system, 3, 1, .tolerances = (double[]){0, 0, 1}, .moves = 1, .ends = (double[3]){0}},
         SS_OK,
         ""},
    };
    for (size_t i = 0; i < COUNT(cases); i++) {
        answer got = check_run(&cases[i].job, SS_METHOD_OPTIMIZE, NULL);
        assert_int_equal(got.status, cases[i].status);
        assert_says(got.message, cases[i].words);
        assert_true(got.status != SS_OK || !cases[i].job.moves ||
                    (got.objective == 0 && ss_schedule_gap(got.schedule) == 0));
        answer_free(&got);
    }
    ss_workspace_destroy(ws);
    ss_system_destroy(system);
    sample_free(&p.system);
}

/* Uncoupled copies of a small plant: the first copy's outputs do not know of the rest. With 20
 * outputs they are carried in strips, and the fast decay needs extended precision. */
TEST(a_sparse_plant_past_the_dense_limit_gives_its_small_twins_answer) {
    enum { SMALL = 20, COPIES = 6000, N = SMALL * COPIES, M = 4 };
    size_t *starts = must_allocate((size_t)5 * N + 2, sizeof *starts);
    size_t *b_starts = starts + N + 1;
    size_t *columns = b_starts + N + 1;
    double *values = must_allocate((size_t)3 * N, sizeof *values);
    size_t b_columns[SMALL * M];
    size_t targets[SMALL];
    for (size_t hard = 0; hard < 2; hard++) {
        random_stream stream = {105};
        scenario p = {sample_gaussian(&stream, SMALL, M, 0, 0), 6, .sparsity = M};
        for (size_t i = 0; i < N; i++) {
            for (size_t e = 3 * i; e < 3 * i + 3; e++) {
                columns[e] = i / SMALL * SMALL + random_below(&stream, SMALL);
                values[e] = sample_normal(&stream) * (hard ? 2e-3 : 0.5);
                columns[e] = e % 3 ? columns[e] : i / SMALL * SMALL + (i + 1) % SMALL;
                if (i < SMALL)
                    p.system.a[i * SMALL + columns[e]] += values[e];
            }
            starts[i + 1] = 3 * i + 3;
            b_starts[i + 1] = M * (i < SMALL ? i + 1 : SMALL);
        }
        for (size_t e = 0; e < COUNT(b_columns); e++) {
            b_columns[e] = e % M;
            targets[e / M] = e / M;
        }
        ss_system *whole = NULL;
        ss_system *part = NULL;
        ss_workspace *ws = check_workspace();
        ss_options *options = check_options(&p);
        assert_int_equal(ss_system_create_from_csr(N, M, starts, columns, values, b_starts,
                                                   b_columns, p.system.b, ws, &whole),
                         SS_OK);
        assert_int_equal(ss_system_create_with_target_states(whole, SMALL, targets, ws, &part),
                         SS_OK);
        answer refused = check_run_on(&p, whole, SS_METHOD_GREEDY, options, ws);
        assert_int_equal(refused.status, SS_ERROR_TOO_LARGE);
        assert_says(refused.message, "outputs");
        answer got = check_run_on(&p, part, SS_METHOD_GREEDY, options, ws);
        assert_close(got.energy, oracle_precise_energy(&p, got.weights), 1e-6);
        assert_in_range(ss_workspace_peak(ws), 0, (size_t)N * 300);
        answer_free(&got);
        answer_free(&refused);
        ss_options_destroy(options);
        ss_workspace_destroy(ws);
        ss_system_destroy(whole);
        ss_system_destroy(part);
        sample_free(&p.system);
    }
    free(starts);
    free(values);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_mix_agrees_with_exhaustive_search),
        cmocka_unit_test(the_greedy_picks_as_fresh_scores_do),
        cmocka_unit_test(swaps_reach_the_optimum_of_a_transition),
        cmocka_unit_test(steering_spends_and_misses_what_the_objective_says),
        cmocka_unit_test(a_prior_gives_the_posterior_variance_and_mean),
        cmocka_unit_test(what_has_no_meaning_is_refused_by_name),
        cmocka_unit_test(a_sparse_plant_past_the_dense_limit_gives_its_small_twins_answer),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
