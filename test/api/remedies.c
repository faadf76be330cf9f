/* That each change which a refusal says "works" does, and that counting refuses at once. */
#include "check.h"
#include "mixes.h"

static ss_status schedule_status(const ss_system *system, ss_method method, size_t sparsity,
                                 const ss_options *options, ss_workspace *ws) {
    ss_schedule *schedule = NULL;
    ss_status status = ss_schedule_by_method(system, method, sparsity, options, ws, &schedule);
    ss_schedule_destroy(schedule);
    return status;
}

/* A positive period takes the scenario's matrices to be continuous. */
static ss_system *system_at(const scenario *p, double period) {
    if (period == 0)
        return check_system(p);
    ss_system *system = NULL;
    ss_system_create_continuous_from_arrays(p->system.n, p->system.m, p->system.a, p->system.b,
                                            SS_ROW_MAJOR, period, NULL, &system);
    return system;
}

static void assert_remedy_works(scenario job, double period, const char *name, double value) {
    job.sparsity = strcmp(name, "sparsity") == 0 ? (size_t)value : job.sparsity;
    ss_system *system = system_at(&job, strcmp(name, "period") == 0 ? value : period);
    ss_options *options = check_options(&job);
    double each[MIX_STATES] = {value, value, value, value};
    if (strcmp(name, "tolerances") == 0)
        assert_int_equal(ss_options_set(options, name, oracle_dimension(&job), 1, each), SS_OK);
    else if (strcmp(name, "sparsity") != 0 && strcmp(name, "period") != 0 &&
             strcmp(name, "method") != 0)
        assert_int_equal(ss_options_set(options, name, 1, 1, &value), SS_OK);
    if (schedule_status(system, SS_METHOD_OPTIMIZE, job.sparsity, options, NULL) != SS_OK)
        fail_msg("%s = %g does not work\n", name, value);
    ss_options_destroy(options);
    ss_system_destroy(system);
}

TEST(every_remedy_works_on_the_job_that_was_refused) {
    random_stream stream = {230};
    ss_workspace *ws = check_workspace();
    size_t tried = 0;
    size_t periods = 0;
    for (size_t trial = 0; trial < 600; trial++) {
        mix drawn;
        mix_draw(&stream, 0, &drawn);
        scenario *job = &drawn.job;
        job->tolerances = NULL;
        bool continuous = job->system.steps == 0 && job->outputs == 0;
        double period = continuous ? pow(10, 1.5 + random_signed(&stream)) : 0;
        ss_system *system = system_at(job, period);
        ss_options *options = check_options(job);
        if (system && schedule_status(system, SS_METHOD_OPTIMIZE, job->sparsity, options, ws)) {
            double value = 0;
            const char *name = NULL;
            for (size_t i = 0; (name = ss_workspace_remedy(ws, i, &value)); i++) {
                assert_says(ss_workspace_message(ws), "works");
                assert_remedy_works(*job, period, name, value);
                tried++;
                periods += strcmp(name, "period") == 0;
            }
        }
        ss_options_destroy(options);
        ss_system_destroy(system);
        sample_free(&job->system);
    }
    print_message("%zu remedies, of which %zu were periods\n", tried, periods);
    assert_true(tried > 100 && periods > 10);
    ss_workspace_destroy(ws);
}

static int cancel(void *user, double fraction, double objective, double bound) {
    (void)user, (void)fraction, (void)objective, (void)bound;
    return 1;
}

TEST(too_few_slots_keep_their_status_however_the_call_is_stopped) {
    random_stream stream = {231};
    scenario job = {sample_gaussian(&stream, 200, 20, 0, 1), 20, .sparsity = 3};
    ss_system *system = check_system(&job);
    ss_workspace *ws = check_workspace();
    for (int by_time = 0; by_time < 2; by_time++) {
        ss_options *options = check_options(&job);
        assert_int_equal(by_time ? ss_options_set_time_limit(options, 1e-9)
                                 : ss_options_set_progress(options, cancel, NULL),
                         SS_OK);
        assert_int_equal(schedule_status(system, SS_METHOD_OPTIMIZE, 3, options, ws),
                         SS_ERROR_HORIZON_TOO_SHORT);
        assert_says(ss_workspace_message(ws), "at least 67 steps");
        ss_options_destroy(options);
    }
    ss_workspace_destroy(ws);
    ss_system_destroy(system);
    sample_free(&job.system);
}

TEST(the_bound_answers_every_badly_scaled_job_that_has_a_schedule) {
    random_stream stream = {232};
    size_t solved = 0;
    for (size_t trial = 0; trial < 400; trial++) {
        mix drawn;
        mix_draw(&stream, 9, &drawn);
        answer got = check_run(&drawn.job, SS_METHOD_OPTIMIZE, NULL);
        if (got.status == SS_OK) {
            ss_system *system = check_system(&drawn.job);
            ss_options *options = check_options(&drawn.job);
            double bound = NAN;
            assert_int_equal(ss_lower_bound(system, drawn.job.sparsity, options, NULL, &bound),
                             SS_OK);
            assert_true(bound <= got.objective + 1e-6 * fabs(got.objective));
            ss_options_destroy(options);
            ss_system_destroy(system);
            solved++;
        }
        answer_free(&got);
        sample_free(&drawn.job.system);
    }
    assert_true(solved > 150);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_remedy_works_on_the_job_that_was_refused),
        cmocka_unit_test(too_few_slots_keep_their_status_however_the_call_is_stopped),
        cmocka_unit_test(the_bound_answers_every_badly_scaled_job_that_has_a_schedule),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
