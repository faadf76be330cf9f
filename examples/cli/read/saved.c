/* Reads a saved schedule. Fields that this release does not know are passed over. */
#include "saved.h"

#include <float.h>
#include <math.h>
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
            double number = json_is_number(value) ? json_number_value(value) : NAN;
            if (!matrix_add(file, 0, 0, row, place, values ? number : 1, out))
                return false;
        }
    }
    return true;
}

/* Reads a list of so many names, if the file has it. */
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
        /* Without outer spaces, as a table's labels are read. */
        size_t first = name ? strspn(name, " \t") : 0;
        size_t end = name ? strlen(name) : 0;
        while (end > first && text_is_space(name[end - 1]))
            end--;
        if (!*out || !((*out)[i] = source_copy(name ? name + first : "", end - first)))
            return source_no_memory(file);
        utf8_make_printable((*out)[i]);
    }
    return true;
}

/* The field that holds the names along an axis, or NULL. */
static const char *names_along(const json_t *root, const ss_option *option, ss_axis axis) {
    if (axis == SS_AXIS_ACTUATORS && !option->rule && !option_is_loss(option) &&
        json_object_get(root, "actuator_names"))
        return "actuator_names";
    if (axis == SS_AXIS_OUTPUTS && json_object_get(root, "output_rows"))
        return "output_names";
    if (axis == SS_AXIS_ACTUATORS)
        return "names";
    return axis == SS_AXIS_STATES || axis == SS_AXIS_OUTPUTS ? "state_names" : NULL;
}

/* JSON has no infinity, so null stands for an entry that sets no limit. */
static void replace_nulls(json_t *list, double neutral) {
    for (size_t i = 0; isinf(neutral) && i < json_array_size(list); i++)
        if (json_is_null(json_array_get(list, i)))
            json_array_set_new(list, i, json_real(copysign(DBL_MAX, neutral)));
}

/* A word that this release does not know leaves the default. */
static bool read_word(const source *file, const ss_option *option, const char *word, matrix *out) {
    for (size_t i = 0; word && option->words[i]; i++) {
        if (strcmp(option->words[i], word) != 0)
            continue;
        if (!matrix_allocate(file, 0, 1, 1, out))
            return false;
        out->values[0] = (double)i;
    }
    return true;
}

/* Reads an option, if it is there, with the names that its rows and columns go by. */
static bool read_option(const source *file, const json_t *root, const ss_option *option,
                        matrix *out) {
    json_t *value = json_object_get(root, option->name);
    const char *rows = names_along(root, option, option->rows);
    const char *columns = names_along(root, option, option->columns);
    if (!value || option->type == SS_OPTION_WORD)
        return read_word(file, option, json_string_value(value), out);
    replace_nulls(value, option->neutral);
    if (!json_matrix(file, option->name, value, out))
        return false;
    if (option->rows == SS_AXIS_CASES && option->columns != SS_AXIS_NONE &&
        !json_is_array(json_array_get(value, 0)))
        matrix_turn(out);
    return (!rows || read_labels(file, root, rows, out->rows, &out->row_labels)) &&
           (!columns || read_labels(file, root, columns, out->columns, &out->column_labels));
}

/* Reads what the schedule was judged by: its sparsity, outputs and options. */
static bool read_objective(const source *file, const json_t *root, saved *out) {
    const json_t *rows = json_object_get(root, "output_rows");
    size_t sparsity = count_of(json_object_get(root, "sparsity"));
    out->sparsity = sparsity == SIZE_MAX ? 0 : sparsity;
    if (rows &&
        !(read_rows(file, rows, "states", "values", count_of(json_object_get(root, "states")),
                    &out->outputs) &&
          read_labels(file, root, "output_names", out->outputs.rows, &out->outputs.row_labels) &&
          read_labels(file, root, "state_names", out->outputs.columns,
                      &out->outputs.column_labels)))
        return false;
    for (size_t place = 0; option_at(place); place++)
        if (option_at(place)->saved &&
            !read_option(file, root, option_at(place), &out->option[place]))
            return false;
    return true;
}

static bool is_json_object(const document *doc) {
    return doc->kind == FILE_JSON && doc->file.bytes[strspn(doc->file.bytes, " \t\n")] == '{';
}

/* Before schedules said so, only a prior told that one was of sensors. */
saved_devices saved_devices_of(const document *doc) {
    static const char heading[] = "step,\"y0\"";
    if (!is_json_object(doc))
        return source_starts_with(&doc->file, heading, strlen(heading)) ? SAVED_LIKE_SENSORS
                                                                        : SAVED_UNSTATED;
    json_t *root = json_loadb(doc->file.bytes, doc->file.size, JSON_DECODE_INT_AS_REAL, NULL);
    const json_t *stated = json_object_get(root, "sensors");
    const char *first = json_string_value(json_array_get(json_object_get(root, "names"), 0));
    saved_devices found = SAVED_UNSTATED;
    if (json_is_false(stated))
        found = SAVED_ACTUATORS;
    else if (json_is_true(stated) || json_object_get(root, "prior"))
        found = SAVED_SENSORS;
    else if (first && strcmp(first, "y0") == 0)
        found = SAVED_LIKE_SENSORS;
    json_decref(root);
    return found;
}

static int aggregate_named(const json_t *root, const char *key) {
    const char *word = json_string_value(json_object_get(root, key));
    if (!word)
        return -1;
    return strcmp(word, "mean") == 0 ? SS_AGGREGATE_MEAN : SS_AGGREGATE_WORST;
}

saved_study saved_study_of(const document *doc) {
    json_t *root = is_json_object(doc)
                       ? json_loadb(doc->file.bytes, doc->file.size, JSON_DECODE_INT_AS_REAL, NULL)
                       : NULL;
    saved_study found = {aggregate_named(root, "aggregate"), aggregate_named(root, "failures")};
    json_decref(root);
    return found;
}

bool saved_read_hardware(const document *doc, saved_hardware *out) {
    static const ss_option holds = {"holds", .rows = SS_AXIS_ACTUATORS};
    static const ss_option sensors = {"bus_sensors", .rows = SS_AXIS_CASES,
                                      .columns = SS_AXIS_STATES};
    const source *file = &doc->file;
    if (!is_json_object(doc))
        return true;
    json_t *root = json_parse(file);
    const json_t *delay = json_object_get(root, "delay");
    out->delay = delay ? count_of(delay) : 0;
    bool read =
        root && read_option(file, root, &holds, &out->holds) &&
        read_option(file, root, &sensors, &out->sensors) &&
        read_option(file, root, &(ss_option){.name = "sensor_noise"}, &out->noise) &&
        read_labels(file, root, "sensor_names", out->sensors.rows, &out->sensors.row_labels) &&
        (out->delay != SIZE_MAX ||
         source_fail(file, 0, "the delay is not a whole number of steps"));
    json_decref(root);
    return read;
}

/* Checks the format and its version, and reads the steps and the options. */
static bool take_json(const source *file, const json_t *root, size_t m, saved *out) {
    const char *kind = json_string_value(json_object_get(root, "format"));
    double version = json_number_value(json_object_get(root, "version"));
    const json_t *steps = json_object_get(root, "steps");
    const json_t *horizon = json_object_get(root, "horizon");
    const json_t *actuators = json_object_get(root, "actuators");
    if (version > SAVED_VERSION)
        return source_fail(file, 0,
                           "this format version is newer than this sparsched; upgrade to read it");
    if (actuators &&
        count_of(actuators) + json_array_size(json_object_get(root, "bus_sensors")) != m)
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
    if (!is_json_object(doc)) {
        expect.name = "schedule";
        expect.columns = m;
        expect.series = true;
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
    matrix_free(&schedule->weights);
    matrix_free(&schedule->outputs);
    for (size_t place = 0; place < MOST_OPTIONS; place++)
        matrix_free(&schedule->option[place]);
}
