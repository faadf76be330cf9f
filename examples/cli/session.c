/* A session's files, warnings and life. */
#include "session.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "read/text.h"

/* A larger file is not kept once it has been read. */
static const size_t KEPT_BYTES = (size_t)1 << 25;

void session_warn(session *run, const char *format, ...) {
    char text[sizeof run->why.text];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    utf8_make_printable(text);
    if (!run->trial)
        (void)fprintf(stderr, "sparsched: warning: %s\n", text);
    if (run->warning_count < MOST_WARNINGS && (run->warnings[run->warning_count] = strdup(text)))
        run->warning_count++;
}

document *session_open(session *run, const char *argument) {
    open_files *files = run->files;
    size_t length = document_path_length(argument);
    for (size_t i = 0; i < files->count; i++) {
        document *doc = &files->items[i];
        doc->file.why = &run->why;
        if (doc->path && strlen(doc->path) == length && strncmp(doc->path, argument, length) == 0)
            return doc;
    }
    if (files->count == MOST_DOCUMENTS) {
        failure_set(&run->why, "%s: there are too many files", argument);
        return NULL;
    }
    if (document_open(argument, &files->items[files->count], &run->why)) {
        files->items[files->count].decimal =
            (decimal_mark)settings_decimal_of(&run->asked, argument, length);
        return &files->items[files->count++];
    }
    document_close(&files->items[files->count]);
    return NULL;
}

expectation session_expect(const session *run, expectation expect) {
    expect.decimal = (decimal_mark)run->asked.decimal;
    expect.counted = (numbering)run->asked.numbering;
    expect.keys = (frame_keys)run->asked.json_keys;
    expect.axis = (step_axis)run->asked.step_axis;
    expect.a_state = run->states.names ? run->states.names[0] : NULL;
    return expect;
}

/* Each line is a warning, unless it has been given already. */
static void warn_of_lines(session *run, const char *lines) {
    for (size_t length = 0; *lines; lines += length + (lines[length] == '\n')) {
        bool is_new = true;
        length = strcspn(lines, "\n");
        for (size_t i = 0; i < run->warning_count; i++)
            is_new &= strncmp(run->warnings[i], lines, length) != 0;
        if (is_new)
            session_warn(run, "%.*s", (int)length, lines);
    }
}

exit_code session_check(session *run, ss_status status) {
    if (session_cause(run, status) == SS_ERROR_TIME_LIMIT)
        return exit_code_for(SS_ERROR_TIME_LIMIT,
                             "the time limit ran out before there was a result", &run->why);
    if (status == SS_OK)
        warn_of_lines(run, ss_workspace_warning(run->ws));
    return exit_code_for(status, ss_workspace_message(run->ws), &run->why);
}

void session_voice_doubt(session *run) {
    warn_of_lines(run, run->why.doubt);
    *run->why.doubt = '\0';
    for (const char *line = run->why.notes; *line && !run->trial;) {
        size_t length = strcspn(line, "\n");
        (void)fprintf(stderr, "sparsched: note: %.*s\n", (int)length, line);
        line += length + (line[length] == '\n');
    }
    *run->why.notes = '\0';
}

bool session_read(session *run, const char *argument, expectation expect, matrix *out,
                  const variable **chosen) {
    document *doc = session_open(run, argument);
    if (!doc || !document_take(doc, argument, session_expect(run, expect), out, chosen))
        return false;
    session_voice_doubt(run);
    if (doc->file.size > KEPT_BYTES && !document_has_variables(doc))
        document_close(doc);
    return true;
}

/* A saved study is judged as it was, as far as the command line has its plants. Inputs and gains
 * are always those of one whole plant. */
static void settle_study(session *run, saved_study stated) {
    settings *asked = &run->asked;
    bool needs_one_plant = ((asked->x0 || asked->xf) && !asked->for_transition) ||
                           asked->simulate || settings_exports(asked);
    if (stated.members >= 0 && asked->members.count == 0)
        session_warn(run,
                     "%s was made for several plants, and is evaluated on this one alone; name the "
                     "others with --member",
                     asked->evaluate);
    if (stated.failures >= 0 && !asked->no_failures && needs_one_plant)
        session_warn(
            run,
            "%s was judged by its failures, and is evaluated here with none; --no-failures says so",
            asked->evaluate);
    asked->failures |= stated.failures >= 0 && !asked->no_failures && !needs_one_plant;
    int aggregate = stated.failures >= 0 && asked->failures ? stated.failures : stated.members;
    if (asked->aggregate_is_default && aggregate >= 0 && settings_has_ensemble(asked))
        asked->aggregate = aggregate;
}

/* A saved schedule of sensors is evaluated as one. */
static exit_code settle_devices(session *run) {
    const char *path = run->asked.evaluate;
    const document *doc = session_open(run, path);
    STEP(session_input(doc != NULL));
    saved_devices stated = saved_devices_of(doc);
    if (stated == SAVED_ACTUATORS && run->asked.sensors)
        return session_input(failure_set(
            &run->why, "%s: this is a schedule of actuators, so leave out --sensors", path));
    if (stated == SAVED_LIKE_SENSORS && !run->asked.sensors)
        session_warn(run,
                     "%s is evaluated as a schedule of actuators, but names them as sensors are "
                     "named; if it is of sensors, add --sensors",
                     path);
    run->asked.sensors |= stated == SAVED_SENSORS;
    settle_study(run, saved_study_of(doc));
    return settings_check(&run->asked, &run->why) ? EXIT_DONE : EXIT_USAGE;
}

exit_code session_load_plant(session *run) {
    STEP(load_system(run));
    STEP(load_hardware(run));
    if (session_saved_from(run))
        STEP(load_plan(run, session_saved_from(run), &run->plan));
    return load_outputs(run);
}

exit_code session_load(session *run) {
    if (ss_workspace_create(&run->ws) != SS_OK || ss_options_create(&run->options) != SS_OK)
        return session_no_memory(run);
    if (!settings_apply(&run->asked, run->options, &run->why))
        return EXIT_USAGE;
    if (!run->trial)
        progress_watch(run);
    if (run->asked.evaluate)
        STEP(settle_devices(run));
    STEP(session_load_plant(run));
    STEP(load_ensemble(run));
    return load_options(run);
}

exit_code session_schedule(session *run) {
    ss_method method = (ss_method)run->asked.method;
    run->sparsity = run->asked.sparsity;
    run->refusal = run->sparsity == 0
                       ? ss_schedule_at_least_sparsity(run->system, method, run->options, run->ws,
                                                       &run->sparsity, &run->schedule)
                       : ss_schedule_by_method(run->system, method, run->sparsity, run->options,
                                               run->ws, &run->schedule);
    return session_check(run, run->refusal);
}

/* Frees the tables of a plan or a simulated loop. */
static void free_trajectory(trajectory *made) {
    ss_simulation_destroy(made->loop);
    for (size_t kind = 0; kind < SERIES_REQUIRED; kind++)
        matrix_free(&made->given[kind]);
    free(made->states);
    free(made->outputs);
    free(made->set_points);
    free(made->inputs);
    free(made->constraint_values);
    free(made->breaches);
}

void session_free(session *run) {
    matrix_free(&run->c);
    matrix_free(&run->loads);
    matrix_free(&run->x0);
    matrix_free(&run->xf);
    for (size_t place = 0; place < MOST_OPTIONS; place++)
        matrix_free(&run->option[place]);
    free(run->broken_rules);
    for (size_t i = 0; i < run->warning_count; i++)
        free(run->warnings[i]);
    names_free(&run->states);
    names_free(&run->actuators);
    names_free(&run->outputs);
    saved_free(&run->plan);
    free(run->inputs);
    free(run->energies);
    free(run->path);
    free(run->variances);
    free(run->scratch);
    names_free(&run->drives);
    matrix_free(&run->hardware.holds);
    matrix_free(&run->hardware.sensors);
    matrix_free(&run->hardware.noise);
    ss_controller_destroy(run->controller);
    ss_feedback_destroy(run->filter);
    ss_planner_destroy(run->planner);
    free_trajectory(&run->plan_made);
    free(run->state_space);
    names_free(&run->devices);
    names_free(&run->constraints);
    for (size_t kind = 0; kind < SERIES_KINDS; kind++)
        series_free(&run->tables[kind]);
    study_free(run);
    ss_schedule_destroy(run->schedule);
    ss_system_destroy(run->system);
    ss_options_destroy(run->options);
    ss_workspace_destroy(run->ws);
}

const char **session_labels(const session *run, const name_list *devices) {
    const name_list *lists[] = {&run->states, devices, &run->outputs};
    const char **labels = calloc(run->n + devices->count + run->outputs.count, sizeof *labels);
    for (size_t list = 0, place = 0; labels && list < 3; list++)
        for (size_t i = 0; i < lists[list]->count; i++)
            labels[place++] = lists[list]->names ? lists[list]->names[i] : NULL;
    return labels;
}
