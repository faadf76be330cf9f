/* The blocked greedy, forced on problems small enough for the slow reference. */
#include "api/job.h"
#include "greedy/algorithm1.h"

#include "check.h"

typedef struct way {
    size_t listed;
    column_route route;
    size_t together; /* steps that an ordered pass opens at once; 0 is a plain pass */
} way;

/* One pass, after the columns that `weights` has already. */
static void run_pass(const scenario *p, double epsilon, way how, double *weights) {
    ss_system *system = check_system(p);
    ss_options *options = check_options(p);
    call frame;
    context *ctx = call_begin(&frame, NULL, options);
    request asked;
    problem work;
    scores table;
    assert_int_equal(job_request(ctx, system, p->sparsity, options, &asked), SS_OK);
    assert_int_equal(
        problem_create(ctx, &system->model, &asked, job_objective(&system->model, &asked), &work),
        SS_OK);
    gramian_objective *state = work.goal.state;
    state->source.route = how.route;
    state->source.stored.rows *= how.route == ROUTE_STORED;
    selection *set = &work.best.set;
    for (size_t index = 0; index < selection_columns(set); index++)
        if (weights[index] > 0)
            selection_add(set, index);
    assert_int_equal(scores_create(ctx, gramian_source(&work), how.listed, &table), SS_OK);
    assert_int_equal(scores_reset(&table, ldexp(epsilon, -2 * gramian_source(&work)->exponent),
                                  gramian_metric(&work)),
                     SS_OK);
    assert_int_equal(scores_absorb(&table, set), SS_OK);
    size_t stride = how.together ? how.together : p->horizon;
    for (size_t step = 0; step < p->horizon; step += stride)
        assert_int_equal(algorithm1_pick(&work, &table, step, step + stride, how.together > 0, set),
                         SS_OK);
    for (size_t index = 0; index < selection_columns(set); index++)
        weights[index] = set->on[index];
    call_end(&frame, SS_OK);
    ss_options_destroy(options);
    ss_system_destroy(system);
}

static void assert_picks(const scenario *p, double epsilon, way how, const double *start,
                         const double *wanted) {
    size_t count = p->horizon * p->system.m;
    double *got = must_allocate(count, sizeof *got);
    if (start)
        memcpy(got, start, count * sizeof *got);
    run_pass(p, epsilon, how, got);
    assert_true(answer_same_picks(p, got, wanted));
    free(got);
}

TEST(listed_picks_are_those_of_fresh_scores) {
    static const double tolerances[] = {0.5, 0.1, 2, 0.03, 1, 0.2, 0.7};
    random_stream stream = {174};
    for (size_t trial = 0; trial < 36; trial++) {
        size_t n = 3 + random_below(&stream, 5);
        double ends[2 * 7];
        for (size_t i = 0; i < COUNT(ends); i++)
            ends[i] = sample_normal(&stream);
        column_route route = (column_route)(trial % 3);
        size_t steps = route != ROUTE_TWO_LEVELS && trial % 5 == 0 ? 8 : 0;
        scenario p = {sample_gaussian(&stream, n, 6, steps, 1),
                      8,
                      2,
                      .metric = trial % 4 == 1 ? SS_METRIC_LOG_DET : SS_METRIC_AVERAGE_ENERGY,
                      .tolerances = trial % 4 == 2 ? tolerances : NULL,
                      .moves = trial % 4 == 3 ? 2 : 0,
                      .ends = trial % 4 == 3 ? ends : NULL};
        double epsilon = trial < 18 ? 1e-2 : 1e-6;
        double *wanted = oracle_greedy(&p, epsilon);
        assert_picks(&p, epsilon, (way){.listed = SHORTLIST_MOST, .route = route}, NULL, wanted);
        free(wanted);
        sample_free(&p.system);
    }
}

/* Here lists last for many picks, and the scores cancel by up to twelve digits. The network has
 * exact ties. */
TEST(lists_and_ordered_passes_change_no_pick) {
    random_stream stream = {175};
    for (size_t trial = 0; trial < (check_is_emulated() ? 3 : 18); trial++) {
        scenario p = {trial % 2 ? sample_network(&stream, GRAPH_ERDOS_RENYI, 60, 0)
                                : sample_gaussian(&stream, 60, 40, 0, 1),
                      12, .sparsity = 10};
        if (trial % 4 == 2)
            sample_change_units(&stream, p.system, 1.5);
        double epsilon = pow(1e-4, 1 + floor((double)trial / 6));
        column_route route = (column_route)(trial % 3);
        double wanted[2][12 * 60] = {0};
        for (size_t ordered = 0; ordered < 2; ordered++) {
            run_pass(&p, epsilon, (way){.route = route, .together = ordered}, wanted[ordered]);
            assert_picks(&p, epsilon, (way){SHORTLIST_MOST, route, 12 * ordered}, NULL,
                         wanted[ordered]);
        }
        assert_picks(&p, epsilon, (way){0, route, 12}, NULL, wanted[1]);
        memset(wanted[1], 0, 5 * p.system.m * sizeof(double));
        memcpy(wanted[0], wanted[1], sizeof wanted[0]);
        run_pass(&p, epsilon, (way){.route = route}, wanted[0]);
        assert_picks(&p, epsilon, (way){.listed = SHORTLIST_MOST, .route = route}, wanted[1],
                     wanted[0]);
        sample_free(&p.system);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(listed_picks_are_those_of_fresh_scores),
        cmocka_unit_test(lists_and_ordered_passes_change_no_pick),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
