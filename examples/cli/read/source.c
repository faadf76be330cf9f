/* Loads files, and words failures. */
#include "source.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "utf8.h"

bool failure_set(failure *why, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(why->text, sizeof why->text, format, arguments);
    va_end(arguments);
    utf8_make_printable(why->text);
    why->no_memory = false;
    return false;
}

bool source_fail(const source *file, size_t line, const char *format, ...) {
    char cause[800];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    if (line == 0)
        return failure_set(file->why, "%s: %s", file->path, cause);
    return failure_set(file->why, "%s:%zu: %s", file->path, line, cause);
}

void source_doubt(const source *file, size_t line, const char *format, ...) {
    failure worded = {0};
    char doubt[400];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(doubt, sizeof doubt, format, arguments);
    va_end(arguments);
    source_fail(&(source){.path = file->path, .why = &worded}, line, "%s", doubt);
    size_t used = strlen(file->why->doubt);
    (void)snprintf(file->why->doubt + used, sizeof file->why->doubt - used, "%s\n", worded.text);
}

bool source_no_memory(const source *file) {
    source_fail(file, 0, "there is not enough memory to read it");
    file->why->no_memory = true;
    return false;
}

void source_note(const source *file, const char *format, ...) {
    char *notes = file->why->notes;
    char line[500];
    va_list arguments;
    (void)snprintf(line, sizeof line, "%.200s: ", file->path);
    va_start(arguments, format);
    (void)vsnprintf(line + strlen(line), sizeof line - strlen(line), format, arguments);
    va_end(arguments);
    utf8_make_printable(line);
    if (!strstr(notes, line))
        (void)snprintf(notes + strlen(notes), sizeof file->why->notes - strlen(notes), "%s\n",
                       line);
}

bool source_too_large(const source *file) {
    return source_fail(file, 0, "is too large: the limit is 1 GiB, packed or not");
}

bool source_starts_with(const source *file, const char *bytes, size_t count) {
    return file->size >= count && memcmp(file->bytes, bytes, count) == 0;
}

/* Reads a stream to its end, or to the limit on a file's size. */
static bool read_all(FILE *stream, source *file) {
    for (size_t capacity = 1 << 16;; capacity *= 2) {
        char *grown = realloc(file->bytes, capacity + 1);
        if (!grown)
            return source_no_memory(file);
        file->bytes = grown;
        file->size += fread(file->bytes + file->size, 1, capacity - file->size, stream);
        file->bytes[file->size] = '\0';
        if (ferror(stream))
            return source_fail(file, 0, "cannot be read: %s", strerror(errno));
        if (file->size < capacity)
            return true;
        /* libmatio reads only the variables that are wanted from such a file. */
        if (capacity >= SOURCE_MOST_BYTES)
            return (stream != stdin && source_starts_with(file, "MATLAB 7.3", 10)) ||
                   source_too_large(file);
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

bool source_grow(const source *file, void *array, size_t *capacity, size_t count, size_t size) {
    if (count < *capacity)
        return true;
    void *items = NULL;
    memcpy(&items, array, sizeof items);
    items = realloc(items, (2 * count + 64) * size);
    if (!items) {
        source_no_memory(file);
        return false;
    }
    memcpy(array, &items, sizeof items);
    *capacity = 2 * count + 64;
    return true;
}

char *source_copy(const char *text, size_t length) {
    size_t kept = 0;
    while (kept < length && text[kept])
        kept++;
    char *copy = calloc(kept + 1, 1);
    return copy ? memcpy(copy, text, kept) : NULL;
}
