/* The tasks about a whole loop: its gains, its filter's error, and its export as C. */
#include "gateway.h"

#include <math.h>
#include <string.h>

/* Each step's gains are a column of the results. */
void make_controller(job *run) {
    size_t period = ss_schedule_horizon(run->schedule);
    job_check(run, ss_controller_create(run->system, run->schedule, run->ws, &run->controller));
    size_t command_size =
        ss_system_actuators(run->system) * ss_controller_gain_width(run->controller);
    size_t reading_size = ss_system_sensors(run->system) * run->n;
    double *commands = put_matrix(run, "commands", command_size, period);
    double *readings = put_matrix(run, "readings", reading_size, period);
    put_number(run, "cost", ss_controller_cost(run->controller));
    for (size_t step = 0; step < period; step++)
        job_check(run, ss_controller_gains(run->controller, step, run->ws,
                                           commands + step * command_size,
                                           reading_size ? readings + step * reading_size : NULL));
}

void filter_error(job *run) {
    size_t period = ss_schedule_horizon(run->schedule);
    double *predicted = put_matrix(run, "predicted", run->n, period);
    job_check(run, ss_schedule_filter_error(run->schedule, run->system, run->ws, predicted,
                                            put_matrix(run, "updated", run->n, period)));
}

/* The lengths of the two files and, once there is room for them, their text. */
typedef struct files {
    size_t length[2];
    char *text[2];
} files;

static int take_text(void *user, ss_export_file file, const char *text, size_t length) {
    files *both = user;
    if (both->text[file])
        memcpy(both->text[file] + both->length[file], text, length);
    both->length[file] += length;
    return 0;
}

static const char *text_of(const mxArray *value) {
    return value && mxIsChar(value) ? mxArrayToString(value) : NULL;
}

/* It exports twice, first for the lengths, since Octave's allocator may not raise through the
 * library. */
void export_code(job *run, const mxArray *given) {
    const mxArray *names = field_of(given, "names");
    const char **labels = mxCalloc(run->n + run->m, sizeof(void *));
    const char *name = text_of(field_of(given, "name"));
    const char *origin = text_of(field_of(given, "origin"));
    int single = field_number(given, "single") != 0;
    double cost = NAN;
    files both = {.length = {0}};
    for (size_t j = 0; names && mxIsCell(names) && j < run->m && j < mxGetNumberOfElements(names);
         j++)
        labels[run->n + j] = text_of(mxGetCell(names, (mwIndex)j));
    job_check(run, run->schedule
                       ? ss_controller_create(run->system, run->schedule, run->ws, &run->controller)
                       : ss_planner_create(run->system, field_count(given, "sparsity"),
                                           run->options, run->ws, &run->planner));

    for (size_t pass = 0; pass < 2; pass++) {
        for (size_t file = 0; pass == 1 && file < 2; file++) {
            both.text[file] = mxCalloc(both.length[file] + 1, 1);
            both.length[file] = 0;
        }
        job_check(run, run->controller
                           ? ss_controller_export(run->controller, name, single, labels, origin,
                                                  take_text, &both, run->ws, &cost)
                           : ss_planner_export(run->planner, name, single, labels, origin,
                                               take_text, &both, run->ws));
    }
    put(run, "header", mxCreateString(both.text[SS_EXPORT_HEADER]));
    put(run, "source", mxCreateString(both.text[SS_EXPORT_SOURCE]));
    put_number(run, "cost", cost);
}
