/* Reads a saved schedule. Fields that this release does not know are passed over. */
#include "saved.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "text.h"

static bool reserve(const source *file, size_t steps, size_t entries, saved *out) {
    out->counts = calloc(steps + 1, sizeof *out->counts);
    out->actuators = calloc(entries + 1, sizeof *out->actuators);
    out->weights = calloc(entries + 1, sizeof *out->weights);
    return (out->counts && out->actuators && out->weights) ||
           source_fail(file, 0, "there is not enough memory to read it");
}

/* Fills `values` from a list, and returns its length, which must be at most `most`. */
static size_t read_list(json *in, double *values, size_t most) {
    size_t count = 0;
    for (; json_next(in, '[', count, NULL); count++) {
        if (count == most) {
            json_fail(in, "the list is longer than the system has actuators");
            break;
        }
        values[count] = json_number(in);
    }
    return count;
}

static void read_step(json *in, size_t m, double *scratch, saved *out) {
    char key[JSON_WORD_SIZE];
    size_t count = SIZE_MAX;
    size_t weights = SIZE_MAX;
    for (size_t i = 0; json_next(in, '{', i, key); i++) {
        if (strcmp(key, "actuators") == 0)
            count = read_list(in, scratch, m);
        else if (strcmp(key, "weights") == 0)
            weights = read_list(in, scratch + m, m);
        else
            json_skip(in);
    }
    if (count == SIZE_MAX || (weights != SIZE_MAX && weights != count))
        json_fail(in, "a step needs its actuators, and as many weights if it has any");
    for (size_t i = 0; !in->failed && i < count; i++) {
        if (!(scratch[i] >= 0 && scratch[i] < (double)m && scratch[i] == floor(scratch[i]))) {
            json_fail(in, "the step lists an actuator that the system does not have");
            return;
        }
        out->actuators[out->total] = (size_t)scratch[i];
        out->weights[out->total++] = weights == SIZE_MAX ? 1 : scratch[m + i];
    }
    if (!in->failed)
        out->counts[out->horizon++] = count;
}

static void read_costs(json *in, size_t m, saved *out) {
    out->costs = out->costs ? out->costs : calloc(m, sizeof *out->costs);
    if (!out->costs)
        json_fail(in, "there is not enough memory to read it");
    else if (read_list(in, out->costs, m) != m)
        json_fail(in, "the costs are fewer than the system's actuators");
}

static bool parse_json(const source *file, size_t m, double *scratch, saved *out) {
    json in = {file, file->bytes, false};
    char key[JSON_WORD_SIZE];
    char format[JSON_WORD_SIZE] = "";
    double version = 0;
    double horizon = -1;
    for (size_t i = 0; json_next(&in, '{', i, key); i++) {
        if (strcmp(key, "format") == 0)
            json_word(&in, format);
        else if (strcmp(key, "metric") == 0)
            json_word(&in, out->metric);
        else if (strcmp(key, "version") == 0)
            version = json_number(&in);
        else if (strcmp(key, "horizon") == 0)
            horizon = json_number(&in);
        else if (strcmp(key, "costs") == 0)
            read_costs(&in, m, out);
        else if (strcmp(key, "steps") == 0 && out->horizon == 0)
            for (size_t step = 0; json_next(&in, '[', step, NULL); step++)
                read_step(&in, m, scratch, out);
        else if (strcmp(key, "actuators") != 0)
            json_skip(&in);
        else if (json_number(&in) != (double)m)
            json_fail(&in, "the schedule is for another number of actuators than the system has");
        if (version > SAVED_VERSION)
            json_fail(&in, "this format version is newer than this sparsched; upgrade to read it");
    }
    json_end(&in);
    if (strcmp(format, SAVED_FORMAT) != 0 || version != SAVED_VERSION)
        json_fail(&in, "it does not have \"format\": \"" SAVED_FORMAT "\" and \"version\": 1");
    if (horizon >= 0 && horizon != (double)out->horizon)
        json_fail(&in, "the horizon is not the number of steps listed");
    return !in.failed;
}

/* A table twice as wide has the inputs after the weights. */
static bool take_table(const source *file, const matrix *table, size_t m, saved *out) {
    bool with_inputs = table->columns == 2 * m && table->column_labels &&
                       strncmp(table->column_labels[m], "input ", 6) == 0;
    if (table->columns != m && !with_inputs)
        return source_fail(file, 0,
                           "the table has %zu columns, and needs one for each of %zu actuators",
                           table->columns, m);
    if (!reserve(file, table->rows, table->rows * m, out))
        return false;
    for (; out->horizon < table->rows; out->horizon++) {
        for (size_t j = 0; j < m; j++) {
            out->actuators[out->total] = j;
            out->weights[out->total] = table->values[out->horizon * table->columns + j];
            out->counts[out->horizon] += out->weights[out->total] != 0;
            out->total += out->weights[out->total] != 0;
        }
    }
    return true;
}

bool saved_parse(source *file, size_t m, saved *out) {
    *out = (saved){0};
    if (!npy_matches(file) && !text_decode(file))
        return false;
    if (file->bytes[strspn(file->bytes, " \t\n")] != '{') {
        matrix table;
        bool read =
            matrix_parse(file, (expectation){0}, &table) && take_table(file, &table, m, out);
        matrix_free(&table);
        return read;
    }
    /* Each step and each actuator takes at least two characters of the text. */
    double *scratch = calloc(2 * m, sizeof *scratch);
    bool read = scratch ? reserve(file, file->size / 2, file->size / 2, out) &&
                              parse_json(file, m, scratch, out)
                        : source_fail(file, 0, "there is not enough memory to read it");
    free(scratch);
    return read;
}

void saved_free(saved *schedule) {
    free(schedule->counts);
    free(schedule->actuators);
    free(schedule->weights);
    free(schedule->costs);
}
