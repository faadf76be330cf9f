/* Each lower bound on its own against exhaustive search, and what effort and weights buy. */
#include "api/job.h"
#include "check.h"
#include "energy/leverage.h"
#include "energy/spectral.h"
#include "mixes.h"
#include "optimize/bounds/branch_and_bound.h"

enum { RELAXATION, SPECTRAL, LEVERAGE, BRANCHING, BOUNDS };

/* Each one's objective, with nothing known before it and no schedule to cap it. */
static void bounds_of(const scenario *p, double *bounds) {
    ss_system *system = check_system(p);
    ss_options *options = check_options(p);
    call frame;
    context *ctx = call_begin(&frame, NULL, options);
    request asked;
    problem work;
    relaxation r;
    assert_int_equal(job_request(ctx, system, p->sparsity, options, &asked), SS_OK);
    assert_int_equal(
        problem_create(ctx, &system->model, &asked, job_objective(&system->model, &asked), &work),
        SS_OK);
    assert_int_equal(relaxation_create(&work, &r), SS_OK);
    for (size_t kind = 0; kind < BOUNDS; kind++) {
        work.best.bound = 0;
        assert_int_equal(kind == RELAXATION ? relaxation_solve(&r, 1e8)
                         : kind == SPECTRAL ? spectral_bound(&work, 1e8)
                         : kind == LEVERAGE ? leverage_bound(&work, &r.weighted, 1e7)
                                            : branch_and_bound(&r, 3e7),
                         SS_OK);
        bounds[kind] = work.goal.kind->report(&work, work.best.bound);
    }
    call_end(&frame, SS_OK);
    ss_options_destroy(options);
    ss_system_destroy(system);
}

static bool note_least(const scenario *p, const double *weights, void *least) {
    *(double *)least = fmin(*(double *)least, oracle_precise_energy(p, weights));
    return false;
}

TEST(every_bound_is_below_the_optimum_of_every_mix) {
    random_stream stream = {161};
    size_t above_relaxation[BOUNDS] = {0};
    for (size_t trial = 0; trial < 400; trial++) {
        mix drawn;
        double bounds[BOUNDS] = {0};
        mix_draw(&stream, 0, &drawn);
        drawn.job.fixed_support = false;
        double optimum = oracle_optimum(&drawn.job);
        double slack = fabs(optimum) + (drawn.job.metric == SS_METRIC_LOG_DET);
        if (isfinite(optimum))
            bounds_of(&drawn.job, bounds);
        for (size_t kind = 0; kind < BOUNDS && isfinite(optimum); kind++) {
            assert_true(bounds[kind] <= optimum + 1e-11 * slack);
            above_relaxation[kind] += bounds[kind] > bounds[RELAXATION] + 1e-3 * slack;
        }
        sample_free(&drawn.job.system);
    }
    assert_true(above_relaxation[SPECTRAL] > 5 && above_relaxation[LEVERAGE] > 10 &&
                above_relaxation[BRANCHING] > 100);
}

TEST(every_bound_holds_on_badly_scaled_plants) {
    check_not_emulated();
    random_stream stream = {162};
    for (size_t trial = 0; trial < 120; trial++) {
        scenario p = {sample_gaussian(&stream, 4, 3, 0, pow(10, 2 * random_signed(&stream))),
                      4 + trial % 2, .sparsity = 1};
        double bounds[BOUNDS] = {0};
        double optimum = INFINITY;
        sample_change_units(&stream, p.system, (double)(trial % 8));
        oracle_enumerate(&p, note_least, &optimum);
        bounds_of(&p, bounds);
        for (size_t kind = 0; kind < BOUNDS; kind++)
            assert_true(bounds[kind] <= optimum);
        sample_free(&p.system);
    }
}

typedef struct trail {
    double bound;
    size_t rises;
} trail;

static int follow(void *user, double fraction, double objective, double bound) {
    trail *seen = user;
    assert_true(bound >= seen->bound && bound <= objective * (1 + 1e-9) && fraction <= 1);
    seen->rises += bound > seen->bound;
    seen->bound = bound;
    return 0;
}

TEST(effort_buys_a_rising_bound_until_the_gap_is_met) {
    random_stream stream = {163};
    scenario p = {sample_gaussian(&stream, 12, 4, 0, 1.2), 9, .sparsity = 2};
    trail seen = {0};
    ss_options *options = check_options(&p);
    ss_options_set_effort(options, 0.01);
    answer double_only = check_run(&p, SS_METHOD_OPTIMIZE, options);
    ss_options_set_effort(options, 30);
    ss_options_set_gap(options, 0.01);
    ss_options_set_progress(options, follow, &seen);
    answer proved = check_run(&p, SS_METHOD_OPTIMIZE, options);
    assert_true(ss_schedule_gap(double_only.schedule) > 0.05 &&
                ss_schedule_gap(proved.schedule) <= 0.01);
    assert_true(seen.rises > 20 && proved.bound <= double_only.energy);
    answer_free(&double_only);
    answer_free(&proved);
    ss_options_destroy(options);
    sample_free(&p.system);
}

/* With one step and a diagonal B, the best squared weights are in proportion to 1 / |b_j|. */
TEST(weights_reach_their_closed_form) {
    scenario p = {sample_of(2, 2, (double[]){0, 0, 0, 0}, (double[]){1, 0, 0, 4}), 1,
                  .sparsity = 2};
    ss_options *options = check_options(&p);
    ss_options_set_weighted(options, 1);
    answer got = check_run(&p, SS_METHOD_OPTIMIZE, options);
    assert_close(got.energy, 1.25 * 1.25 / 2, 1e-5);
    assert_close(got.weights[0] * got.weights[0], 1.6, 1e-3);
    assert_true(got.bound <= got.energy && got.bound > 0.998 * got.energy);
    answer_free(&got);
    ss_options_destroy(options);
    sample_free(&p.system);
}

typedef struct sampling {
    random_stream *stream;
    double least;
} sampling;

static bool try_weights(const scenario *p, const double *on, void *data) {
    sampling *tried = data;
    double weights[MIX_STEPS * MIX_ACTUATORS];
    double squares = 0;
    double slots = 0;
    for (size_t i = 0; i < COUNT(weights); i++) {
        weights[i] = on[i] * exp(sample_normal(tried->stream) / 2);
        squares += weights[i] * weights[i];
        slots += on[i];
    }
    for (size_t i = 0; i < COUNT(weights); i++)
        weights[i] *= sqrt(slots / squares);
    long double *columns = oracle_columns(p);
    tried->least = fmin(tried->least, oracle_objective(p, columns, weights, 0));
    free(columns);
    return false;
}

TEST(weighted_schedules_beat_unweighted_ones_and_keep_their_bound) {
    random_stream stream = {164};
    for (size_t trial = 0; trial < 200; trial++) {
        mix drawn;
        mix_draw(&stream, 0, &drawn);
        const scenario *p = &drawn.job;
        double optimum = oracle_optimum(p);
        double slack = 1e-8 * (fabs(optimum) + (p->metric == SS_METRIC_LOG_DET));
        sampling tried = {&stream, INFINITY};
        ss_options *options = check_options(p);
        ss_options_set_weighted(options, 1);
        ss_options_set_effort(options, 0.02);
        answer got = check_run(p, SS_METHOD_OPTIMIZE, options);
        if (p->metric == SS_METRIC_INVERSE_TRACE) {
            assert_int_equal(got.status, SS_ERROR_UNSUPPORTED);
        } else if (isfinite(optimum)) {
            long double *columns = oracle_columns(p);
            oracle_enumerate(p, try_weights, &tried);
            assert_true(fabs(got.objective - oracle_objective(p, columns, got.weights, 0)) <=
                        100 * slack);
            assert_true(got.objective <= optimum + slack);
            assert_true(got.bound <= fmin(got.objective, tried.least) + slack);
            free(columns);
        }
        answer_free(&got);
        ss_options_destroy(options);
        sample_free(&drawn.job.system);
    }
}

/* Whole numbers and zeros make Gramians that are exactly singular, and columns that tie. */
TEST(every_bound_holds_on_singular_plants) {
    check_not_emulated();
    random_stream stream = {165};
    size_t solved = 0;
    for (size_t trial = 0; trial < 500; trial++) {
        mix drawn;
        double bounds[BOUNDS] = {0};
        mix_draw(&stream, 0, &drawn);
        scenario p = drawn.job;
        p.system = sample_integer(&stream, p.system.n, p.system.m, p.system.steps);
        p.fixed_support = false;
        double optimum = oracle_optimum(&p);
        double slack = fabs(optimum) + (p.metric == SS_METRIC_LOG_DET);
        if (isfinite(optimum))
            bounds_of(&p, bounds);
        for (size_t kind = 0; kind < BOUNDS && isfinite(optimum); kind++)
            assert_true(bounds[kind] <= optimum + 1e-9 * slack);
        solved += isfinite(optimum) != 0;
        sample_free(&p.system);
        sample_free(&drawn.job.system);
    }
    assert_true(solved > 200);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_bound_is_below_the_optimum_of_every_mix),
        cmocka_unit_test(every_bound_holds_on_badly_scaled_plants),
        cmocka_unit_test(effort_buys_a_rising_bound_until_the_gap_is_met),
        cmocka_unit_test(weights_reach_their_closed_form),
        cmocka_unit_test(weighted_schedules_beat_unweighted_ones_and_keep_their_bound),
        cmocka_unit_test(every_bound_holds_on_singular_plants),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
