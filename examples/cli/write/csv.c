/* CSV: a row for each step, with each actuator's weight (0 where it rests) and then, when steering,
 * each one's input. */
#include <string.h>

#include "../timeline.h"
#include "write.h"

/* A leading apostrophe keeps a spreadsheet from running a name as a formula. */
void csv_heading(FILE *out, const char *prefix, const char *name) {
    bool formula = !*prefix && strchr("=+-@", name[strspn(name, " ")]);
    emit(out, ",\"%s%s", formula ? "'" : "", prefix);
    for (; *name; name++)
        emit(out, *name == '"' ? "%c\"" : "%c", *name);
    emit(out, "\"");
}

void csv_begin_row(const session *run, FILE *out, size_t step) {
    char text[CALENDAR_TEXT_SIZE];
    if (step == SIZE_MAX)
        emit(out, "step");
    else
        emit(out, "\n%zu", step);
    if (run->times.scale != TIMES_NONE)
        emit(out, ",%s", step == SIZE_MAX ? "time" : timeline_text(run, step, text));
}

/* A schedule as CSV. */
void write_csv(const session *run, FILE *out) {
    csv_begin_row(run, out, SIZE_MAX);
    for (size_t j = 0; j < run->m; j++)
        csv_heading(out, "", NAME_OF(&run->actuators, j));
    for (size_t j = 0; run->inputs && j < run->m; j++)
        csv_heading(out, "input ", NAME_OF(&run->actuators, j));
    for (size_t step = 0; step < ss_schedule_horizon(run->schedule); step++) {
        csv_begin_row(run, out, step);
        for (size_t j = 0; j < run->m; j++)
            emit(out, ",%.17g", write_weight(run, step, j));
        for (size_t j = 0; run->inputs && j < run->m; j++)
            emit(out, ",%.17g", run->inputs[step * run->m + j]);
    }
    emit(out, "\n");
}
