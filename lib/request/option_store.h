/* Checks the values that a user gives for options, and keeps copies of them. */
#ifndef SS_REQUEST_OPTION_STORE_H
#define SS_REQUEST_OPTION_STORE_H

#include "request/request.h"

/* The user's values for one option. */
/* NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): callers list the fields in order */
typedef struct option_input {
    option_id id;
    size_t rows, columns;
    const void *entries; /* NULL clears the option */
    bool as_doubles;     /* otherwise they are of the option's own type, with size_t for a count */
} option_input;

enum { OPTION_MOST_AT_ONCE = 6 };

/* Refuses values that no system could take. The caller has entered the library's floating-point
 * mode, since they may hold NaNs. */
ss_status option_check(char *message, const option_input *inputs, size_t count);

/* Refuses an n by n matrix that is not symmetric, up to the rounding of printed numbers. */
ss_status option_check_symmetric(char *message, const char *noun, size_t n, const double *m);

/* Refuses a list of lower ends with an entry above the upper. Either may be absent. */
ss_status option_check_order(char *message, option_input lower, option_input upper);

/* Sets all of these checked options in `kept` or, if memory runs out, none. A single switch or
 * count that is 0 counts as not set. */
ss_status option_store(allocator hooks, char *message, const option_input *inputs, size_t count,
                       request *kept);

/* Gives all the copies back. */
void option_store_clear(allocator hooks, request *kept);

/* The bytes that option_copy_saved() needs. */
size_t option_saved_bytes(const request *asked);

/* A request with the options that a schedule remembers, whose arrays are copied into `room`. */
request option_copy_saved(const request *asked, void *room);

#endif
