/* Groups, quotas, uses, dwell times and the rest, for schedules, cycles and plans. */
#include "duties.h"
#include "check.h"
#include "mixes.h"
#include "plans.h"

enum { M = DUTY_ACTUATORS, K = MIX_STEPS, CELLS = K * M };

typedef struct ruled {
    const duties *rules;
    size_t steps, sparsity, cap;
    const size_t *budgets;
    const unsigned char *mask;
    duty_ends ends;
} ruled;

static bool keeps_all(const unsigned char *on, const void *data) {
    const ruled *job = data;
    size_t total = 0;
    for (size_t k = 0; k < job->steps; k++) {
        size_t count = duties_groups_on(job->rules, on + k * M);
        if (count > job->sparsity || (job->budgets && count > job->budgets[k]))
            return false;
        total += count;
    }
    for (size_t i = 0; job->mask && i < job->steps * M; i++)
        if (on[i] && !job->mask[i])
            return false;
    return (job->cap == 0 || total <= job->cap) &&
           duties_hold(job->rules, on, job->steps, job->ends);
}

static void table_of(const ss_schedule *schedule, size_t m, unsigned char *on) {
    memset(on, 0, ss_schedule_horizon(schedule) * m);
    for (size_t k = 0, count = 0; k < ss_schedule_horizon(schedule); k++)
        for (const size_t *step = ss_schedule_step(schedule, k, &count); count-- > 0;)
            on[k * m + step[count]] = 1;
}

/* Infinity if no table that keeps the rules is sound, and NaN if none keeps them. */
static double optimum_of(const scenario *p, const ruled *job) {
    long double *columns = oracle_columns(p);
    double best = NAN;
    for (unsigned set = 0; set < 1U << CELLS; set++) {
        unsigned char on[CELLS];
        double weights[CELLS];
        for (size_t i = 0; i < CELLS; i++)
            weights[i] = on[i] = set >> i & 1;
        if (keeps_all(on, job))
            best = fmin(best, job->ends == DUTY_CYCLE ? oracle_cycle_cost(p, weights, NULL)
                                                      : oracle_objective(p, columns, weights, 0));
    }
    free(columns);
    return best;
}

static void assert_exact(const scenario *p, const ruled *job, double optimum, ss_workspace *ws) {
    ss_system *system = check_system(p);
    ss_options *options = check_options(p);
    duties_set(job->rules, K, options);
    for (ss_method method = SS_METHOD_OPTIMIZE; method <= SS_METHOD_GREEDY; method++) {
        ss_schedule *schedule = NULL;
        unsigned char on[CELLS];
        ss_status status =
            ss_schedule_by_method(system, method, p->sparsity, options, ws, &schedule);
        if (isnan(optimum))
            assert_says(ss_workspace_message(ws), "contradict");
        if (!isfinite(optimum)) {
            assert_in_range(status, SS_ERROR_NOT_CONTROLLABLE, SS_ERROR_NONE_FOUND);
            assert_true(isnan(optimum) || !strstr(ss_workspace_message(ws), "contradict"));
            continue;
        }
        assert_int_equal(status, SS_OK);
        table_of(schedule, M, on);
        assert_true(keeps_all(on, job));
        assert_int_equal(ss_schedule_check_rules(schedule, system, p->sparsity, options, ws),
                         SS_OK);
        assert_true(ss_schedule_lower_bound(schedule) <= optimum + 1e-6 * fabs(optimum));
        if (method == SS_METHOD_OPTIMIZE) {
            assert_true(fabs(ss_schedule_objective(schedule) - optimum) <=
                        1e-6 * fabs(optimum) + 1e-9);
            assert_true(ss_schedule_is_optimal(schedule));
        }
        ss_schedule_destroy(schedule);
    }
    ss_options_destroy(options);
    ss_system_destroy(system);
}

TEST(small_jobs_under_any_rules_are_those_of_exhaustive_search) {
    random_stream stream = {260};
    ss_workspace *ws = check_workspace();
    size_t outcomes[2] = {0};
    for (size_t trial = 0; trial < (check_is_emulated() ? 8 : 400); trial++) {
        mix drawn;
        duties rules;
        mix_draw(&stream, trial % 4 == 0 ? 0 : 1, &drawn);
        duties_draw(&stream, &rules);
        scenario *p = &drawn.job;
        p->fixed_support = false;
        if (trial % 4 == 0) /* a cycle */
            *p = (scenario){p->system,  K,       p->sparsity, p->cap,
                            p->budgets, p->mask, p->costs,    .metric = SS_METRIC_QUADRATIC_COST};
        ruled job = {&rules,
                     K,
                     p->sparsity,
                     p->cap,
                     p->budgets,
                     p->mask,
                     trial % 4 == 0 ? DUTY_CYCLE : DUTY_FINITE};
        double optimum = optimum_of(p, &job);
        assert_exact(p, &job, optimum, ws);
        outcomes[0] += isfinite(optimum);
        outcomes[1] += isnan(optimum) != 0;
        sample_free(&p->system);
    }
    assert_true(check_is_emulated() || (outcomes[0] > 120 && outcomes[1] > 40));
    ss_workspace_destroy(ws);
}

TEST(small_plans_under_any_rules_are_those_of_exhaustive_search_in_any_units) {
    random_stream stream = {261};
    size_t solved = 0;
    for (size_t trial = 0; trial < (check_is_emulated() ? 4 : 300); trial++) {
        small_plan plan;
        duties rules;
        plan_draw(&stream, &plan);
        duties_draw(&stream, &rules);
        ruled job = {&rules,       PLAN_STEPS, plan.sparsity, plan.cap,
                     plan.budgets, plan.mask,  DUTY_OPEN};
        double optimum = plan_optimum(&plan, keeps_all, &job);
        plan_change_units(&stream, &plan, trial % 2 ? 6 : 0);
        ss_system *system = sample_system(plan.system);
        ss_options *options = plan_options(&plan);
        ss_planner *planner = NULL;
        duties_set(&rules, PLAN_STEPS, options);
        assert_int_equal(ss_planner_create(system, plan.sparsity, options, NULL, &planner),
                         isinf(optimum) ? SS_ERROR_BUDGET_TOO_TIGHT : SS_OK);
        if (planner) {
            double inputs[PLAN_CHOICES];
            unsigned char on[PLAN_CHOICES];
            double cost = NAN;
            assert_int_equal(ss_planner_solve(planner, plan.x, plan.reference, plan.disturbance,
                                              NULL, inputs, &cost),
                             SS_OK);
            assert_int_equal(ss_planner_picks(planner, NULL, on), SS_OK);
            assert_true(keeps_all(on, &job));
            assert_close(cost, optimum, 1e-6);
            solved++;
        }
        ss_planner_destroy(planner);
        ss_options_destroy(options);
        ss_system_destroy(system);
        sample_free(&plan.system);
    }
    assert_true(check_is_emulated() || solved > 150);
}

TEST(a_loop_keeps_its_dwell_times_from_one_plan_to_the_next) {
    enum { STEPS = 40, HORIZON = 12 };
    random_stream stream = {262};
    for (size_t trial = 0; trial < (check_is_emulated() ? 1 : 10); trial++) {
        const duties rules = {.on = {3, 2, 4}, .off = {2, 3, 0}, .rest = {SIZE_MAX, 9, SIZE_MAX}};
        scenario p = {sample_gaussian(&stream, 3, M, 0, 0.9), trial % 2 ? HORIZON : 2,
                      .sparsity = 2};
        ss_system *system = check_system(&p);
        ss_options *options = check_options(&p);
        ss_planner *planner = NULL;
        unsigned char applied[STEPS * M];
        double inputs[HORIZON * M];
        ss_options_set_dwell(options, M, rules.on, rules.off);
        ss_options_set_longest_rest(options, M, trial % 2 ? rules.rest : NULL);
        ss_options_set_input_limits(options, M, (double[]){0.1, 0.1, -1}, (double[]){1, 1, -0.1});
        assert_int_equal(ss_planner_create(system, 2, options, NULL, &planner), SS_OK);
        size_t acting = 0;
        for (size_t step = 0; step < STEPS; step++) {
            double x[] = {sample_normal(&stream), sample_normal(&stream), sample_normal(&stream)};
            assert_int_equal(ss_planner_solve(planner, x, NULL, NULL, NULL, inputs, NULL), SS_OK);
            for (size_t j = 0; j < M; j++)
                acting += applied[step * M + j] = inputs[j] != 0;
            ss_planner_advance(planner);
        }
        duties kept = rules;
        kept.rest[1] = trial % 2 ? rules.rest[1] : SIZE_MAX;
        assert_true(acting > STEPS / 2 && duties_keep_spells(&kept, applied, STEPS, DUTY_OPEN));
        ss_planner_destroy(planner);
        ss_options_destroy(options);
        ss_system_destroy(system);
        sample_free(&p.system);
    }
}

/* With A = 0 only the last step counts, and then sensors read only the first. Each state is served
 * by two of the devices, and a quota forbids all but one way to pair them off. */
TEST(quotas_that_are_a_matroid_still_get_the_only_schedule) {
    enum { N = 24, DEVICES = 2 * N - 1 };
    check_not_emulated();
    for (int sensors = 0; sensors < 2; sensors++) {
        sample plant = sample_zeros(N, DEVICES, 0);
        ss_system *system = NULL;
        ss_options *options = NULL;
        ss_schedule *schedule = NULL;
        size_t bytes = 0;
        ss_workspace *ws = check_workspace();
        ss_options_create(&options);
        ss_options_set_horizon(options, 2);
        for (size_t i = 0; i < N; i++) {
            double loads[DEVICES] = {0};
            loads[2 * i] = 1;
            plant.b[i * DEVICES + 2 * i] = 0.1;
            if (i + 1 < N)
                loads[2 * i + 1] = plant.b[(i + 1) * DEVICES + 2 * i + 1] = 1;
            ss_options_add_quota(options, DEVICES, loads, 0, 1);
        }
        (sensors ? ss_system_create_sensors_from_arrays : ss_system_create_from_arrays)(
            N, DEVICES, plant.a, plant.b, sensors ? SS_COL_MAJOR : SS_ROW_MAJOR, NULL, &system);
        assert_int_equal(ss_memory_needed(system, SS_METHOD_GREEDY, N, options, NULL, &bytes),
                         SS_OK);
        ss_workspace_set_limit(ws, bytes);
        assert_int_equal(ss_schedule_greedy(system, N, options, ws, &schedule), SS_OK);
        assert_close(ss_schedule_energy(schedule), 100 * N, 1e-9);
        ss_schedule_destroy(schedule);
        ss_workspace_destroy(ws);
        ss_options_destroy(options);
        ss_system_destroy(system);
        sample_free(&plant);
    }
}

TEST(a_large_contradiction_is_named_and_a_fixed_support_takes_whole_groups) {
    enum { N = 12, STEPS = 60 };
    check_not_emulated();
    random_stream stream = {263};
    scenario p = {sample_gaussian(&stream, N, N, 0, 0.9), STEPS, .sparsity = 2};
    ss_system *system = check_system(&p);
    ss_options *options = check_options(&p);
    ss_workspace *ws = check_workspace();
    ss_schedule *schedule = NULL;
    size_t values[N];
    size_t bytes = 0;
    unsigned char on[STEPS * N];
    for (size_t j = 0; j < N; j++)
        values[j] = 4;
    ss_options_set_dwell(options, N, NULL, values);
    ss_options_set_longest_rest(options, N, values);
    assert_int_equal(ss_schedule_greedy(system, 2, options, ws, &schedule),
                     SS_ERROR_BUDGET_TOO_TIGHT);
    assert_says(ss_workspace_message(ws), "each other: the sparsity, the longest rest, over");
    for (size_t j = 0; j < N; j++)
        values[j] = j / 3;
    ss_options_set_longest_rest(options, 0, NULL);
    ss_options_set_groups(options, N, values);
    ss_options_set_fixed_support(options, 1);
    ss_options_set_effort(options, 0.02);
    assert_int_equal(ss_memory_needed(system, SS_METHOD_OPTIMIZE, 2, options, NULL, &bytes), SS_OK);
    ss_workspace_trim(ws);
    ss_workspace_set_limit(ws, bytes);
    assert_int_equal(ss_schedule_optimize(system, 2, options, ws, &schedule), SS_OK);
    table_of(schedule, N, on);
    ss_schedule_step(schedule, 0, &bytes);
    assert_int_equal(bytes, 6);
    for (size_t i = 0; i < sizeof on; i++)
        assert_int_equal(on[i], on[i % N / 3 * 3]);
    ss_schedule_destroy(schedule);
    ss_workspace_destroy(ws);
    ss_options_destroy(options);
    ss_system_destroy(system);
    sample_free(&p.system);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(small_jobs_under_any_rules_are_those_of_exhaustive_search),
        cmocka_unit_test(small_plans_under_any_rules_are_those_of_exhaustive_search_in_any_units),
        cmocka_unit_test(a_loop_keeps_its_dwell_times_from_one_plan_to_the_next),
        cmocka_unit_test(quotas_that_are_a_matroid_still_get_the_only_schedule),
        cmocka_unit_test(a_large_contradiction_is_named_and_a_fixed_support_takes_whole_groups),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
