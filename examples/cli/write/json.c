/* JSON, format version 1. Later releases may add fields, and will change none. */
#include <math.h>

#include "../read/saved.h"
#include "../timeline.h"
#include "write.h"

void json_text(FILE *out, const char *text) {
    emit(out, "\"");
    for (; *text; text++) {
        if (*text == '"' || *text == '\\')
            emit(out, "\\%c", *text);
        else if (*text == '<') /* so that a page may embed it in a script */
            emit(out, "\\u003c");
        else
            emit(out, "%c", *text);
    }
    emit(out, "\"");
}

void json_field(FILE *out, const char *name, double value) {
    if (isfinite(value))
        emit(out, "  \"%s\": %.17g,\n", name, value);
    else
        emit(out, "  \"%s\": null,\n", name);
}

void json_numbers(FILE *out, const double *values, size_t count) {
    emit(out, "[");
    for (size_t i = 0; i < count; i++)
        if (isfinite(values[i]))
            emit(out, "%s%.17g", i ? ", " : "", values[i]);
        else
            emit(out, "%snull", i ? ", " : "");
    emit(out, "]");
}

void json_names(FILE *out, const char *name, const name_list *list) {
    emit(out, "  \"%s\": [", name);
    for (size_t i = 0; i < list->count; i++) {
        emit(out, "%s", i ? ", " : "");
        json_text(out, NAME_OF(list, i));
    }
    emit(out, "],\n");
}

void json_begin(FILE *out, const char *format, const session *run) {
    emit(out,
         "{\n  \"format\": \"%s\",\n  \"version\": %d,\n  \"states\": %zu,\n  \"actuators\": "
         "%zu,\n  \"outputs\": %zu,\n  \"warnings\": [",
         format, SAVED_VERSION, run->n, run->drives.count, run->c.rows ? run->c.rows : run->p);
    for (size_t i = 0; i < run->warning_count; i++) {
        emit(out, "%s", i ? ", " : "");
        json_text(out, run->warnings[i]);
    }
    emit(out, "],\n");
    if (run->states.names)
        json_names(out, "state_names", &run->states);
    if (run->c.rows)
        json_names(out, "output_names", &run->outputs);
}

void json_number_list(FILE *out, const char *name, const double *values, size_t rows,
                      size_t columns) {
    if (!values)
        return;
    emit(out, "  \"%s\": %s", name, rows ? "[\n    " : "");
    for (size_t i = 0; i < rows || i == 0; i++) {
        emit(out, "%s", i ? ",\n    " : "");
        json_numbers(out, values + i * columns, columns);
    }
    emit(out, "%s,\n", rows ? "\n  ]" : "");
}

void json_times(const session *run, FILE *out, size_t count) {
    const char *quote = run->times.scale == TIMES_NUMBERS ? "" : "\"";
    if (run->times.step_seconds > 0)
        json_field(out, "step_seconds", run->times.step_seconds);
    if (run->times.scale == TIMES_NONE)
        return;
    emit(out, "  \"times\": [");
    for (size_t step = 0; step < count; step++) {
        char text[CALENDAR_TEXT_SIZE];
        emit(out, "%s%s%s%s", step ? ", " : "", quote, timeline_text(run, step, text), quote);
    }
    emit(out, "],\n");
}

/* Writes C, with each row as its states and their values. */
static void write_output_rows(const matrix *c, FILE *out) {
    emit(out, "  \"output_rows\": [");
    for (size_t row = 0, first = 0, end = 0; row < c->rows; row++, first = end) {
        emit(out, "%s\n    {\"states\": [", row ? "," : "");
        for (; end < c->count && c->entries[end].row == row; end++)
            emit(out, "%s%u", end > first ? ", " : "", c->entries[end].column);
        emit(out, "], \"values\": [");
        for (size_t e = first; e < end; e++)
            emit(out, "%s%.17g", e > first ? ", " : "", c->entries[e].value);
        emit(out, "]}");
    }
    emit(out, "\n  ],\n");
}

/* The metric, which is the one word, is written with the job's sizes. A single case is a plain
 * list.
 */
static void write_option(FILE *out, const ss_option *option, const matrix *value) {
    bool flat =
        option->columns == SS_AXIS_NONE || (option->rows == SS_AXIS_CASES && value->rows == 1);
    if (option->rows != SS_AXIS_NONE)
        json_number_list(out, option->name, value->values, flat ? 0 : value->rows,
                         flat ? value->rows * value->columns : value->columns);
    else if (option->type == SS_OPTION_SWITCH)
        emit(out, "  \"%s\": %s,\n", option->name, value->values[0] != 0 ? "true" : "false");
    else if (option->type != SS_OPTION_WORD)
        json_field(out, option->name, value->values[0]);
}

void json_objective(const session *run, FILE *out) {
    if (run->c.rows)
        write_output_rows(&run->c, out);
    emit(out, "  \"sensors\": %s,\n", run->asked.sensors ? "true" : "false");
    json_hardware(run, out);
    if (ss_system_period(run->system) > 0)
        json_field(out, "period", ss_system_period(run->system));
    for (size_t place = 0; option_at(place); place++)
        if (option_at(place)->saved && run->option[place].rows > 0)
            write_option(out, option_at(place), &run->option[place]);
}

static void write_broken_rules(const char *clauses, FILE *out) {
    emit(out, "  \"broken_rules\": [");
    for (const char *end = NULL; clauses; clauses = end ? end + 2 : NULL) {
        end = strstr(clauses, "; ");
        emit(out, "\"%.*s\"%s", (int)(end ? (size_t)(end - clauses) : strlen(clauses)), clauses,
             end ? ", " : "");
    }
    emit(out, "],\n");
}

/* Writes one step: its actuators, their weights, and any inputs or gains. */
static void write_step(const session *run, FILE *out, size_t step) {
    size_t count = 0;
    const size_t *actuators = ss_schedule_step(run->schedule, step, &count);
    emit(out, "%s\n    {\"actuators\": [", step ? "," : "");
    for (size_t i = 0; i < count; i++)
        emit(out, "%s%zu", i ? ", " : "", actuators[i]);
    emit(out, "], \"weights\": ");
    json_numbers(out, ss_schedule_weights(run->schedule, step, NULL), count);
    if (run->inputs) {
        emit(out, ", \"inputs\": [");
        for (size_t i = 0; i < count; i++)
            emit(out, "%s%.17g", i ? ", " : "", run->inputs[step * run->m + actuators[i]]);
        emit(out, "]");
    }
    if (run->scratch)
        json_gains(run, out, step);
    emit(out, "}");
}

/* A schedule as JSON. */
void write_json(const session *run, FILE *out) {
    const ss_schedule *schedule = run->schedule;
    json_begin(out, SAVED_FORMAT, run);
    emit(out,
         "  \"horizon\": %zu,\n  \"sparsity\": %zu,\n  \"method\": \"%s\",\n  \"metric\": "
         "\"%s\",\n  \"rank\": %zu,\n",
         ss_schedule_horizon(schedule), session_most_per_step(run), write_origin(run),
         METRIC_NAMES[run->metric], ss_schedule_rank(schedule));
    json_field(out, "energy", ss_schedule_energy(schedule));
    json_field(out, "energy_error", ss_schedule_energy_error(schedule));
    if (isfinite(write_period(run)) && !session_values(run, "tolerances"))
        json_field(out, "energy_integral", write_period(run) * ss_schedule_energy(schedule));
    json_study(run, out);
    json_field(out, "fully_actuated_energy", run->full_energy);
    json_field(out, "ratio", ss_schedule_energy(schedule) / run->full_energy);
    json_field(out, "objective", ss_schedule_objective(schedule));
    json_field(out, "lower_bound", ss_schedule_lower_bound(schedule));
    json_field(out, "gap", ss_schedule_gap(schedule));
    emit(out, "  \"optimal\": %s,\n  \"repaired\": %s,\n  \"stopped_early\": %s,\n",
         ss_schedule_is_optimal(schedule) ? "true" : "false",
         ss_schedule_was_repaired(schedule) ? "true" : "false",
         ss_schedule_stop_reason(schedule) != SS_OK ? "true" : "false");
    if (run->asked.evaluate)
        write_broken_rules(run->broken_rules, out);
    if (session_values(run, "weighted"))
        emit(out, "  \"weighted\": true,\n");
    if (session_is_periodic(run)) {
        json_field(out, "fully_actuated_cost", run->full_cost);
        json_field(out, "round_robin_cost", run->round_robin_cost);
        json_loop(run, out);
    }
    if (run->inputs) {
        json_field(out, "input_energy", run->input_energy);
        if (isfinite(write_period(run)))
            json_field(out, "input_energy_integral", write_period(run) * run->input_energy);
        json_field(out, "residual", run->residual);
        json_number_list(out, "actuator_energies", run->energies, 0, run->m);
        json_number_list(out, "reached", run->path + ss_schedule_horizon(schedule) * run->p, 0,
                         run->p);
    }
    json_objective(run, out);
    json_times(run, out, ss_schedule_horizon(schedule));
    emit(out, "  \"named\": %s,\n", run->actuators.names ? "true" : "false");
    json_names(out, "names", &run->actuators);
    emit(out, "  \"steps\": [");
    for (size_t step = 0; step < ss_schedule_horizon(schedule); step++)
        write_step(run, out, step);
    emit(out, "\n  ]\n}\n");
}
