/* The paper's propositions and its theorem, by enumeration. */

#include "check.h"

enum { N = 3, M = 3, K = 4, COLUMNS = K * M };

/* The theory's tests name a set of the 9 columns of three steps by its bits. */
enum { BITS = 9, SETS = 1 << BITS };

static const double *set_of(unsigned bits, double weights[BITS]) {
    for (unsigned c = 0; c < BITS; c++)
        weights[c] = bits >> c & 1U;
    return weights;
}

static void tabulate(const scenario *p, double epsilon, double cost[SETS]) {
    long double *columns = oracle_columns(p);
    double weights[BITS];
    for (unsigned set = 0; set < SETS; set++)
        cost[set] = oracle_objective(p, columns, set_of(set, weights), epsilon);
    free(columns);
}

TEST(proposition_2_and_theorem_1_hold) {
    random_stream stream = {55};
    for (size_t trial = 0; trial < 24; trial++) {
        scenario p = {sample_gaussian(&stream, N, M, 0, 1), 3, .sparsity = 1 + trial % 2};
        double epsilon = pow(10, 1 - (double)(trial % 4));
        double optimum = oracle_optimum(&p);
        double cost[SETS];
        double weights[BITS];
        double alpha = 0;
        double beta = 0;
        double bound = 0;
        ss_system *system = sample_system(p.system);
        assert_int_equal(
            ss_greedy_guarantee(system, NULL, epsilon, optimum, NULL, &alpha, &beta, &bound),
            SS_OK);
        long double *columns = oracle_columns(&p);
        long double *full = oracle_gramian(&p, columns, set_of(SETS - 1, weights));
        long double spectrum[N];
        oracle_eigenvalues(full, N, spectrum);
        assert_close(alpha, epsilon / (epsilon + (double)spectrum[N - 1]), 1e-10);
        assert_close(beta, alpha / 2, 1e-15);
        assert_close(bound, (1 - beta) * N / epsilon + beta * optimum, 1e-15);

        tabulate(&p, epsilon, cost);
        for (unsigned large = 0; large < SETS; large++)
            for (unsigned small = large, more = 1; more;
                 more = small != 0, small = (small - 1) & large)
                for (unsigned e = 1; e < SETS; e *= 2)
                    assert_true(large & e ||
                                cost[small] - cost[small | e] >=
                                    alpha * (cost[large] - cost[large | e]) - 1e-12 / epsilon);
        answer got = check_run_at(&p, SS_METHOD_GREEDY, epsilon);
        assert_true(oracle_objective(&p, columns, got.weights, epsilon) < bound);
        answer_free(&got);
        free(full);
        free(columns);
        ss_system_destroy(system);
        sample_free(&p.system);
    }
}

/* From every schedule, if some allowed column raises the rank, the greedy choice does. */
TEST(proposition_1_holds) {
    random_stream stream = {56};
    size_t chances = 0;
    for (size_t trial = 0; trial < 20; trial++) {
        scenario p = {sample_integer(&stream, N, M, 0), 3, .sparsity = 2};
        double cost[SETS];
        size_t rank[SETS];
        double weights[BITS];
        tabulate(&p, 1e-7, cost);
        for (unsigned set = 0; set < SETS; set++)
            rank[set] = oracle_exact_rank(&p, set_of(set, weights));
        for (unsigned set = 0; set < SETS; set++) {
            unsigned best = set;
            size_t highest = rank[set];
            for (unsigned e = 1; e < SETS; e *= 2) {
                if (oracle_keeps_budget(&p, set_of(set | e, weights))) {
                    best = cost[set | e] < cost[best] ? set | e : best;
                    highest = rank[set | e] > highest ? rank[set | e] : highest;
                }
            }
            assert_int_equal(rank[best], highest);
            chances += highest > rank[set];
        }
        sample_free(&p.system);
    }
    assert_true(chances > 1000);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(proposition_2_and_theorem_1_hold),
        cmocka_unit_test(proposition_1_holds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
