/* Runs schedulers for the tests. */
#include "api/handles.h"

#include "check.h"

#include <float.h>
#include <stdio.h>

void check_close(double got, double wanted, double tolerance, const char *file, int line) {
    if (got == wanted || (isfinite(wanted) && fabs(got - wanted) <= tolerance * fabs(wanted)))
        return;
    print_error("%.17g is not within %g of %.17g\n", got, tolerance, wanted);
    _fail(file, line);
}

void check_says(const char *message, const char *part, const char *file, int line) {
    if (strstr(message, part))
        return;
    print_error("\"%s\" does not say \"%s\"\n", message, part);
    _fail(file, line);
}

ss_system *check_system(const scenario *p) {
    ss_system *whole = sample_system(p->system);
    ss_system *part = NULL;
    if (!p->outputs)
        return whole;
    assert_int_equal(ss_system_create_with_outputs_from_arrays(whole, p->outputs, p->c,
                                                               SS_ROW_MAJOR, NULL, &part),
                     SS_OK);
    ss_system_destroy(whole);
    return part;
}

ss_options *check_options(const scenario *p) {
    ss_options *options = NULL;
    assert_int_equal(ss_options_create(&options), SS_OK);
    assert_int_equal(ss_options_set_horizon(options, p->horizon), SS_OK);
    assert_int_equal(ss_options_set_budgets(options, p->horizon, p->budgets), SS_OK);
    assert_int_equal(ss_options_set_mask(options, p->horizon, p->system.m, p->mask), SS_OK);
    assert_int_equal(ss_options_set_costs(options, p->system.m, p->costs), SS_OK);
    assert_int_equal(ss_options_set_max_activations(options, p->cap), SS_OK);
    assert_int_equal(ss_options_set_metric(options, p->metric), SS_OK);
    assert_int_equal(ss_options_set_fixed_support(options, p->fixed_support), SS_OK);
    assert_int_equal(ss_options_set_tolerances(options, oracle_dimension(p), p->tolerances), SS_OK);
    assert_int_equal(ss_options_set_transitions(options, p->moves, p->system.n, oracle_dimension(p),
                                                p->starts, p->ends),
                     SS_OK);
    assert_int_equal(ss_options_set_state_weight(options, p->system.n, p->q), SS_OK);
    assert_int_equal(ss_options_set_process_noise(options, p->system.n, p->v), SS_OK);
    return options;
}

answer check_run_on(const scenario *p, const ss_system *system, ss_method method,
                    const ss_options *options, ss_workspace *ws) {
    answer a = {.weights = must_allocate(p->horizon * p->system.m, sizeof(double))};
    a.status = ss_schedule_by_method(system, method, p->sparsity, options, ws, &a.schedule);
    (void)snprintf(a.message, sizeof a.message, "%s", ss_workspace_message(ws));
    assert_true((a.status == SS_OK) == (a.schedule != NULL));
    assert_true(!ws || (a.status == SS_OK) == (a.message[0] == '\0'));
    a.energy = ss_schedule_energy(a.schedule);
    a.objective = ss_schedule_objective(a.schedule);
    a.bound = ss_schedule_lower_bound(a.schedule);
    for (size_t step = 0; step < ss_schedule_horizon(a.schedule); step++) {
        size_t count = 0;
        const size_t *actuators = ss_schedule_step(a.schedule, step, &count);
        for (size_t i = 0; i < count; i++) {
            assert_true(actuators[i] < p->system.m && (i == 0 || actuators[i - 1] < actuators[i]));
            a.weights[step * p->system.m + actuators[i]] =
                ss_schedule_weights(a.schedule, step, NULL)[i];
        }
    }
    assert_true(oracle_keeps_budget(p, a.weights));
    assert_true(a.status != SS_OK || p->metric == SS_METRIC_QUADRATIC_COST ||
                ss_schedule_rank(a.schedule) == oracle_dimension(p));
    return a;
}

answer check_run(const scenario *p, ss_method method, const ss_options *options) {
    ss_system *system = check_system(p);
    ss_options *own = options ? NULL : check_options(p);
    ss_workspace *ws = check_workspace();
    answer a = check_run_on(p, system, method, options ? options : own, ws);
    /* Every job of every test doubles as a check of the memory estimate. */
    size_t needed = 0;
    if (ss_memory_needed(system, method, p->sparsity, options ? options : own, NULL, &needed) ==
        SS_OK)
        assert_in_range(ss_workspace_peak(ws) + 128, 0, needed);
    ss_workspace_destroy(ws);
    ss_options_destroy(own);
    ss_system_destroy(system);
    return a;
}

answer check_run_at(const scenario *p, ss_method method, double epsilon) {
    ss_options *options = check_options(p);
    assert_int_equal(ss_options_set_epsilon(options, epsilon, 10), SS_OK);
    answer a = check_run(p, method, options);
    ss_options_destroy(options);
    return a;
}

void answer_free(answer *a) {
    ss_schedule_destroy(a->schedule);
    free(a->weights);
}

bool answer_same_picks(const scenario *p, const double *x, const double *y) {
    for (size_t c = 0; c < p->horizon * p->system.m; c++)
        if ((x[c] != 0) != (y[c] != 0))
            return false;
    return true;
}

bool check_is_emulated(void) {
    return getenv("SPARSCHED_EMULATED") != NULL;
}

bool check_is_sanitized(void) {
#ifdef __SANITIZE_ADDRESS__
    return true;
#else
    return false;
#endif
}

void check_not_emulated(void) {
    if (check_is_emulated())
        skip();
}

sample check_shared(const char *name) {
    sample s = {0};
    if (!shared_model(name, &s)) {
        print_message("the reference models are absent from %s\n", shared_folder());
        skip();
    }
    return s;
}

double check_steering(const scenario *p, const answer *a, random_stream *stream) {
    size_t n = p->system.n;
    size_t count = p->horizon * p->system.m;
    double *x0 = must_allocate(3 * n + count, sizeof *x0);
    double *xf = x0 + n;
    double *end = xf + n;
    double *inputs = end + n;
    for (size_t i = 0; i < 2 * n; i++)
        x0[i] = sample_normal(stream);
    ss_system *system = sample_system(p->system);
    ss_steering *steering = NULL;
    double energy = 0;
    double residual = 0;
    assert_int_equal(ss_steering_create(system, a->schedule, NULL, &steering), SS_OK);
    ss_system_destroy(system);
    assert_int_equal(ss_steering_solve(steering, x0, xf, NULL, inputs, &energy, &residual), SS_OK);
    ss_steering_destroy(steering);

    long double *columns = oracle_columns(p);
    double spent = 0;
    double reach = 1; /* the sum of all the pushes, which cancel to reach xf */
    for (size_t c = 0; c < count; c++) {
        assert_true(a->weights[c] != 0 || inputs[c] == 0);
        if (inputs[c] != 0)
            spent += (p->costs ? p->costs[c % p->system.m] : 1) * pow(inputs[c] / a->weights[c], 2);
        for (size_t i = 0; i < n; i++)
            reach += fabs(inputs[c] * (double)columns[c * n + i]);
    }
    assert_close(energy, spent, 1e-12);
    sample_simulate(p->system, p->horizon, x0, inputs, end);
    double miss = 0;
    for (size_t i = 0; i < n; i++)
        miss = hypot(miss, end[i] - xf[i]);
    free(columns);
    free(x0);
    return fmax(miss, residual) / (16 * DBL_EPSILON * reach);
}

ss_workspace *check_workspace(void) {
    ss_workspace *ws = NULL;
    assert_int_equal(ss_workspace_create(&ws), SS_OK);
    ws->cores = SS_MAX_THREADS;
    return ws;
}
