/* Reads a saved schedule. Fields that this release does not know are passed over. */
#include "saved.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "json.h"
#include "text.h"

static size_t count_of(const json_t *value) {
    double number = json_number_value(value);
    return json_is_number(value) && number >= 0 && number < 1e15 && number == floor(number)
               ? (size_t)number
               : SIZE_MAX;
}

/* Each item of `rows` lists its places under `key`, and under `values_key` any values but ones. */
static bool read_rows(const source *file, const json_t *rows, const char *key,
                      const char *values_key, size_t columns, matrix *out) {
    if (!matrix_begin_list(file, 0, json_array_size(rows), columns, out))
        return false;
    for (size_t row = 0; row < out->rows; row++) {
        const json_t *places = json_object_get(json_array_get(rows, row), key);
        const json_t *values = json_object_get(json_array_get(rows, row), values_key);
        if (!json_is_array(places) ||
            (values && json_array_size(values) != json_array_size(places)))
            return source_fail(file, 0, "item %zu needs its %s, and as many %s if it has any", row,
                               key, values_key);
        for (size_t i = 0; i < json_array_size(places); i++) {
            size_t place = count_of(json_array_get(places, i));
            const json_t *value = json_array_get(values, i);
            if (place >= columns)
                return source_fail(file, 0, "item %zu lists %s that the system does not have", row,
                                   *key == 'a' ? "an actuator" : "a state");
            if (!matrix_add(file, 0, 0, row, place,
                            !values                 ? 1
                            : json_is_number(value) ? json_number_value(value)
                                                    : NAN,
                            out))
                return false;
        }
    }
    return true;
}

static bool read_labels(const source *file, const json_t *root, const char *key, size_t count,
                        char ***out) {
    const json_t *names = json_object_get(root, key);
    if (!names || count == 0)
        return true;
    if (json_array_size(names) != count)
        return source_fail(file, 0, "%s has %zu names, and should have %zu", key,
                           json_array_size(names), count);
    *out = calloc(count, sizeof **out);
    for (size_t i = 0; i < count; i++) {
        const char *name = json_string_value(json_array_get(names, i));
        if (!*out || !((*out)[i] = strdup(name ? name : "")))
            return source_no_memory(file);
        text_make_printable((*out)[i]);
    }
    return true;
}

/* Reads a field, if it is there, with the names that its rows and columns go by. */
static bool read_field(const source *file, const json_t *root, const char *key,
                       const char *row_names, const char *column_names, matrix *out) {
    const json_t *value = json_object_get(root, key);
    return !value || (json_matrix(file, key, value, out) &&
                      read_labels(file, root, row_names, out->rows, &out->row_labels) &&
                      (!column_names ||
                       read_labels(file, root, column_names, out->columns, &out->column_labels)));
}

static bool read_objective(const source *file, const json_t *root, saved *out) {
    const json_t *rows = json_object_get(root, "output_rows");
    const char *states = "state_names";
    const char *outputs = rows ? "output_names" : states;
    const char *metric = json_string_value(json_object_get(root, "metric"));
    (void)snprintf(out->metric, sizeof out->metric, "%s", metric ? metric : "");
    if (rows &&
        !(read_rows(file, rows, "states", "values", count_of(json_object_get(root, "states")),
                    &out->outputs) &&
          read_labels(file, root, outputs, out->outputs.rows, &out->outputs.row_labels) &&
          read_labels(file, root, states, out->outputs.columns, &out->outputs.column_labels)))
        return false;
    return read_field(file, root, "costs", "names", NULL, &out->costs) &&
           read_field(file, root, "tolerances", outputs, NULL, &out->tolerances) &&
           read_field(file, root, "prior", states, states, &out->prior) &&
           read_field(file, root, "state_weight", states, states, &out->state_weight) &&
           read_field(file, root, "process_noise", states, states, &out->process_noise) &&
           read_field(file, root, "transition_start", states, NULL, &out->x0) &&
           read_field(file, root, "transition_end", outputs, NULL, &out->xf);
}

static bool take_json(const source *file, const json_t *root, size_t m, saved *out) {
    const char *kind = json_string_value(json_object_get(root, "format"));
    double version = json_number_value(json_object_get(root, "version"));
    const json_t *steps = json_object_get(root, "steps");
    const json_t *horizon = json_object_get(root, "horizon");
    const json_t *actuators = json_object_get(root, "actuators");
    if (version > SAVED_VERSION)
        return source_fail(file, 0,
                           "this format version is newer than this sparsched; upgrade to read it");
    if (actuators && count_of(actuators) != m)
        return source_fail(file, 0,
                           "the schedule is for another number of actuators than the system has");
    if (json_array_size(steps) > 0 &&
        !read_rows(file, steps, "actuators", "weights", m, &out->weights))
        return false;
    if (!kind || strcmp(kind, SAVED_FORMAT) != 0 || version != SAVED_VERSION)
        return source_fail(file, 0,
                           "it does not have \"format\": \"" SAVED_FORMAT "\" and \"version\": 1");
    if (out->weights.rows == 0 || (horizon && count_of(horizon) != out->weights.rows))
        return source_fail(file, 0, "it lists no steps, or not as many as its horizon");
    return read_labels(file, root, "names", m, &out->weights.column_labels) &&
           read_objective(file, root, out);
}

/* A table twice as wide has the inputs after the weights. */
static bool take_table(const source *file, size_t m, matrix *table) {
    size_t half = table->columns / 2;
    if (table->columns == 2 * m && table->column_labels &&
        strncmp(table->column_labels[half], "input ", 6) == 0) {
        for (size_t j = half; j < table->columns; j++)
            free(table->column_labels[j]);
        for (size_t step = 0; step < table->rows; step++)
            memmove(table->values + step * half, table->values + step * table->columns,
                    half * sizeof(double));
        table->columns = half;
    }
    return matrix_make_list(file, table);
}

bool saved_read(const document *doc, const char *argument, size_t m, expectation expect,
                saved *out) {
    const source *file = &doc->file;
    *out = (saved){0};
    if (doc->kind != FILE_JSON || file->bytes[strspn(file->bytes, " \t\n")] != '{') {
        expect.name = "schedule";
        expect.columns = m;
        return document_take(doc, argument, expect, &out->weights, NULL) &&
               take_table(file, m, &out->weights);
    }
    json_t *root = json_parse(file);
    bool read = root && take_json(file, root, m, out);
    json_decref(root);
    return read;
}

bool saved_parse(source *file, size_t m, saved *out) {
    document doc = {.file = *file};
    *out = (saved){0};
    bool read = document_inspect(&doc) && saved_read(&doc, "", m, (expectation){0}, out);
    *file = doc.file;
    free(doc.variables.items);
    return read;
}

void saved_free(saved *schedule) {
    matrix *all[] = {&schedule->weights,    &schedule->costs,        &schedule->outputs,
                     &schedule->tolerances, &schedule->prior,        &schedule->x0,
                     &schedule->xf,         &schedule->state_weight, &schedule->process_noise};
    for (size_t i = 0; i < sizeof all / sizeof(matrix *); i++)
        matrix_free(all[i]);
}
