/* Counts the cells of a text as it goes by, so that one with too many is refused before it is held.
 */
#ifndef CLI_READ_CELL_COUNTER_H
#define CLI_READ_CELL_COUNTER_H

#include "source.h"

typedef struct cell_counter {
    size_t seen[256];       /* how often each byte came, with a run of blanks as one */
    unsigned char previous; /* the byte before */
    bool exempt;            /* it is not text, or is a format that states its sizes */
} cell_counter;

/* Takes the next piece, and fails once there are too many cells. */
bool cell_counter_add(const source *file, const char *bytes, size_t count, cell_counter *counter);

#endif
