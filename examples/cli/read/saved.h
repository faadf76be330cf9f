/* A schedule that the command saved as JSON or CSV, or any table of steps by actuators. */
#ifndef CLI_READ_SAVED_H
#define CLI_READ_SAVED_H

#include "document.h"

#define SAVED_FORMAT "sparsched-schedule"
enum { SAVED_VERSION = 1, SAVED_WORD_SIZE = 40 };

/* What the file does not have has no rows. Labels are the names that it gives. */
typedef struct saved {
    matrix weights; /* a list of steps by actuators, which may be empty */
    matrix costs, outputs, tolerances, prior, x0, xf, state_weight, process_noise;
    char metric[SAVED_WORD_SIZE];

} saved;

/* For a system of m actuators, with what `expect` knows of tables. `out` needs freeing even on
 * failure. */
bool saved_read(const document *doc, const char *argument, size_t m, expectation expect,
                saved *out);

/* The same from bytes, which it may replace. */
bool saved_parse(source *file, size_t m, saved *out);
void saved_free(saved *schedule);

#endif
