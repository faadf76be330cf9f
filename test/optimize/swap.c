/* A sweep of swaps, judged in 700-bit arithmetic. */
#include "optimize/search/local_search.h"

#include "api/job.h"
#include "greedy/greedy.h"

#include "check.h"

static double precise_energy(const scenario *p, const selection *set) {
    double *weights = must_allocate(selection_columns(set), sizeof *weights);
    for (size_t index = 0; index < selection_columns(set); index++)
        weights[index] = set->on[index];
    double energy = oracle_precise_energy(p, weights);
    free(weights);
    return energy;
}

/* These plants decay so fast that the last steps' leverages differ from 1 by less than rounding. */
TEST(a_descent_does_not_take_rounding_for_gain) {
    random_stream stream = {177};
    size_t improved = 0;
    for (size_t trial = 0; trial < 20; trial++) {
        scenario p = {sample_gaussian(&stream, 18, 18, 0, 0.02 - 0.0005 * (double)trial), 8,
                      .sparsity = 3};
        ss_system *system = check_system(&p);
        ss_options *options = check_options(&p);
        call frame;
        context *ctx = call_begin(&frame, NULL, options);
        request asked;
        problem work;
        local_search search;
        assert_int_equal(job_request(ctx, system, p.sparsity, options, &asked), SS_OK);
        assert_int_equal(problem_create(ctx, &system->model, &asked,
                                        job_objective(&system->model, &asked), &work),
                         SS_OK);
        assert_int_equal(problem_measure_full(&work), SS_OK);
        assert_int_equal(greedy_schedule(&work), SS_OK);
        assert_int_equal(search_create(&work, &search), SS_OK);
        search_start(&search, &work.best.set);
        double energy = precise_energy(&p, &search.current);
        assert_true(energy > 1e15);
        for (size_t sweep = 0; sweep < 3; sweep++) {
            double before = energy;
            search_sweep(&search, 0);
            energy = precise_energy(&p, &search.current);
            assert_true(energy <= before * (1 + 1e-4));
            improved += energy < 0.99 * before;
        }
        call_end(&frame, SS_OK);
        ss_options_destroy(options);
        ss_system_destroy(system);
        sample_free(&p.system);
    }
    assert_true(improved >= 20);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_descent_does_not_take_rounding_for_gain),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
