/* The sparsched command. It uses only the library's public header. */
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "usage.h"
#include "write/write.h"

static exit_code make_schedule(session *run) {
    ss_status status = SS_OK;
    run->sparsity = run->asked.sparsity;
    progress_begin(run);
    if (run->sparsity == 0 && (run->asked.budgets || run->asked.cap))
        run->sparsity = run->m;
    if (run->sparsity == 0)
        status = ss_least_sparsity_for_horizon(run->system, run->options, run->ws, &run->sparsity);
    if (status == SS_OK)
        status = ss_schedule_by_method(run->system, (ss_method)run->asked.method, run->sparsity,
                                       run->options, run->ws, &run->schedule);
    progress_end(run);
    return session_check(run, status);
}

static exit_code evaluate_schedule(session *run) {
    STEP(load_schedule(run, run->asked.evaluate, true, &run->schedule));
    for (size_t step = 0; step < ss_schedule_horizon(run->schedule); step++) {
        size_t count = 0;
        ss_schedule_step(run->schedule, step, &count);
        run->sparsity = count > run->sparsity ? count : run->sparsity;
    }
    return EXIT_DONE;
}

static exit_code steer(session *run) {
    ss_steering *steering = NULL;
    run->inputs = calloc(ss_schedule_horizon(run->schedule) * run->m, sizeof(double));
    if (!run->inputs)
        return session_no_memory(run);
    ss_status status = ss_steering_create(run->system, run->schedule, run->ws, &steering);
    if (status == SS_OK)
        status = ss_steering_solve(steering, run->x0.values, run->xf.values, run->ws, run->inputs,
                                   &run->input_energy, &run->residual);
    ss_steering_destroy(steering);
    return session_check(run, status);
}

static exit_code compute(session *run) {
    STEP(run->asked.evaluate ? evaluate_schedule(run) : make_schedule(run));
    ss_options_set_horizon(run->options, ss_schedule_horizon(run->schedule));
    if (ss_fully_actuated_energy(run->system, run->options, run->ws, &run->full_energy) != SS_OK)
        run->full_energy = NAN;
    return run->x0.values ? steer(run) : EXIT_DONE;
}

static exit_code write_schedule(session *run, FILE *out) {
    static void (*const writers[])(const session *, FILE *) = {write_chart, write_json, write_csv,
                                                               write_svg};
    writers[run->asked.format](run, out);
    if (ss_schedule_rank(run->schedule) == run->n)
        return EXIT_DONE;
    failure_set(&run->why, "%s: the schedule has rank %zu of %zu, so it is not %s",
                run->asked.evaluate, ss_schedule_rank(run->schedule), run->n,
                run->asked.sensors ? "observable" : "controllable");
    return EXIT_NO_SCHEDULE;
}

static exit_code cannot_write(session *run) {
    failure_set(&run->why, "%s: cannot be written: %s",
                run->asked.output ? run->asked.output : "the output", strerror(errno));
    return EXIT_TROUBLE;
}

/* The output is opened last, so a failed run leaves an old result as it was. */
static exit_code perform(session *run, int argc, char **argv) {
    if (ss_workspace_create(&run->ws) != SS_OK || ss_options_create(&run->options) != SS_OK)
        return session_no_memory(run);
    if (!settings_parse(argc, argv, &run->asked, &run->why))
        return EXIT_USAGE;
    if (run->asked.help || run->asked.version)
        return (run->asked.help ? fputs(USAGE, stdout) : printf("sparsched %s\n", ss_version())) < 0
                   ? cannot_write(run)
                   : EXIT_DONE;
    if (!settings_apply(&run->asked, run->options, &run->why))
        return EXIT_USAGE;
    STEP(load_system(run));
    STEP(load_options(run));
    if (!run->asked.check)
        STEP(compute(run));
    FILE *out = run->asked.output && strcmp(run->asked.output, "-") != 0
                    ? fopen(run->asked.output, "w")
                    : stdout;
    if (!out)
        return cannot_write(run);
    exit_code code = run->asked.check ? check_system(run, out) : write_schedule(run, out);
    bool failed = ferror(out) != 0;
    return fclose(out) != 0 || failed ? cannot_write(run) : code;
}

int main(int argc, char **argv) {
    session run = {0};
    exit_code code = perform(&run, argc, argv);
    if (code != EXIT_DONE)
        (void)fprintf(stderr, "sparsched: %s\n%s", run.why.text,
                      code == EXIT_USAGE ? "Try sparsched --help.\n" : "");
    for (size_t j = 0; run.names && j < run.m; j++)
        free(run.names[j]);
    free(run.names);
    free(run.inputs);
    matrix_free(&run.costs);
    matrix_free(&run.x0);
    matrix_free(&run.xf);
    ss_schedule_destroy(run.schedule);
    ss_system_destroy(run.system);
    ss_options_destroy(run.options);
    ss_workspace_destroy(run.ws);
    return (int)code;
}
