/* Keeps copies of the values that a user gives for options. */
#ifndef SS_REQUEST_OPTION_STORE_H
#define SS_REQUEST_OPTION_STORE_H

#include "request/option_check.h"
#include "request/request.h"

enum { OPTION_MOST_AT_ONCE = 6 };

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
