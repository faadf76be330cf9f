/* The faster ways to a verdict that large plants take, against closed forms and 700-bit sums. */
#include <complex.h>

#include "check.h"

static const double TURN = 6.283185307179586;

/* Each step has its own `sparsity` actuators, with random weights. */
static ss_schedule *staggered(const scenario *p, random_stream *stream, double *table) {
    size_t m = p->system.m;
    size_t total = p->horizon * p->sparsity;
    size_t *counts = must_allocate(p->horizon, sizeof *counts);
    size_t *actuators = must_allocate(total, sizeof *actuators);
    double *weights = must_allocate(total, sizeof *weights);
    for (size_t i = 0; i < total; i++) {
        counts[i / p->sparsity]++;
        actuators[i] = i % m;
        table[i / p->sparsity * m + i % m] = weights[i] = 0.5 + random_unit(stream);
    }
    ss_system *system = check_system(p);
    ss_options *options = check_options(p);
    ss_schedule *schedule = NULL;
    assert_int_equal(ss_schedule_create(system, p->horizon, counts, actuators, weights, options,
                                        NULL, &schedule),
                     SS_OK);
    ss_options_destroy(options);
    ss_system_destroy(system);
    free(counts);
    free(actuators);
    free(weights);
    return schedule;
}

static void assert_keeps_its_digits(scenario p, random_stream *stream) {
    double *table = must_allocate(p.horizon * p.system.m, sizeof *table);
    ss_schedule *schedule = staggered(&p, stream, table);
    assert_true(ss_schedule_energy_error(schedule) <= 1e-6);
    assert_close(ss_schedule_energy(schedule), oracle_precise_energy(&p, table),
                 ss_schedule_energy_error(schedule));
    ss_schedule_destroy(schedule);
    free(table);
    sample_free(&p.system);
}

/* The columns decay too fast for double precision, and so many actuators act once that they leap.
 * Every third plant is far from normal, and every fourth has powers too large to leap by. */
TEST(columns_that_leap_keep_their_digits) {
    random_stream stream = {176};
    for (size_t trial = 0; trial < (check_is_emulated() ? 4 : 24); trial++) {
        size_t n = 21 + trial % 5;
        size_t sparsity = 1 + trial % 2;
        double radius = (sparsity == 1 ? 0.4 : 0.12) * (1 - 0.025 * (double)trial);
        scenario p = {sample_gaussian(&stream, n, 128, 0, radius), 64, .sparsity = sparsity};
        double costs[128];
        for (size_t j = 0; j < COUNT(costs); j++)
            costs[j] = 0.2 + random_unit(&stream);
        p.costs = costs;
        for (size_t i = 0; trial % 3 == 2 && i + 1 < n; i++)
            p.system.a[i * n + i + 1] += 0.2;
        if (trial % 4 == 3)
            sample_change_units(&stream, p.system, 3);
        assert_keeps_its_digits(p, &stream);
    }
}

/* So many columns are factored in two stacks. Each of those is reduced more than once. */
TEST(two_stacks_of_columns_keep_their_digits) {
    check_not_emulated();
    random_stream stream = {177};
    for (size_t trial = 0; trial < 2; trial++) {
        scenario p = {sample_gaussian(&stream, 65, 24, 0, 0.3), 66, .sparsity = 5};
        sample_change_units(&stream, p.system, 2 * (double)trial);
        assert_keeps_its_digits(p, &stream);
    }
}

/* A is circulant and the costs undo B, so the Gramian's eigenvalues are sums of |lambda|^2k. At the
 * highest gain, forming the Gramian loses too many digits, and in the second trial an actuator's
 * squared gain would underflow. */
TEST(full_actuation_of_a_large_ring_has_its_closed_form) {
    enum { N = 301, HORIZON = 12 };
    static const size_t offsets[] = {0, 1, 7};
    static const double entries[] = {0.5, -0.3, 0.2};
    static const double gains[] = {1, 1, 1.3, 2.2};
    static const double SCALE = 1e10;
    for (size_t trial = 0; trial < (check_is_emulated() ? 1 : COUNT(gains)); trial++) {
        double costs[N];
        scenario p = {sample_zeros(N, N, 0), HORIZON, N, .costs = costs};
        double wanted = 0;
        for (size_t i = 0; i < N; i++) {
            double complex lambda = 0;
            double sum = 0;
            double size = trial == 1 && i == 5 ? 1e150 : (double)(1 + i % 3);
            p.system.b[i * (N + 1)] = size * SCALE;
            costs[i] = size * size;
            for (size_t e = 0; e < COUNT(offsets); e++) {
                p.system.a[i * N + (i + offsets[e]) % N] = gains[trial] * entries[e];
                lambda +=
                    gains[trial] * entries[e] * cexp(I * TURN * (double)(i * offsets[e] % N) / N);
            }
            for (int k = 0; k < HORIZON; k++)
                sum += pow(cabs(lambda), 2 * k);
            wanted += 1 / (sum * SCALE * SCALE);
        }
        double energies[2];
        for (size_t i = 0; i < COUNT(energies); i++) {
            ss_options *options = check_options(&p);
            ss_options_set_threads(options, 1 + 2 * i);
            answer got = check_run(&p, SS_METHOD_GREEDY, options);
            assert_int_equal(got.status, SS_OK);
            assert_true(ss_schedule_energy_error(got.schedule) <= 2e-8);
            assert_close(energies[i] = got.energy, wanted, ss_schedule_energy_error(got.schedule));
            answer_free(&got);
            ss_options_destroy(options);
        }
        assert_true(energies[0] == energies[1]);
        sample_free(&p.system);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(columns_that_leap_keep_their_digits),
        cmocka_unit_test(two_stacks_of_columns_keep_their_digits),
        cmocka_unit_test(full_actuation_of_a_large_ring_has_its_closed_form),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
