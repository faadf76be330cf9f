/* Saved schedules, for --evaluate and --start. */
#include <stdlib.h>

#include "session.h"

/* A plan's names are those of the day that it was saved, so wholly other ones do not stop it. */
static bool align(session *run, const source *file, matrix *weights) {
    if (!names_align(file, &run->actuators, false, 0, weights->columns, true, weights))
        return false;
    return weights->columns == run->m ||
           source_fail(file, 0, "the table has %zu columns, and needs one for each of %zu %ss",
                       weights->columns, run->m, session_device(run));
}

exit_code load_plan(session *run, const char *argument, saved *out) {
    const document *doc = session_open(run, argument);
    bool read =
        doc &&
        saved_read(doc, argument, run->m,
                   session_expect(run, (expectation){.names = run->actuators.names}), out) &&
        align(run, &doc->file, &out->weights);
    session_voice_doubt(run);
    return session_input(read);
}

exit_code load_schedule(session *run, const char *argument, const saved *plan, ss_schedule **out) {
    const matrix *list = &plan->weights;
    size_t *counts = calloc(list->rows + list->count, sizeof *counts);
    double *weights = calloc(list->count + 1, sizeof *weights);
    exit_code code = session_no_memory(run);
    if (counts && weights) {
        size_t *actuators = counts + list->rows;
        for (size_t e = 0; e < list->count; e++) {
            counts[list->entries[e].row]++;
            actuators[e] = list->entries[e].column;
            weights[e] = list->entries[e].value;
        }
        code = session_check(run, ss_schedule_create(run->system, list->rows, counts, actuators,
                                                     weights, run->options, run->ws, out));
        if (code != EXIT_DONE)
            failure_set(&run->why, "%s: %s", argument, ss_workspace_message(run->ws));
    }
    free(counts);
    free(weights);
    return code;
}
