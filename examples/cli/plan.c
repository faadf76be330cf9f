/* --plan and --simulate: runs the planner, and keeps what the writers show. */
#include <math.h>
#include <stdlib.h>

#include "session.h"

/* Inputs are not fit to be replayed without feedback if rounding alone moves the states by this
 * share. */
static const double NOTICEABLE_REPLAY_ERROR = 1e-6;

/* A row for each step, of which the last that was given holds for the rest. */
static double *extend(session *run, const char *flag, const matrix *given, size_t steps) {
    double *table = given->rows ? calloc(steps, given->columns * sizeof *table) : NULL;
    for (size_t step = 0; table && step < steps; step++)
        memcpy(table + step * given->columns,
               given->values + (step < given->rows ? step : given->rows - 1) * given->columns,
               given->columns * sizeof *table);
    if (given->rows > steps)
        session_warn(run, "%s has %zu rows, and only the first %zu are used", flag, given->rows,
                     steps);
    return table;
}

/* Turns each row of set points for the outputs into the steady state that has them. */
static exit_code lift_to_states(session *run, const char *flag, matrix *rows) {
    source file = session_source(run, flag);
    matrix states;
    ss_status status = SS_OK;
    STEP(session_input(matrix_allocate(&file, 0, rows->rows, run->n, &states)));
    for (size_t row = 0; row < rows->rows && status == SS_OK; row++)
        status = ss_system_steady_state(run->system, rows->values + row * run->p, run->ws,
                                        states.values + row * run->n);
    matrix_free(rows);
    *rows = states;
    return session_check(run, status);
}

/* An end that is asked for with --xf is exact, unless something says what a miss costs. */
exit_code plan_aim_at_xf(session *run) {
    matrix *tolerances = &run->option[option_place("tolerances")];
    source file = session_source(run, "--xf");
    STEP(session_input(matrix_allocate(&file, 0, 1, run->p, &run->plan_made.reference)));
    memcpy(run->plan_made.reference.values, run->xf.values, run->p * sizeof(double));
    STEP(lift_to_states(run, "--xf", &run->plan_made.reference));
    if (tolerances->rows || session_values(run, "terminal_weight"))
        return EXIT_DONE;
    double *zeros = calloc(run->p, sizeof *zeros);
    ss_status status =
        zeros ? ss_options_set(run->options, "tolerances", run->p, 1, zeros) : SS_ERROR_NO_MEMORY;
    free(zeros);
    return status == SS_OK ? EXIT_DONE : session_no_memory(run);
}

static exit_code load_targets(session *run) {
    const settings *asked = &run->asked;
    trajectory *made = &run->plan_made;
    ss_option shape = {"rows", .type = SS_OPTION_REAL, SS_AXIS_CASES, SS_AXIS_STATES};
    if (asked->disturbance)
        STEP(session_input(
            read_values(run, "--disturbance", asked->disturbance, &shape, &made->disturbance)));
    if (asked->xf)
        return plan_aim_at_xf(run);
    if (!asked->reference)
        return EXIT_DONE;
    shape.columns = SS_AXIS_OUTPUTS;
    STEP(
        session_input(read_values(run, "--reference", asked->reference, &shape, &made->reference)));
    return lift_to_states(run, "--reference", &made->reference);
}

void plan_advise_horizon(session *run, const char *flags) {
    const trajectory *made = &run->plan_made;
    size_t horizon = 0;
    size_t used = strlen(run->out_of_reach);
    if (made->reference.rows <= 1 && made->disturbance.rows <= 1 &&
        ss_horizon_to_reach(run->system, run->sparsity, run->options, run->x0.values,
                            made->reference.values, made->disturbance.values, run->ws,
                            &horizon) == SS_OK)
        (void)snprintf(run->out_of_reach + used, sizeof run->out_of_reach - used,
                       ". This was tried, and works if you add: %s-k %zu", flags, horizon);
}

/* A plan that misses its end is still shown. */
exit_code session_check_reach(session *run, ss_status status) {
    if (status != SS_ERROR_OUT_OF_REACH)
        return session_check(run, status);
    (void)snprintf(run->out_of_reach, sizeof run->out_of_reach, "%s",
                   ss_workspace_message(run->ws));
    return EXIT_DONE;
}

static exit_code solve(session *run, const double *reference, const double *disturbance) {
    trajectory *made = &run->plan_made;
    if (run->asked.simulate) {
        ss_status status =
            ss_planner_simulate(made->planner, made->steps, run->x0.values, reference, disturbance,
                                run->options, run->ws, made->states, made->inputs, &made->cost);
        return session_check_reach(run, status);
    }
    STEP(session_check_reach(run,
                             ss_planner_solve(made->planner, run->x0.values, reference, disturbance,
                                              run->ws, made->inputs, &made->cost)));
    made->stop_reason = session_cause(run, ss_planner_stop_reason(made->planner));
    made->replay_error = ss_planner_replay_error(made->planner);
    if (made->replay_error > NOTICEABLE_REPLAY_ERROR)
        session_warn(
            run,
            "the plant is so unstable that rounding alone would move it off this plan (by %.2g "
            "of its states) if the inputs were applied in open loop; plan again at each sample, "
            "as --simulate does",
            made->replay_error);
    return session_check(run, ss_planner_states(made->planner, run->ws, made->states));
}

/* Advice for a plan that misses its end, and a bound for any other. */
static exit_code add_extras(session *run) {
    trajectory *made = &run->plan_made;
    if (made->stop_reason != SS_OK)
        return EXIT_DONE;
    if (!*run->out_of_reach)
        return session_check(run, ss_planner_bound(made->planner, run->ws, &made->lower_bound));
    if (ss_planner_breach(made->planner, NULL, NULL) == 0)
        plan_advise_horizon(run, "");
    return EXIT_DONE;
}

/* y = C x, for each row. */
static void to_outputs(const session *run, const double *states, size_t rows, double *outputs) {
    for (size_t row = 0; row < rows; row++) {
        for (size_t e = 0; e < run->c.count; e++)
            outputs[row * run->p + run->c.entries[e].row] +=
                run->c.entries[e].value * states[row * run->n + run->c.entries[e].column];
        if (!run->c.rows)
            memcpy(outputs + row * run->p, states + row * run->n, run->n * sizeof *outputs);
    }
}

static exit_code create_and_solve(session *run) {
    trajectory *made = &run->plan_made;
    run->sparsity = run->asked.sparsity ? run->asked.sparsity : run->m;
    STEP(load_targets(run));
    ss_options_set(run->options, "once", 1, 1,
                   &(double){!run->asked.simulate && run->asked.format != FORMAT_C});
    STEP(session_check(
        run, ss_planner_create(run->system, run->sparsity, run->options, run->ws, &made->planner)));
    if (run->asked.format == FORMAT_C)
        return EXIT_DONE;
    made->steps = run->asked.simulate ? run->asked.simulate : ss_planner_horizon(made->planner);
    made->lower_bound = made->replay_error = NAN;
    made->states = calloc(made->steps + 1, run->n * sizeof(double));
    made->outputs = calloc(made->steps + 1, run->p * sizeof(double));
    made->set_points = calloc(made->steps, run->p * sizeof(double));
    made->inputs = calloc(made->steps, run->m * sizeof(double));
    double *reference = extend(run, "--reference", &made->reference, made->steps);
    double *disturbance = extend(run, "--disturbance", &made->disturbance, made->steps);
    bool held = made->states && made->outputs && made->set_points && made->inputs &&
                (reference || !made->reference.rows) && (disturbance || !made->disturbance.rows);
    exit_code code = held ? solve(run, reference, disturbance) : session_no_memory(run);
    if (held) {
        to_outputs(run, made->states, made->steps + 1, made->outputs);
        to_outputs(run, reference, reference ? made->steps : 0, made->set_points);
    }
    free(reference);
    free(disturbance);
    return code;
}

exit_code plan_make(session *run) {
    progress_begin_plan(run);
    exit_code code = create_and_solve(run);
    if (code == EXIT_DONE && !run->asked.simulate && run->asked.format != FORMAT_C)
        code = add_extras(run);
    progress_end(run);
    return code;
}

void plan_free(trajectory *made) {
    ss_planner_destroy(made->planner);
    matrix_free(&made->reference);
    matrix_free(&made->disturbance);
    free(made->states);
    free(made->outputs);
    free(made->set_points);
    free(made->inputs);
}
