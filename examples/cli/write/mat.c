/* -o result.mat: each field of the JSON as a variable of a MAT file of level 5, which MATLAB,
 * Octave and SciPy read. Lists of numbers become matrices, other lists cells, and objects
 * structures. */
#include <jansson.h>
#include <math.h>
#include <stdlib.h>

#include "write.h"

/* The format's types of data, and its classes of arrays. */
enum { MI_INT8 = 1, MI_INT32 = 5, MI_UINT32 = 6, MI_DOUBLE = 9, MI_MATRIX = 14, MI_UTF16 = 17 };
enum { MX_CELL = 1, MX_STRUCT = 2, MX_CHAR = 4, MX_DOUBLE = 6 };
enum { HEADER_TEXT_SIZE = 124, FIELD_NAME_SIZE = 32 };

/* The file so far. */
typedef struct mat_file {
    char *bytes;
    size_t size, capacity; /* the bytes in use, and those that have room */
    bool failed;           /* for lack of memory */
} mat_file;

/* Adds bytes to the file. */
static void put(mat_file *file, const void *bytes, size_t count) {
    if (!file->failed && file->size + count > file->capacity) {
        file->capacity = 2 * (file->size + count);
        char *grown = realloc(file->bytes, file->capacity);
        file->failed = !grown;
        file->bytes = grown ? grown : file->bytes;
    }
    if (file->failed || count == 0)
        return;
    memcpy(file->bytes + file->size, bytes, count);
    file->size += count;
}

/* An element is its type, its length and its data. Returns where the data begin. */
static size_t begin_element(mat_file *file, uint32_t type) {
    put(file, (uint32_t[]){type, 0}, 2 * sizeof type);
    return file->size;
}

/* Fills in the length, and pads the data to a multiple of 8 bytes. */
static void end_element(mat_file *file, size_t start) {
    uint32_t length = (uint32_t)(file->size - start);
    if (!file->failed)
        memcpy(file->bytes + start - sizeof length, &length, sizeof length);
    put(file, (char[8]){0}, (8 - length % 8) % 8);
}

static void put_element(mat_file *file, uint32_t type, const void *bytes, size_t count) {
    size_t start = begin_element(file, type);
    put(file, bytes, count);
    end_element(file, start);
}

static size_t begin_array(mat_file *file, const char *name, uint32_t class, size_t rows,
                          size_t columns) {
    size_t start = begin_element(file, MI_MATRIX);
    put_element(file, MI_UINT32, (uint32_t[]){class, 0}, 2 * sizeof(uint32_t));
    put_element(file, MI_INT32, (int32_t[]){(int32_t)rows, (int32_t)columns}, 2 * sizeof(int32_t));
    put_element(file, MI_INT8, name, strlen(name));
    return start;
}

/* Writes the text in UTF-16 if there is a file, and returns its length in those units. */
static size_t put_utf16(mat_file *file, const char *text) {
    size_t length = 0;
    for (const unsigned char *at = (const unsigned char *)text; *at;) {
        int following = (*at >= 0xC0) + (*at >= 0xE0) + (*at >= 0xF0);
        uint32_t code = *at++ & (following ? 0x3FU >> following : 0x7FU);
        for (; following > 0 && *at; following--)
            code = code << 6 | (*at++ & 0x3FU);
        uint16_t units[2] = {(uint16_t)code, (uint16_t)(0xDC00 | (code & 0x3FF))};
        size_t count = code > 0xFFFF ? 2 : 1;
        if (count == 2)
            units[0] = (uint16_t)(0xD800 | (code - 0x10000) >> 10);
        if (file)
            put(file, units, count * sizeof *units);
        length += count;
    }
    return length;
}

static void put_text(mat_file *file, const char *name, const char *text) {
    size_t array = begin_array(file, name, MX_CHAR, 1, put_utf16(NULL, text));
    size_t data = begin_element(file, MI_UTF16);
    put_utf16(file, text);
    end_element(file, data);
    end_element(file, array);
}

static bool is_scalar(const json_t *value) {
    return json_is_number(value) || json_is_null(value) || json_is_boolean(value);
}

static bool is_row(const json_t *value, size_t length) {
    bool is = json_is_array(value) && json_array_size(value) == length;
    for (size_t j = 0; is && j < length; j++)
        is = is_scalar(json_array_get(value, j));
    return is;
}

/* How many lists deep the numbers of a scalar, a row or a matrix are; -1 for anything else. */
static int depth_of_numbers(const json_t *value) {
    if (is_scalar(value) || is_row(value, json_array_size(value)))
        return json_is_array(value);
    bool is_matrix = json_is_array(value);
    for (size_t i = 0; is_matrix && i < json_array_size(value); i++)
        is_matrix = is_row(json_array_get(value, i), json_array_size(json_array_get(value, 0)));
    return is_matrix ? 2 : -1;
}

/* The format goes column by column. */
static void put_numbers(mat_file *file, const char *name, const json_t *value, int depth) {
    size_t rows = depth == 2 ? json_array_size(value) : 1;
    size_t columns = 1;
    if (depth > 0)
        columns = json_array_size(depth == 2 ? json_array_get(value, 0) : value);
    size_t array = begin_array(file, name, MX_DOUBLE, rows, columns);
    size_t data = begin_element(file, MI_DOUBLE);
    for (size_t e = 0; e < rows * columns; e++) {
        const json_t *row = depth == 2 ? json_array_get(value, e % rows) : value;
        const json_t *entry = depth == 0 ? row : json_array_get(row, e / rows);
        double number = json_is_null(entry) ? NAN : json_number_value(entry) + json_is_true(entry);
        put(file, &number, sizeof number);
    }
    end_element(file, data);
    end_element(file, array);
}

/* Adds the names of a struct's fields, each padded to the same length. */
static void put_field_names(mat_file *file, json_t *object) {
    put(file, (uint32_t[]){MI_INT32 | sizeof(int32_t) << 16, FIELD_NAME_SIZE},
        2 * sizeof(uint32_t));
    size_t start = begin_element(file, MI_INT8);
    for (void *at = json_object_iter(object); at; at = json_object_iter_next(object, at)) {
        char name[FIELD_NAME_SIZE] = {0};
        (void)snprintf(name, sizeof name, "%s", json_object_iter_key(at));
        put(file, name, sizeof name);
    }
    end_element(file, start);
}

/* NOLINTNEXTLINE(misc-no-recursion): it goes only as deep as the command's own JSON */
static void put_value(mat_file *file, const char *name, json_t *value) {
    if (json_is_string(value)) {
        put_text(file, name, json_string_value(value));
    } else if (depth_of_numbers(value) >= 0) {
        put_numbers(file, name, value, depth_of_numbers(value));
    } else if (json_is_array(value)) {
        size_t start = begin_array(file, name, MX_CELL, 1, json_array_size(value));
        for (size_t i = 0; i < json_array_size(value); i++)
            put_value(file, "", json_array_get(value, i));
        end_element(file, start);
    } else {
        size_t start = begin_array(file, name, MX_STRUCT, 1, 1);
        put_field_names(file, value);
        for (void *at = json_object_iter(value); at; at = json_object_iter_next(value, at))
            put_value(file, "", json_object_iter_value(at));
        end_element(file, start);
    }
}

/* A row for each step, with each device's weight, or 0 where it rests. */
static void put_schedule(mat_file *file, const session *run) {
    size_t steps = ss_schedule_horizon(run->schedule);
    size_t array = begin_array(file, "schedule", MX_DOUBLE, steps, run->m);
    size_t data = begin_element(file, MI_DOUBLE);
    for (size_t e = 0; e < steps * run->m; e++)
        put(file, &(double){write_weight(run, e % steps, e / steps)}, sizeof(double));
    end_element(file, data);
    end_element(file, array);
}

exit_code write_mat(session *run, const char *json) {
    char heading[HEADER_TEXT_SIZE + 1];
    json_t *fields = json_loads(json, JSON_DECODE_INT_AS_REAL, NULL);
    mat_file file = {.failed = !fields};
    (void)snprintf(heading, sizeof heading, "%-*s", HEADER_TEXT_SIZE,
                   "MATLAB 5.0 MAT-file, written by sparsched");
    put(&file, heading, HEADER_TEXT_SIZE);
    /* The version, and two letters whose order shows that of the bytes. */
    put(&file, (uint16_t[]){0x0100, 'M' << 8 | 'I'}, 2 * sizeof(uint16_t));
    for (void *at = json_object_iter(fields); at; at = json_object_iter_next(fields, at))
        put_value(&file, json_object_iter_key(at), json_object_iter_value(at));
    if (run->schedule)
        put_schedule(&file, run);
    exit_code code = file.failed ? session_no_memory(run)
                                 : write_file(run, run->asked.output, file.bytes, file.size);
    json_decref(fields);
    free(file.bytes);
    return code;
}
