/* How the command ends. */
#ifndef CLI_EXIT_CODE_H
#define CLI_EXIT_CODE_H

#include <sparsched.h>

#include "read/matrix.h"

typedef enum exit_code {
    EXIT_DONE = 0,
    EXIT_TROUBLE = 1, /* memory, or the output */
    EXIT_USAGE = 2,
    EXIT_BAD_INPUT = 3,
    EXIT_NO_SCHEDULE = 4,
    EXIT_INTERRUPTED = 130
} exit_code;

/* The exit code for a status of the library, whose message it keeps. */
exit_code exit_code_for(ss_status status, const char *message, failure *why);

#endif
