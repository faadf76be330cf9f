/* Checks the values that a user gives for options. */
#ifndef SS_REQUEST_OPTION_CHECK_H
#define SS_REQUEST_OPTION_CHECK_H

#include "base/context.h"
#include "request/option_table.h"

/* The user's values for one option. */
/* NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): callers list the fields in order */
typedef struct option_input {
    option_id id;         /* which option */
    size_t rows, columns; /* a list has one column */
    const void *entries;  /* NULL clears the option */
    bool as_doubles;      /* otherwise they are of the option's own type, with size_t for a count */
} option_input;

/* Entry i, whatever its type. */
double option_entry(option_input given, size_t i);

/* Refuses values that no system could take. The caller has entered the library's floating-point
 * mode, since they may hold NaNs. */
ss_status option_check(char *message, const option_input *inputs, size_t count);

/* Refuses an n by n matrix that is not symmetric, up to the rounding of printed numbers. */
ss_status option_check_symmetric(char *message, const char *noun, size_t n, const double *m);

/* Refuses a list of lower ends with an entry above the upper. Either may be absent. */
ss_status option_check_order(char *message, option_input lower, option_input upper);

#endif
