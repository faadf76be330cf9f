/* A constraint as it is typed, in the plant's own names: "speed<=0.1", "comfort: 20<=hall<=23 ~5"
 * or "|a - 2*b|<=1". */
#ifndef CLI_CONSTRAINT_TEXT_H
#define CLI_CONSTRAINT_TEXT_H

#include "session.h"

typedef struct constraint_row {
    double *on_state, *on_inputs; /* which start as zeros */
    double lower, upper, weight;
} constraint_row;

/* Reads a whole constraint. `name` gets the length of the text before its colon, or 0 if it has no
 * name. */
bool constraint_text_read(const session *run, const source *file, const char *text,
                          constraint_row *row, size_t *name);

/* Adds `factor` times a sum of states, outputs and inputs, such as one name, to the row. */
bool constraint_text_add(const session *run, const source *file, const char *text, double factor,
                         constraint_row *row);

#endif
