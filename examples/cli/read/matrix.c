/* Loads a file and hands it to the reader of its format. */
#include "matrix.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "text.h"

static const size_t MOST_BYTES = (size_t)1 << 30;

bool failure_set(failure *why, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(why->text, sizeof why->text, format, arguments);
    va_end(arguments);
    text_make_printable(why->text);
    return false;
}

bool source_fail(const source *file, size_t line, const char *format, ...) {
    char cause[400];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    if (line == 0)
        return failure_set(file->why, "%s: %s", file->path, cause);
    return failure_set(file->why, "%s:%zu: %s", file->path, line, cause);
}

static bool read_all(FILE *stream, source *file) {
    for (size_t capacity = 1 << 16;; capacity *= 2) {
        char *grown = realloc(file->bytes, capacity + 1);
        if (!grown)
            return source_fail(file, 0, "there is not enough memory to read it");
        file->bytes = grown;
        file->size += fread(file->bytes + file->size, 1, capacity - file->size, stream);
        file->bytes[file->size] = '\0';
        if (ferror(stream))
            return source_fail(file, 0, "cannot be read: %s", strerror(errno));
        if (file->size < capacity)
            return true;
        if (capacity >= MOST_BYTES)
            return source_fail(file, 0, "is too large: the limit is 1 GiB");
    }
}

bool source_load(const char *path, source *out, failure *why) {
    *out = (source){.path = path, .why = why};
    FILE *stream = strcmp(path, "-") == 0 ? stdin : fopen(path, "rb");
    if (!stream) {
        source_fail(out, 0, "cannot be opened: %s", strerror(errno));
        return false;
    }
    bool loaded = read_all(stream, out) && out->bytes;
    if (stream != stdin)
        (void)fclose(stream);
    return loaded;
}

bool matrix_allocate(const source *file, size_t line, size_t rows, size_t columns, matrix *out) {
    if (rows == 0 || columns == 0)
        return source_fail(file, line, "the matrix is empty (%zu by %zu)", rows, columns);
    if (rows > MATRIX_MOST_ENTRIES / columns)
        return source_fail(file, line,
                           "a matrix of %zu by %zu is too large: the limit is %d entries", rows,
                           columns, MATRIX_MOST_ENTRIES);
    *out = (matrix){
        .rows = rows, .columns = columns, .values = calloc(rows * columns, sizeof(double))};
    return out->values ||
           source_fail(file, line, "there is not enough memory for %zu by %zu", rows, columns);
}

static void free_labels(char **labels, size_t count) {
    for (size_t i = 0; labels && i < count; i++)
        free(labels[i]);
    free(labels);
}

void matrix_free(matrix *m) {
    free(m->values);
    free_labels(m->row_labels, m->rows);
    free_labels(m->column_labels, m->columns);
    *m = (matrix){0};
}

static bool parse(source *file, expectation expect, matrix *out) {
    if (npy_matches(file))
        return npy_parse(file, out);
    if (strncmp(file->bytes, "PK\3\4", 4) == 0)
        return source_fail(
            file, 0, "is a zip archive, such as .xlsx or .npz; save the matrix as CSV or .npy");
    if (strncmp(file->bytes, "\x1f\x8b", 2) == 0)
        return source_fail(file, 0, "is compressed; unpack it with gunzip first");
    if (!text_decode(file))
        return false;
    return market_matches(file) ? market_parse(file, out) : table_parse(file, expect, out);
}

bool matrix_parse(source *file, expectation expect, matrix *out) {
    *out = (matrix){0};
    if (parse(file, expect, out))
        return true;
    matrix_free(out);
    return false;
}

/* The path without a ":name" that is not part of the file's own name. */
static char *split_variable(const char *path, const char **name) {
    const char *colon = strrchr(path, ':');
    if (!colon || access(path, F_OK) == 0)
        return strdup(path);
    char *shorter = strndup(path, (size_t)(colon - path));
    if (shorter && !mat_matches(shorter)) {
        free(shorter);
        return strdup(path);
    }
    *name = colon + 1;
    return shorter;
}

bool matrix_read(const char *path, expectation expect, matrix *out, failure *why) {
    const char *name = NULL;
    char *plain = split_variable(path, &name);
    source file = {.path = plain, .why = why};
    bool read = false;
    *out = (matrix){0};
    if (!plain)
        return failure_set(why, "out of memory");
    if (name)
        expect = (expectation){.name = name, .exact_name = true};
    if (!mat_matches(plain))
        read = source_load(plain, &file, why) && matrix_parse(&file, expect, out);
    else if (mat_read(&file, expect, out))
        read = true;
    else
        matrix_free(out);
    free(file.bytes);
    free(plain);
    return read;
}

bool matrix_is_in(const char *path, const char *name) {
    return mat_matches(path) && mat_has(path, name);
}
