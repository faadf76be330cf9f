/* The planner's tasks. Tables have a column for each step. */
#include "gateway.h"

#include <math.h>
#include <string.h>

/* The bound takes of the order of the cube of the choices, so a larger plan goes without. */
enum { MOST_BOUNDED_CHOICES = 1000 };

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
    job_check(run, status == SS_ERROR_OUT_OF_REACH ? SS_OK : status);
    put(run, "miss", mxCreateString(ss_workspace_message(run->ws)));
    return status == SS_OK;
}

void make_plan(job *run, const mxArray *given) {
    size_t sparsity = field_count(given, "sparsity");
    size_t loop = field_count(given, "steps");
    job_check(run, ss_planner_create(run->system, sparsity, run->options, run->ws, &run->planner));
    size_t steps = loop ? loop : ss_planner_horizon(run->planner);
    const double *x0 = job_doubles(run, field_of(given, "x0"), run->n);
    const double *reference = read_table(run, field_of(given, "reference"), steps);
    const double *disturbance = read_table(run, field_of(given, "disturbance"), steps);
    double *states = put_matrix(run, "states", run->n, steps + 1);
    double *inputs = put_matrix(run, "inputs", run->m, steps);
    double *cost = put_matrix(run, "cost", 1, 1);
    double *bound = put_matrix(run, "lower_bound", 1, 1);
    size_t horizon = 0;
    *bound = NAN;
    if (loop) {
        put_reached(run, ss_planner_simulate(run->planner, steps, x0, reference, disturbance,
                                             run->options, run->ws, states, inputs, cost));
        return;
    }
    for (size_t step = field_count(given, "step"); step > 0; step--)
        ss_planner_advance(run->planner);
    bool reached = put_reached(
        run, ss_planner_solve(run->planner, x0, reference, disturbance, run->ws, inputs, cost));
    job_check(run, ss_planner_states(run->planner, run->ws, states));
    unsigned char *picks = mxCalloc(steps * run->m, 1);
    double *on = put_matrix(run, "on", steps, run->m);
    job_check(run, ss_planner_picks(run->planner, run->ws, picks));
    for (size_t i = 0; i < steps * run->m; i++)
        on[i % run->m * steps + i / run->m] = picks[i];
    if (reached && field_number(given, "bound") != 0 && steps * run->m <= MOST_BOUNDED_CHOICES)
        job_check(run, ss_planner_bound(run->planner, run->ws, bound));
    if (!reached && field_number(given, "constant") != 0)
        (void)ss_horizon_to_reach(run->system, sparsity, run->options, x0, reference, disturbance,
                                  run->ws, &horizon);
    put_number(run, "horizon_to_reach", (double)horizon);
}

void find_blocked(job *run) {
    int found = 0;
    job_check(run, ss_blocked_direction(run->system, run->options, run->ws, &found,
                                        put_matrix(run, "direction", run->p, 1)));
    put_number(run, "found", found);
}
