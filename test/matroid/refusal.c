/* That "impossible" is true, that the analysis agrees with the schedulers, and that advice works.
 */
#include "check.h"

static bool is_impossible(ss_status status) {
    return status >= SS_ERROR_NOT_CONTROLLABLE && status <= SS_ERROR_BUDGET_TOO_TIGHT;
}

/* Each entry has its own power, so no change of units undoes them. With powers of ten the entries
 * are rounded, and the plant is taken to be controllable if a generic one of its pattern is. */
TEST(badly_scaled_plants_are_never_called_impossible_when_they_are_not) {
    random_stream stream = {111};
    size_t possible = 0;
    size_t scheduled = 0;
    for (size_t trial = 0; trial < 3000; trial++) {
        size_t n = 3 + random_below(&stream, 5);
        scenario p = {sample_zeros(n, 1 + random_below(&stream, 2), 0),
                      n - random_below(&stream, 2), .sparsity = 1 + random_below(&stream, 2)};
        scenario whole = p;
        whole.system = sample_zeros(n, p.system.m, 0);
        for (size_t i = 0; i < n * (n + p.system.m); i++) {
            double digit = random_below(&stream, 5) < 2 ? (double)random_below(&stream, 7) - 3 : 0;
            int power = (int)random_below(&stream, 55) - 27;
            double entry =
                trial % 2 ? ldexp(digit, power) : digit * pow(10, 8 * random_signed(&stream));
            *(i < n * n ? &p.system.a[i] : &p.system.b[i - n * n]) = entry;
            *(i < n * n ? &whole.system.a[i] : &whole.system.b[i - n * n]) =
                trial % 2 ? ldexp(entry, 27) : digit * (double)(1 + random_below(&stream, 9999));
        }
        bool exists = oracle_feasible(&whole);
        answer got = check_run(&p, SS_METHOD_GREEDY, NULL);
        if (exists ? is_impossible(got.status) : got.status == SS_OK)
            fail_msg("trial %zu: %s\n", trial, got.message);
        if (got.status == SS_OK) {
            ss_system *system = sample_system(p.system);
            ss_options *options = check_options(&p);
            size_t found[4] = {0};
            ss_reachable_dimension(system, NULL, &found[0]);
            ss_least_sparsity(system, NULL, &found[1]);
            ss_least_sparsity_for_horizon(system, options, NULL, &found[2]);
            ss_shortest_horizon(system, p.sparsity, NULL, NULL, &found[3]);
            assert_int_equal(found[0], n);
            assert_in_range(found[1], 1, p.sparsity);
            assert_in_range(found[2], 1, p.sparsity);
            assert_in_range(found[3], 1, p.horizon);
            ss_options_destroy(options);
            ss_system_destroy(system);
        }
        possible += exists;
        scheduled += got.status == SS_OK;
        answer_free(&got);
        sample_free(&p.system);
        sample_free(&whole.system);
    }
    print_message("%zu of %zu possible plants were scheduled, and the rest are beyond precision\n",
                  scheduled, possible);
    assert_true(possible > 500 && scheduled > possible * 3 / 4);
}

static answer at_period(const scenario *p, double period, size_t *reachable) {
    ss_system *system = NULL;
    ss_workspace *ws = check_workspace();
    ss_options *options = check_options(p);
    size_t needed = 0;
    assert_int_equal(ss_system_create_continuous_from_arrays(p->system.n, p->system.m, p->system.a,
                                                             p->system.b, SS_ROW_MAJOR, period,
                                                             NULL, &system),
                     SS_OK);
    assert_int_equal(ss_reachable_dimension(system, NULL, reachable), SS_OK);
    ss_memory_needed(system, SS_METHOD_GREEDY, p->sparsity, options, NULL, &needed);
    ss_workspace_set_limit(ws, needed);
    answer got = check_run_on(p, system, SS_METHOD_GREEDY, options, ws);
    ss_options_destroy(options);
    ss_workspace_destroy(ws);
    ss_system_destroy(system);
    return got;
}

/* Mode k of the rod is sin(k pi (i + 1) / (n + 1)) at node i, so a heater at a third misses every
 * third. */
TEST(a_rod_reaches_the_same_modes_at_every_period) {
    for (size_t n = 8; n < 40; n += 9) {
        scenario p = {sample_zeros(n, 1, 0), n, .sparsity = 1};
        for (size_t i = 0; i < n * n; i++)
            p.system.a[i] =
                i / n == i % n ? -1.4 : 0.7 * (i / n == i % n + 1 || i / n + 1 == i % n);
        p.system.b[(n + 1) / 3 - 1] = 1;
        for (int power = -2; power <= 1; power++) {
            size_t reachable = 0;
            answer got = at_period(&p, pow(10, power), &reachable);
            assert_int_equal(reachable, n - n / 3);
            assert_int_equal(got.status, SS_ERROR_NOT_CONTROLLABLE);
            answer_free(&got);
        }
        sample_free(&p.system);
    }
}

TEST(a_mode_that_sampling_loses_is_put_down_to_the_period) {
    const double turn = acos(-1);
    const struct {
        sample system;
        double period;
    } cases[] = {
        {sample_of(3, 1, (double[]){-1, 0, 0, 0, -50, 0, 0, 0, -80}, (double[]){1, 1, 1}), 1},
        {sample_of(2, 1, (double[]){-2000, 0, 0, -3000}, (double[]){1, 1}), 1},
        {sample_of(2, 1, (double[]){0, 1, -1, 0}, (double[]){0, 1}), turn},
        {sample_of(2, 1, (double[]){0, 1, -9, 0}, (double[]){0, 1}), 2 * turn / 3}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        scenario p = {cases[i].system, cases[i].system.n, .sparsity = 1};
        size_t reachable = 0;
        answer got = at_period(&p, cases[i].period, &reachable);
        assert_int_equal(reachable, p.system.n);
        assert_int_equal(got.status, SS_ERROR_PRECISION);
        assert_says(got.message, "is too long");
        assert_null(strstr(got.message, "a sparsity of"));
        answer advised =
            at_period(&p, strtod(strstr(got.message, "as a period of") + 14, NULL), &reachable);
        assert_int_equal(advised.status, SS_OK);
        answer_free(&advised);
        answer_free(&got);
        sample_free(&p.system);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(badly_scaled_plants_are_never_called_impossible_when_they_are_not),
        cmocka_unit_test(a_rod_reaches_the_same_modes_at_every_period),
        cmocka_unit_test(a_mode_that_sampling_loses_is_put_down_to_the_period),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
