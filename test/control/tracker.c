/* The tracker, against every support and against orthogonal matching pursuit. */
#include "check.h"
#include "pursuit.h"

enum { M = 8, SUPPORTS = 1 << M };

/* What the tracker minimises. */
static double miss_of(const scenario *p, size_t step, const double *x, const double *reference,
                      const double *u) {
    sample s = {p->system.n, p->system.m, 0, sample_a(p->system, step), sample_b(p->system, step)};
    double *next = must_allocate(s.n, sizeof *next);
    double sum = 0;
    sample_simulate(s, 1, x, u, next);
    for (size_t r = 0; r < oracle_dimension(p); r++) {
        double y = p->outputs ? 0 : next[r];
        for (size_t i = 0; p->outputs && i < s.n; i++)
            y += p->c[r * s.n + i] * next[i];
        sum += pow(y - reference[r], 2);
    }
    for (size_t j = 0; p->costs && j < s.m; j++)
        sum += p->costs[j] * u[j] * u[j];
    free(next);
    return sum;
}

/* The objective is a quadratic, which its values give exactly, and elimination then minimises. */
static double least_on(double form[M + 1][M + 1], unsigned support) {
    double left[M + 1][M + 1];
    memcpy(left, form, sizeof left);
    for (size_t j = 0; j < M; j++)
        for (size_t i = j + 1; (support >> j & 1) && left[j][j] > 1e-9 && i <= M; i++)
            for (size_t k = j + 1; k <= M; k++)
                left[i][k] -= left[i][j] * left[j][k] / left[j][j];
    return left[M][M];
}

static double least_miss(const scenario *p, size_t step, const double *x, const double *reference) {
    double form[M + 1][M + 1];
    double least = INFINITY;
    for (size_t e = 0; e < (size_t)M * M; e++) {
        double corners[4];
        for (size_t corner = 0; corner < 4; corner++) {
            double u[M] = {0};
            u[e / M] += corner & 1 ? 1 : -1;
            u[e % M] += corner & 2 ? 1 : -1;
            corners[corner] = miss_of(p, step, x, reference, u);
        }
        form[e / M][e % M] = (corners[0] + corners[3] - corners[1] - corners[2]) / 8;
        if (e / M == e % M) {
            form[e / M][M] = form[M][e / M] = (corners[3] - corners[0]) / 8;
            form[M][M] = corners[1];
        }
    }
    for (unsigned support = 0; support < SUPPORTS; support++) {
        bool allowed = (size_t)__builtin_popcount(support) <= oracle_step_limit(p, step);
        for (size_t j = 0; p->mask && j < M; j++)
            allowed &= p->mask[step * M + j] || !(support >> j & 1);
        least = allowed ? fmin(least, least_on(form, support)) : least;
    }
    return least;
}

TEST(small_cases_keep_the_rules_and_are_nearly_always_optimal) {
    enum { N = 6, PERIOD = 3, TRIALS = 60 };
    random_stream stream = {187};
    size_t optimal = 0;
    for (size_t trial = 0; trial < TRIALS; trial++) {
        double values[N * N + 2 * N];
        unsigned char mask[PERIOD * M];
        for (size_t i = 0; i < COUNT(values); i++)
            values[i] = sample_normal(&stream);
        for (size_t i = 0; i < COUNT(mask); i++)
            mask[i] = random_below(&stream, 4) > 0;
        scenario p = {sample_gaussian(&stream, N, M, trial % 2 ? PERIOD : 0, 1),
                      PERIOD,
                      1 + trial % 4,
                      .budgets = trial % 7 ? NULL : (size_t[]){1, 0, 3},
                      .mask = trial % 3 ? NULL : mask,
                      .costs = trial % 5 < 2 ? (double[]){1, 2, 0.1, 5, 1, 0.01, 1, 3} : NULL,
                      .outputs = trial % 11 < 4 ? 2 + trial % 11 : 0,
                      .c = values + (size_t)2 * N};
        /* One column is zero, and one a multiple of another. */
        for (size_t i = 0; trial % 4 == 2 && i < N; i++) {
            p.system.b[i * M] = 0;
            p.system.b[i * M + 1] = -2 * p.system.b[i * M + 2];
        }
        ss_system *system = check_system(&p);
        ss_options *options = check_options(&p);
        ss_tracker *tracker = NULL;
        assert_int_equal(ss_tracker_create(system, p.sparsity, options, NULL, &tracker), SS_OK);
        ss_options_destroy(options);
        ss_system_destroy(system);
        ss_tracker_set_step(tracker, 2);
        for (size_t step = 2; step < 2 + PERIOD; step++) {
            double u[M];
            double weights[PERIOD * M] = {0};
            assert_int_equal(ss_tracker_input(tracker, values, values + N, NULL, u), SS_OK);
            for (size_t j = 0; j < M; j++)
                weights[step % PERIOD * M + j] = u[j] != 0;
            assert_true(oracle_keeps_budget(&p, weights));
            double miss = miss_of(&p, step % PERIOD, values, values + N, u);
            double least = least_miss(&p, step % PERIOD, values, values + N);
            assert_true(miss >= least - 1e-7);
            optimal += miss <= least + 1e-7;
        }
        ss_tracker_destroy(tracker);
        sample_free(&p.system);
    }
    assert_in_range(optimal, TRIALS * PERIOD * 95 / 100, TRIALS * PERIOD);
}

TEST(it_misses_less_than_pursuit_whatever_the_units) {
    enum { N = 40, WIDE = 80, SPARSITY = 16, TRIALS = 12 };
    random_stream stream = {188};
    double logarithm = 0;
    for (size_t trial = 0; trial < TRIALS; trial++) {
        scenario p = {.system = sample_gaussian(&stream, N, WIDE, 0, 1)};
        double x[2 * N];
        double u[2 * WIDE];
        ss_tracker *tracker = NULL;
        for (size_t i = 0; i < COUNT(x); i++)
            x[i] = sample_normal(&stream);
        for (size_t e = 0; e < (size_t)N * WIDE; e++)
            p.system.b[e] *= pow(1e20, (double)(e % 5) - 2);
        ss_system *system = check_system(&p);
        ss_tracker_create(system, SPARSITY, NULL, NULL, &tracker);
        assert_int_equal(ss_tracker_input(tracker, x, x + N, NULL, u), SS_OK);
        pursuit_input(p.system, SPARSITY, x, x + N, u + WIDE);
        logarithm += log(miss_of(&p, 0, x, x + N, u) / miss_of(&p, 0, x, x + N, u + WIDE));
        x[3] = NAN;
        assert_int_equal(ss_tracker_input(tracker, x, x + N, NULL, u), SS_ERROR_NOT_FINITE);
        ss_tracker_destroy(tracker);
        ss_system_destroy(system);
        sample_free(&p.system);
    }
    assert_true(exp(logarithm / TRIALS) < 0.8);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(small_cases_keep_the_rules_and_are_nearly_always_optimal),
        cmocka_unit_test(it_misses_less_than_pursuit_whatever_the_units),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
