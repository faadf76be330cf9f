/* Handles and arguments: what is refused, and that every form of input means the same. */

#include "check.h"

#define assert_refused(call, status, words)                                                        \
    do {                                                                                           \
        assert_int_equal(call, status);                                                            \
        assert_says(ss_workspace_message(ws), words);                                              \
    } while (0)

TEST(bad_systems_are_refused_with_their_cause) {
    ss_workspace *ws = check_workspace();
    double a[] = {1, 2, 3, 4, 5, 6};
    ss_system *system = (ss_system *)a;
    gsl_matrix_view square = gsl_matrix_view_array(a, 2, 2);
    gsl_matrix_view tall = gsl_matrix_view_array(a, 3, 2);
    assert_refused(ss_system_create(NULL, &tall.matrix, ws, &system), SS_ERROR_ARGUMENT,
                   "A is NULL");
    assert_null(system);
    assert_refused(ss_system_create(&square.matrix, &square.matrix, ws, NULL), SS_ERROR_ARGUMENT,
                   "out is NULL");
    assert_refused(ss_system_create(&tall.matrix, &tall.matrix, ws, &system), SS_ERROR_ARGUMENT,
                   "must be square");
    assert_refused(ss_system_create(&square.matrix, &tall.matrix, ws, &system), SS_ERROR_ARGUMENT,
                   "B is 3 by 2");
    assert_refused(ss_system_create_from_arrays(0, 1, a, a, SS_ROW_MAJOR, ws, &system),
                   SS_ERROR_ARGUMENT, "at least one");
    assert_refused(ss_system_create_from_arrays(SIZE_MAX / 2, 4, a, a, SS_ROW_MAJOR, ws, &system),
                   SS_ERROR_TOO_LARGE, "limits");
    assert_refused(ss_system_create_from_arrays(2, 1, a, a, (ss_layout)7, ws, &system),
                   SS_ERROR_ARGUMENT, "layout 7");
    size_t rising[] = {0, 1, 2};
    size_t falling[] = {0, 2, 1};
    assert_refused(
        ss_system_create_from_csr(2, 2, falling, rising, a, rising, rising, a, ws, &system),
        SS_ERROR_ARGUMENT, "offset 2");
    assert_refused(
        ss_system_create_from_csr(2, 1, rising, rising, a, rising, rising, a, ws, &system),
        SS_ERROR_ARGUMENT, "B has an entry at (1, 1)");
    a[2] = NAN;
    assert_refused(ss_system_create_from_arrays(2, 1, a, a, SS_ROW_MAJOR, ws, &system),
                   SS_ERROR_NOT_FINITE, "A(1, 0) is NaN");
    a[2] = -INFINITY;
    assert_refused(
        ss_system_create_time_varying_from_arrays(3, 1, 1, a + 3, a, SS_COL_MAJOR, ws, &system),
        SS_ERROR_NOT_FINITE, "B[2](0, 0) is infinite");
    ss_workspace_destroy(ws);
}

TEST(bad_options_are_refused_and_change_nothing) {
    ss_options *options = NULL;
    assert_int_equal(ss_options_create(NULL), SS_ERROR_ARGUMENT);
    assert_int_equal(ss_options_set_horizon(NULL, 3), SS_ERROR_ARGUMENT);
    ss_options_create(&options);
    assert_int_equal(ss_options_set_horizon(options, 3), SS_OK);
    assert_int_equal(ss_options_set_horizon(options, 0), SS_ERROR_ARGUMENT);
    assert_int_equal(ss_options_set_horizon(options, SIZE_MAX), SS_ERROR_TOO_LARGE);
    assert_int_equal(ss_options_set_epsilon(options, NAN, 10), SS_ERROR_ARGUMENT);
    assert_int_equal(ss_options_set_epsilon(options, 1, 1), SS_ERROR_ARGUMENT);
    assert_int_equal(ss_options_set_metric(options, (ss_metric)5), SS_ERROR_ARGUMENT);
    assert_int_equal(ss_options_set_effort(options, 0), SS_ERROR_ARGUMENT);
    assert_int_equal(ss_options_set_gap(options, -1), SS_ERROR_ARGUMENT);
    assert_int_equal(ss_options_set_threads(options, 0), SS_ERROR_ARGUMENT);
    assert_int_equal(ss_options_set_time_limit(options, NAN), SS_ERROR_ARGUMENT);
    assert_int_equal(ss_options_set_mask(options, SIZE_MAX, 2, (unsigned char[]){1}),
                     SS_ERROR_TOO_LARGE);
    assert_int_equal(ss_options_set_costs(options, 2, (double[]){1, -1}), SS_ERROR_ARGUMENT);
    assert_says(ss_options_message(options), "costs[1] is -1");

    ss_workspace *ws = check_workspace();
    sample s = sample_of(1, 2, (double[]){1}, (double[]){1, 2});
    ss_system *system = sample_system(s);
    ss_schedule *schedule = NULL;
    assert_int_equal(ss_schedule_greedy(system, 1, options, ws, &schedule), SS_OK);
    assert_close(ss_schedule_energy(schedule), 1 / 12.0, 1e-14);
    ss_schedule_destroy(schedule);
    assert_refused(ss_schedule_greedy(system, 0, options, ws, &schedule), SS_ERROR_ARGUMENT,
                   "sparsity is 0");
    assert_null(schedule);
    assert_refused(ss_schedule_optimize(NULL, 1, options, ws, &schedule), SS_ERROR_ARGUMENT,
                   "system is NULL");
    assert_refused(ss_schedule_by_method(system, (ss_method)9, 1, options, ws, &schedule),
                   SS_ERROR_ARGUMENT, "method 9");
    ss_options_set_budgets(options, 2, (size_t[]){1, 1});
    assert_refused(ss_schedule_greedy(system, 1, options, ws, &schedule), SS_ERROR_ARGUMENT,
                   "budgets are for 2 steps");
    ss_system_destroy(system);
    ss_options_destroy(options);
    ss_workspace_destroy(ws);
    sample_free(&s);
}

TEST(null_handles_and_unknown_statuses_are_harmless) {
    size_t count = 7;
    assert_null(ss_schedule_step(NULL, 0, &count));
    assert_int_equal(
        count + ss_schedule_horizon(NULL) + ss_system_states(NULL) + ss_workspace_peak(NULL), 0);
    assert_true(isnan(ss_schedule_energy(NULL)));
    assert_int_equal(ss_steering_solve(NULL, NULL, NULL, NULL, NULL, NULL, NULL),
                     SS_ERROR_ARGUMENT);
    assert_string_equal(ss_status_string((ss_status)-1), "unknown status");
    for (int status = 0; status <= SS_ERROR_RULE_BROKEN; status++)
        for (int other = status + 1; other <= SS_ERROR_RULE_BROKEN + 1; other++)
            assert_string_not_equal(ss_status_string((ss_status)status),
                                    ss_status_string((ss_status)other));
    assert_string_equal(ss_version(), PROJECT_VERSION);
}

static void assert_holds(ss_system *system, sample s) {
    double a[64];
    double b[64];
    assert_int_equal(ss_system_matrices(system, 0, SS_ROW_MAJOR, NULL, a, b), SS_OK);
    assert_memory_equal(a, s.a, s.n * s.n * sizeof *a);
    assert_memory_equal(b, s.b, s.n * s.m * sizeof *b);
    ss_system_destroy(system);
}

TEST(every_form_of_input_gives_the_same_system) {
    double wide[] = {1, 0, 0, 7, 0, -9, 2, 3, 0, 0, 0, -9, 0, 0, 4, 0, 8, -9};
    sample s = sample_of(3, 2, (double[]){1, 0, 0, 2, 3, 0, 0, 0, 4}, (double[]){7, 0, 0, 0, 0, 8});
    gsl_matrix_view views[] = {gsl_matrix_view_array_with_tda(wide, 3, 3, 6),
                               gsl_matrix_view_array_with_tda(wide + 3, 3, 2, 6)};
    ss_system *system = NULL;
    ss_system_create(&views[0].matrix, &views[1].matrix, NULL, &system);
    assert_holds(system, s);
    ss_system_create_from_arrays(3, 2, (double[]){1, 2, 0, 0, 3, 0, 0, 0, 4},
                                 (double[]){7, 0, 0, 0, 0, 8}, SS_COL_MAJOR, NULL, &system);
    assert_holds(system, s);
    ss_system_create_from_csr(3, 2, (size_t[]){0, 1, 4, 5}, (size_t[]){0, 1, 0, 1, 2},
                              (double[]){1, 1, 2, 2, 4}, (size_t[]){0, 1, 1, 2}, (size_t[]){0, 1},
                              (double[]){7, 8}, NULL, &system);
    assert_holds(system, s);
    for (int form = GSL_SPMATRIX_COO; form <= GSL_SPMATRIX_CSR; form++) {
        gsl_spmatrix *sparse[2];
        for (size_t i = 0; i < 2; i++) {
            gsl_spmatrix *triplets = gsl_spmatrix_alloc(3, 3 - i);
            gsl_spmatrix_d2sp(triplets, &views[i].matrix);
            sparse[i] = gsl_spmatrix_compress(triplets, form);
            gsl_spmatrix_free(triplets);
        }
        ss_system_create_sparse(sparse[0], sparse[1], NULL, &system);
        assert_holds(system, s);
        gsl_spmatrix_free(sparse[0]);
        gsl_spmatrix_free(sparse[1]);
    }
    sample_free(&s);
}

TEST(the_users_own_schedule_is_evaluated) {
    random_stream stream = {81};
    double costs[] = {1, 4, 0.25};
    scenario p = {sample_gaussian(&stream, 3, 3, 0, 1), 3, 2, .costs = costs};
    ss_system *system = sample_system(p.system);
    ss_options *options = check_options(&p);
    ss_workspace *ws = check_workspace();
    size_t counts[] = {2, 0, 2};
    answer own = {.weights = (double[]){3, 0, 2, 0, 0, 0, 0, 1, 0.5}};
    assert_int_equal(ss_schedule_create(system, 3, counts, (size_t[]){2, 0, 1, 2},
                                        (double[]){2, 3, 1, 0.5}, options, ws, &own.schedule),
                     SS_OK);
    assert_close(ss_schedule_energy(own.schedule), oracle_precise_energy(&p, own.weights), 1e-11);
    assert_memory_equal(ss_schedule_step(own.schedule, 0, NULL), ((size_t[]){0, 2}),
                        2 * sizeof(size_t));
    assert_true(check_steering(&p, &own, &stream) < 1);
    double gramian[9];
    long double *columns = oracle_columns(&p);
    long double *wanted = oracle_gramian(&p, columns, own.weights);
    assert_int_equal(ss_schedule_gramian(own.schedule, system, ws, gramian), SS_OK);
    for (size_t i = 0; i < 9; i++)
        assert_close(gramian[i], (double)wanted[i], 1e-12);
    ss_schedule_destroy(own.schedule);

    ss_steering *steering = NULL;
    counts[2] = 0;
    assert_int_equal(
        ss_schedule_create(system, 3, counts, (size_t[]){2, 0}, NULL, NULL, ws, &own.schedule),
        SS_OK);
    assert_true(ss_schedule_rank(own.schedule) == 2 && isinf(ss_schedule_energy(own.schedule)));
    assert_refused(ss_steering_create(system, own.schedule, ws, &steering), SS_ERROR_RANK_DEFICIENT,
                   "rank 2 of 3");
    ss_schedule_destroy(own.schedule);
    assert_refused(
        ss_schedule_create(system, 3, counts, (size_t[]){1, 1}, NULL, NULL, ws, &own.schedule),
        SS_ERROR_ARGUMENT, "actuator 1 twice");
    assert_refused(
        ss_schedule_create(system, 3, counts, (size_t[]){1, 3}, NULL, NULL, ws, &own.schedule),
        SS_ERROR_ARGUMENT, "actuator 3");
    free(wanted);
    free(columns);
    ss_workspace_destroy(ws);
    ss_options_destroy(options);
    ss_system_destroy(system);
    sample_free(&p.system);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bad_systems_are_refused_with_their_cause),
        cmocka_unit_test(bad_options_are_refused_and_change_nothing),
        cmocka_unit_test(null_handles_and_unknown_statuses_are_harmless),
        cmocka_unit_test(every_form_of_input_gives_the_same_system),
        cmocka_unit_test(the_users_own_schedule_is_evaluated),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
