/* From the library's statuses to exit codes. */
#include "exit_code.h"

exit_code exit_code_for(ss_status status, const char *message, failure *why) {
    if (status == SS_OK)
        return EXIT_DONE;
    failure_set(why, "%s", *message ? message : ss_status_string(status));
    switch (status) {
    case SS_ERROR_ARGUMENT:
    case SS_ERROR_NOT_FINITE:
    case SS_ERROR_TOO_LARGE:
        return EXIT_BAD_INPUT;
    case SS_ERROR_NO_MEMORY:
        return EXIT_TROUBLE;
    case SS_ERROR_UNSUPPORTED:
        return EXIT_USAGE;
    case SS_ERROR_CANCELLED:
        return EXIT_INTERRUPTED;
    default:
        return EXIT_NO_SCHEDULE;
    }
}
