/* Sensor scheduling, against its dual. */

#include "check.h"

enum { STEPS = 4, ACTUATORS = 3, COLUMNS = STEPS * ACTUATORS };

typedef struct extras {
    size_t budgets[STEPS];
    unsigned char mask[COLUMNS];
    double costs[ACTUATORS];
} extras;

/* Each bit of `features` turns one on. */
static void add_features(scenario *p, extras *own, size_t features, random_stream *stream) {
    for (size_t c = 0; c < COLUMNS; c++) {
        own->budgets[c % STEPS] =
            p->fixed_support ? (size_t)3 * (random_below(stream, 4) > 0) : random_below(stream, 4);
        own->mask[c] = random_below(stream, 4) > 0;
        own->costs[c % ACTUATORS] = pow(10, random_signed(stream));
    }
    p->budgets = features & 1 ? own->budgets : NULL;
    p->mask = features & 2 ? own->mask : NULL;
    p->costs = features & 4 ? own->costs : NULL;
    p->cap = features & 8 && !p->fixed_support ? p->system.n + random_below(stream, 3) : 0;
}

/* Readings c_j A^k x0 are the columns of a time-varying system with A(k) = I and B(k) = (C A^k)^T,
 * so the oracles see sensors without any duality. `s` holds A, and C with a row for each sensor. */
static sample readings_as_inputs(sample s) {
    sample out = sample_zeros(3, ACTUATORS, STEPS);
    for (size_t step = 0; step < STEPS; step++) {
        for (size_t i = 0; i < 9; i++) {
            sample_a(out, step)[i] = i % 4 == 0;
            sample_b(out, step)[i] = step == 0 ? s.b[i % 3 * 3 + i / 3] : 0;
            for (size_t k = 0; k < 3 && step > 0; k++)
                sample_b(out, step)[i] +=
                    s.a[k * 3 + i / 3] * sample_b(out, step - 1)[k * 3 + i % 3];
        }
    }
    return out;
}

static void assert_estimates(const scenario *p, const ss_system *system, const answer *got) {
    double x0[] = {1, -2, 3};
    double estimate[3];
    double readings[COLUMNS] = {0};
    ss_steering *steering = NULL;
    for (size_t c = 0; c < COLUMNS; c++)
        for (size_t i = 0; i < 3; i++)
            readings[c] +=
                got->weights[c] != 0 ? sample_b(p->system, c / 3)[i * 3 + c % 3] * x0[i] : NAN;
    assert_int_equal(ss_steering_create(system, got->schedule, NULL, &steering), SS_OK);
    assert_int_equal(ss_steering_estimate(steering, readings, NULL, estimate), SS_OK);
    for (size_t i = 0; i < 3; i++)
        assert_close(estimate[i], x0[i], 1e-9);
    assert_int_equal(ss_steering_solve(steering, x0, x0, NULL, readings, NULL, NULL),
                     SS_ERROR_UNSUPPORTED);
    ss_steering_destroy(steering);
}

TEST(sensors_are_scheduled_in_the_users_time_order) {
    random_stream stream = {44};
    for (size_t trial = 0; trial < 64; trial++) {
        extras own;
        sample pair = sample_gaussian(&stream, 3, ACTUATORS, 0, 1);
        scenario p = {readings_as_inputs(pair), STEPS, .sparsity = 2};
        add_features(&p, &own, trial, &stream);
        ss_system *system = NULL;
        ss_options *options = check_options(&p);
        assert_int_equal(ss_system_create_sensors_from_arrays(3, ACTUATORS, pair.a, pair.b,
                                                              SS_ROW_MAJOR, NULL, &system),
                         SS_OK);
        answer got = check_run_on(&p, system, SS_METHOD_OPTIMIZE, options, NULL);
        assert_int_equal(got.status == SS_OK, isfinite(oracle_optimum(&p)));
        if (got.status == SS_OK) {
            assert_close(got.energy, oracle_optimum(&p), 1e-8);
            assert_close(got.energy, oracle_precise_energy(&p, got.weights), 1e-8);
            assert_estimates(&p, system, &got);
        }
        answer_free(&got);
        ss_options_destroy(options);
        ss_system_destroy(system);
        sample_free(&pair);
        sample_free(&p.system);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sensors_are_scheduled_in_the_users_time_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
