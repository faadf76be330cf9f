/* Verdicts on whether a schedule exists, against exact ranks. */
#include <stdio.h>

#include "check.h"

enum { SYSTEMS = 6000 };

static size_t exact_reach(sample s, size_t horizon) {
    scenario p = {s, horizon, .sparsity = s.m};
    double *everything = must_allocate(horizon * s.m, sizeof(double));
    for (size_t c = 0; c < horizon * s.m; c++)
        everything[c] = 1;
    size_t rank = oracle_exact_rank(&p, everything);
    free(everything);
    return rank;
}

static size_t exact_least_sparsity(sample s) {
    size_t rank = exact_reach((sample){s.n, s.n, 0, s.a, s.a}, 1);
    return rank < s.n ? s.n - rank : 1;
}

/* 0 if no horizon works. */
static size_t exact_shortest(scenario p) {
    for (p.horizon = 1; p.horizon <= p.system.n; p.horizon++)
        if (oracle_feasible(&p))
            return p.horizon;
    return 0;
}

static void assert_names(const answer *got, const char *words, size_t number) {
    char text[80];
    (void)snprintf(text, sizeof text, "%s %zu", words, number);
    assert_says(got->message, text);
}

static void assert_analysis(const scenario *p, size_t reach, size_t least, size_t shortest) {
    ss_system *system = sample_system(p->system);
    size_t found = 0;
    size_t upper = 0;
    assert_int_equal(ss_reachable_dimension(system, NULL, &found), SS_OK);
    assert_int_equal(found, reach);
    assert_int_equal(ss_least_sparsity(system, NULL, &found), SS_OK);
    assert_int_equal(found, least);
    assert_int_equal(ss_shortest_horizon(system, p->sparsity, NULL, NULL, &found) == SS_OK,
                     shortest != 0);
    if (shortest != 0) {
        assert_int_equal(found, shortest);
        assert_int_equal(ss_horizon_bounds(system, p->sparsity, NULL, &found, &upper), SS_OK);
        assert_in_range(shortest, found, upper);
    }
    ss_system_destroy(system);
}

static ss_status judge(scenario *p, random_stream *stream, size_t *repaired) {
    size_t n = p->system.n;
    size_t reach = exact_reach(p->system, n);
    size_t least = exact_least_sparsity(p->system);
    size_t nudge = random_below(stream, 8);
    p->sparsity = nudge == 0 ? least + 1 : nudge == 1 && least > 1 ? least - 1 : least;
    size_t shortest = reach == n ? exact_shortest(*p) : 0;
    p->horizon = (shortest ? shortest : n) + random_below(stream, 4) / 3;
    p->horizon -= p->horizon > 1 && random_below(stream, 4) == 0;
    assert_analysis(p, reach, least, shortest);
    answer got = check_run(p, SS_METHOD_GREEDY, NULL);
    if (reach < n) {
        assert_int_equal(got.status, SS_ERROR_NOT_CONTROLLABLE);
        assert_names(&got, "reach", reach);
    } else if (shortest == 0) {
        assert_int_equal(got.status, SS_ERROR_SPARSITY_TOO_LOW);
        assert_names(&got, "works is", least);
    } else if (p->horizon < shortest) {
        assert_int_equal(got.status, SS_ERROR_HORIZON_TOO_SHORT);
        assert_names(&got, "works is", shortest);
    } else {
        assert_int_equal(got.status, SS_OK);
        assert_int_equal(oracle_exact_rank(p, got.weights), n);
        *repaired += (size_t)ss_schedule_was_repaired(got.schedule);
    }
    answer_free(&got);
    return got.status;
}

TEST(verdicts_on_integer_systems_are_exact) {
    check_not_emulated();
    random_stream stream = {11};
    size_t verdicts[SS_ERROR_TIME_LIMIT + 1] = {0};
    size_t singular = 0;
    size_t repaired = 0;
    for (size_t trial = 0; trial < SYSTEMS; trial++) {
        size_t n = 2 + random_below(&stream, 5);
        scenario p = {.system = sample_integer(&stream, n, 2 + random_below(&stream, 3), 0)};
        singular += exact_reach((sample){n, n, 0, p.system.a, p.system.a}, 1) < n;
        verdicts[judge(&p, &stream, &repaired)]++;
        sample_free(&p.system);
    }
    print_message(
        "%d systems, %zu singular: %zu scheduled (%zu repaired), %zu not controllable, %zu "
        "too sparse, %zu too short\n",
        SYSTEMS, singular, verdicts[SS_OK], repaired, verdicts[SS_ERROR_NOT_CONTROLLABLE],
        verdicts[SS_ERROR_SPARSITY_TOO_LOW], verdicts[SS_ERROR_HORIZON_TOO_SHORT]);
    assert_true(singular > SYSTEMS / 2 && repaired > 100 &&
                verdicts[SS_ERROR_SPARSITY_TOO_LOW] > 20);
}

TEST(units_do_not_change_the_verdict) {
    random_stream stream = {12};
    for (size_t trial = 0; trial < 1500; trial++) {
        size_t n = 2 + random_below(&stream, 5);
        scenario p = {.system = sample_integer(&stream, n, 2 + random_below(&stream, 2), 0)};
        p.sparsity = 1 + random_below(&stream, 2);
        p.horizon = 1 + random_below(&stream, n + 1);
        answer plain = check_run(&p, SS_METHOD_GREEDY, NULL);
        sample_change_units(&stream, p.system, 6);
        answer scaled = check_run(&p, SS_METHOD_GREEDY, NULL);
        assert_int_equal(scaled.status, plain.status);
        assert_string_equal(scaled.message, plain.message);
        if (scaled.status == SS_OK)
            assert_close(scaled.energy, oracle_precise_energy(&p, scaled.weights), 1e-6);
        answer_free(&plain);
        answer_free(&scaled);
        sample_free(&p.system);
    }
}

TEST(the_least_sparsity_for_a_horizon_is_exact) {
    random_stream stream = {13};
    for (size_t trial = 0; trial < 500; trial++) {
        scenario p = {sample_integer(&stream, 5, 4, 0), 1 + random_below(&stream, 4),
                      .sparsity = 1};
        while (p.sparsity <= 4 && !oracle_feasible(&p))
            p.sparsity++;
        ss_system *system = sample_system(p.system);
        ss_options *options = check_options(&p);
        size_t least = 5;
        ss_status status = ss_least_sparsity_for_horizon(system, options, NULL, &least);
        assert_int_equal(status == SS_OK ? least : 5, p.sparsity);
        ss_options_destroy(options);
        ss_system_destroy(system);
        sample_free(&p.system);
    }
}

TEST(the_system_that_hangs_the_papers_loop_is_repaired) {
    scenario p = {sample_of(2, 2, (double[]){0.5, 0, 0, 0}, (double[]){2, 0, 0, 1}), 2,
                  .sparsity = 1};
    answer runs[] = {check_run(&p, SS_METHOD_GREEDY, NULL),
                     check_run_at(&p, SS_METHOD_GREEDY, 1e-3),
                     check_run(&p, SS_METHOD_OPTIMIZE, NULL)};
    for (size_t i = 0; i < COUNT(runs); i++) {
        assert_true(answer_same_picks(&p, runs[i].weights, (double[]){1, 0, 0, 1}));
        assert_close(runs[i].energy, 2, 1e-14);
        assert_true(ss_schedule_was_repaired(runs[i].schedule));
        answer_free(&runs[i]);
    }
    p.fixed_support = true;
    answer fixed = check_run(&p, SS_METHOD_TIME_INVARIANT, NULL);
    assert_int_equal(fixed.status, SS_ERROR_NONE_FOUND);
    assert_says(fixed.message, "no proof");
    answer_free(&fixed);
    sample_free(&p.system);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(verdicts_on_integer_systems_are_exact),
        cmocka_unit_test(units_do_not_change_the_verdict),
        cmocka_unit_test(the_least_sparsity_for_a_horizon_is_exact),
        cmocka_unit_test(the_system_that_hangs_the_papers_loop_is_repaired),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
