/* JSON, through Jansson. */
#ifndef CLI_READ_JSON_H
#define CLI_READ_JSON_H

#include <jansson.h>

#include "matrix.h"

/* Of decoded text. NULL after a failure. */
json_t *json_parse(const source *file);

/* A number, or arrays of them up to three deep, the first index outermost. A flat array is a
 * column. */
bool json_matrix(const source *file, const char *name, const json_t *value, matrix *out);

/* Whether the value is a pandas data frame in one of its orientations; and that as a matrix. */
bool json_is_frame(json_t *value);
bool json_frame(const source *file, json_t *value, expectation expect, matrix *out);

#endif
