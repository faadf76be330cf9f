/* --simulate: runs a predictive controller or a cycle against the true plant. */
#include <math.h>
#include <stdlib.h>

#include "read/text.h"
#include "series.h"
#include "session.h"
#include "trajectory.h"

static exit_code give(session *run, const char *name, size_t rows, size_t columns,
                      const double *values) {
    return session_check(
        run, ss_simulation_set(run->plan_made.loop, name, rows, columns, values, run->ws));
}

/* The text is NAME@STEP. */
static bool read_failure(session *run, const char *text, double *fails_at) {
    source file = session_source(run, "--fail");
    const char *at = strrchr(text, '@');
    char *name = at ? source_copy(text, (size_t)(at - text)) : NULL;
    double step = 0;
    size_t j = 0;
    bool read =
        name && text_number(at + 1, strlen(at + 1), '.', &step) == NUMBER_REAL && step >= 0
            ? names_find(&file, &run->devices, &name, 1, &j)
            : source_fail(&file, 0,
                          "\"%s\" is not an actuator or a sensor and a step, as in pump@100", text);
    if (read && step >= (double)run->plan_made.steps)
        session_warn(run, "--fail %s comes after the last step, so it does nothing", text);
    if (read)
        fails_at[j] = step;
    free(name);
    return read;
}

/* Tells the simulation the step at which each --fail happens. */
static exit_code give_failures(session *run) {
    double *fails_at = calloc(run->devices.count, sizeof *fails_at);
    bool read = true;
    if (!fails_at)
        return session_no_memory(run);
    for (size_t j = 0; j < run->devices.count; j++)
        fails_at[j] = INFINITY;
    for (size_t i = 0; read && i < run->asked.fails.count; i++)
        read = read_failure(run, run->asked.fails.texts[i], fails_at);
    exit_code code = read ? give(run, "fails_at", 1, run->devices.count, fails_at) : EXIT_BAD_INPUT;
    free(fails_at);
    return code;
}

/* Gives a covariance, or with `by_default` the identity where there is none. Intensities become
 * those of a sample. */
static exit_code give_noise(session *run, const char *name, const double *given, size_t side,
                            bool by_default, double factor) {
    if (side == 0 || (!given && !by_default))
        return EXIT_DONE;
    double *covariance = calloc(side, side * sizeof *covariance);
    if (!covariance)
        return session_no_memory(run);
    for (size_t i = 0; i < side * side; i++)
        covariance[i] = factor * (given ? given[i] : i % (side + 1) == 0);
    exit_code code = give(run, name, side, side, covariance);
    free(covariance);
    return code;
}

/* A cycle that nothing else drives gets the noises that it was designed for, so that its cost can
 * be compared. */
static exit_code give_conditions(session *run) {
    const trajectory *made = &run->plan_made;
    const settings *asked = &run->asked;
    bool by_default =
        !made->planner && !asked->x0 && !asked->reference && !asked->disturbance && !asked->load;
    double period = session_values(run, "continuous_weights") ? ss_system_period(run->system) : 1;
    if (period != 1)
        session_warn(
            run,
            "the simulation takes the process noise of a sample as its intensity times the period, "
            "which is near the truth only if the period is short");
    for (size_t kind = 0; kind < SERIES_REQUIRED; kind++)
        STEP(give(run, SERIES_NAMES[kind], made->given[kind].rows, made->given[kind].columns,
                  made->given[kind].values));
    STEP(give(run, "x0", 1, run->n, run->x0.values));
    STEP(give(run, "loss", 1, run->devices.count, session_values(run, "loss")));
    STEP(give_noise(run, "process_noise", session_values(run, "process_noise"), run->n, by_default,
                    period));
    STEP(give_noise(run, "sensor_noise", run->hardware.noise.values, run->hardware.sensors.rows,
                    by_default, 1 / period));
    return give_failures(run);
}

/* Makes the simulation, with the plant of --true-plant if there is one. */
static exit_code begin_simulation(session *run) {
    ss_system *truth = NULL;
    exit_code code = run->asked.true_plant
                         ? load_other_plant(run, "--true-plant", run->asked.true_plant, &truth)
                         : EXIT_DONE;
    if (code == EXIT_DONE)
        code = session_check(
            run, ss_simulation_create(truth, run->plan_made.steps, run->ws, &run->plan_made.loop));
    ss_system_destroy(truth);
    return code;
}

exit_code simulate_controller(session *run) {
    trajectory *made = &run->plan_made;
    made->steps = run->asked.simulate;
    STEP(begin_simulation(run));
    STEP(trajectory_take_series(
        run, made->steps + (made->planner ? ss_planner_horizon(made->planner) - 1 : 0)));
    STEP(trajectory_begin(run));
    STEP(give_conditions(run));
    ss_status status = ss_simulation_run(made->loop, run->controller, run->options, run->ws);
    STEP(session_check_reach(run, status == SS_ERROR_NONE_FOUND ? SS_ERROR_OUT_OF_REACH : status));
    memcpy(made->states, ss_simulation_result(made->loop, "states", NULL, NULL),
           (made->steps + 1) * run->n * sizeof(double));
    memcpy(made->inputs, ss_simulation_result(made->loop, "inputs", NULL, NULL),
           made->steps * run->drives.count * sizeof(double));
    made->cost = *ss_simulation_result(made->loop, "cost", NULL, NULL);
    trajectory_finish(run);
    return EXIT_DONE;
}

exit_code simulate_predictive(session *run) {
    if (run->asked.bus_sensors && !run->asked.measured)
        session_warn(run, "the planner reads every sensor at each step, so they take no slots; say "
                          "so with --measured in place of --bus-sensors");
    STEP(
        session_check(run, ss_controller_create_predictive(run->system, run->sparsity, run->options,
                                                           run->ws, &run->controller)));
    run->plan_made.planner = ss_controller_planner(run->controller);
    return settings_exports(&run->asked) ? EXIT_DONE : simulate_controller(run);
}
