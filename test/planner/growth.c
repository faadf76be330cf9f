/* Plans on plants that grow, and over long horizons, against closed forms and dynamic programming.
 */
#include "jobs.h"

/* Solves, and checks that the cost is proved. It destroys the system and the options. */
static double proved_cost(ss_system *system, size_t sparsity, ss_options *options,
                          const double *x) {
    ss_planner *planner = job_planner(system, sparsity, options);
    double *inputs =
        must_allocate(ss_planner_horizon(planner), ss_system_actuators(system) * sizeof *inputs);
    double cost = NAN;
    double bound = NAN;
    assert_int_equal(ss_planner_solve(planner, x, NULL, NULL, NULL, inputs, &cost), SS_OK);
    assert_int_equal(ss_planner_bound(planner, NULL, &bound), SS_OK);
    assert_true(bound == cost);
    free(inputs);
    ss_planner_destroy(planner);
    ss_options_destroy(options);
    ss_system_destroy(system);
    return cost;
}

/* The least cost with one input, Q = I and a terminal weight of I, by the Riccati recursion in long
 * double. */
enum { N = 4 };
static double cost_by_recursion(sample plant, size_t steps, const double *x) {
    long double p[N][N] = {{0}};
    long double cost = 0;
    for (size_t step = steps; step-- > 0;) {
        const double *a = sample_a(plant, plant.steps ? step % plant.steps : 0);
        const double *b = sample_b(plant, plant.steps ? step % plant.steps : 0);
        long double pb[N] = {0};
        long double next[N][N] = {{0}};
        long double pivot = 1;
        for (size_t i = 0; i < (size_t)N * N; i++) {
            p[i / N][i % N] += i / N == i % N;
            pb[i / N] += p[i / N][i % N] * b[i % N];
            pivot += b[i / N] * p[i / N][i % N] * b[i % N];
        }
        for (size_t i = 0; i < (size_t)N * N; i++)
            for (size_t l = 0; l < (size_t)N * N; l++)
                next[i / N][i % N] += a[l / N * N + i / N] *
                                      (p[l / N][l % N] - pb[l / N] * pb[l % N] / pivot) *
                                      a[l % N * N + i % N];
        for (size_t i = 0; i < (size_t)N * N; i++)
            p[i / N][i % N] = (next[i / N][i % N] + next[i % N][i / N]) / 2;
    }
    for (size_t i = 0; i < (size_t)N * N; i++)
        cost += x[i / N] * p[i / N][i % N] * x[i % N];
    return (double)cost;
}

/* A plant of three steps is also shorter than the horizon, and repeats. */
TEST(any_growth_gets_the_recursions_cost_in_any_units) {
    random_stream stream = {361};
    for (size_t trial = 0; trial < (check_is_emulated() ? 4 : 80); trial++) {
        size_t steps = 20 + random_below(&stream, 300);
        sample plant = sample_gaussian(&stream, N, 1, trial % 2 ? 3 : 0, 1 + random_unit(&stream));
        ss_options *options = job_over(steps);
        double x[N];
        double units[N];
        double weight[N * N] = {0};
        for (size_t i = 0; i < N; i++)
            x[i] = sample_normal(&stream);
        double wanted = cost_by_recursion(plant, steps, x);
        for (size_t i = 0; i < N; i++) {
            units[i] = pow(10, 5 * random_signed(&stream));
            x[i] *= units[i];
            weight[i * (N + 1)] = 1 / (units[i] * units[i]);
        }
        for (size_t i = 0; i < (plant.steps ? plant.steps : 1) * N * N; i++)
            plant.a[i] *= units[i / N % N] / units[i % N];
        for (size_t i = 0; i < (plant.steps ? plant.steps : 1) * N; i++)
            plant.b[i] *= units[i % N];
        job_set(options, "state_weight", N, N, weight);
        job_set(options, "terminal_weight", N, N, weight);
        assert_close(proved_cost(sample_system(plant), 1, options, x), wanted, 1e-7);
        sample_free(&plant);
    }
}

TEST(a_chain_of_integrators_and_a_limited_unstable_plant_get_their_optima) {
    double a[25] = {0};
    double identity[25] = {0};
    for (size_t i = 0; i < 25; i++) {
        identity[i] = i % 6 == 0;
        a[i] = i % 6 <= 1;
    }
    ss_options *options = job_over(150);
    job_set(options, "terminal_weight", 5, 5, identity);
    assert_close(
        proved_cost(job_plant(5, 1, a, ARRAY(0, 0, 0, 0, 1)), 1, options, ARRAY(1, 1, 1, 1, 1)),
        2149.017, 1e-6);

    options = job_over(48);
    ss_options_set_input_limits(options, 1, ARRAY(-2), ARRAY(2));
    ss_options_set_bands(options, 1, ARRAY(-1.5), ARRAY(1.5), ARRAY(10000));
    job_set(options, "costs", LIST(0.01));
    job_set(options, "terminal_weight", LIST(1));
    assert_close(proved_cost(job_plant(1, 1, ARRAY(1.3), ARRAY(1)), 1, options, ARRAY(1)),
                 0.0167354, 1e-5);
}

TEST(free_inputs_and_one_way_fuel_reach_what_can_be_reached) {
    ss_system *system =
        job_plant(2, 3, ARRAY(0.3, 0.7, 0.5, -0.6), ARRAY(-1.1, -1.2, 1.8, 1, -0.1, -1));
    ss_options *options = job_over(6);
    double inputs[18];
    double cost = NAN;
    double bound = NAN;
    ss_options_set_input_limits(options, 3, ARRAY(0.2, 0.2, 0.2), ARRAY(3, 3, 3));
    job_set(options, "costs", LIST(0, 0, 0));
    job_set(options, "state_weight", 2, 2, ARRAY(0.25, 0, 0, 0));
    job_set(options, "tolerances", LIST(0, 0.5));
    ss_planner *planner = job_planner(system, 1, options);
    assert_int_equal(ss_planner_solve(planner, ARRAY(3.2, 0), NULL, NULL, NULL, inputs, &cost),
                     SS_OK);
    assert_int_equal(ss_planner_bound(planner, NULL, &bound), SS_OK);
    assert_true(bound <= cost && cost <= 5e-5);
    ss_planner_destroy(planner);
    ss_options_destroy(options);
    ss_system_destroy(system);

    options = job_over(1);
    ss_options_set_input_limits(options, 2, ARRAY(0, 0), NULL);
    job_set(options, "fuel", LIST(1, 1));
    job_set(options, "costs", LIST(1e-8, 1e-8));
    job_set(options, "tolerances", LIST(0));
    assert_close(proved_cost(job_plant(1, 2, ARRAY(1), ARRAY(1, -1)), 2, options, ARRAY(-0.05)),
                 0.05, 1e-8);
}

/* A pump of one unit, with runs and rests of at least 4 steps, against a demand. The state of the
 * dynamic programme is the steps pumped so far, and the length of the present run or rest. */
enum { TANK_STEPS = 192, DWELL = 4 };
static double best_for_tank(const double *demand) {
    static double tables[2][TANK_STEPS + 2][2][DWELL + 1];
    double drawn = 0;
    double best = INFINITY;
    for (size_t step = 0; step <= TANK_STEPS; step++) {
        double *next = &tables[step % 2][0][0][0];
        drawn += step > 0 ? demand[step - 1] : 0;
        for (size_t i = 0; i < sizeof tables[0] / sizeof *next; i++)
            next[i] = step == 0 && i == DWELL ? 0 : INFINITY;
        for (size_t i = 0; step > 0 && i < step * 2 * DWELL * 2; i++) {
            size_t on = i % 2;
            size_t length = 1 + i / 2 % DWELL;
            size_t was_on = i / 2 / DWELL % 2;
            size_t pumped = i / 4 / DWELL;
            double cost = tables[(step - 1) % 2][pumped][was_on][length] +
                          pow((double)(pumped + on) + drawn, 2);
            double *to =
                &tables[step % 2][pumped + on][on][on != was_on ? 1 : length + (length < DWELL)];
            *to = on == was_on || length == DWELL ? fmin(*to, cost) : *to;
            best = step == TANK_STEPS ? fmin(best, *to) : best;
        }
    }
    return best;
}

TEST(a_pump_over_a_long_horizon_is_near_dynamic_programming) {
    check_not_emulated();
    double demand[TANK_STEPS];
    double inputs[TANK_STEPS];
    double cost = NAN;
    ss_system *system = job_plant(1, 1, ARRAY(1), ARRAY(1));
    ss_options *options = job_over(TANK_STEPS);
    for (size_t step = 0; step < TANK_STEPS; step++)
        demand[step] = -0.5 - 0.4 * sin((double)step / 9);
    ss_options_set_input_limits(options, 1, ARRAY(1), ARRAY(1));
    ss_options_set_dwell(options, 1, (size_t[]){DWELL}, (size_t[]){DWELL});
    job_set(options, "costs", LIST(0));
    job_set(options, "terminal_weight", LIST(1));
    ss_planner *planner = job_planner(system, 1, options);
    assert_int_equal(ss_planner_solve(planner, ARRAY(0), NULL, demand, NULL, inputs, &cost), SS_OK);
    double best = best_for_tank(demand);
    assert_close(best, 121.7725, 1e-6);
    assert_true(cost >= best * (1 - 1e-9) && cost <= 1.05 * best);
    ss_planner_destroy(planner);
    ss_options_destroy(options);
    ss_system_destroy(system);
}

static int stop_at_third_call(void *calls, double fraction, double objective, double bound) {
    (void)fraction, (void)objective, (void)bound;
    return ++*(int *)calls >= 3;
}

TEST(a_solve_that_is_stopped_gives_an_allowed_plan_at_its_stated_cost) {
    enum { K = 200, M = 3 };
    random_stream stream = {362};
    sample plant = sample_gaussian(&stream, N, M, 0, 0.9);
    ss_system *system = sample_system(plant);
    ss_options *options = job_over(K);
    int calls = 0;
    double inputs[K * M];
    double states[(K + 1) * N];
    double cost = NAN;
    ss_options_set_input_limits(options, M, ARRAY(0.2, 0.2, 0.2), ARRAY(1, 1, 1));
    ss_options_set_dwell(options, M, (size_t[]){2, 2, 2}, NULL);
    job_set(options, "tolerances", LIST(1, 1, 1, 1));
    ss_options_set_effort(options, 1e5);
    ss_options_set_progress(options, stop_at_third_call, &calls);
    ss_planner *planner = job_planner(system, 1, options);
    assert_int_equal(
        ss_planner_solve(planner, ARRAY(9, -9, 9, -9), NULL, NULL, NULL, inputs, &cost), SS_OK);
    assert_int_equal(ss_planner_stop_reason(planner), SS_ERROR_CANCELLED);
    assert_int_equal(ss_planner_states(planner, NULL, states), SS_OK);
    for (size_t i = 0; i < COUNT(inputs); i++) {
        bool starts = inputs[i] != 0 && (i < M || inputs[i - M] == 0);
        assert_true(inputs[i] == 0 || (inputs[i] >= 0.2 && inputs[i] <= 1));
        assert_true(!starts || i + M >= COUNT(inputs) || inputs[i + M] != 0);
    }
    double sum = 0;
    for (size_t i = 0; i < (size_t)K * N; i++)
        sum += pow(states[N + i], 2) + (i < COUNT(inputs) ? pow(inputs[i], 2) : 0);
    assert_close(cost, sum, 1e-9);
    ss_planner_destroy(planner);
    ss_options_destroy(options);
    ss_system_destroy(system);
    sample_free(&plant);
}

static void *count_bytes(void *total, size_t bytes) {
    *(size_t *)total += bytes;
    return malloc(bytes);
}

static void uncount_bytes(void *total, void *memory, size_t bytes) {
    *(size_t *)total -= bytes;
    free(memory);
}

TEST(a_planners_memory_is_within_the_headers_bound_and_a_horizon_past_the_limit_is_named) {
    random_stream stream = {363};
    for (size_t trial = 0; trial < 12; trial++) {
        size_t n = 1 + random_below(&stream, 30);
        size_t m = 1 + random_below(&stream, 12);
        size_t steps = trial % 2 ? 700 : 10;
        size_t held = 0;
        double ones[30];
        sample plant = sample_gaussian(&stream, n, m, 0, 0.9);
        ss_system *system = sample_system(plant);
        ss_options *options = job_over(steps);
        ss_workspace *ws = NULL;
        ss_planner *planner = NULL;
        for (size_t i = 0; i < n; i++)
            ones[i] = 1;
        ss_options_set_bands(options, n, NULL, ones, NULL);
        ss_workspace_create_with_allocator(count_bytes, uncount_bytes, &held, &ws);
        assert_int_equal(ss_planner_create(system, 1, options, ws, &planner), SS_OK);
        ss_workspace_trim(ws);
        double width = (double)(2 * n + m);
        double window = fmax(5 * (double)(n + m), 64);
        assert_true((double)held <=
                    8 * (double)steps * (width * width + 40 * width) + 32 * window * window + 1e5);
        ss_planner_destroy(planner);
        ss_options_set_horizon(options, SS_MAX_PLAN_VARIABLES);
        assert_int_equal(ss_planner_create(system, 1, options, ws, &planner), SS_ERROR_TOO_LARGE);
        assert_says(ss_workspace_message(ws), "limit of 262144");
        ss_workspace_destroy(ws);
        ss_options_destroy(options);
        ss_system_destroy(system);
        sample_free(&plant);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_growth_gets_the_recursions_cost_in_any_units),
        cmocka_unit_test(a_chain_of_integrators_and_a_limited_unstable_plant_get_their_optima),
        cmocka_unit_test(free_inputs_and_one_way_fuel_reach_what_can_be_reached),
        cmocka_unit_test(a_pump_over_a_long_horizon_is_near_dynamic_programming),
        cmocka_unit_test(a_solve_that_is_stopped_gives_an_allowed_plan_at_its_stated_cost),
        cmocka_unit_test(
            a_planners_memory_is_within_the_headers_bound_and_a_horizon_past_the_limit_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
