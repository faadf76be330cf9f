/* The texts of the statuses, and the version. */
#include "sparsched.h"

#define TEXT(number) #number
#define VERSION(major, minor, patch) TEXT(major) "." TEXT(minor) "." TEXT(patch)

const char *ss_version(void) {
    return VERSION(SS_VERSION_MAJOR, SS_VERSION_MINOR, SS_VERSION_PATCH);
}

const char *ss_status_string(ss_status status) {
    static const char *const texts[] = {
        [SS_OK] = "success",
        [SS_ERROR_ARGUMENT] = "invalid argument",
        [SS_ERROR_NOT_FINITE] = "an entry is NaN or infinite",
        [SS_ERROR_TOO_LARGE] = "a size is past the library's limits",
        [SS_ERROR_NO_MEMORY] = "out of memory",
        [SS_ERROR_UNSUPPORTED] = "this combination has no meaning",
        [SS_ERROR_NOT_CONTROLLABLE] = "the system is not controllable",
        [SS_ERROR_SPARSITY_TOO_LOW] = "the sparsity is too low",
        [SS_ERROR_HORIZON_TOO_SHORT] = "the horizon is too short",
        [SS_ERROR_BUDGET_TOO_TIGHT] = "the budgets are too tight",
        [SS_ERROR_PRECISION] = "beyond double precision",
        [SS_ERROR_NONE_FOUND] = "no schedule of this kind was found",
        [SS_ERROR_RANK_DEFICIENT] = "the schedule is not controllable",
        [SS_ERROR_CANCELLED] = "cancelled",
        [SS_ERROR_TIME_LIMIT] = "the time limit ran out",
        [SS_ERROR_RULE_BROKEN] = "the schedule breaks a rule",
        [SS_ERROR_OUT_OF_REACH] = "the end is out of reach",
    };
    return (size_t)status < sizeof texts / sizeof *texts ? texts[status] : "unknown status";
}
