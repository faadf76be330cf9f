/* The check of a whole schedule against its rules, and the schedulers that are built on it. */
#include "check.h"
#include "mixes.h"

static ss_schedule *schedule_of(const ss_system *system, const double *on) {
    size_t counts[MIX_STEPS] = {0};
    size_t actuators[MIX_STEPS * MIX_ACTUATORS] = {0};
    size_t used = 0;
    for (size_t i = 0; i < COUNT(actuators); i++)
        if (on[i] != 0) {
            counts[i / MIX_ACTUATORS]++;
            actuators[used++] = i % MIX_ACTUATORS;
        }
    ss_schedule *schedule = NULL;
    assert_int_equal(
        ss_schedule_create(system, MIX_STEPS, counts, actuators, NULL, NULL, NULL, &schedule),
        SS_OK);
    return schedule;
}

TEST(the_check_agrees_with_counting_by_hand) {
    random_stream stream = {240};
    size_t kept = 0;
    for (size_t trial = 0; trial < 600; trial++) {
        mix drawn;
        mix_draw(&stream, 0, &drawn);
        scenario *job = &drawn.job;
        job->fixed_support = false;
        ss_system *system = check_system(job);
        ss_options *options = check_options(job);
        double on[MIX_STEPS * MIX_ACTUATORS];
        for (size_t i = 0; i < COUNT(on); i++)
            on[i] = random_below(&stream, 4) == 0;
        ss_schedule *schedule = schedule_of(system, on);
        bool keeps = oracle_keeps_budget(job, on);
        assert_int_equal(ss_schedule_check_rules(schedule, system, job->sparsity, options, NULL),
                         keeps ? SS_OK : SS_ERROR_RULE_BROKEN);
        kept += keeps;
        ss_schedule_destroy(schedule);

        assert_int_equal(ss_schedule_round_robin(system, job->sparsity, options, NULL, &schedule),
                         SS_OK);
        assert_int_equal(ss_schedule_check_rules(schedule, system, job->sparsity, options, NULL),
                         SS_OK);
        ss_schedule_destroy(schedule);
        ss_options_destroy(options);
        ss_system_destroy(system);
        sample_free(&job->system);
    }
    assert_in_range(kept, 100, 500);
}

TEST(the_least_sparsity_is_that_of_exhaustive_search) {
    random_stream stream = {241};
    size_t above_one = 0;
    for (size_t trial = 0; trial < 200; trial++) {
        scenario job = {sample_integer(&stream, 4, 3, 0), 3, .sparsity = 1};
        while (job.sparsity <= 3 && !oracle_feasible(&job))
            job.sparsity++;
        ss_system *system = check_system(&job);
        ss_options *options = check_options(&job);
        ss_schedule *schedule = NULL;
        size_t sparsity = 0;
        ss_status status = ss_schedule_at_least_sparsity(system, SS_METHOD_GREEDY, options, NULL,
                                                         &sparsity, &schedule);
        assert_int_equal(status == SS_OK, job.sparsity <= 3);
        if (status == SS_OK)
            assert_int_equal(sparsity, job.sparsity);
        above_one += status == SS_OK && sparsity > 1;
        ss_schedule_destroy(schedule);
        ss_options_destroy(options);
        ss_system_destroy(system);
        sample_free(&job.system);
    }
    assert_true(above_one > 20);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_check_agrees_with_counting_by_hand),
        cmocka_unit_test(the_least_sparsity_is_that_of_exhaustive_search),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
