/* The sparsched command. It uses only the library's public header. */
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

/* The slots that a step of the schedule takes. A group takes one. */
static size_t slots_of(const session *run, size_t step) {
    const double *groups = session_values(run, "groups");
    size_t count = 0;
    size_t slots = 0;
    const size_t *actuators = ss_schedule_step(run->schedule, step, &count);
    for (size_t i = 0; i < count; i++) {
        bool is_first = true;
        for (size_t earlier = 0; groups && earlier < i; earlier++)
            is_first = is_first && groups[actuators[earlier]] != groups[actuators[i]];
        slots += is_first;
    }
    return slots;
}

/* --evaluate: loads the schedule, and notes any rules that it breaks. */
static exit_code evaluate_schedule(session *run) {
    STEP(load_schedule(run, run->asked.evaluate, &run->plan, &run->schedule));
    for (size_t step = 0; step < ss_schedule_horizon(run->schedule); step++) {
        size_t count = slots_of(run, step);
        run->sparsity = count > run->sparsity ? count : run->sparsity;
    }
    /* Only a sparsity from the command line is a rule. The saved one sizes a fixed support. */
    size_t own = run->plan.sparsity > run->sparsity ? run->plan.sparsity : run->sparsity;
    size_t allowed = run->asked.sparsity ? run->asked.sparsity : own;
    ss_status status = ss_schedule_check_rules(run->schedule, run->system, allowed ? allowed : 1,
                                               run->options, run->ws);
    if (status != SS_ERROR_RULE_BROKEN)
        return session_check(run, status);
    run->broken_rules = strdup(ss_workspace_message(run->ws));
    return run->broken_rules ? EXIT_DONE : session_no_memory(run);
}

exit_code session_judge_schedule(session *run) {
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

static exit_code close_and_simulate(session *run) {
    STEP(close_loop(run));
    if (run->asked.simulate == 0 || settings_exports(&run->asked))
        return EXIT_DONE;
    STEP(session_judge_schedule(run));
    return simulate_controller(run);
}

/* Does the task that the flags ask for: a plan, a sweep, or a schedule and what follows from it. */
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
        return close_and_simulate(run);
    progress_finish(run);
    return run->x0.values && !settings_has_ensemble(&run->asked) &&
                   (run->asked.x0 || run->asked.xf || ss_schedule_rank(run->schedule) == run->p)
               ? steer(run)
               : EXIT_DONE;
}

/* Where the library gives a number after these words, adds the name that it stands for. */
static void add_name(session *run, const char *words, const name_list *list) {
    char text[sizeof run->why.text];
    const char *at = strstr(memcpy(text, run->why.text, sizeof text), words);
    size_t i = at ? strtoul(at + strlen(words), NULL, 10) : SIZE_MAX;
    const char *noun = at ? at + strcspn(words, "( ") + 1 : NULL;
    if (i < list->count && list->names)
        failure_set(&run->why, "%.*s\"%s\", %s", (int)(noun - text), text, NAME_OF(list, i), noun);
}

/* The whole command: the flags, the files, the task and the output. */
static exit_code perform(session *run, int argc, char **argv) {
    if (!settings_parse(argc, argv, &run->asked, &run->why))
        return EXIT_USAGE;
    if (run->asked.help || run->asked.version)
        return (run->asked.help ? write_help(stdout) : printf("sparsched %s\n", ss_version()) >= 0)
                   ? EXIT_DONE
                   : write_failed(run, NULL);
    run->limit = time_limit_start(settings_text(&run->asked, "time_limit")
                                      ? settings_number(&run->asked, "time_limit")
                                      : INFINITY);
    time_limit_arm(&run->limit, "sparsched: the time limit ran out while the plant was read\n");
    exit_code loaded = session_load(run);
    alarm_cancel();
    STEP(loaded);
    if (!run->asked.check) {
        STEP(compute(run));
        progress_finish(run);
    }
    return write_output(run);
}

/* Runs the command, prints the cause of any failure, and frees everything. */
int main(int argc, char **argv) {
    static open_files files;
    session run = {.files = &files};
    platform_begin();
    exit_code code = perform(&run, argc, argv);
    progress_finish(&run);
    if (code == EXIT_BAD_INPUT && run.why.no_memory)
        code = EXIT_TROUBLE;
    add_name(&run, "(actuator ", &run.actuators);
    add_name(&run, "is constraint ", &run.constraints);
    if (code != EXIT_DONE)
        (void)fprintf(stderr, "sparsched: %s\n%s", run.why.text,
                      code == EXIT_USAGE ? "Try sparsched --help.\n" : "");
    session_free(&run);
    for (size_t i = 0; i < files.count; i++)
        document_close(&files.items[i]);
    return (int)code;
}
