/* A JSON reader that walks the text once, for a caller that knows what to expect. */
#ifndef CLI_READ_JSON_H
#define CLI_READ_JSON_H

#include "matrix.h"

enum { JSON_WORD_SIZE = 40 };

/* After the first fault, which sets the failure, every call does nothing. */
typedef struct json {
    const source *file;
    const char *at;
    bool failed;
} json;

void json_fail(json *in, const char *cause);

/* Loops over an array ('[') or an object ('{'): true while another item follows. `index` counts the
 * items so far. For an object it also reads the key, which is cut to fit. */
bool json_next(json *in, char bracket, size_t index, char key[JSON_WORD_SIZE]);

double json_number(json *in);
void json_word(json *in, char word[JSON_WORD_SIZE]);
void json_skip(json *in);

/* Fails unless the text has ended. */
void json_end(json *in);

#endif
