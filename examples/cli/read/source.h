/* A file in memory, and the way that readers fail. All that return bool return false after setting
 * the failure. */
#ifndef CLI_READ_SOURCE_H
#define CLI_READ_SOURCE_H

#include <stdbool.h>
#include <stddef.h>

#include "../platform.h"

#ifndef SOURCE_MOST_BYTES
#define SOURCE_MOST_BYTES ((size_t)1 << 30) /* also after unpacking */
#endif

/* Why something failed, and what a reader had to assume, in printable UTF-8. */
typedef struct failure {
    char text[1024];  /* the cause */
    char doubt[1200]; /* a line for each thing that it could have read otherwise */
    char notes[2000]; /* a line for each thing that was passed over */
    bool no_memory;   /* that is the cause, and not the input */
} failure;

/* A NUL follows the last byte. */
typedef struct source {
    const char *path; /* its name, for messages */
    char *bytes;      /* its contents */
    size_t size;      /* its contents */
    failure *why;     /* where a reader reports */
} source;

bool failure_set(failure *why, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* "path:line: cause", without the line if that is 0. */
bool source_fail(const source *file, size_t line, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Adds "path: remark" to the notes, unless it is there. */
void source_note(const source *file, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* Adds "path:line: doubt" to the doubts, which become warnings. */
void source_doubt(const source *file, size_t line, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

bool source_no_memory(const source *file);
bool source_too_large(const source *file);

/* "-" is standard input. */
bool source_load(const char *path, source *out, failure *why);
bool source_starts_with(const source *file, const char *bytes, size_t count);

/* A copy of at most so many bytes of the text, with a NUL after them; NULL if there is no memory.
 */
char *source_copy(const char *text, size_t length);

/* Makes room for item `count` of an array that doubles as it grows. */
bool source_grow(const source *file, void *array, size_t *capacity, size_t count, size_t size);

#endif
