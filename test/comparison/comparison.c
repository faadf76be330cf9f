/* The comparison schedulers, against their definitions. */

#include "check.h"

enum { N = 3, M = 3, K = 4, COLUMNS = K * M };

static long double dot(const long double *x, const long double *y) {
    return x[0] * y[0] + x[1] * y[1] + x[2] * y[2];
}

/* The inverse of sign (X - shift I), by cofactors. Returns its trace. */
static long double invert(const long double *x, long double sign, long double shift,
                          long double *out) {
    long double m[N * N];
    for (size_t i = 0; i < COUNT(m); i++)
        m[i] = sign * (x[i] - (i % 4 == 0 ? shift : 0));
    for (size_t i = 0; i < N; i++)
        for (size_t j = 0; j < N; j++)
            out[i * N + j] = m[(i + 1) % N * N + (j + 1) % N] * m[(i + 2) % N * N + (j + 2) % N] -
                             m[(i + 1) % N * N + (j + 2) % N] * m[(i + 2) % N * N + (j + 1) % N];
    long double determinant = dot(m, out);
    for (size_t i = 0; i < COUNT(m); i++)
        out[i] /= determinant;
    return out[0] + out[4] + out[8];
}

/* The columns, whitened by Gram-Schmidt across the states. */
static long double *whitened(const scenario *p) {
    long double *v = oracle_columns(p);
    for (size_t i = 0; i < N; i++) {
        for (size_t k = 0; k <= i; k++) {
            long double product = 0;
            for (size_t c = 0; c < COLUMNS; c++)
                product += v[c * N + i] * v[c * N + k];
            for (size_t c = 0; c < COLUMNS; c++)
                v[c * N + i] =
                    k < i ? v[c * N + i] - product * v[c * N + k] : v[c * N + i] / sqrtl(product);
        }
    }
    return v;
}

/* low(v) for sign 1, and up(v) for sign -1, just as they are defined. */
static long double rate(const long double *x, const long double *v, long double sign,
                        long double from, long double to) {
    long double inverse[N * N];
    long double before = invert(x, sign, from, inverse);
    long double after = invert(x, sign, to, inverse);
    long double image[] = {dot(inverse, v), dot(inverse + 3, v), dot(inverse + 6, v)};
    return sign * (dot(image, image) / (after - before) - dot(v, image));
}

static void reference_barrier(const scenario *p, bool weighted, double *c) {
    long double *v = whitened(p);
    long double x[N * N] = {0};
    long double slots = (long double)(K * p->sparsity);
    long double delta = (1 + sqrtl(N / slots)) / (1 - sqrtl(N / slots));
    for (size_t round = 0; round < K * p->sparsity; round++) {
        long double lower = round - sqrtl(slots * N);
        long double upper = delta * (round + sqrtl(slots * N));
        long double best[2] = {0, 0};
        size_t winner = COLUMNS;
        for (size_t j = 0; j < COLUMNS; j++) {
            double before = c[j];
            c[j] = 1;
            bool allowed = oracle_keeps_budget(p, c) && (weighted || before == 0);
            c[j] = before;
            long double low = rate(x, v + j * N, 1, lower, lower + 1);
            long double up = rate(x, v + j * N, -1, upper, upper + delta);
            if (allowed && low - up > best[0] - best[1]) {
                best[0] = low;
                best[1] = up;
                winner = j;
            }
        }
        if (winner == COLUMNS)
            break;
        c[winner] += (double)(2 / (best[0] + best[1]));
        for (size_t i = 0; i < COUNT(x); i++)
            x[i] += 2 / (best[0] + best[1]) * v[winner * N + i / N] * v[winner * N + i % N];
    }
    free(v);
}

static double sum_of(const double *values, int power) {
    double sum = 0;
    for (size_t c = 0; c < COLUMNS; c++)
        sum += pow(values[c], power);
    return sum;
}

TEST(the_deterministic_schedulers_follow_their_definition) {
    random_stream stream = {51};
    size_t deficient = 0;
    for (size_t trial = 0; trial < 200; trial++) {
        bool weighted = trial % 2;
        scenario p = {sample_gaussian(&stream, N, M, 0, 0.2 + random_unit(&stream)), K,
                      .sparsity = 1 + trial / 2 % 2};
        double c[COLUMNS] = {0};
        reference_barrier(&p, weighted, c);
        answer got = check_run(
            &p, weighted ? SS_METHOD_DETERMINISTIC_WEIGHTED : SS_METHOD_DETERMINISTIC_UNWEIGHTED,
            NULL);
        if (isinf(oracle_precise_energy(&p, c))) {
            assert_int_equal(got.status, SS_ERROR_RANK_DEFICIENT);
            assert_says(got.message, "not controllable");
            deficient++;
        } else {
            for (size_t j = 0; j < COLUMNS; j++)
                assert_close(pow(got.weights[j], 2),
                             weighted ? c[j] / sum_of(c, 1) * (double)(K * p.sparsity) : c[j] > 0,
                             1e-7);
            assert_close(got.energy, oracle_precise_energy(&p, got.weights), 1e-9);
            assert_true(check_steering(&p, &got, &stream) < 1);
        }
        answer_free(&got);
        sample_free(&p.system);
    }
    assert_in_range(deficient, 1, 100);
}

/* With every actuator allowed no draw is skipped, so each squared weight is a whole number of draws
 * over the column's probability, and the draws follow the leverage scores. */
TEST(weighted_draws_follow_the_leverage_scores) {
    enum { SEEDS = 1500 };
    random_stream stream = {52};
    scenario p = {sample_gaussian(&stream, N, M, 0, 1), K, .sparsity = M};
    long double *v = whitened(&p);
    double draws[COLUMNS] = {0};
    double runs = 0;
    ss_options *options = check_options(&p);
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        ss_options_set_seed(options, seed);
        answer got = check_run(&p, SS_METHOD_RANDOM_WEIGHTED, options);
        double counts[COLUMNS];
        for (size_t c = 0; c < COLUMNS; c++)
            counts[c] = pow(got.weights[c], 2) * (double)dot(v + c * N, v + c * N);
        for (size_t c = 0; c < COLUMNS && got.status == SS_OK; c++) {
            double count = counts[c] / sum_of(counts, 1) * COLUMNS;
            assert_true(fabs(count - round(count)) < 1e-9);
            draws[c] += count;
        }
        if (got.status == SS_OK && ++runs)
            assert_close(sum_of(got.weights, 2), COLUMNS, 1e-12);
        answer_free(&got);
    }
    for (size_t c = 0; c < COLUMNS; c++) {
        double expected = runs * COLUMNS * (double)dot(v + c * N, v + c * N) / N;
        assert_true(fabs(draws[c] - expected) < 5 * sqrt(expected) + 1);
    }
    ss_options_destroy(options);
    free(v);
    sample_free(&p.system);
}

TEST(random_schedules_keep_the_budget_and_their_seed) {
    random_stream stream = {53};
    for (size_t trial = 0; trial < 100; trial++) {
        scenario p = {sample_gaussian(&stream, N, M, 0, 1), K, .sparsity = 1 + trial / 2 % 2};
        ss_method method = trial % 2 ? SS_METHOD_RANDOM_WEIGHTED : SS_METHOD_RANDOM_UNWEIGHTED;
        answer got = check_run(&p, method, NULL);
        answer again = check_run(&p, method, NULL);
        assert_memory_equal(got.weights, again.weights, COLUMNS * sizeof(double));
        if (got.status == SS_OK) {
            assert_close(sum_of(got.weights, 2), (double)(K * p.sparsity), 1e-12);
            assert_true(trial % 2 || sum_of(got.weights, 1) == (double)(K * p.sparsity));
            assert_close(got.energy, oracle_precise_energy(&p, got.weights), 1e-9);
            assert_true(check_steering(&p, &got, &stream) < 1);
        } else {
            assert_true(got.status == SS_ERROR_RANK_DEFICIENT && trial % 2);
        }
        answer_free(&got);
        answer_free(&again);
        sample_free(&p.system);
    }
}

TEST(the_barriers_need_more_slots_than_states) {
    random_stream stream = {54};
    scenario p = {sample_gaussian(&stream, N, M, 0, 1), N, .sparsity = 1};
    answer got = check_run(&p, SS_METHOD_DETERMINISTIC_WEIGHTED, NULL);
    assert_int_equal(got.status, SS_ERROR_HORIZON_TOO_SHORT);
    assert_says(got.message, "more slots than states");
    answer_free(&got);
    sample_free(&p.system);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_deterministic_schedulers_follow_their_definition),
        cmocka_unit_test(weighted_draws_follow_the_leverage_scores),
        cmocka_unit_test(random_schedules_keep_the_budget_and_their_seed),
        cmocka_unit_test(the_barriers_need_more_slots_than_states),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
