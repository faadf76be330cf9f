/* Shares the time limit among the command's steps, and sets the alarm. */
#include "time_limit.h"

#include <math.h>

#include "exit_code.h"

/* However long the files took, a search gets this long, or the whole limit if that is less. */
static const double LEAST_SECONDS = 0.2;

/* The alarm rings this much late, so that a call which can stop does so first, and a small job is
 * finished under any limit. */
static const double ALARM_DELAY = 0.5;

/* A limit of more than a year needs no alarm, and might not fit the timer. */
static const double LONGEST_ALARM = 3e7;

/* The inputs or the gains take up to about this many times as long as a search's first schedule,
 * which also factors or solves the whole plant once. Seen on dense plants of 300 and 900 states. */
static const double FINISHING_PER_FIRST_SCHEDULE = 3;

time_limit time_limit_start(double seconds) {
    return (time_limit){.seconds = seconds, .end = time_now() + fmax(seconds, LEAST_SECONDS)};
}

bool time_limit_ends_call(time_limit *limit) {
    bool ends = !limit->lifted && time_limit_left(limit) < 0;
    limit->ran_out |= ends;
    return ends;
}

double time_limit_begin_search(time_limit *limit, later_work next) {
    limit->next = isfinite(limit->end) ? next : LATER_NOTHING;
    limit->search_began = time_now();
    limit->search_end = NAN;
    return fmin(limit->seconds, fmax(time_limit_left(limit), LEAST_SECONDS));
}

bool time_limit_ends_search(time_limit *limit) {
    if (limit->next == LATER_NOTHING)
        return false;
    double now = time_now();
    if (isnan(limit->search_end))
        limit->search_end =
            limit->end - (limit->next == LATER_SEARCHING
                              ? (limit->end - limit->search_began) / 2
                              : FINISHING_PER_FIRST_SCHEDULE * (now - limit->search_began));
    limit->ran_out |= now > limit->search_end;
    return now > limit->search_end;
}

void time_limit_arm(const time_limit *limit, const char *line) {
    double wait = fmax(time_limit_left(limit), 0) + ALARM_DELAY;
    if (wait <= LONGEST_ALARM)
        alarm_set(wait, line, EXIT_NO_SCHEDULE);
}
