/* The quadratic cost and its schedulers, against closed forms, plain iteration and exhaustive
 * search. */
#include "check.h"
#include "mixes.h"

#define QUADRATIC .metric = SS_METRIC_QUADRATIC_COST

static bool keep_least(const scenario *p, const double *weights, void *least) {
    *(double *)least = fmin(*(double *)least, oracle_cycle_cost(p, weights, NULL));
    return false;
}

/* Of this rank. */
static void draw_semidefinite(random_stream *stream, size_t n, size_t rank, double *m) {
    memset(m, 0, n * n * sizeof *m);
    for (size_t r = 0; r < rank; r++) {
        double x[MIX_STATES];
        for (size_t i = 0; i < n; i++)
            x[i] = sample_normal(stream);
        for (size_t i = 0; i < n; i++)
            for (size_t j = 0; j < n; j++)
                m[i * n + j] += x[i] * x[j];
    }
}

static double cost_of(const scenario *p, const size_t *counts, const size_t *actuators) {
    ss_system *system = check_system(p);
    ss_options *options = check_options(p);
    ss_schedule *schedule = NULL;
    assert_int_equal(
        ss_schedule_create(system, p->horizon, counts, actuators, NULL, options, NULL, &schedule),
        SS_OK);
    double cost = ss_schedule_objective(schedule);
    ss_schedule_destroy(schedule);
    ss_options_destroy(options);
    ss_system_destroy(system);
    return cost;
}

static void assert_refused(scenario p, ss_method method, ss_status status, const char *words) {
    answer got = check_run(&p, method, NULL);
    assert_int_equal(got.status, status);
    assert_says(got.message, words);
    answer_free(&got);
}

/* p = q + a^2 p / (1 + b^2 p), from plants that settle in a step to those that take 1e8. */
TEST(one_state_has_the_cost_of_the_closed_form) {
    static const double cases[][3] = {{2, 1, 1},       {0.5, 3, 2}, {1, 1e-8, 1},
                                      {1e3, 1e6, 1e3}, {3, 1, 0},   {1, 1e-3, 1e-6}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        long double g = (long double)cases[i][1] * cases[i][1];
        long double middle = (cases[i][0] * cases[i][0] - 1) + g * cases[i][2];
        scenario p = {sample_of(1, 1, &cases[i][0], &cases[i][1]), 1, 1, QUADRATIC,
                      .q = &cases[i][2]};
        assert_close(cost_of(&p, (size_t[]){1}, (size_t[]){0}),
                     (double)((middle + sqrtl(middle * middle + 4 * g * cases[i][2])) / (2 * g)),
                     1e-7);
        assert_close(cost_of(&p, (size_t[]){0}, NULL),
                     cases[i][0] < 1 ? cases[i][2] / 0.75 : INFINITY, 1e-12);
        sample_free(&p.system);
    }
}

TEST(mixes_of_the_features_agree_with_exhaustive_search) {
    random_stream stream = {181};
    size_t solved = 0;
    for (size_t trial = 0; trial < 150; trial++) {
        mix drawn;
        double q[MIX_STATES * MIX_STATES];
        double v[MIX_STATES * MIX_STATES];
        double least = INFINITY;
        mix_draw(&stream, (double)(trial % 3), &drawn);
        scenario p = drawn.job;
        draw_semidefinite(&stream, p.system.n, 1 + random_below(&stream, MIX_STATES), q);
        draw_semidefinite(&stream, p.system.n, 1 + random_below(&stream, MIX_STATES), v);
        p.q = trial % 2 ? q : NULL;
        p.v = trial % 5 < 2 ? v : NULL;
        p.metric = SS_METRIC_QUADRATIC_COST;
        p.tolerances = p.starts = p.ends = NULL;
        oracle_enumerate(&p, keep_least, &least);
        answer best = check_run(&p, SS_METHOD_OPTIMIZE, NULL);
        answer greedy =
            check_run(&p, p.fixed_support ? SS_METHOD_TIME_INVARIANT : SS_METHOD_GREEDY, NULL);
        assert_int_equal(best.status == SS_OK, isfinite(least));
        assert_int_equal(greedy.status, best.status);
        if (isfinite(least)) {
            ss_system *system = check_system(&p);
            ss_options *options = check_options(&p);
            double bound = 0;
            assert_close(best.objective, least, 1e-7);
            assert_true(ss_schedule_is_optimal(best.schedule));
            assert_close(greedy.objective, oracle_cycle_cost(&p, greedy.weights, NULL), 1e-7);
            ss_options_set_effort(options, 0.002);
            assert_int_equal(ss_lower_bound(system, p.sparsity, options, NULL, &bound), SS_OK);
            assert_true(bound <= least * (1 + 1e-7) && bound >= greedy.bound * (1 - 1e-7));
            ss_options_destroy(options);
            ss_system_destroy(system);
            solved++;
        }
        answer_free(&best);
        answer_free(&greedy);
        sample_free(&p.system);
    }
    assert_in_range(solved, 120, 150);
}

/* Each unstable part has one actuator of its own, among others that do nothing for it, and there
 * are just enough slots. */
TEST(the_few_stable_cycles_are_found) {
    check_not_emulated();
    enum { PARTS = 12, ACTUATORS = 30 };
    random_stream stream = {182};
    for (size_t trial = 0; trial < 9; trial++) {
        size_t sparsity = trial % 3 == 2 ? PARTS : 1 + trial % 3;
        scenario p = {sample_zeros(ACTUATORS, ACTUATORS, 0), PARTS / sparsity, sparsity, QUADRATIC,
                      .fixed_support = trial == 8};
        for (size_t i = 0; i < ACTUATORS; i++) {
            bool unstable = i >= ACTUATORS - PARTS;
            p.system.a[i * ACTUATORS + i] = unstable ? 1 + 0.1 * (double)(i % 4) : 0.999;
            p.system.b[i * ACTUATORS + i] = pow(10, 2 * random_signed(&stream));
        }
        answer got =
            check_run(&p, p.fixed_support ? SS_METHOD_TIME_INVARIANT : SS_METHOD_GREEDY, NULL);
        assert_int_equal(got.status, SS_OK);
        for (size_t e = 0; e < p.horizon * ACTUATORS; e++)
            assert_true(got.weights[e] == 0 || e % ACTUATORS >= ACTUATORS - PARTS);
        assert_true(isinf(got.energy) && ss_schedule_rank(got.schedule) == PARTS);
        answer_free(&got);
        p.sparsity = p.horizon == 1 ? PARTS - 1 : sparsity;
        p.horizon -= p.horizon > 1;
        assert_refused(p, p.fixed_support ? SS_METHOD_TIME_INVARIANT : SS_METHOD_GREEDY,
                       SS_ERROR_NONE_FOUND, "raise the sparsity");
        sample_free(&p.system);
    }
}

TEST(the_search_improves_on_the_greedy_whatever_the_threads) {
    random_stream stream = {183};
    scenario p = {sample_gaussian(&stream, 8, 12, 0, 1.2), 7, 2, QUADRATIC};
    for (p.cap = 0; p.cap <= 9; p.cap += 9) {
        ss_options *options = check_options(&p);
        ss_options_set_effort(options, 0.05);
        answer greedy = check_run(&p, SS_METHOD_GREEDY, options);
        answer one = check_run(&p, SS_METHOD_OPTIMIZE, options);
        ss_options_set_threads(options, 3);
        answer three = check_run(&p, SS_METHOD_OPTIMIZE, options);
        assert_true(one.objective <= greedy.objective * (p.cap ? 0.99 : 1) &&
                    one.bound > greedy.bound && one.bound < one.objective);
        assert_close(one.objective, oracle_cycle_cost(&p, one.weights, NULL), 1e-10);
        assert_close(one.energy, oracle_precise_energy(&p, one.weights), 1e-6);
        assert_close(three.objective, one.objective, 0);
        ss_options_set_start(options, one.schedule);
        ss_options_set_effort(options, 1e-9);
        answer again = check_run(&p, SS_METHOD_OPTIMIZE, options);
        assert_true(again.objective <= one.objective);
        answer_free(&again);
        answer_free(&greedy);
        answer_free(&one);
        answer_free(&three);
        ss_options_destroy(options);
    }
    sample_free(&p.system);
}

static int stop_late(void *calls, double fraction, double objective, double bound) {
    assert_true(fraction <= 1 && bound <= objective);
    return isfinite(objective) && (*(size_t *)calls)-- == 0;
}

/* check_run() holds the peak against ss_memory_needed(). */
TEST(a_stopped_greedy_stays_within_its_memory) {
    check_not_emulated();
    random_stream stream = {185};
    scenario p = {sample_gaussian(&stream, 30, 30, 0, 0.9), 11, 2, QUADRATIC};
    ss_options *options = check_options(&p);
    for (size_t after = 0; after < 5; after++) {
        size_t calls = after;
        ss_options_set_progress(options, stop_late, &calls);
        answer got = check_run(&p, SS_METHOD_GREEDY, options);
        assert_int_equal(ss_schedule_stop_reason(got.schedule), SS_ERROR_CANCELLED);
        answer_free(&got);
    }
    ss_options_destroy(options);
    sample_free(&p.system);
}

TEST(a_stopped_search_has_a_stable_cycle) {
    random_stream stream = {184};
    scenario p = {sample_gaussian(&stream, 8, 12, 0, 1.2), 7, 2, QUADRATIC};
    ss_options *options = check_options(&p);
    for (size_t after = 0; after < 3000; after = 3 * after + 1) {
        size_t calls = after;
        ss_options_set_progress(options, stop_late, &calls);
        answer got = check_run(&p, SS_METHOD_OPTIMIZE, options);
        assert_int_equal(ss_schedule_stop_reason(got.schedule), SS_ERROR_CANCELLED);
        assert_close(got.objective, oracle_cycle_cost(&p, got.weights, NULL), 1e-10);
        answer_free(&got);
    }
    ss_options_destroy(options);
    sample_free(&p.system);
}

TEST(a_mode_that_no_noise_stirs_is_still_held) {
    scenario p = {sample_of(3, 3, (double[]){0, 0, 0, 0, 1, 0, 0, 0, 1},
                            (double[]){1, 0, 0, 0, 1, 0, 0, 0, 1}),
                  2, 1, QUADRATIC, .v = (double[]){5, 0, 0, 0, 5, 0, 0, 0, 0}};
    answer got = check_run(&p, SS_METHOD_GREEDY, NULL);
    assert_int_equal(got.status, SS_OK);
    assert_close(got.objective, oracle_cycle_cost(&p, got.weights, NULL), 1e-9);
    answer_free(&got);
    sample_free(&p.system);
}

TEST(refusals_name_their_cause) {
    scenario p = {sample_of(2, 1, (double[]){0.5, 0, 0, 1}, (double[]){1, 0}), 2, 1, QUADRATIC};
    assert_refused(p, SS_METHOD_OPTIMIZE, SS_ERROR_NOT_CONTROLLABLE, "not stabilisable");
    /* The same, growing and turned, so that rounding lends it a hold. */
    memcpy(p.system.a, (double[]){1.14, -0.48, -0.48, 0.86}, 4 * sizeof(double));
    memcpy(p.system.b, (double[]){0.6, 0.8}, 2 * sizeof(double));
    assert_refused(p, SS_METHOD_GREEDY, SS_ERROR_NOT_CONTROLLABLE, "not stabilisable");
    p.system.b[1] = 0;
    p.mask = (unsigned char[]){0, 0};
    assert_refused(p, SS_METHOD_OPTIMIZE, SS_ERROR_BUDGET_TOO_TIGHT, "the mask");
    p.mask = NULL;
    assert_refused(p, SS_METHOD_RANDOM_WEIGHTED, SS_ERROR_UNSUPPORTED, "quadratic cost");
    p.q = (double[]){1, 2, 2, 1};
    assert_refused(p, SS_METHOD_OPTIMIZE, SS_ERROR_ARGUMENT, "Q is not positive semidefinite");
    p.q = NULL;
    p.v = (double[]){0, 1e-3, 1e-3, 1};
    assert_refused(p, SS_METHOD_OPTIMIZE, SS_ERROR_ARGUMENT, "V is not positive semidefinite");
    p.v = NULL;
    p.tolerances = (double[]){1, 1};
    assert_refused(p, SS_METHOD_OPTIMIZE, SS_ERROR_UNSUPPORTED, "tolerances");
    sample_free(&p.system);
}

TEST(the_reference_cycles_cost_what_is_listed) {
    shared_case cases[MOST_SHARED_CASES];
    size_t count = shared_cases("feedback", cases);
    if (count == 0)
        skip();
    for (size_t i = 0; i < count; i++) {
        scenario p = {check_shared(cases[i].model), cases[i].horizon, cases[i].sparsity, QUADRATIC};
        size_t *counts = must_allocate(p.horizon * (1 + p.sparsity), sizeof *counts);
        for (size_t e = 0; e < p.horizon * p.sparsity; e++) {
            counts[e / p.sparsity]++;
            counts[p.horizon + e] = e % p.system.m;
        }
        assert_close(cost_of(&p, counts, counts + p.horizon), cases[i].greedy, 1e-4);
        answer got = check_run(&p, SS_METHOD_GREEDY, NULL);
        assert_close(got.bound, cases[i].full, 1e-4);
        assert_true(got.objective <= cases[i].greedy * (1 + 1e-4));
        answer_free(&got);
        free(counts);
        sample_free(&p.system);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_state_has_the_cost_of_the_closed_form),
        cmocka_unit_test(mixes_of_the_features_agree_with_exhaustive_search),
        cmocka_unit_test(the_few_stable_cycles_are_found),
        cmocka_unit_test(the_search_improves_on_the_greedy_whatever_the_threads),
        cmocka_unit_test(a_stopped_greedy_stays_within_its_memory),
        cmocka_unit_test(a_stopped_search_has_a_stable_cycle),
        cmocka_unit_test(a_mode_that_no_noise_stirs_is_still_held),
        cmocka_unit_test(refusals_name_their_cause),
        cmocka_unit_test(the_reference_cycles_cost_what_is_listed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
