/* The reachable subspace and the minimal polynomial. */
#include <stdio.h>

#include "check.h"

static size_t exact_reach(sample s, size_t horizon) {
    scenario p = {s, horizon, .sparsity = s.m};
    double *everything = must_allocate(horizon * s.m, sizeof(double));
    for (size_t c = 0; c < horizon * s.m; c++)
        everything[c] = 1;
    size_t rank = oracle_exact_rank(&p, everything);
    free(everything);
    return rank;
}

/* Each vector must be a unit one, at right angles to the others and to every column. */
static size_t assert_unreachable_basis(sample s) {
    scenario p = {s, s.n, .sparsity = s.m};
    ss_system *system = sample_system(s);
    long double *columns = oracle_columns(&p);
    double *basis = must_allocate(s.n * s.n, sizeof *basis);
    size_t count = 0;
    assert_int_equal(ss_unreachable_basis(system, NULL, basis, &count), SS_OK);
    for (size_t v = 0; v < count; v++) {
        for (size_t other = 0; other < count + s.n * s.m; other++) {
            long double product = 0;
            long double size = 0;
            for (size_t i = 0; i < s.n; i++) {
                long double entry =
                    other < count ? basis[other * s.n + i] : columns[(other - count) * s.n + i];
                product += basis[v * s.n + i] * entry;
                size += fabsl(entry);
            }
            assert_true(fabsl(product - (other == v)) <=
                        1e-10L * size + 1e-14L); /* a column may be all rounding */
        }
    }
    free(basis);
    free(columns);
    ss_system_destroy(system);
    return count;
}

TEST(the_unreachable_basis_is_orthogonal_to_every_column) {
    random_stream stream = {14};
    for (size_t trial = 0; trial < 400; trial++) {
        sample s = sample_integer(&stream, 6, 1 + trial % 2, 0);
        size_t reach = exact_reach(s, s.n);
        sample_change_units(&stream, s, (double)(trial % 3));
        assert_int_equal(assert_unreachable_basis(s), s.n - reach);
        sample_free(&s);
    }
}

TEST(the_horizon_bounds_use_the_minimal_polynomial) {
    sample s = sample_zeros(6, 6, 0);
    for (size_t i = 0; i < 6; i++) {
        s.a[i * 7] = i < 3 ? 1 : 2;
        s.b[i * 7] = 1;
    }
    ss_system *system = sample_system(s);
    size_t bounds[2];
    assert_int_equal(ss_horizon_bounds(system, 2, NULL, bounds, bounds + 1), SS_OK);
    assert_true(bounds[0] == 3 && bounds[1] == 5); /* min(2 * 3, 6 - 2 + 1) */
    memset(s.a, 0, 36 * sizeof(double));
    for (size_t i = 0; i < 6; i++)
        s.a[i * 7] = 0.5;
    ss_system_destroy(system);
    system = sample_system(s);
    assert_int_equal(ss_horizon_bounds(system, 2, NULL, bounds, bounds + 1), SS_OK);
    assert_true(bounds[0] == 3 && bounds[1] == 3); /* min(1 * 3, 5) */
    ss_system_destroy(system);
    sample_free(&s);
}

TEST(the_reference_plants_get_their_verdicts_in_any_units) {
    static const struct {
        const char *model, *says;
        size_t sparsity;
        ss_status status;
    } wanted[] = {{"b767", "reach 48 of its 55", 1, SS_ERROR_NOT_CONTROLLABLE},
                  {"b767", "reach 48 of its 55", 2, SS_ERROR_NOT_CONTROLLABLE},
                  {"dense20", "works is 2", 1, SS_ERROR_SPARSITY_TOO_LOW},
                  {"dense20", "", 2, SS_OK},
                  {"jet_engine", "", 1, SS_OK},
                  {"jet_engine", "", 2, SS_OK},
                  {"ammonia_reactor", "", 1, SS_OK},
                  {"power_plant", "", 1, SS_OK}};
    random_stream stream = {15};
    for (size_t i = 0; i < 4 * COUNT(wanted); i++) {
        scenario p = {check_shared(wanted[i / 4].model), .sparsity = wanted[i / 4].sparsity};
        p.horizon = p.system.n;
        if (i % 4 > 0)
            sample_change_units(&stream, p.system, 6);
        answer got = check_run(&p, SS_METHOD_GREEDY, NULL);
        assert_int_equal(got.status, wanted[i / 4].status);
        if (i % 4 == 0)
            assert_says(got.message, wanted[i / 4].says);
        if (got.status == SS_OK)
            assert_close(got.energy, oracle_precise_energy(&p, got.weights), 1e-6);
        answer_free(&got);
        sample_free(&p.system);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_unreachable_basis_is_orthogonal_to_every_column),
        cmocka_unit_test(the_horizon_bounds_use_the_minimal_polynomial),
        cmocka_unit_test(the_reference_plants_get_their_verdicts_in_any_units),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
