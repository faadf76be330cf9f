/* The real times of the steps. */
#ifndef CLI_TIMELINE_H
#define CLI_TIMELINE_H

#include "read/calendar.h"
#include "session.h"

/* Turns the row labels of a table into its times. */
exit_code timeline_read_times(session *run, series *own);

/* Once all tables are read: decides when step 0 is, and how long a step lasts. */
exit_code timeline_settle(session *run);

/* The length of a step in the units of a series' times. */
double timeline_step(const timeline *line, time_scale scale);

/* The number of steps that the rows of a series last for. */
size_t timeline_steps_covered(const session *run, series_kind kind);

/* A step's time in seconds: from 1970 in the zone of the tables, or from the start of the clock. */
double timeline_local_seconds(const session *run, size_t step);

/* A step's time as a date, a clock time or a number. Returns the text. */
const char *timeline_text(const session *run, size_t step, char text[CALENDAR_TEXT_SIZE]);

#endif
