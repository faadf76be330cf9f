/* --plan: one solve of the planner. */
#include <math.h>
#include <stdlib.h>

#include "series.h"
#include "session.h"
#include "timeline.h"
#include "trajectory.h"

/* Inputs are not fit to be replayed without feedback if rounding alone moves the states by this
 * share. */
static const double NOTICEABLE_REPLAY_ERROR = 1e-6;

/* An end that is asked for with --xf is exact, unless something says what a miss costs. */
exit_code plan_aim_at_xf(session *run) {
    matrix *tolerances = &run->option[option_place("tolerances")];
    series *reference = &run->tables[SERIES_REFERENCE];
    source file = session_source(run, "--xf");
    reference->path = "--xf";
    STEP(session_input(matrix_allocate(&file, 0, 1, run->p, &reference->table)));
    memcpy(reference->table.values, run->xf.values, run->p * sizeof(double));
    if (tolerances->rows || session_values(run, "terminal_weight"))
        return EXIT_DONE;
    double *zeros = calloc(run->p, sizeof *zeros);
    ss_status status =
        zeros ? ss_options_set(run->options, "tolerances", run->p, 1, zeros) : SS_ERROR_NO_MEMORY;
    free(zeros);
    return status == SS_OK ? EXIT_DONE : session_no_memory(run);
}

/* Only a job whose series stay as they are can be tried at another horizon. */
void plan_advise_horizon(session *run, const char *flags) {
    matrix reference = {0};
    size_t horizon = 0;
    size_t used = strlen(run->out_of_reach);
    for (size_t kind = 0; kind < SERIES_KINDS; kind++)
        if (run->tables[kind].table.rows > (kind >= SERIES_FORECASTS))
            return;
    if (series_for_steps(run, SERIES_REFERENCE, 1, 1, &reference) == EXIT_DONE &&
        trajectory_lift(run, &reference) == EXIT_DONE &&
        ss_horizon_to_reach(run->system, run->sparsity, run->options, run->x0.values,
                            reference.values, run->tables[SERIES_DISTURBANCE].table.values, run->ws,
                            &horizon) == SS_OK)
        (void)snprintf(run->out_of_reach + used, sizeof run->out_of_reach - used,
                       ". This was tried, and works if you add: %s-k %zu", flags, horizon);
    matrix_free(&reference);
}

/* A plan that misses its end is still shown. */
exit_code session_check_reach(session *run, ss_status status) {
    if (status != SS_ERROR_OUT_OF_REACH)
        return session_check(run, status);
    (void)snprintf(run->out_of_reach, sizeof run->out_of_reach, "%s",
                   ss_workspace_message(run->ws));
    return EXIT_DONE;
}

/* Gives the planner its forecasts, solves once, and keeps the inputs and the states. */
static exit_code solve(session *run) {
    trajectory *made = &run->plan_made;
    for (size_t kind = 0; kind < SERIES_FORECASTS; kind++) {
        const matrix *given = &made->given[kind];
        STEP(session_check(run, ss_planner_forecast(made->planner, SERIES_NAMES[kind], given->rows,
                                                    given->columns, given->values, run->ws)));
    }
    STEP(session_check_reach(run, ss_planner_solve(made->planner, run->x0.values,
                                                   made->given[SERIES_REFERENCE].values,
                                                   made->given[SERIES_DISTURBANCE].values, run->ws,
                                                   made->inputs, &made->cost)));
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

/* Without -k, a plan is as long as its longest forecast. */
static void fit_horizon(session *run) {
    size_t longest = 0;
    for (series_kind kind = 0; kind < SERIES_FORECASTS; kind++)
        longest = timeline_steps_covered(run, kind) > longest ? timeline_steps_covered(run, kind)
                                                              : longest;
    if (longest > 1 && !settings_text(&run->asked, "horizon"))
        ss_options_set_horizon(run->options, longest < SS_MAX_HORIZON ? longest : SS_MAX_HORIZON);
}

/* Makes the planner and, unless it is to be exported, its plan. */
static exit_code create_and_solve(session *run) {
    trajectory *made = &run->plan_made;
    bool exports = settings_exports(&run->asked);
    if (run->asked.xf)
        STEP(plan_aim_at_xf(run));
    if (!exports)
        fit_horizon(run);
    ss_options_set(run->options, "once", 1, 1, &(double){!exports});
    STEP(session_check(
        run, ss_planner_create(run->system, run->sparsity, run->options, run->ws, &run->planner)));
    made->planner = run->planner;
    if (exports)
        return EXIT_DONE;
    made->steps = ss_planner_horizon(made->planner);
    STEP(trajectory_take_series(run, made->steps));
    STEP(trajectory_begin(run));
    STEP(solve(run));
    trajectory_finish(run);
    return add_extras(run);
}

exit_code plan_make(session *run) {
    const settings *asked = &run->asked;
    bool is_loop = settings_exports(asked) ? run->hardware.sensors.rows > 0 : asked->simulate > 0;
    run->sparsity = asked->sparsity ? asked->sparsity : run->m;
    progress_begin_plan(run);
    exit_code code = is_loop ? simulate_predictive(run) : create_and_solve(run);
    progress_end(run);
    return code;
}
