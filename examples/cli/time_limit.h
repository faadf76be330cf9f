/* --time-limit, which is for the whole command. Most of the library's calls can be asked to stop.
 * Reading a file and steering within limits cannot, so there an alarm ends the program. */
#ifndef CLI_TIME_LIMIT_H
#define CLI_TIME_LIMIT_H

#include "platform.h"

/* What a search must leave time for. */
typedef enum later_work {
    LATER_NOTHING,
    LATER_FINISHING, /* the inputs or the gains along its schedule */
    LATER_SEARCHING  /* work that may take as long as the search itself */
} later_work;

/* Times are those of time_now(), and infinite where there is no limit. */
typedef struct time_limit {
    double seconds;      /* as they were given */
    double end;          /* on the monotonic clock */
    bool lifted;         /* there is a result, and what must follow it is not stopped */
    bool ran_out;        /* the limit has ended a call */
    later_work next;     /* the work that must still fit after the search */
    double search_began; /* on the same clock */
    double search_end;   /* NaN until the search has a schedule */
} time_limit;

time_limit time_limit_start(double seconds);

static inline double time_limit_left(const time_limit *limit) {
    return limit->end - time_now();
}

/* Whether a call that has no result yet must stop now. */
bool time_limit_ends_call(time_limit *limit);

/* Returns the seconds in which the search must find a schedule. */
double time_limit_begin_search(time_limit *limit, later_work next);

/* Whether a search that has a schedule must stop now, for the sake of the later work. */
bool time_limit_ends_search(time_limit *limit);

/* Until alarm_cancel(), overrunning the limit ends the program with this line on standard
 * error. Nothing may be half written meanwhile. */
void time_limit_arm(const time_limit *limit, const char *line);

#endif
