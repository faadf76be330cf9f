/* A schedule that the command saved as JSON or CSV, or any table of steps by actuators. */
#ifndef CLI_READ_SAVED_H
#define CLI_READ_SAVED_H

#include "json.h"

#define SAVED_FORMAT "sparsched-schedule"
enum { SAVED_VERSION = 1 };

/* The lists are as ss_schedule_create() takes them. */
typedef struct saved {
    size_t horizon, total;
    size_t *counts, *actuators;
    double *weights;
    double *costs; /* NULL if the file has none */
    char metric[JSON_WORD_SIZE];
} saved;

/* For a system of m actuators. `out` needs freeing even on failure. */
bool saved_parse(source *file, size_t m, saved *out);
void saved_free(saved *schedule);

#endif
