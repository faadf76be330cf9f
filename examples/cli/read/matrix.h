/* A matrix read from a file, and the one entry point that reads any of the formats. */
#ifndef CLI_READ_MATRIX_H
#define CLI_READ_MATRIX_H

#include <stdbool.h>
#include <stddef.h>

#ifndef MATRIX_MOST_ENTRIES
#define MATRIX_MOST_ENTRIES 100000000
#endif

typedef struct matrix {
    size_t rows, columns;
    double *values;                     /* row-major, all finite */
    char **row_labels, **column_labels; /* printable UTF-8; NULL if the file has none */
} matrix;

/* Why something failed, in printable UTF-8. */
typedef struct failure {
    char text[640];
} failure;

typedef enum decimal_mark { DECIMAL_GUESS, DECIMAL_POINT, DECIMAL_COMMA } decimal_mark;

/* What the caller knows, which settles what a file leaves open. */
typedef struct expectation {
    const char *name; /* the variable to take from a MAT file */
    bool exact_name;  /* and no other, even if the file has only one */
    bool square;
    size_t rows; /* 0 if unknown */
    decimal_mark decimal;
} expectation;

/* A file in memory. A NUL follows the last byte. */
typedef struct source {
    const char *path;
    char *bytes;
    size_t size;
    failure *why;
} source;

/* The format is told from the contents. "file.mat:name" picks a variable. */
bool matrix_read(const char *path, expectation expect, matrix *out, failure *why);

/* Whether `path` is a MAT file with this variable in it. */
bool matrix_is_in(const char *path, const char *name);

/* Any format but MAT, which libmatio reads from the path. */
bool matrix_parse(source *file, expectation expect, matrix *out);

void matrix_free(matrix *m);

/* For the readers. All that return bool return false after setting the failure. */

bool failure_set(failure *why, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* "path:line: cause", without the line if that is 0. */
bool source_fail(const source *file, size_t line, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

bool source_load(const char *path, source *out, failure *why);
bool matrix_allocate(const source *file, size_t line, size_t rows, size_t columns, matrix *out);

bool market_matches(const source *file);
bool market_parse(source *file, matrix *out);
bool table_parse(source *file, expectation expect, matrix *out);
bool npy_matches(const source *file);
bool npy_parse(const source *file, matrix *out);
bool mat_matches(const char *path);
bool mat_has(const char *path, const char *name);
bool mat_read(const source *file, expectation expect, matrix *out);

#endif
