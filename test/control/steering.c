/* Steering, against the Gramian and simulation. */

#include "check.h"

#define assert_refused(call, status, words)                                                        \
    do {                                                                                           \
        assert_int_equal(call, status);                                                            \
        assert_says(ss_workspace_message(ws), words);                                              \
    } while (0)

/* From rest to each unit vector, the least energies add up to Tr(W^-1); any other inputs cost more.
 */
TEST(steering_spends_the_least_energy) {
    random_stream stream = {82};
    scenario p = {sample_gaussian(&stream, 5, 4, 0, 1), 6, 2, .costs = (double[]){1, 9, 0.1, 2}};
    answer got = check_run(&p, SS_METHOD_GREEDY, NULL);
    ss_system *system = sample_system(p.system);
    ss_workspace *ws = check_workspace();
    ss_steering *steering = NULL;
    double states[10] = {0};
    double inputs[24];
    double sum = 0;
    assert_int_equal(ss_steering_create(system, got.schedule, ws, &steering), SS_OK);
    for (size_t i = 5; i < 10; i++) {
        double energy = 0;
        states[i] = 1;
        assert_int_equal(ss_steering_solve(steering, states, states + 5, ws, inputs, &energy, NULL),
                         SS_OK);
        states[i] = 0;
        sum += energy;
    }
    assert_close(sum, oracle_precise_energy(&p, got.weights), 1e-11);
    states[8] = NAN;
    assert_refused(ss_steering_solve(steering, states, states + 5, ws, inputs, NULL, NULL),
                   SS_ERROR_NOT_FINITE, "xf[3] is NaN");
    states[8] = 1e300;
    assert_refused(ss_steering_solve(steering, states, states + 5, ws, inputs, NULL, NULL),
                   SS_ERROR_PRECISION, "overflow");
    ss_steering_destroy(steering);
    ss_workspace_destroy(ws);
    ss_system_destroy(system);
    answer_free(&got);
    sample_free(&p.system);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(steering_spends_the_least_energy),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
