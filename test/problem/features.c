/* Budgets, masks, costs and metrics in every mix, against exhaustive search. */

#include "check.h"

enum { STEPS = 4, ACTUATORS = 3, COLUMNS = STEPS * ACTUATORS };

typedef struct extras {
    size_t budgets[STEPS];
    unsigned char mask[COLUMNS];
    double costs[ACTUATORS];
} extras;

/* Each bit of `features` turns one on. */
static void add_features(scenario *p, extras *own, size_t features, random_stream *stream) {
    for (size_t c = 0; c < COLUMNS; c++) {
        own->budgets[c % STEPS] =
            p->fixed_support ? (size_t)3 * (random_below(stream, 4) > 0) : random_below(stream, 4);
        own->mask[c] = random_below(stream, 4) > 0;
        own->costs[c % ACTUATORS] = pow(10, random_signed(stream));
    }
    p->budgets = features & 1 ? own->budgets : NULL;
    p->mask = features & 2 ? own->mask : NULL;
    p->costs = features & 4 ? own->costs : NULL;
    p->cap = features & 8 && !p->fixed_support ? p->system.n + random_below(stream, 3) : 0;
}

static void assert_against_search(const scenario *p, random_stream *stream) {
    double optimum = oracle_optimum(p);
    double slack = 1e-7 * (fabs(optimum) + (p->metric == SS_METRIC_LOG_DET));
    long double *columns = oracle_columns(p);
    ss_options *hurried = check_options(p);
    ss_options_set_effort(hurried, 1e-6);
    answer runs[] = {
        check_run(p, SS_METHOD_OPTIMIZE, NULL), check_run(p, SS_METHOD_OPTIMIZE, hurried),
        check_run(p, p->fixed_support ? SS_METHOD_TIME_INVARIANT : SS_METHOD_GREEDY, NULL)};
    assert_int_equal(runs[0].status == SS_OK, isfinite(optimum));
    assert_true(runs[0].status != SS_OK || fabs(runs[0].objective - optimum) <= slack);
    for (size_t i = 0; i < COUNT(runs); i++) {
        assert_true(runs[i].status == runs[0].status || runs[i].status == SS_ERROR_NONE_FOUND);
        if (runs[i].status == SS_OK) {
            assert_true(
                fabs(runs[i].objective - oracle_objective(p, columns, runs[i].weights, 0)) <=
                1e-7 * (fabs(runs[i].objective) + (p->metric == SS_METRIC_LOG_DET)));
            assert_close(runs[i].energy, oracle_precise_energy(p, runs[i].weights), 1e-8);
            assert_true(runs[i].bound <= optimum + slack);
            assert_true(check_steering(p, &runs[i], stream) < 1);
        }
        answer_free(&runs[i]);
    }
    ss_options_destroy(hurried);
    free(columns);
}

TEST(every_mix_of_features_agrees_with_exhaustive_search) {
    random_stream stream = {41};
    for (size_t trial = 0; trial < 768; trial++) {
        extras own;
        scenario p = {sample_gaussian(&stream, 3, ACTUATORS, trial & 16 ? STEPS : 0, 1), STEPS,
                      1 + random_below(&stream, 2), .fixed_support = trial & 32,
                      .metric = (ss_metric)(trial / 64 % 4)};
        add_features(&p, &own, trial, &stream);
        assert_against_search(&p, &stream);
        sample_free(&p.system);
    }
}

TEST(the_feasibility_guarantee_holds_under_every_feature) {
    random_stream stream = {42};
    size_t tight = 0;
    for (size_t trial = 0; trial < 4096; trial++) {
        extras own;
        scenario p = {
            sample_integer(&stream, 3 + trial / 128 % 2, ACTUATORS, trial & 16 ? STEPS : 0), STEPS,
            1 + random_below(&stream, 2), .metric = (ss_metric)(trial / 32 % 4)};
        add_features(&p, &own, trial, &stream);
        answer got = check_run(&p, SS_METHOD_GREEDY, NULL);
        assert_int_equal(got.status == SS_OK, oracle_feasible(&p));
        assert_int_not_equal(got.status, SS_ERROR_PRECISION);
        assert_true(got.status != SS_OK || oracle_exact_rank(&p, got.weights) == p.system.n);
        if (got.status == SS_ERROR_BUDGET_TOO_TIGHT)
            assert_true(oracle_feasible(&(scenario){p.system, STEPS, .sparsity = p.sparsity}) &&
                        ++tight);
        answer_free(&got);
        sample_free(&p.system);
    }
    assert_true(tight > 100);
}

TEST(the_greedy_under_features_picks_as_fresh_scores_do) {
    random_stream stream = {43};
    for (size_t trial = 0; trial < 64; trial++) {
        extras own;
        scenario p = {sample_gaussian(&stream, 3, ACTUATORS, trial & 16 ? STEPS : 0, 1), STEPS,
                      .sparsity = 2};
        add_features(&p, &own, trial, &stream);
        double *wanted = oracle_greedy(&p, 1e-3);
        answer got = check_run_at(&p, SS_METHOD_GREEDY, 1e-3);
        assert_true(isinf(oracle_precise_energy(&p, wanted)) ||
                    answer_same_picks(&p, got.weights, wanted));
        answer_free(&got);
        free(wanted);
        sample_free(&p.system);
    }
}

TEST(meaningless_combinations_are_refused_by_name) {
    random_stream stream = {45};
    size_t budgets[] = {2, 1, 2, 2};
    sample s = sample_gaussian(&stream, 3, 3, STEPS, 1);
    scenario mixes[] = {{s, STEPS, 2, .cap = 5, .fixed_support = true},
                        {s, STEPS, 2, .budgets = budgets, .fixed_support = true},
                        {s, STEPS, 2, .fixed_support = true}};
    ss_method methods[] = {SS_METHOD_TIME_INVARIANT, SS_METHOD_OPTIMIZE, SS_METHOD_GREEDY};
    const char *names[] = {"cap on activations", "budget of 1 at step 1", "fixed support"};
    for (size_t i = 0; i < COUNT(mixes); i++) {
        answer got = check_run(&mixes[i], methods[i], NULL);
        assert_int_equal(got.status, SS_ERROR_UNSUPPORTED);
        assert_says(got.message, names[i]);
        answer_free(&got);
    }
    ss_system *system = sample_system(s);
    assert_int_equal(ss_reachable_dimension(system, NULL, budgets), SS_ERROR_UNSUPPORTED);
    ss_system_destroy(system);
    sample_free(&s);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_mix_of_features_agrees_with_exhaustive_search),
        cmocka_unit_test(the_feasibility_guarantee_holds_under_every_feature),
        cmocka_unit_test(the_greedy_under_features_picks_as_fresh_scores_do),
        cmocka_unit_test(meaningless_combinations_are_refused_by_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
