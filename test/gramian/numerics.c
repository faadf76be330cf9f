/* Hard inputs: each gets a right answer or a precise refusal. */
#include "check.h"

static const ss_method METHODS[] = {SS_METHOD_GREEDY, SS_METHOD_OPTIMIZE, SS_METHOD_TIME_INVARIANT};

/* Runs every method, checks any energy in 700 bits, and returns the greedy's status. */
static ss_status assert_honest(const scenario *p) {
    ss_options *options = check_options(p);
    ss_status first = SS_OK;
    double greedy = INFINITY;
    ss_options_set_effort(options, 0.003);
    for (size_t i = 0; i < COUNT(METHODS); i++) {
        answer got = check_run(p, METHODS[i], options);
        if (got.status == SS_OK) {
            assert_close(got.energy, oracle_precise_energy(p, got.weights),
                         ss_schedule_energy_error(got.schedule));
            assert_true(ss_schedule_energy_error(got.schedule) <= 1e-6 && got.bound <= got.energy);
        }
        if (METHODS[i] == SS_METHOD_OPTIMIZE)
            assert_true(got.status == first && !(got.energy > greedy));
        first = i == 0 ? got.status : first;
        greedy = got.energy;
        answer_free(&got);
    }
    ss_options_destroy(options);
    return first;
}

static ss_status honest(sample s, size_t horizon, size_t sparsity) {
    ss_status status = assert_honest(&(scenario){s, horizon, .sparsity = sparsity});
    sample_free(&s);
    return status;
}

TEST(scaling_b_scales_the_energy_and_nothing_else) {
    random_stream stream = {21};
    for (size_t trial = 0; trial < 24; trial++) {
        /* A grid is full of exact ties. */
        scenario p = {trial % 2 ? sample_network(&stream, GRAPH_GRID, 9, 0)
                                : sample_gaussian(&stream, 7, 5, 0, 1),
                      7, .sparsity = 3};
        ss_options *options = check_options(&p);
        ss_options_set_effort(options, 0.003);
        double scale = trial % 4 < 2 ? 1e100 : 1e-100;
        answer plain = check_run(&p, METHODS[trial % 3], options);
        for (size_t i = 0; i < p.system.n * p.system.m; i++)
            p.system.b[i] *= scale;
        answer scaled = check_run(&p, METHODS[trial % 3], options);
        assert_int_equal(scaled.status, SS_OK);
        assert_true(answer_same_picks(&p, plain.weights, scaled.weights));
        assert_close(scaled.energy * scale * scale, plain.energy, 1e-9);
        assert_close(scaled.bound * scale * scale, plain.bound, 1e-2);
        answer_free(&plain);
        answer_free(&scaled);
        ss_options_destroy(options);
        sample_free(&p.system);
    }
}

TEST(an_energy_outside_the_range_of_doubles_is_refused) {
    assert_int_equal(honest(sample_of(1, 1, (double[]){1}, (double[]){1e200}), 1, 1),
                     SS_ERROR_PRECISION);
    assert_int_equal(honest(sample_of(1, 1, (double[]){1}, (double[]){1e-200}), 1, 1),
                     SS_ERROR_PRECISION);
}

TEST(unstable_plants_over_long_horizons) {
    random_stream stream = {22};
    for (size_t trial = 0; trial < 60; trial++) {
        ss_status status =
            honest(sample_gaussian(&stream, 5, 3, 0, 1.2 + 0.05 * (double)trial), 50, 1);
        assert_int_equal(status, SS_OK);
    }
    scenario p = {sample_of(2, 2, (double[]){10, 0, 0, 0.5}, (double[]){1, 0, 1, 1}), 100,
                  .sparsity = 1};
    assert_int_equal(assert_honest(&p), SS_OK);
    p.horizon = 400;
    answer got = check_run(&p, SS_METHOD_GREEDY, NULL);
    assert_int_equal(got.status, SS_OK); /* though A^k overflows */
    assert_close(got.energy, oracle_precise_energy(&p, got.weights), 1e-9);
    answer_free(&got);
    got = (answer){.weights = must_allocate(800, sizeof(double))};
    /* The user's own schedule on the last two steps is not held back by the others. */
    ss_system *system = sample_system(p.system);
    size_t counts[400] = {[398] = 1, [399] = 1};
    got.weights[797] = got.weights[798] = 1;
    assert_int_equal(
        ss_schedule_create(system, 400, counts, (size_t[]){1, 0}, NULL, NULL, NULL, &got.schedule),
        SS_OK);
    assert_close(ss_schedule_energy(got.schedule), oracle_precise_energy(&p, got.weights), 1e-12);
    ss_system_destroy(system);
    answer_free(&got);
    sample_free(&p.system);
}

/* Over twice the steps that they need, these grow by up to 1e20. */
TEST(a_longer_horizon_never_loses_a_schedule) {
    check_not_emulated();
    random_stream stream = {28};
    for (size_t trial = 0; trial < 1500; trial++) {
        scenario p = {sample_integer(&stream, 13, 1 + trial % 4, 0), 13, .sparsity = 2};
        answer shorter = check_run(&p, SS_METHOD_GREEDY, NULL);
        p.horizon = 26;
        answer longer = check_run(&p, SS_METHOD_GREEDY, NULL);
        assert_int_equal(longer.status, shorter.status);
        answer_free(&shorter);
        answer_free(&longer);
        sample_free(&p.system);
    }
}

TEST(fast_decay_keeps_its_digits) {
    random_stream stream = {23};
    for (int decades = 1; decades <= 16; decades++) {
        double radius = pow(10, -decades);
        assert_int_equal(honest(sample_gaussian(&stream, 6, 2, 0, radius), 6, 1), SS_OK);
        assert_int_equal(honest(sample_gaussian(&stream, 4, 3, 0, radius), 40, 2), SS_OK);
    }
    assert_int_equal(honest(sample_gaussian(&stream, 6, 1, 0, 1e-40), 6, 1), SS_ERROR_PRECISION);
}

TEST(nilpotent_and_zero_a) {
    sample chain = sample_zeros(6, 2, 0);
    for (size_t i = 1; i < 6; i++)
        chain.a[i * 6 + i - 1] = 1;
    chain.b[0] = chain.b[7] = 1;
    assert_int_equal(honest(chain, 60, 1), SS_OK);
    double identity[] = {1, 0, 0, 0, 1, 0, 0, 0, 1};
    double zero[9] = {0};
    assert_int_equal(honest(sample_of(3, 3, zero, identity), 3, 3), SS_OK);
    assert_int_equal(honest(sample_of(3, 3, zero, identity), 3, 2), SS_ERROR_SPARSITY_TOO_LOW);
    assert_int_equal(honest(sample_of(3, 3, identity, zero), 3, 2), SS_ERROR_NOT_CONTROLLABLE);
}

/* Reflects the states, so that structural zeros become rounding errors. */
static void hide_structure(random_stream *stream, sample s) {
    double v[8] = {0};
    double length = 0;
    for (size_t i = 0; i < s.n; i++)
        length = hypot(length, v[i] = sample_normal(stream));
    for (size_t line = 0; line < 2 * s.n + s.m; line++) {
        double *x = line < s.n       ? s.a + line
                    : line < 2 * s.n ? s.a + (line - s.n) * s.n
                                     : s.b + line - 2 * s.n;
        size_t stride = line < s.n ? s.n : line < 2 * s.n ? 1 : s.m;
        double along = 0;
        for (size_t i = 0; i < s.n; i++)
            along += 2 * v[i] * x[i * stride] / (length * length);
        for (size_t i = 0; i < s.n; i++)
            x[i * stride] -= along * v[i];
    }
}

TEST(rounding_errors_are_not_taken_for_rank) {
    random_stream stream = {24};
    for (size_t trial = 0; trial < 200; trial++) {
        sample s = sample_gaussian(&stream, 6, 3, 0, 1);
        bool unreachable = trial % 2;
        for (size_t i = 4; i < 6; i++) {
            memset(s.a + i * 6, 0, (unreachable ? 4 : 6) * sizeof(double));
            memset(s.b + i * 3, 0, (unreachable ? 3 : 0) * sizeof(double));
        }
        hide_structure(&stream, s);
        assert_int_equal(honest(s, 8, 1),
                         unreachable ? SS_ERROR_NOT_CONTROLLABLE : SS_ERROR_SPARSITY_TOO_LOW);
    }
}

TEST(odd_shapes) {
    random_stream stream = {25};
    assert_int_equal(honest(sample_of(1, 1, (double[]){0.5}, (double[]){2}), 1, 1), SS_OK);
    assert_int_equal(honest(sample_gaussian(&stream, 1, 9, 0, 1), 10, 2), SS_OK);
    assert_int_equal(honest(sample_gaussian(&stream, 7, 1, 0, 1), 7, 1), SS_OK);
    assert_int_equal(honest(sample_gaussian(&stream, 7, 1, 0, 1), 6, 1),
                     SS_ERROR_HORIZON_TOO_SHORT);
    assert_int_equal(honest(sample_gaussian(&stream, 5, 3, 0, 1), 5, SIZE_MAX), SS_OK);
    assert_int_equal(honest(sample_gaussian(&stream, 9, 6, 0, 1), 2, 5), SS_OK);
    assert_int_equal(honest(sample_gaussian(&stream, 9, 4, 0, 0.9), 90, 2), SS_OK);
    sample s = sample_gaussian(&stream, 5, 5, 0, 1);
    for (size_t i = 0; i < 5; i++) {
        s.b[i * 5] = 0;
        s.b[i * 5 + 2] = s.b[i * 5 + 3] = s.b[i * 5 + 1];
    }
    assert_int_equal(honest(s, 3, 2), SS_OK);
}

TEST(mixed_units_and_slow_networks) {
    random_stream stream = {26};
    for (size_t trial = 0; trial < 20; trial++) {
        sample s =
            trial % 2 ? sample_spring_chain(&stream, 5) : sample_gaussian(&stream, 10, 4, 0, 0.8);
        sample_change_units(&stream, s, 6);
        assert_int_equal(honest(s, 10, 1 + trial % 3), SS_OK);
    }
    /* One input on a path of 30 nodes is controllable, and hopeless in double precision. */
    sample path = sample_zeros(30, 1, 0);
    for (size_t i = 0; i < 30; i++) {
        path.a[i * 31] = 0.9 + 0.003 * (double)i;
        path.b[i] = 1;
    }
    assert_int_equal(honest(path, 30, 1), SS_ERROR_PRECISION);
}

static double wild_entry(random_stream *stream, double zeros, double decades) {
    double size = random_below(stream, 2) ? pow(10, decades * random_signed(stream)) : 1;
    return random_unit(stream) < zeros ? 0 : size * sample_normal(stream);
}

/* No change of units tames these. Many are refused, but what is returned must be right. */
TEST(entries_of_wildly_different_sizes) {
    check_not_emulated();
    random_stream stream = {29};
    size_t scheduled = 0;
    size_t doubted = 0;
    for (size_t trial = 0; trial < 4000; trial++) {
        scenario p = {sample_zeros(3 + trial % 2, 2, 0), 5, .sparsity = 1 + trial / 2 % 2};
        for (size_t i = 0; i < p.system.n * p.system.n; i++)
            p.system.a[i] = wild_entry(&stream, 0.2 * (double)(trial % 3), 20);
        for (size_t i = 0; i < p.system.n * p.system.m; i++)
            p.system.b[i] = wild_entry(&stream, 0.2 * (double)(trial % 3), 20);
        ss_system *system = sample_system(p.system);
        ss_options *options = check_options(&p);
        ss_options_set_effort(options, 0.003);
        answer got = check_run_on(&p, system, SS_METHOD_OPTIMIZE, options, NULL);
        if (got.status == SS_OK) {
            double rival[10];
            size_t reach = 0;
            for (size_t c = 0; c < COUNT(rival); c++)
                rival[c] = c % 2 < p.sparsity;
            assert_close(got.energy, oracle_precise_energy(&p, got.weights), 1e-6);
            assert_true(got.bound <= oracle_precise_energy(&p, rival) * (1 + 1e-6));
            assert_int_equal(ss_reachable_dimension(system, NULL, &reach), SS_OK);
            doubted += reach < p.system.n;
            scheduled++;
        }
        answer_free(&got);
        ss_options_destroy(options);
        ss_system_destroy(system);
        sample_free(&p.system);
    }
    /* The staircase alone misses a direction that a schedule finds in 1% of these. */
    assert_true(scheduled > 3000 && doubted == 0);
}

/* The first state's share of the input underflows, and A then magnifies it past all the rest. */
TEST(an_underflow_that_grows_back_is_noticed) {
    sample s = sample_of(3, 1, (double[]){-1.6e201, -3.4e-247, 0, 0, 0, 1.3e4, 0.7, 0, 0.22},
                         (double[]){0, 4e-170, 1});
    ss_system *system = sample_system(s);
    ss_schedule *schedule = NULL;
    ss_status status = ss_schedule_create(system, 4, (size_t[]){1, 1, 1, 1}, (size_t[4]){0}, NULL,
                                          NULL, NULL, &schedule);
    assert_int_equal(status, SS_ERROR_PRECISION);
    ss_system_destroy(system);
    sample_free(&s);
}

TEST(extreme_epsilons_end) {
    random_stream stream = {27};
    scenario p = {sample_gaussian(&stream, 6, 4, 0, 1), 6, .sparsity = 2};
    for (int exponent = -300; exponent <= 300; exponent += 30) {
        answer got = check_run_at(&p, SS_METHOD_GREEDY, pow(10, exponent));
        assert_close(got.energy, oracle_precise_energy(&p, got.weights), 1e-6);
        answer_free(&got);
    }
    sample_free(&p.system);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(scaling_b_scales_the_energy_and_nothing_else),
        cmocka_unit_test(an_energy_outside_the_range_of_doubles_is_refused),
        cmocka_unit_test(unstable_plants_over_long_horizons),
        cmocka_unit_test(a_longer_horizon_never_loses_a_schedule),
        cmocka_unit_test(fast_decay_keeps_its_digits),
        cmocka_unit_test(nilpotent_and_zero_a),
        cmocka_unit_test(rounding_errors_are_not_taken_for_rank),
        cmocka_unit_test(odd_shapes),
        cmocka_unit_test(mixed_units_and_slow_networks),
        cmocka_unit_test(entries_of_wildly_different_sizes),
        cmocka_unit_test(an_underflow_that_grows_back_is_noticed),
        cmocka_unit_test(extreme_epsilons_end),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
