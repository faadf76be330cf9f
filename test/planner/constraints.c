/* Constraints, moves, starts and forecasts, all mixed with the duty rules, against exhaustive
 * search. */
#include "jobs.h"

enum { N = 2, M = 2, K = 3, CHOICES = K * M, CONSTRAINTS = 2, MOST_ROWS = 40 };

typedef struct mixed_job {
    sample plant;
    size_t sparsity, least_on[M], most_starts[M];
    double x[N], costs[M], move_costs[M], rates[M], start_costs[M];
    double on_state[CONSTRAINTS][N], on_inputs[M],
        weights[CONSTRAINTS]; /* only the second has inputs */
    double fuel[CHOICES], lower[CHOICES], upper[CHOICES], mask[CHOICES], reference[CHOICES];
    double least[K * CONSTRAINTS], most[K * CONSTRAINTS];
} mixed_job;

static bool chance(random_stream *stream, double share) {
    return random_unit(stream) < share;
}

static mixed_job draw(random_stream *stream) {
    mixed_job job = {sample_gaussian(stream, N, M, 0, 0.5 + random_unit(stream)),
                     .sparsity = 1 + random_below(stream, 2)};
    for (size_t j = 0; j < M; j++) {
        job.x[j] = sample_normal(stream);
        job.costs[j] = 0.1 + random_unit(stream);
        job.move_costs[j] = chance(stream, 0.4) * random_unit(stream);
        job.rates[j] = chance(stream, 0.4) ? 0.2 + random_unit(stream) : INFINITY;
        job.start_costs[j] = chance(stream, 0.4) * random_unit(stream);
        job.least_on[j] = 1 + chance(stream, 0.3);
        job.most_starts[j] = 1 + chance(stream, 0.6);
        job.on_inputs[j] = sample_normal(stream);
        job.weights[j] = chance(stream, 0.5) ? 3 : INFINITY;
        job.on_state[0][j] = sample_normal(stream);
        job.on_state[1][j] = sample_normal(stream);
    }
    for (size_t i = 0; i < CHOICES; i++) {
        job.fuel[i] = random_signed(stream);
        job.lower[i] = chance(stream, 0.5) * 0.5 * random_unit(stream);
        job.upper[i] = 0.5 + 2 * random_unit(stream);
        job.mask[i] = chance(stream, 0.85);
        job.reference[i] = random_unit(stream);
        job.least[i] = chance(stream, 0.5) ? -3 * random_unit(stream) : -INFINITY;
        job.most[i] = chance(stream, 0.5) ? 3 * random_unit(stream) : INFINITY;
    }
    return job;
}

/* ---- The oracle ---- */

/* lower <= offset + along . u <= upper, at the weight times the square of any breach. */
typedef struct row {
    double along[CHOICES], offset, lower, upper, weight;
} row;

static row combination(const mixed_job *job, size_t step, const double *on_state) {
    row made = {.weight = 1};
    double inputs[CHOICES] = {0};
    double x[N];
    for (size_t i = 0; i <= CHOICES; i++) {
        if (i > 0)
            inputs[i - 1] = 1;
        sample_simulate(job->plant, step, i > 0 ? ARRAY(0, 0) : job->x, inputs, x);
        *(i > 0 ? &made.along[i - 1] : &made.offset) = on_state[0] * x[0] + on_state[1] * x[1];
        memset(inputs, 0, sizeof inputs);
    }
    return made;
}

/* The rows of a table of who is on, which has a bit for each choice. */
static size_t list_rows(const mixed_job *job, unsigned on, row *rows) {
    size_t count = 0;
    for (size_t i = 0; i < CHOICES; i++) {
        bool acts = on >> i & 1;
        bool acted = i >= M && on >> (i - M) & 1;
        double rate = acts == acted ? job->rates[i % M] : fmax(job->rates[i % M], job->lower[i]);
        row move = {.weight = job->move_costs[i % M]};
        move.along[i] = 1;
        rows[count] = move;
        rows[count].lower = acts ? job->lower[i] : 0;
        rows[count].upper = acts ? job->upper[i] : 0;
        rows[count++].weight = INFINITY;
        if (i >= M)
            move.along[i - M] = -1;
        rows[count] = move;
        count += move.weight > 0;
        rows[count] = move;
        rows[count].upper = job->mask[i] != 0 ? rate : INFINITY;
        rows[count].lower = -rows[count].upper;
        rows[count++].weight = INFINITY;

        rows[count++] = combination(job, i / N + 1, ARRAY(i % N == 0, i % N == 1));
        bool has_inputs = i % CONSTRAINTS == 1;
        rows[count] = combination(job, i / CONSTRAINTS + !has_inputs, job->on_state[has_inputs]);
        for (size_t j = 0; has_inputs && j < M; j++)
            rows[count].along[i / CONSTRAINTS * M + j] += job->on_inputs[j];
        rows[count].lower = job->least[i];
        rows[count].upper = job->most[i];
        rows[count++].weight = job->weights[has_inputs];
    }
    return count;
}

static double value_of(const row *one, const double *u) {
    double value = one->offset;
    for (size_t i = 0; i < CHOICES; i++)
        value += one->along[i] * u[i];
    return value;
}

/* Infinite if a hard row or a rule is broken. */
static double cost_of(const mixed_job *job, unsigned on, const double *u) {
    row rows[MOST_ROWS];
    size_t starts[M] = {0};
    double cost = 0;
    for (size_t i = 0; i < CHOICES; i++) {
        bool acts = on >> i & 1;
        bool begins = acts && !(i >= M && on >> (i - M) & 1);
        bool cut_short =
            begins && job->least_on[i % M] > 1 && i + M < CHOICES && !(on >> (i + M) & 1);
        starts[i % M] += begins;
        if ((acts && job->mask[i] == 0) || cut_short || starts[i % M] > job->most_starts[i % M] ||
            (job->sparsity == 1 && acts && on >> (i ^ 1) & 1))
            return INFINITY;
        cost += begins * job->start_costs[i % M] + job->fuel[i] * u[i] +
                job->costs[i % M] * pow(u[i] - job->reference[i], 2);
    }
    for (size_t r = list_rows(job, on, rows); r-- > 0;) {
        double value = value_of(&rows[r], u);
        double outside = fmax(0, fmax(rows[r].lower - value, value - rows[r].upper));
        cost += outside > 1e-8 || isfinite(rows[r].weight) ? rows[r].weight * outside * outside : 0;
    }
    return cost;
}

/* Hildreth's method: each row's multiplier in turn is made the best for the others. */
static void solve_table(const mixed_job *job, unsigned on, double *u) {
    row rows[MOST_ROWS];
    double multipliers[MOST_ROWS] = {0};
    size_t count = list_rows(job, on, rows);
    double moved = 1;
    for (size_t i = 0; i < CHOICES; i++)
        u[i] = job->reference[i] - job->fuel[i] / (2 * job->costs[i % M]);
    for (size_t sweep = 0; sweep < 20000 && moved > 1e-12; sweep++) {
        moved = 0;
        for (size_t r = 0; r < count; r++) {
            double give = 0;
            for (size_t i = 0; i < CHOICES; i++)
                give += pow(rows[r].along[i], 2) / job->costs[i % M];
            double unpushed = value_of(&rows[r], u) + give * multipliers[r];
            double change = (unpushed - fmin(fmax(unpushed, rows[r].lower), rows[r].upper)) /
                                (give + 1 / rows[r].weight) -
                            multipliers[r];
            multipliers[r] += change;
            moved = fmax(moved, fabs(change) * give);
            for (size_t i = 0; i < CHOICES; i++)
                u[i] -= change * rows[r].along[i] / job->costs[i % M];
        }
    }
}

static double optimum_of(const mixed_job *job) {
    mixed_job loose = *job;
    double best = INFINITY;
    loose.weights[0] = loose.weights[1] = 0;
    loose.rates[0] = loose.rates[1] = INFINITY;
    for (unsigned on = 0; on < 1U << CHOICES; on++) {
        double u[CHOICES];
        for (size_t i = 0; i < CHOICES; i++)
            u[i] = on >> i & 1 ? job->lower[i] : 0;
        if (isinf(cost_of(&loose, on, u)))
            continue;
        solve_table(job, on, u);
        best = fmin(best, cost_of(job, on, u));
    }
    return best;
}

/* ---- The planner ---- */

/* With the states in this unit. */
static ss_planner *planner_of(const mixed_job *job, double unit) {
    const double *b = job->plant.b;
    ss_system *system =
        job_plant(N, M, job->plant.a, ARRAY(b[0] * unit, b[1] * unit, b[2] * unit, b[3] * unit));
    ss_options *options = job_over(K);
    const double weight[] = {1 / unit / unit, 0, 0, 1 / unit / unit};
    job_set(options, "state_weight", N, N, weight);
    job_set(options, "terminal_weight", N, N, weight);
    job_set(options, "once", LIST(1));
    ss_options_set_costs(options, M, job->costs);
    ss_options_set_moves(options, M, job->move_costs, job->rates);
    ss_options_set_start_costs(options, M, job->start_costs);
    ss_options_set_dwell(options, M, job->least_on, NULL);
    ss_options_set_most_starts(options, M, job->most_starts, (size_t[]){K, K});
    for (size_t i = 0; i < CONSTRAINTS; i++)
        ss_options_add_constraint(options, N, M,
                                  ARRAY(job->on_state[i][0] / unit, job->on_state[i][1] / unit),
                                  i == 1 ? job->on_inputs : NULL, -1, 1, job->weights[i]);
    ss_planner *planner = job_planner(system, job->sparsity, options);
    const char *names[] = {"lower_limits",     "upper_limits",    "fuel", "mask", "input_reference",
                           "constraint_lower", "constraint_upper"};
    const double *tables[] = {job->lower,     job->upper, job->fuel, job->mask,
                              job->reference, job->least, job->most};
    for (size_t i = 0; i < COUNT(names); i++)
        assert_int_equal(ss_planner_forecast(planner, names[i], K, M, tables[i], NULL), SS_OK);
    ss_options_destroy(options);
    ss_system_destroy(system);
    return planner;
}

/* Where the oracle does not converge, it passes a table over. So a plan may beat it, once the
 * oracle's own sums have confirmed that plan. */
TEST(mixed_jobs_get_the_optimum_and_the_verdict_of_exhaustive_search) {
    random_stream stream = {381};
    size_t verdicts[2] = {0};
    for (size_t trial = 0; trial < (check_is_emulated() ? 8 : 200); trial++) {
        mixed_job job = draw(&stream);
        double unit = pow(10, 6 * random_signed(&stream));
        ss_planner *planner = planner_of(&job, unit);
        double best = optimum_of(&job);
        double inputs[CHOICES];
        unsigned char picks[CHOICES];
        double cost = NAN;
        double bound = NAN;
        unsigned on = 0;
        ss_status status = ss_planner_solve(planner, ARRAY(job.x[0] * unit, job.x[1] * unit), NULL,
                                            NULL, NULL, inputs, &cost);
        assert_true(status == SS_OK || (status == SS_ERROR_OUT_OF_REACH && isinf(best)));
        assert_int_equal(ss_planner_picks(planner, NULL, picks), SS_OK);
        for (size_t i = 0; i < CHOICES; i++)
            on |= (unsigned)picks[i] << i;
        verdicts[status == SS_OK]++;
        if (status == SS_OK) {
            assert_int_equal(ss_planner_bound(planner, NULL, &bound), SS_OK);
            assert_true(cost < best + 1e-6 * (1 + fabs(cost)) && bound <= cost);
            assert_true(fabs(cost - cost_of(&job, on, inputs)) < 1e-8 * (1 + fabs(cost)));
        } else { /* all but the constraints still hold */
            assert_true(ss_planner_breach(planner, NULL, NULL) != 0);
            job.weights[0] = job.weights[1] = 0;
            assert_true(isfinite(cost_of(&job, on, inputs)));
        }
        ss_planner_destroy(planner);
        sample_free(&job.plant);
    }
    assert_true(check_is_emulated() || (verdicts[0] > 10 && verdicts[1] > 100));
}

/* x' = x + u from 5 with |u| <= 1 can be at most 1 only from step 4 on. */
TEST(the_plan_that_breaks_least_names_its_first_breach_and_the_loop_goes_on) {
    ss_system *system = job_plant(1, 1, ARRAY(1), ARRAY(1));
    ss_options *options = job_over(6);
    ss_workspace *ws = check_workspace();
    double inputs[6];
    size_t where[2] = {0};
    ss_options_set_input_limits(options, 1, ARRAY(-1), ARRAY(1));
    job_set(options, "costs", LIST(1000));
    ss_options_add_constraint(options, 1, 1, ARRAY(1), NULL, -9, 9, INFINITY);
    ss_options_add_constraint(options, 1, 1, ARRAY(1), NULL, -INFINITY, 1, INFINITY);
    ss_planner *planner = job_planner(system, 1, options);
    for (int x = 5; x > 1; x--) {
        assert_int_equal(ss_planner_solve(planner, ARRAY(x), NULL, NULL, ws, inputs, NULL),
                         x > 2 ? SS_ERROR_OUT_OF_REACH : SS_OK);
        assert_close(inputs[0], -1, 1e-7);
        assert_true(fabs(ss_planner_breach(planner, where, where + 1) - (x - 2)) < 1e-7);
        assert_true(where[0] == 1 && where[1] == 1);
        assert_says(ss_workspace_message(ws), x > 2 ? "constraint 1" : "");
        ss_planner_advance(planner);
    }
    ss_planner_destroy(planner);
    ss_workspace_destroy(ws);
    ss_options_destroy(options);
    ss_system_destroy(system);
}

TEST(a_forecast_moves_on_and_a_bad_one_is_named_and_leaves_the_last) {
    ss_system *system = job_plant(1, 2, ARRAY(0), ARRAY(0, 0));
    ss_options *options = job_over(3);
    ss_workspace *ws = check_workspace();
    ss_schedule *cycle = NULL;
    double inputs[6];
    ss_planner *planner = job_planner(system, 2, options);
    assert_int_equal(ss_planner_forecast(planner, "input_reference", 2, 2, ARRAY(1, 2, 3, 4), ws),
                     SS_OK);
    assert_int_equal(ss_planner_forecast(planner, "input_reference", 2, 2, ARRAY(0, 0, NAN, 0), ws),
                     SS_ERROR_NOT_FINITE);
    assert_says(ss_workspace_message(ws), "row 1, column 0");
    assert_int_equal(ss_planner_forecast(planner, "fuel", ROW(1, -1), ws), SS_ERROR_ARGUMENT);
    assert_says(ss_workspace_message(ws), "one-way");
    assert_int_equal(ss_planner_forecast(planner, "fuel", ROW(1, 1, 1), ws), SS_ERROR_ARGUMENT);
    assert_says(ss_workspace_message(ws), "3 columns");
    assert_int_equal(ss_planner_forecast(planner, "price", ROW(1, 1), ws), SS_ERROR_ARGUMENT);
    assert_says(ss_workspace_message(ws), "fuel");
    for (size_t step = 0; step < 4; step++) {
        assert_int_equal(ss_planner_solve(planner, ARRAY(0), NULL, NULL, ws, inputs, NULL), SS_OK);
        assert_close(inputs[1], step > 0 ? 4 : 2, 1e-12);
        ss_planner_advance(planner);
    }
    assert_int_equal(ss_planner_forecast(planner, "lower_limits", 2, 2, ARRAY(0, 0, 0, 2), ws),
                     SS_OK);
    assert_int_equal(ss_planner_forecast(planner, "upper_limits", ROW(1, 1), ws), SS_OK);
    assert_int_equal(ss_planner_solve(planner, ARRAY(0), NULL, NULL, ws, inputs, NULL),
                     SS_ERROR_ARGUMENT);
    assert_says(ss_workspace_message(ws), "row 1, column 1");

    ss_options_set_moves(options, 2, NULL, ARRAY(1, 1));
    ss_options_set_metric(options, SS_METRIC_QUADRATIC_COST);
    assert_int_equal(ss_schedule_optimize(system, 1, options, ws, &cycle), SS_ERROR_UNSUPPORTED);
    assert_says(ss_workspace_message(ws), "planner");
    ss_planner_destroy(planner);
    ss_workspace_destroy(ws);
    ss_options_destroy(options);
    ss_system_destroy(system);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(mixed_jobs_get_the_optimum_and_the_verdict_of_exhaustive_search),
        cmocka_unit_test(the_plan_that_breaks_least_names_its_first_breach_and_the_loop_goes_on),
        cmocka_unit_test(a_forecast_moves_on_and_a_bad_one_is_named_and_leaves_the_last),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
