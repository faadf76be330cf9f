/* Reads the options that come from files or lists. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "read/saved.h"
#include "read/text.h"
#include "session.h"

static bool parse_list(session *run, const char *option, const char *text, matrix *out) {
    source list = {.path = option, .why = &run->why};
    size_t count = 1;
    for (const char *at = text; *at; at++)
        count += *at == ',';
    if (!matrix_allocate(&list, 0, count, 1, out))
        return false;
    for (size_t i = 0; i < count; i++) {
        text += strspn(text, " ");
        size_t length = strcspn(text, ",");
        number_kind kind = text_number(text, length, '.', &out->values[i]);
        if (kind != NUMBER_REAL)
            return text_refuse_number(&list, 0, text, length, kind);
        text += length + (text[length] == ',');
    }
    return true;
}

/* A row or a column, of `length` values unless that is 0. */
static bool read_list(session *run, const char *option, const char *text, size_t length,
                      matrix *out) {
    bool inline_list = access(text, F_OK) != 0 && *text && strchr("+-.0123456789", *text) &&
                       (strchr(text, ',') || !text[strspn(text, "+-.0123456789eE")]);
    expectation expect = {
        .name = option + 2, .rows = length, .decimal = (decimal_mark)run->asked.decimal};
    if (!(inline_list ? parse_list(run, option, text, out)
                      : matrix_read(text, expect, out, &run->why)))
        return false;
    if (out->rows != 1 && out->columns != 1)
        return failure_set(&run->why, "%s: %s needs one row or one column, not %zu by %zu", text,
                           option, out->rows, out->columns);
    return length == 0 || out->rows * out->columns == length ||
           failure_set(&run->why, "%s: %s needs %zu values, not %zu", text, option, length,
                       out->rows * out->columns);
}

static exit_code set(session *run, const char *from, ss_status status) {
    char message[sizeof run->why.text];
    (void)snprintf(message, sizeof message, "%s: %s", from, ss_options_message(run->options));
    return exit_code_for(status, message, &run->why);
}

static exit_code set_budgets(session *run, matrix *list) {
    if (!read_list(run, "--budgets", run->asked.budgets, run->asked.horizon, list))
        return EXIT_BAD_INPUT;
    size_t steps = list->rows * list->columns;
    for (size_t k = 0; k < steps; k++) {
        if (list->values[k] < 0 || list->values[k] != floor(list->values[k])) {
            failure_set(&run->why,
                        "%s: the budget of step %zu is %g, and must be a whole number from 0",
                        run->asked.budgets, k, list->values[k]);
            return EXIT_BAD_INPUT;
        }
    }
    size_t *budgets = calloc(steps + 1, sizeof *budgets);
    if (!budgets)
        return session_no_memory(run);
    for (size_t k = 0; k < steps; k++)
        budgets[k] = (size_t)fmin(list->values[k], (double)run->m);
    ss_status status = ss_options_set_budgets(run->options, steps, budgets);
    free(budgets);
    return set(run, run->asked.budgets, status);
}

static exit_code set_mask(session *run, matrix *table) {
    expectation expect = {
        .name = "mask", .rows = run->asked.horizon, .decimal = (decimal_mark)run->asked.decimal};
    if (!matrix_read(run->asked.mask, expect, table, &run->why))
        return EXIT_BAD_INPUT;
    if (table->columns != run->m) {
        failure_set(&run->why,
                    "%s: the mask has %zu columns, and needs one for each of the %zu %ss",
                    run->asked.mask, table->columns, run->m, session_device(run));
        return EXIT_BAD_INPUT;
    }
    unsigned char *mask = malloc(table->rows * table->columns);
    if (!mask)
        return session_no_memory(run);
    for (size_t i = 0; i < table->rows * table->columns; i++)
        mask[i] = table->values[i] != 0;
    ss_status status = ss_options_set_mask(run->options, table->rows, table->columns, mask);
    free(mask);
    return set(run, run->asked.mask, status);
}

static exit_code with_matrix(session *run, exit_code (*use)(session *, matrix *)) {
    matrix scratch = {0};
    exit_code code = use(run, &scratch);
    matrix_free(&scratch);
    return code;
}

static bool read_state(session *run, const char *option, const char *text, matrix *out) {
    return text ? read_list(run, option, text, run->n, out)
                : matrix_allocate(&(source){.path = option, .why = &run->why}, 0, run->n, 1, out);
}

exit_code load_options(session *run) {
    const settings *asked = &run->asked;
    run->metric = asked->metric < 0 ? SS_METRIC_AVERAGE_ENERGY : (ss_metric)asked->metric;
    ss_options_set_metric(run->options, run->metric);
    if (asked->budgets)
        STEP(with_matrix(run, set_budgets));
    if (asked->mask)
        STEP(with_matrix(run, set_mask));
    if (asked->costs && !read_list(run, "--costs", asked->costs, run->m, &run->costs))
        return EXIT_BAD_INPUT;
    STEP(set(run, asked->costs ? asked->costs : "",
             ss_options_set_costs(run->options, run->m, run->costs.values)));
    if ((asked->x0 || asked->xf) && !(read_state(run, "--x0", asked->x0, &run->x0) &&
                                      read_state(run, "--xf", asked->xf, &run->xf)))
        return EXIT_BAD_INPUT;
    if (!asked->start)
        return EXIT_DONE;
    ss_schedule *start = NULL;
    STEP(load_schedule(run, asked->start, false, &start));
    ss_status status = ss_options_set_start(run->options, start);
    ss_schedule_destroy(start);
    return set(run, asked->start, status);
}

static exit_code adopt_settings(session *run, const char *path, saved *file) {
    for (int i = 0; METRIC_NAMES[i] && run->asked.metric < 0; i++)
        if (strcmp(METRIC_NAMES[i], file->metric) == 0)
            run->metric = (ss_metric)i;
    ss_options_set_metric(run->options, run->metric);
    if (run->costs.values || !file->costs)
        return EXIT_DONE;
    run->costs = (matrix){.rows = run->m, .columns = 1, .values = file->costs};
    file->costs = NULL;
    return set(run, path, ss_options_set_costs(run->options, run->m, run->costs.values));
}

exit_code load_schedule(session *run, const char *path, bool adopt, ss_schedule **out) {
    source file;
    saved schedule = {0};
    exit_code code = source_load(path, &file, &run->why) && saved_parse(&file, run->m, &schedule)
                         ? EXIT_DONE
                         : EXIT_BAD_INPUT;
    if (code == EXIT_DONE && adopt)
        code = adopt_settings(run, path, &schedule);
    if (code == EXIT_DONE) {
        ss_status status =
            ss_schedule_create(run->system, schedule.horizon, schedule.counts, schedule.actuators,
                               schedule.weights, run->options, run->ws, out);
        code = session_check(run, status);
        if (code != EXIT_DONE)
            source_fail(&file, 0, "%s", ss_workspace_message(run->ws));
    }
    saved_free(&schedule);
    free(file.bytes);
    return code;
}
