/* What the gateway can be asked to do. */
#include "gateway.h"

#include <string.h>

void put(job *run, const char *name, mxArray *value) {
    mxSetFieldByNumber(run->result, 0, mxAddField(run->result, name), value);
}

void put_number(job *run, const char *name, double value) {
    put(run, name, mxCreateDoubleScalar(value));
}

double *put_matrix(job *run, const char *name, size_t rows, size_t columns) {
    mxArray *value = mxCreateDoubleMatrix((mwSize)rows, (mwSize)columns, mxREAL);
    put(run, name, value);
    return mxGetPr(value);
}

void describe(job *run) {
    const ss_schedule *schedule = run->schedule;
    double *weights = put_matrix(run, "weights", run->m, ss_schedule_horizon(schedule));
    for (size_t step = 0, count = 0; step < ss_schedule_horizon(schedule); step++) {
        const size_t *actuators = ss_schedule_step(schedule, step, &count);
        for (size_t i = 0; i < count; i++)
            weights[step * run->m + actuators[i]] = ss_schedule_weights(schedule, step, NULL)[i];
    }
    put_number(run, "energy", ss_schedule_energy(schedule));
    put_number(run, "energy_error", ss_schedule_energy_error(schedule));
    put_number(run, "objective", ss_schedule_objective(schedule));
    put_number(run, "lower_bound", ss_schedule_lower_bound(schedule));
    put_number(run, "gap", ss_schedule_gap(schedule));
    put_number(run, "rank", (double)ss_schedule_rank(schedule));
    put(run, "optimal", mxCreateLogicalScalar(ss_schedule_is_optimal(schedule) != 0));
    put(run, "repaired", mxCreateLogicalScalar(ss_schedule_was_repaired(schedule) != 0));
    put(run, "stopped_early", mxCreateLogicalScalar(ss_schedule_stop_reason(schedule) != SS_OK));
    size_t members = 0;
    const double *objectives = ss_schedule_members(schedule, &members);
    double *copy = put_matrix(run, "members", 1, members);
    for (size_t i = 0; i < members; i++)
        copy[i] = objectives[i];
    put_number(run, "peak_memory", (double)ss_workspace_peak(run->ws));
}

/* A method past the library's is round robin. Without a sparsity it is the least that works. */
static void make_schedule(job *run, const mxArray *given) {
    size_t sparsity = field_count(given, "sparsity");
    size_t method = field_count(given, "method");
    ss_status status = SS_OK;
    if (method > SS_METHOD_DETERMINISTIC_UNWEIGHTED)
        status =
            ss_schedule_round_robin(run->system, sparsity, run->options, run->ws, &run->schedule);
    else if (sparsity == 0)
        status = ss_schedule_at_least_sparsity(run->system, (ss_method)method, run->options,
                                               run->ws, &sparsity, &run->schedule);
    else
        status = ss_schedule_by_method(run->system, (ss_method)method, sparsity, run->options,
                                       run->ws, &run->schedule);
    job_check(run, status);
    put_number(run, "sparsity", (double)sparsity);
}

static void check_rules(job *run, const mxArray *given) {
    ss_status status = ss_schedule_check_rules(
        run->schedule, run->system, field_count(given, "sparsity"), run->options, run->ws);
    job_check(run, status == SS_ERROR_RULE_BROKEN ? SS_OK : status);
    put(run, "broken_rules", mxCreateString(ss_workspace_message(run->ws)));
}

/* Finds the inputs from x0 to xf or, given readings, the initial state. */
static void steer(job *run, const mxArray *given) {
    size_t horizon = ss_schedule_horizon(run->schedule);
    job_check(run, ss_steering_create(run->system, run->schedule, run->ws, &run->steering));
    if (field_of(given, "readings")) {
        job_check(run, ss_steering_estimate(
                           run->steering,
                           job_doubles(run, field_of(given, "readings"), horizon * run->m), run->ws,
                           put_matrix(run, "x0", run->n, 1)));
        return;
    }
    const double *x0 = job_doubles(run, field_of(given, "x0"), run->n);
    double *u = put_matrix(run, "inputs", run->m, horizon);
    double *energy = put_matrix(run, "energy", 1, 1);
    put_reached(run, ss_steering_solve(run->steering, x0,
                                       job_doubles(run, field_of(given, "xf"), run->p), run->ws, u,
                                       energy, put_matrix(run, "residual", 1, 1)));
    job_check(run, ss_steering_energies(run->steering, u, run->ws,
                                        put_matrix(run, "energies", run->m, 1)));
    job_check(run, ss_system_simulate(run->system, horizon, x0, u, run->ws,
                                      put_matrix(run, "outputs", run->p, horizon + 1)));
}

static void close_loop(job *run) {
    size_t period = ss_schedule_horizon(run->schedule);
    job_check(run, ss_feedback_create(run->system, run->schedule, run->ws, &run->feedback));
    put_number(run, "cost", ss_feedback_cost(run->feedback));
    double *gains = put_matrix(run, "gains", run->n * run->m, period);
    for (size_t step = 0; step < period; step++)
        job_check(run, ss_feedback_gains(run->feedback, step, SS_COL_MAJOR, run->ws,
                                         gains + step * run->n * run->m));
}

static void track(job *run, const mxArray *given) {
    job_check(run, ss_tracker_create(run->system, field_count(given, "sparsity"), run->options,
                                     run->ws, &run->tracker));
    ss_tracker_set_step(run->tracker, field_count(given, "step"));
    const double *x = job_doubles(run, field_of(given, "x"), run->n);
    job_check(run, ss_tracker_input(run->tracker, x,
                                    job_doubles(run, field_of(given, "reference"), run->p), run->ws,
                                    put_matrix(run, "u", run->m, 1)));
}

static void copy_matrices(job *run, size_t step) {
    double *a = put_matrix(run, "A", run->n, run->n);
    size_t m = ss_system_actuators(run->system);
    double *b = put_matrix(run, "B", run->sensors ? m : run->n, run->sensors ? run->n : m);
    job_check(run, ss_system_matrices(run->system, step, SS_COL_MAJOR, run->ws, a, b));
    job_check(run, ss_system_output_matrix(run->system, SS_COL_MAJOR, run->ws,
                                           put_matrix(run, "C", run->p, run->n)));
}

#define IS(word) (strcmp(task, word) == 0)

/* The answer is the sum of the counts and the values. */
static void ask(job *run, const char *task, const mxArray *given) {
    const ss_system *system = run->system;
    const ss_options *options = run->options;
    ss_workspace *ws = run->ws;
    size_t sparsity = field_count(given, "sparsity");
    size_t counts[3] = {0};
    double *out = put_matrix(run, "answer", 1, 3);
    ss_status status = SS_OK;
    if (IS("reachable_dimension"))
        status = ss_reachable_dimension(system, ws, counts);
    else if (IS("unreachable"))
        status = ss_unreachable_basis(system, ws, put_matrix(run, "basis", run->p, run->p), counts);
    else if (IS("least_sparsity"))
        status = ss_least_sparsity(system, ws, counts);
    else if (IS("horizon_bounds"))
        status = ss_horizon_bounds(system, sparsity, ws, counts, counts + 1);
    else if (IS("shortest_horizon"))
        status = ss_shortest_horizon(system, sparsity, options, ws, counts);
    else if (IS("least_sparsity_for_horizon"))
        status = ss_least_sparsity_for_horizon(system, options, ws, counts);
    else if (IS("memory_needed"))
        status = ss_memory_needed(system, (ss_method)field_count(given, "method"), sparsity,
                                  options, ws, counts);
    else if (IS("fully_actuated_energy"))
        status = ss_fully_actuated_energy(system, options, ws, out);
    else if (IS("lower_bound"))
        status = ss_lower_bound(system, sparsity, options, ws, out);
    else if (IS("guarantee"))
        status = ss_greedy_guarantee(system, options, field_number(given, "epsilon"),
                                     field_number(given, "energy"), ws, out, out + 1, out + 2);
    else
        status = ss_system_spectral_radius(system, ws, out);
    job_check(run, status);
    for (size_t i = 0; i < 3; i++)
        out[i] += (double)counts[i];
}

void run_task(job *run, const char *task, const mxArray *given) {
    if (IS("schedule"))
        make_schedule(run, given);
    else if (mxGetField(given, 0, "weights") && !run->controller)
        read_schedule(run, field_of(given, "weights"));
    if (IS("evaluate"))
        check_rules(run, given);
    if (IS("schedule") || IS("evaluate"))
        describe(run);
    else if (IS("steer"))
        steer(run, given);
    else if (IS("feedback"))
        close_loop(run);
    else if (IS("gramian"))
        job_check(run, ss_schedule_gramian(run->schedule, run->system, run->ws,
                                           put_matrix(run, "W", run->p, run->p)));
    else if (IS("controller"))
        describe_controller(run, given);
    else if (IS("sample"))
        run_sample(run, given);
    else if (IS("simulate"))
        simulate(run, given);
    else if (IS("state_space"))
        state_space(run, given);
    else if (IS("constraints"))
        read_constraints(run, given);
    else if (IS("times"))
        read_times(run, given);
    else if (IS("resample"))
        resample(run, given);
    else if (IS("filter_error"))
        filter_error(run);
    else if (IS("export"))
        export_code(run, given);
    else if (IS("sweep"))
        make_sweep(run, given);
    else if (IS("importance"))
        find_importance(run, given);
    else if (IS("track"))
        track(run, given);
    else if (IS("plan"))
        make_plan(run, given);
    else if (IS("steady"))
        steady_states(run, given);
    else if (IS("blocked"))
        find_blocked(run);
    else if (IS("matrices"))
        copy_matrices(run, field_count(given, "step"));
    else
        ask(run, task, given);
}
