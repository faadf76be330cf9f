/* The sparsched command. It uses only the library's public header. */
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "write/write.h"

static later_work work_after_the_search(const session *run) {
    bool steers = run->x0.values != NULL;
    bool limited = session_values(run, "lower_limits") || session_values(run, "upper_limits");
    if (run->asked.importance || (steers && limited))
        return LATER_SEARCHING;
    return steers || session_writes_gains(run) ? LATER_FINISHING : LATER_NOTHING;
}

static exit_code make_schedule(session *run) {
    progress_begin(run, work_after_the_search(run));
    exit_code code = session_schedule(run);
    progress_end(run);
    if (code != EXIT_DONE)
        advise(run, code);
    return code;
}

static exit_code evaluate_schedule(session *run) {
    STEP(load_schedule(run, run->asked.evaluate, &run->plan, &run->schedule));
    for (size_t step = 0; step < ss_schedule_horizon(run->schedule); step++) {
        size_t count = 0;
        ss_schedule_step(run->schedule, step, &count);
        run->sparsity = count > run->sparsity ? count : run->sparsity;
    }
    /* Only a sparsity from the command line is a rule. The saved one sizes a fixed support. */
    size_t own = run->plan.sparsity > run->sparsity ? run->plan.sparsity : run->sparsity;
    ss_status status = ss_schedule_check_rules(run->schedule, run->system,
                                               run->asked.sparsity ? run->asked.sparsity
                                               : own               ? own
                                                                   : 1,
                                               run->options, run->ws);
    if (status != SS_ERROR_RULE_BROKEN)
        return session_check(run, status);
    run->broken_rules = strdup(ss_workspace_message(run->ws));
    return run->broken_rules ? EXIT_DONE : session_no_memory(run);
}

static exit_code compute(session *run) {
    if (settings_plans(&run->asked))
        return plan_make(run);
    if (settings_sweeps(&run->asked))
        return study_sweep(run);
    STEP(run->asked.evaluate ? evaluate_schedule(run) : make_schedule(run));
    ss_options_set_horizon(run->options, ss_schedule_horizon(run->schedule));
    if (ss_fully_actuated_energy(run->system, run->options, run->ws, &run->full_energy) != SS_OK)
        run->full_energy = NAN;
    if (run->asked.importance)
        STEP(study_importance(run));
    if (session_is_periodic(run))
        return close_loop(run);
    progress_finish(run);
    return run->x0.values && !settings_has_ensemble(&run->asked) &&
                   (run->asked.x0 || run->asked.xf || ss_schedule_rank(run->schedule) == run->p)
               ? steer(run)
               : EXIT_DONE;
}

/* Fails for a schedule that was evaluated and will not do. */
static exit_code judge_schedule(session *run) {
    if (isfinite(ss_schedule_objective(run->schedule)) && !run->broken_rules)
        return EXIT_DONE;
    if (run->broken_rules)
        failure_set(&run->why, "%s: the schedule breaks its rules: %s", run->asked.evaluate,
                    run->broken_rules);
    else if (session_is_periodic(run))
        failure_set(&run->why, "%s: no gains on this schedule make the loop stable",
                    run->asked.evaluate);
    else
        failure_set(&run->why, "%s: the schedule has rank %zu of %zu, so it is not %s",
                    run->asked.evaluate, ss_schedule_rank(run->schedule), run->p,
                    run->asked.sensors ? "observable" : "controllable");
    return EXIT_NO_SCHEDULE;
}

static exit_code write_schedule(session *run, FILE *out) {
    static void (*const writers[])(const session *, FILE *) = {write_chart, write_json, write_csv,
                                                               write_svg};
    if (run->losses && run->asked.format >= FORMAT_CSV)
        (run->asked.format == FORMAT_CSV ? write_losses_csv : write_losses_svg)(run, out);
    else
        writers[run->asked.format](run, out);
    return judge_schedule(run);
}

static exit_code write_result(session *run, FILE *out) {
    static void (*const plan_writers[])(const session *, FILE *) = {
        write_plan_chart, write_plan_json, write_plan_csv, write_plan_svg};
    if (settings_sweeps(&run->asked))
        return write_sweep(run, out);
    if (settings_plans(&run->asked))
        plan_writers[run->asked.format](run, out);
    else
        STEP(write_schedule(run, out));
    if (!*run->out_of_reach)
        return EXIT_DONE;
    failure_set(&run->why, "%s", run->out_of_reach);
    return EXIT_NO_SCHEDULE;
}

/* Where the library gives an actuator's number, adds its name. */
static void name_the_actuator(session *run) {
    static const char opening[] = "(actuator ";
    char text[sizeof run->why.text];
    const char *at = strstr(memcpy(text, run->why.text, sizeof text), opening);
    char *rest = NULL;
    size_t j = at ? strtoul(at + strlen(opening), &rest, 10) : SIZE_MAX;
    if (j < run->actuators.count && run->actuators.names)
        failure_set(&run->why, "%.*s(\"%s\", actuator %zu%s", (int)(at - text), text,
                    NAME_OF(&run->actuators, j), j, rest);
}

static exit_code cannot_write(session *run) {
    failure_set(&run->why, "%s: cannot be written: %s",
                run->asked.output ? run->asked.output : "the output", strerror(errno));
    return EXIT_TROUBLE;
}

/* The output is opened last, so a failed run leaves an old result as it was. */
static exit_code perform(session *run, int argc, char **argv) {
    if (!settings_parse(argc, argv, &run->asked, &run->why))
        return EXIT_USAGE;
    if (run->asked.help || run->asked.version)
        return (run->asked.help ? write_help(stdout) : printf("sparsched %s\n", ss_version()) >= 0)
                   ? EXIT_DONE
                   : cannot_write(run);
    run->limit = time_limit_start(settings_text(&run->asked, "time_limit")
                                      ? settings_number(&run->asked, "time_limit")
                                      : INFINITY);
    time_limit_arm(&run->limit, "sparsched: the time limit ran out while the plant was read\n");
    exit_code loaded = session_load(run);
    time_limit_disarm();
    STEP(loaded);
    if (!run->asked.check) {
        STEP(compute(run));
        progress_finish(run);
    }
    if (run->asked.format == FORMAT_C) {
        STEP(run->schedule ? judge_schedule(run) : EXIT_DONE);
        return write_export(run);
    }
    FILE *out = run->asked.output && strcmp(run->asked.output, "-") != 0
                    ? fopen(run->asked.output, "w")
                    : stdout;
    if (!out)
        return cannot_write(run);
    exit_code code = run->asked.check ? check_system(run, out) : write_result(run, out);
    bool failed = ferror(out) != 0;
    return fclose(out) != 0 || failed ? cannot_write(run) : code;
}

int main(int argc, char **argv) {
    static shelf files;
    session run = {.files = &files};
    exit_code code = perform(&run, argc, argv);
    progress_finish(&run);
    if (code == EXIT_BAD_INPUT && run.why.no_memory)
        code = EXIT_TROUBLE;
    name_the_actuator(&run);
    if (code != EXIT_DONE)
        (void)fprintf(stderr, "sparsched: %s\n%s", run.why.text,
                      code == EXIT_USAGE ? "Try sparsched --help.\n" : "");
    session_free(&run);
    for (size_t i = 0; i < files.count; i++)
        document_close(&files.items[i]);
    return (int)code;
}
