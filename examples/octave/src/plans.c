/* The planner's tasks. Tables have a column for each step. */
#include "gateway.h"

#include <math.h>
#include <string.h>

/* The given columns as `steps` states, of which the last holds. NULL if there are none. */
static const double *read_table(job *run, const mxArray *given, size_t steps) {
    if (!given)
        return NULL;
    size_t last = mxGetN(given) - 1;
    const double *values = job_doubles(run, given, run->n * (last + 1));
    double *table = mxCalloc(steps * run->n, sizeof *table);
    for (size_t step = 0; step < steps; step++)
        memcpy(table + step * run->n, values + (step < last ? step : last) * run->n,
               run->n * sizeof *table);
    return table;
}

void steady_states(job *run, const mxArray *given) {
    size_t count = field_of(given, "outputs") ? mxGetN(field_of(given, "outputs")) : 0;
    const double *outputs = job_doubles(run, field_of(given, "outputs"), run->p * count);
    double *states = put_matrix(run, "states", run->n, count);
    for (size_t i = 0; i < count; i++)
        job_check(run, ss_system_steady_state(run->system, outputs + i * run->p, run->ws,
                                              states + i * run->n));
}

bool put_reached(job *run, ss_status status) {
    bool has_result =
        status == SS_ERROR_OUT_OF_REACH ||
        (run->controller && (status == SS_ERROR_NONE_FOUND || status == SS_ERROR_NOT_FINITE));
    job_check(run, has_result ? SS_OK : status);
    put(run, "miss", mxCreateString(ss_workspace_message(run->ws)));
    put(run, "miss_kind", mxCreateString(status_word(status)));
    return status == SS_OK;
}

void give_forecasts(job *run, ss_planner *planner, const mxArray *forecasts) {
    for (int i = 0; forecasts && mxIsStruct(forecasts) && i < mxGetNumberOfFields(forecasts); i++) {
        const mxArray *table = mxGetFieldByNumber(forecasts, 0, i);
        const double *values = job_doubles(run, table, table ? mxGetNumberOfElements(table) : 0);
        size_t rows = mxGetN(table);
        if (rows > ss_planner_horizon(planner))
            rows = ss_planner_horizon(planner);
        job_check(run, ss_planner_forecast(planner, mxGetFieldNameByNumber(forecasts, i), rows,
                                           mxGetM(table), rows ? values : NULL, run->ws));
    }
}

void put_plan(job *run, const ss_planner *planner, size_t actuators) {
    size_t steps = ss_planner_horizon(planner);
    unsigned char *picks = mxCalloc(steps * actuators, 1);
    double *on = put_matrix(run, "on", steps, actuators);
    job_check(run,
              ss_planner_states(planner, run->ws, put_matrix(run, "states", run->n, steps + 1)));
    job_check(run,
              ss_planner_inputs(planner, run->ws, put_matrix(run, "inputs", actuators, steps)));
    job_check(run, ss_planner_picks(planner, run->ws, picks));
    for (size_t i = 0; i < steps * actuators; i++)
        on[i % actuators * steps + i / actuators] = picks[i];
    put_number(run, "replay_error", ss_planner_replay_error(planner));
    put(run, "stopped_early", mxCreateLogicalScalar(ss_planner_stop_reason(planner) != SS_OK));
}

/* Solves one plan. It adds the bound if that is asked for, or the horizon that would reach an
 * end that it misses. */
void make_plan(job *run, const mxArray *given) {
    size_t sparsity = field_count(given, "sparsity");
    ss_options_set_progress(run->options, job_report, run);
    job_check(run, ss_planner_create(run->system, sparsity, run->options, run->ws, &run->planner));
    size_t steps = ss_planner_horizon(run->planner);
    const double *x0 = job_doubles(run, field_of(given, "x0"), run->n);
    const double *reference = read_table(run, field_of(given, "reference"), steps);
    const double *disturbance = read_table(run, field_of(given, "disturbance"), steps);
    double *bound = put_matrix(run, "lower_bound", 1, 1);
    size_t horizon = 0;
    *bound = NAN;
    ss_planner_set_step(run->planner, field_count(given, "step"));
    give_forecasts(run, run->planner, field_of(given, "forecasts"));
    bool reached =
        put_reached(run, ss_planner_solve(run->planner, x0, reference, disturbance, run->ws,
                                          mxCalloc(steps * run->m, sizeof(double)),
                                          put_matrix(run, "cost", 1, 1)));
    put_plan(run, run->planner, run->m);
    if (reached && field_number(given, "bound") != 0 &&
        ss_planner_stop_reason(run->planner) == SS_OK)
        job_check(run, ss_planner_bound(run->planner, run->ws, bound));
    if (!reached && field_number(given, "constant") != 0 &&
        ss_planner_breach(run->planner, NULL, NULL) == 0)
        (void)ss_horizon_to_reach(run->system, sparsity, run->options, x0, reference, disturbance,
                                  run->ws, &horizon);
    put_number(run, "horizon_to_reach", (double)horizon);
}

/* Each of the "texts" becomes a column of "rows". */
void read_constraints(job *run, const mxArray *given) {
    size_t width = run->n + ss_system_actuators(run->system);
    size_t count = field_count(given, "count");
    const char **labels = texts_of(field_of(given, "labels"), width + run->p);
    const char **texts = texts_of(field_of(given, "texts"), count);
    double *rows = put_matrix(run, "rows", width + 3, count);
    for (size_t i = 0; i < count; i++)
        job_check(run, ss_constraint_read(run->system, labels, texts[i], run->ws,
                                          rows + i * (width + 3)));
}

void find_blocked(job *run) {
    int found = 0;
    job_check(run, ss_blocked_direction(run->system, run->options, run->ws, &found,
                                        put_matrix(run, "direction", run->p, 1)));
    put_number(run, "found", found);
}
