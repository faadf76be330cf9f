/* Text as people save it: encodings, line ends and the spellings of numbers. */
#ifndef CLI_READ_TEXT_H
#define CLI_READ_TEXT_H

#include <stdint.h>

#include "matrix.h"
#include "utf8.h"

/* Replaces the file's bytes by UTF-8 with \n line ends, plain spaces and plain minus signs. It
 * reads UTF-8, UTF-16 and UTF-32, and takes bytes that are none of these as Windows-1252. */
bool text_decode(source *file);

typedef enum number_kind {
    NUMBER_NONE,
    NUMBER_REAL,
    NUMBER_NOT_FINITE, /* NaN, infinity, or too large for a double */
    NUMBER_COMPLEX
} number_kind;

/* Reads all of the text as a number with this decimal mark. The other mark, a space or an
 * apostrophe may group thousands. The exponent's letter may be Fortran's D. */
number_kind text_number(const char *text, size_t length, char mark, double *value);

/* Sets the failure for text that text_number() did not find real. */
bool text_refuse_number(const source *file, size_t line, const char *text, size_t length,
                        number_kind kind);

/* The length of the text before the first of these marks, less any spaces: "hall" of "hall (K)". */
size_t text_stem(const char *text, size_t length, const char *marks);

static inline bool text_is_space(char c) {
    return c == ' ' || c == '\t';
}

static inline bool text_is_digit(char c) {
    return c >= '0' && c <= '9';
}

#endif
