/* A pandas data frame in JSON. Each orientation is written out as CSV, so that labels and edges are
 * found as in any other table. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "formats.h"
#include "json.h"
#include "text.h"

/* Arrays of the labels, and of the rows. `index` is empty if the rows have no labels. */
typedef struct frame {
    json_t *columns, *index, *rows; /* the headings, the row labels and the data */
    bool failed;                    /* for want of memory */
} frame;

static json_t *first_of(json_t *object) {
    return json_object_iter_value(json_object_iter(object));
}

/* Whether it has the keys of `model`, and no list or object under them. */
static bool is_record_like(json_t *record, json_t *model) {
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(record, key, value) {
        if (json_is_array(value) || json_is_object(value) || !json_object_get(model, key))
            return false;
    }
    return json_object_size(record) > 0 && json_object_size(record) == json_object_size(model);
}

static json_t *records_of(json_t *value) {
    json_t *list = json_object_get(value, "schema") ? json_object_get(value, "data") : value;
    for (size_t i = 0; i < json_array_size(list); i++)
        if (!is_record_like(json_array_get(list, i), json_array_get(list, 0)))
            return NULL;
    return json_array_size(list) > 0 ? list : NULL;
}

static bool is_split(json_t *value) {
    return json_is_array(json_object_get(value, "columns")) &&
           json_is_array(json_array_get(json_object_get(value, "data"), 0));
}

/* Whether the value is an object of objects that all have the same keys. */
static bool is_nested(json_t *value) {
    const char *key = NULL;
    json_t *line = NULL;
    json_object_foreach(value, key, line) {
        if (!is_record_like(line, first_of(value)))
            return false;
    }
    /* Scalar systems side by side are not a frame. */
    return json_object_size(value) > 0 && json_object_size(first_of(value)) > 1 &&
           (!json_object_get(first_of(value), "A") || json_object_get(value, "A"));
}

bool json_is_frame(json_t *value) {
    return is_split(value) || records_of(value) || is_nested(value);
}

static void add(frame *out, json_t *list, json_t *item) {
    out->failed |= json_array_append_new(list, item) != 0;
}

static void add_keys(frame *out, json_t *list, json_t *object) {
    for (void *item = json_object_iter(object); item; item = json_object_iter_next(object, item))
        add(out, list, json_string(json_object_iter_key(item)));
}

/* Takes a frame that is a list with an object for each row. */
static void from_records(json_t *records, frame *out) {
    add_keys(out, out->columns, json_array_get(records, 0));
    for (size_t i = 0; i < json_array_size(records); i++) {
        json_t *row = json_array();
        for (size_t j = 0; j < json_array_size(out->columns); j++)
            add(out, row,
                json_incref(json_object_get(json_array_get(records, i),
                                            json_string_value(json_array_get(out->columns, j)))));
        add(out, out->rows, row);
    }
}

/* Takes a frame that is an object of objects. The outer keys are its columns, or its rows. */
static void from_nested(json_t *value, bool by_columns, frame *out) {
    add_keys(out, by_columns ? out->columns : out->index, value);
    add_keys(out, by_columns ? out->index : out->columns, first_of(value));
    for (size_t i = 0; i < json_array_size(out->index); i++) {
        json_t *row = json_array();
        for (size_t j = 0; j < json_array_size(out->columns); j++) {
            const char *keys[] = {json_string_value(json_array_get(out->index, i)),
                                  json_string_value(json_array_get(out->columns, j))};
            add(out, row,
                json_incref(
                    json_object_get(json_object_get(value, keys[by_columns]), keys[!by_columns])));
        }
        add(out, out->rows, row);
    }
}

/* Whether it makes no difference which keys are the columns. */
static bool is_symmetric(json_t *value) {
    const char *outer = NULL;
    const char *inner = NULL;
    json_t *line = NULL;
    json_t *entry = NULL;
    json_object_foreach(value, outer, line) {
        json_object_foreach(line, inner, entry) {
            if (!json_equal(entry, json_object_get(json_object_get(value, inner), outer)))
                return false;
        }
    }
    return true;
}

/* The orientations "columns" and "index" look alike. A size or a state's name may tell them apart.
 */
static frame_keys outer_keys(json_t *value, expectation expect) {
    json_t *line = first_of(value);
    size_t outer = json_object_size(value);
    size_t inner = json_object_size(line);
    size_t wanted = expect.rows ? expect.rows : expect.columns;
    bool inner_fits = inner == wanted;
    bool outer_fits = outer == wanted;
    if (expect.keys != KEYS_GUESS)
        return expect.keys;
    if (outer == 1 || is_symmetric(value) || (expect.graph && json_object_get(value, "source")))
        return KEYS_COLUMNS;
    if (inner_fits == outer_fits && expect.a_state) {
        inner_fits = json_object_get(line, expect.a_state) != NULL;
        outer_fits = json_object_get(value, expect.a_state) != NULL;
    }
    if (inner_fits == outer_fits || wanted == 0)
        return KEYS_GUESS;
    return inner_fits == (expect.rows != 0) ? KEYS_COLUMNS : KEYS_INDEX;
}

/* 0, 1, 2 names nothing. */
static bool only_counts(json_t *labels) {
    for (size_t i = 0; i < json_array_size(labels); i++) {
        json_t *label = json_array_get(labels, i);
        char digits[24];
        (void)snprintf(digits, sizeof digits, "%zu", i);
        if (json_is_string(label) ? strcmp(json_string_value(label), digits) != 0
                                  : json_number_value(label) != (double)i)
            return false;
    }
    return true;
}

/* Writes a JSON value as one cell of CSV. */
static void write_cell(FILE *csv, json_t *value, bool first) {
    (void)fputs(first ? "" : ",", csv);
    if (!json_is_string(value)) {
        if (json_is_number(value) || json_is_boolean(value))
            (void)fprintf(csv, "%.17g", json_is_true(value) ? 1 : json_number_value(value));
        else
            (void)fputs("null", csv);
        return;
    }
    (void)fputc('"', csv);
    for (const char *at = json_string_value(value); *at; at++) {
        (void)fputc(*at == '\n' ? ' ' : *at, csv);
        (void)fputs(*at == '"' ? "\"" : "", csv);
    }
    (void)fputc('"', csv);
}

static void write_row(FILE *csv, json_t *row, bool labelled) {
    for (size_t j = 0; j < json_array_size(row); j++)
        write_cell(csv, json_array_get(row, j), j == 0 && !labelled);
    (void)fputc('\n', csv);
}

/* Writes the frame out as CSV, and reads that. */
static bool read_as_table(const source *file, const frame *in, expectation expect, matrix *out) {
    source table = {.path = file->path, .why = file->why};
    bool labelled = !only_counts(in->index);
    text_page text = {0};
    if (in->failed || !page_open(&text))
        return source_no_memory(file);
    FILE *csv = text.stream;
    if (!only_counts(in->columns))
        write_row(csv, in->columns, labelled);
    for (size_t i = 0; i < json_array_size(in->rows); i++) {
        if (labelled)
            write_cell(csv, json_array_get(in->index, i), true);
        write_row(csv, json_array_get(in->rows, i), labelled);
    }
    bool written = page_finish(&text);
    table.bytes = text.text;
    table.size = text.size;
    text.text = NULL;
    page_free(&text);
    expect.delimiter = ',';
    expect.decimal = DECIMAL_POINT;
    expect.counted = NUMBERING_DATA;
    bool read = written ? edges_or_table_parse(&table, expect, out) : source_no_memory(file);
    free(table.bytes);
    return read;
}

bool json_frame(const source *file, json_t *value, expectation expect, matrix *out) {
    frame in = {json_array(), json_array(), json_array(), false};
    frame_keys keys = KEYS_COLUMNS;
    if (is_split(value)) {
        json_t *index = json_object_get(value, "index");
        in.failed = json_array_extend(in.columns, json_object_get(value, "columns")) != 0 ||
                    json_array_extend(in.rows, json_object_get(value, "data")) != 0 ||
                    (json_is_array(index) && json_array_extend(in.index, index) != 0);
    } else if (records_of(value)) {
        from_records(records_of(value), &in);
    } else {
        keys = outer_keys(value, expect);
        from_nested(value, keys == KEYS_COLUMNS, &in);
    }
    bool read =
        keys != KEYS_GUESS
            ? read_as_table(file, &in, expect, out)
            : source_fail(file, 0,
                          "the outer keys may be a data frame's columns, as to_json() writes "
                          "by default, or its index; say which with --json-keys columns or "
                          "--json-keys index");
    json_decref(in.columns);
    json_decref(in.index);
    json_decref(in.rows);
    return read;
}
