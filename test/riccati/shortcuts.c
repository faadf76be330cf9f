/* The quick updates of a cycle's search, against working the same thing out afresh. */
#include "api/job.h"
#include "cycle/objective.h"
#include "riccati/screen.h"

#include "check.h"

enum { N = 9, M = 7, K = 5, MOST_ON = 5 };

typedef void (*loop_test)(closed_loop *loop, closed_loop *spare, selection *set);

static void solve(closed_loop *loop, const selection *set) {
    assert_int_equal(loop_measure(loop, set), SS_OK);
    assert_true(isfinite(loop->value));
}

/* Actuators k and k + 1 are on at step k. The plants are dense and sparse, in two sets of units. */
static void on_each_plant(double radius, loop_test test) {
    static const double costs[M] = {1, 0.2, 3, 10, 0.5, 1, 2};
    random_stream stream = {310};
    for (size_t round = 0; round < 4; round++) {
        scenario p = {sample_gaussian(&stream, N, M, 0, radius), K, MOST_ON, .costs = costs,
                      .metric = SS_METRIC_QUADRATIC_COST};
        for (size_t i = 0; round % 2 && i < (size_t)N * N; i++) {
            p.system.a[i] *= i % 5 == 0;
            p.system.b[i % ((size_t)N * M)] *= i % 6 == 0;
        }
        sample_change_units(&stream, p.system, round < 2 ? 0 : 1);
        ss_system *system = check_system(&p);
        ss_options *options = check_options(&p);
        call frame;
        context *ctx = call_begin(&frame, NULL, options);
        request asked;
        problem work;
        closed_loop loop;
        closed_loop spare;
        assert_int_equal(job_request(ctx, system, MOST_ON, options, &asked), SS_OK);
        assert_int_equal(problem_create(ctx, &system->model, &asked, &cycle_objective, &work),
                         SS_OK);
        assert_int_equal(cycle_loop(&work, false, &loop), SS_OK);
        assert_int_equal(cycle_loop(&work, false, &spare), SS_OK);
        for (size_t i = 0; i < (size_t)2 * K; i++)
            selection_add(&work.best.set, i / 2 * (M + 1) + i % 2);
        solve(&loop, &work.best.set);
        solve(&spare, &work.best.set);
        test(&loop, &spare, &work.best.set);
        call_end(&frame, SS_OK);
        ss_options_destroy(options);
        ss_system_destroy(system);
        sample_free(&p.system);
    }
}

static void compare_scores(closed_loop *loop, closed_loop *spare, selection *set) {
    double updated[2][M];
    double fresh[2][M];
    loop_scores(loop, set, 1, updated[0], updated[1]);
    for (size_t j = 4; j < M; j++) {
        selection_add(set, M + j);
        loop_scores_after_adding(loop, set, 1, j, updated[0], updated[1]);
        loop_scores(spare, set, 1, fresh[0], fresh[1]);
        for (size_t i = 0; i < (size_t)2 * M; i++)
            assert_close(updated[i / M][i % M], fresh[i / M][i % M], 1e-8);
    }
}

TEST(updated_scores_are_the_fresh_ones) {
    on_each_plant(0.9, compare_scores);
}

/* A swap, a trade, and a column that moves to another step. */
static void compare_changes(closed_loop *loop, closed_loop *spare, selection *set) {
    static const struct {
        size_t count, leaving[2], entering[2];
    } moves[] = {{1, {M + 1}, {M + 6}}, {2, {0, 3 * M + 4}, {4, (size_t)3 * M}}, {1, {1}, {M + 5}}};
    loop_screen screen;
    screen_take(loop, &screen);
    screen_prepare(loop, set, &screen);
    for (size_t i = 0; i < COUNT(moves); i++) {
        selection changed = selection_take_like(loop->ctx, set);
        double later = 0;
        selection_copy(set, &changed);
        for (size_t e = 0; e < moves[i].count; e++) {
            selection_remove(&changed, moves[i].leaving[e]);
            selection_add(&changed, moves[i].entering[e]);
        }
        solve(spare, &changed);
        double change = screen_change(loop, &screen, moves[i].count, moves[i].leaving,
                                      moves[i].count, moves[i].entering, &later);
        assert_true(later < 0.01 * loop->value);
        assert_true(fabs(loop->value + change - spare->value) < 0.1 * later + 1e-10 * loop->value);
    }
}

/* The plant forgets quickly, so that the part which is only estimated is small. */
TEST(the_screen_errs_only_in_the_later_periods) {
    on_each_plant(0.3, compare_changes);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(updated_scores_are_the_fresh_ones),
        cmocka_unit_test(the_screen_errs_only_in_the_later_periods),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
