/* JSON, format version 1. Later releases may add fields, and will change none. */
#include <math.h>

#include "../read/saved.h"
#include "write.h"

static void write_string(FILE *out, const char *text) {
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
        emit(out, "%s%.17g", i ? ", " : "", values[i]);
    emit(out, "]");
}

void json_begin(FILE *out, const char *format, const session *run) {
    emit(
        out,
        "{\n  \"format\": \"%s\",\n  \"version\": %d,\n  \"states\": %zu,\n  \"actuators\": %zu,\n",
        format, SAVED_VERSION, run->n, run->m);
}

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
    emit(out, "}");
}

void write_json(const session *run, FILE *out) {
    const ss_schedule *schedule = run->schedule;
    json_begin(out, SAVED_FORMAT, run);
    emit(out,
         "  \"horizon\": %zu,\n  \"sparsity\": %zu,\n  \"method\": \"%s\",\n  \"metric\": "
         "\"%s\",\n  \"rank\": %zu,\n",
         ss_schedule_horizon(schedule), run->sparsity < run->m ? run->sparsity : run->m,
         write_origin(run), METRIC_NAMES[run->metric], ss_schedule_rank(schedule));
    json_field(out, "energy", ss_schedule_energy(schedule));
    json_field(out, "energy_error", ss_schedule_energy_error(schedule));
    json_field(out, "fully_actuated_energy", run->full_energy);
    json_field(out, "ratio", ss_schedule_energy(schedule) / run->full_energy);
    json_field(out, "objective", ss_schedule_objective(schedule));
    json_field(out, "lower_bound", ss_schedule_lower_bound(schedule));
    json_field(out, "gap", ss_schedule_gap(schedule));
    emit(out, "  \"optimal\": %s,\n  \"repaired\": %s,\n  \"stopped_early\": %s,\n",
         ss_schedule_is_optimal(schedule) ? "true" : "false",
         ss_schedule_was_repaired(schedule) ? "true" : "false",
         ss_schedule_stop_reason(schedule) != SS_OK ? "true" : "false");
    if (run->inputs) {
        json_field(out, "input_energy", run->input_energy);
        json_field(out, "residual", run->residual);
    }
    if (run->costs.values) {
        emit(out, "  \"costs\": ");
        json_numbers(out, run->costs.values, run->m);
        emit(out, ",\n");
    }
    emit(out, "  \"names\": [");
    for (size_t j = 0; j < run->m; j++) {
        emit(out, "%s", j ? ", " : "");
        write_string(out, run->names[j]);
    }
    emit(out, "],\n  \"steps\": [");
    for (size_t step = 0; step < ss_schedule_horizon(schedule); step++)
        write_step(run, out, step);
    emit(out, "\n  ]\n}\n");
}
