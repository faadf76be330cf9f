/* What a planner's loop promises under duty rules: a way on at every step, and stability from a
 * cycle. */
#include "duties.h"
#include "jobs.h"

enum { N = 3, M = DUTY_ACTUATORS, STEPS = 60 };

static void move_on(sample plant, const double *u, double *x) {
    double now[N];
    memcpy(now, x, sizeof now);
    sample_simulate(plant, 1, now, u, x);
}

/* The tightest rules that a random table keeps as it repeats from rest, so that there is a way on
 * for ever. */
static duties rules_of_a_table(random_stream *stream) {
    size_t period = 3 + random_below(stream, 6);
    size_t served[8];
    duties rules = {0};
    for (size_t step = 0; step < period; step++)
        served[step] =
            step > 0 && random_below(stream, 2) ? served[step - 1] : random_below(stream, M);
    for (size_t j = 0; j < M; j++) {
        bool was_on = false;
        rules.on[j] = rules.off[j] = 4;
        for (size_t step = 0, length = 0, changes = 0; step < 3 * period; step++, length++) {
            bool on = served[step % period] == j;
            size_t *least = was_on ? &rules.on[j] : &rules.off[j];
            if (on != was_on && changes++ > 0)
                *least = length < *least ? length : *least;
            length = on != was_on ? 0 : length;
            rules.rest[j] = !on && length + 1 > rules.rest[j] ? length + 1 : rules.rest[j];
            was_on = on;
        }
        rules.rest[j] = rules.rest[j] > period ? SIZE_MAX : rules.rest[j];
    }
    return rules;
}

TEST(a_loop_keeps_rules_that_leave_it_next_to_no_freedom) {
    random_stream stream = {371};
    for (size_t trial = 0; trial < (check_is_emulated() ? 5 : 150); trial++) {
        duties rules = rules_of_a_table(&stream);
        sample plant = sample_gaussian(&stream, N, M, 0, 1.1);
        ss_system *system = sample_system(plant);
        ss_options *options = job_over(1 + trial % 3);
        unsigned char on[(STEPS + 2) * M];
        double inputs[3 * M];
        ss_options_set_dwell(options, M, rules.on, rules.off);
        ss_options_set_longest_rest(options, M, rules.rest);
        ss_options_set_effort(options, 0.1);
        ss_planner *planner = job_planner(system, 1, options);
        for (size_t step = 0; step < STEPS; step++) {
            double x[N] = {sample_normal(&stream), sample_normal(&stream), step % 7 == 6 ? NAN : 1};
            assert_int_equal(ss_planner_solve(planner, x, NULL, NULL, NULL, inputs, NULL),
                             step % 7 == 6 ? SS_ERROR_NOT_FINITE : SS_OK);
            for (size_t j = 0; j < M; j++)
                on[step * M + j] = inputs[j] != 0;
            ss_planner_advance(planner);
        }
        assert_true(duties_keep_spells(&rules, on, STEPS, DUTY_OPEN));
        ss_planner_destroy(planner);
        ss_options_destroy(options);
        ss_system_destroy(system);
        sample_free(&plant);
    }
}

TEST(from_a_cycle_an_unstable_loop_settles_under_hold_dwell_rests_and_a_cap_on_devices) {
    random_stream stream = {372};
    size_t tried = 0;
    for (size_t trial = 0; trial < (check_is_emulated() ? 4 : 120); trial++) {
        sample plant = sample_gaussian(&stream, N, M, 0, 1.2);
        ss_system *system = job_add_hold(sample_system(plant),
                                         (unsigned char[]){trial % 5 == 0, trial % 5 < 2, 0}, 0);
        ss_options *options = job_over(2 + random_below(&stream, 4));
        ss_workspace *ws = check_workspace();
        ss_schedule *cycle = NULL;
        ss_planner *planner = NULL;
        double x[N] = {1, -1, 1};
        double inputs[2 * M];
        size_t some[] = {1 + random_below(&stream, 3), 1 + random_below(&stream, 3),
                         1 + random_below(&stream, 3)};
        ss_options_set_dwell(options, M, trial % 4 == 0 ? some : NULL,
                             trial % 4 == 1 ? some : NULL);
        ss_options_set_longest_rest(
            options, M, trial % 4 == 2 ? (size_t[]){some[0] + 1, some[1] + 1, 4} : NULL);
        ss_options_set_max_distinct(options, trial % 4 == 3 ? 1 : 0);
        ss_options_set_metric(options, SS_METRIC_QUADRATIC_COST);
        if (ss_schedule_optimize(system, 1, options, ws, &cycle) == SS_OK) {
            ss_options_set_start(options, cycle);
            ss_options_set_horizon(options, 1 + trial / 4 % 2);
            assert_int_equal(ss_planner_create(system, 1, options, ws, &planner), SS_OK);
            assert_string_equal(ss_workspace_warning(ws), "");
            for (size_t step = 0; fabs(x[0]) + fabs(x[1]) + fabs(x[2]) > 1e-6; step++) {
                assert_true(step < 3000);
                assert_int_equal(ss_planner_solve(planner, x, NULL, NULL, ws, inputs, NULL), SS_OK);
                move_on(plant, inputs, x);
                ss_planner_advance(planner);
            }
            tried++;
        }
        ss_planner_destroy(planner);
        ss_schedule_destroy(cycle);
        ss_workspace_destroy(ws);
        ss_options_destroy(options);
        ss_system_destroy(system);
        sample_free(&plant);
    }
    assert_true(tried > (check_is_emulated() ? 0 : 80));
}

TEST(a_rule_that_voids_the_promise_of_stability_is_named) {
    ss_system *system = job_plant(1, 2, ARRAY(1.1), ARRAY(1, 2));
    ss_workspace *ws = check_workspace();
    const char *options_set[] = {"most_uses", "least_on"};
    const char *named[] = {"the most uses", "breaks the least on-time"};
    for (size_t i = 0; i < 2; i++) {
        ss_options *options = job_over(3);
        ss_planner *planner = NULL;
        job_set(options, "start", 2, 2, ARRAY(1, 0, 0, 1));
        job_set(options, "start_is_cycle", LIST(1));
        job_set(options, options_set[i], LIST(2, 2));
        assert_int_equal(ss_planner_create(system, 1, options, ws, &planner), SS_OK);
        assert_says(ss_workspace_warning(ws), named[i]);
        ss_planner_destroy(planner);
        ss_options_destroy(options);
    }
    ss_workspace_destroy(ws);
    ss_system_destroy(system);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_loop_keeps_rules_that_leave_it_next_to_no_freedom),
        cmocka_unit_test(
            from_a_cycle_an_unstable_loop_settles_under_hold_dwell_rests_and_a_cap_on_devices),
        cmocka_unit_test(a_rule_that_voids_the_promise_of_stability_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
