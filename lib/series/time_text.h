/* One date, clock time or length of time, as people and programs spell them. */
#ifndef SS_SERIES_TIME_TEXT_H
#define SS_SERIES_TIME_TEXT_H

#include <stdbool.h>

#include "sparsched.h"

typedef struct spelled_time {
    ss_time_kind kind;    /* a date, a clock time or a length */
    int year, month, day; /* of a date */
    bool may_swap;        /* the day and the month could be the other way round */
    double seconds;       /* since midnight, or of the whole length */
    double offset;        /* from UTC, in seconds; NaN if it has none */
} spelled_time;

/* False if the text is none of those. Where the order is open, the first number is taken as the
 * day. Neither is checked against the calendar. */
bool time_text_read(const char *text, spelled_time *out);

#endif
