/* The host's threads on one system, and the library's own. */
#include <pthread.h>

#include "check.h"

typedef struct errand {
    const ss_system *system;
    const ss_options *options;
    double energy;
} errand;

static void *run_errand(void *data) {
    errand *job = data;
    ss_workspace *ws = NULL;
    ss_schedule *schedule = NULL;
    ss_workspace_create(&ws);
    ss_schedule_optimize(job->system, 3, job->options, ws, &schedule);
    job->energy = ss_schedule_energy(schedule);
    ss_schedule_destroy(schedule);
    ss_workspace_destroy(ws);
    return NULL;
}

TEST(threads_with_their_own_workspaces_share_a_system) {
    random_stream stream = {91};
    scenario p = {sample_network(&stream, GRAPH_SMALL_WORLD, 16, 0), .horizon = 10};
    ss_system *system = sample_system(p.system);
    ss_options *options = check_options(&p);
    ss_options_set_effort(options, 0.005);
    errand jobs[5];
    pthread_t threads[COUNT(jobs)];
    for (size_t i = 0; i < COUNT(jobs); i++)
        jobs[i] = (errand){system, options, 0};
    run_errand(&jobs[0]);
    for (size_t i = 1; i < COUNT(jobs); i++)
        assert_int_equal(pthread_create(&threads[i], NULL, run_errand, &jobs[i]), 0);
    for (size_t i = 1; i < COUNT(jobs); i++)
        pthread_join(threads[i], NULL);
    for (size_t i = 1; i < COUNT(jobs); i++)
        assert_close(jobs[i].energy, jobs[0].energy, 0);
    ss_options_destroy(options);
    ss_system_destroy(system);
    sample_free(&p.system);
}

static void assert_same_for_any_count(scenario p, ss_method method) {
    ss_options *options = check_options(&p);
    ss_options_set_effort(options, 0.003);
    ss_options_set_epsilon(options, 1e-4, 10);
    answer one = check_run(&p, method, options);
    assert_int_equal(one.status, SS_OK);
    for (size_t threads = 2; threads <= 5; threads += 3) {
        ss_options_set_threads(options, threads);
        answer many = check_run(&p, method, options);
        assert_memory_equal(many.weights, one.weights, p.horizon * p.system.m * sizeof(double));
        assert_close(many.energy, one.energy, 0);
        assert_close(many.bound, one.bound, 0);
        answer_free(&many);
    }
    answer_free(&one);
    ss_options_destroy(options);
    sample_free(&p.system);
}

TEST(the_number_of_threads_changes_nothing) {
    random_stream stream = {92};
    assert_same_for_any_count(
        (scenario){sample_gaussian(&stream, 64, 100, 0, 1), 22, .sparsity = 4}, SS_METHOD_OPTIMIZE);
    assert_same_for_any_count(
        (scenario){sample_network(&stream, GRAPH_GRID, 64, 0), 12, .sparsity = 8},
        SS_METHOD_OPTIMIZE);
    assert_same_for_any_count((scenario){sample_gaussian(&stream, 24, 40, 0, 1), 10, .sparsity = 6},
                              SS_METHOD_DETERMINISTIC_WEIGHTED);
}

/* Too many columns to store, so this goes through the sweep, its leaps and the shared factor. */
TEST(a_large_network_is_swept_alike_by_any_number_of_threads) {
    check_not_emulated();
    random_stream stream = {93};
    assert_same_for_any_count(
        (scenario){sample_network(&stream, GRAPH_SMALL_WORLD, 520, 0), 70, .sparsity = 10},
        SS_METHOD_GREEDY);
}

/* Columns that decay this fast are measured in double-double, whose products threads share. */
TEST(a_badly_conditioned_schedule_is_measured_alike_by_any_number_of_threads) {
    random_stream stream = {95};
    assert_same_for_any_count(
        (scenario){sample_gaussian(&stream, 48, 40, 0, 0.4), 17, .sparsity = 3}, SS_METHOD_GREEDY);
    if (!check_is_emulated()) /* here they also share the factorisation */
        assert_same_for_any_count(
            (scenario){sample_gaussian(&stream, 65, 24, 0, 0.3), 70, .sparsity = 5},
            SS_METHOD_GREEDY);
}

static int cancel_while_annealing(void *user, double fraction, double objective,
                                  double lower_bound) {
    (void)objective;
    (void)lower_bound;
    return !pthread_equal(pthread_self(), *(pthread_t *)user) || fraction > 0.345;
}

TEST(cancelling_stops_every_thread) {
    random_stream stream = {94};
    scenario p = {sample_network(&stream, GRAPH_GRID, 25, 0), 12, .sparsity = 3};
    ss_options *options = check_options(&p);
    pthread_t self = pthread_self();
    ss_options_set_threads(options, 3);
    ss_options_set_progress(options, cancel_while_annealing, &self);
    answer got = check_run(&p, SS_METHOD_OPTIMIZE, options);
    assert_int_equal(ss_schedule_stop_reason(got.schedule), SS_ERROR_CANCELLED);
    assert_close(got.energy, oracle_precise_energy(&p, got.weights), 1e-9);
    answer_free(&got);
    ss_options_destroy(options);
    sample_free(&p.system);
}

TEST(branching_and_weights_do_not_depend_on_the_threads) {
    check_not_emulated();
    random_stream stream = {96};
    scenario p = {sample_gaussian(&stream, 8, 5, 0, 1.2), 8, .sparsity = 2};
    ss_options *options = check_options(&p);
    for (int weighted = 0; weighted < 2; weighted++) {
        ss_options_set_weighted(options, weighted);
        ss_options_set_effort(options, weighted ? 0.02 : 0.3);
        ss_options_set_threads(options, 1);
        answer one = check_run(&p, SS_METHOD_OPTIMIZE, options);
        ss_options_set_threads(options, 3);
        answer many = check_run(&p, SS_METHOD_OPTIMIZE, options);
        assert_memory_equal(many.weights, one.weights, p.horizon * p.system.m * sizeof(double));
        assert_close(many.bound, one.bound, 0);
        answer_free(&one);
        answer_free(&many);
    }
    ss_options_destroy(options);
    sample_free(&p.system);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(threads_with_their_own_workspaces_share_a_system),
        cmocka_unit_test(the_number_of_threads_changes_nothing),
        cmocka_unit_test(a_large_network_is_swept_alike_by_any_number_of_threads),
        cmocka_unit_test(a_badly_conditioned_schedule_is_measured_alike_by_any_number_of_threads),
        cmocka_unit_test(cancelling_stops_every_thread),
        cmocka_unit_test(branching_and_weights_do_not_depend_on_the_threads),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
