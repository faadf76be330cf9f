/* Tables that have a row for each step or for each time, and the real times of the steps. */
#ifndef CLI_SERIES_H
#define CLI_SERIES_H

#include "exit_code.h"
#include "read/calendar.h"
#include "read/matrix.h"

typedef struct session session;

/* The first seven are the planner's forecasts, in an order in which it can check them. */
typedef enum series_kind {
    SERIES_LOWER_LIMITS,
    SERIES_UPPER_LIMITS,
    SERIES_FUEL,
    SERIES_INPUT_REFERENCE,
    SERIES_MASK,
    SERIES_CONSTRAINT_LOWER,
    SERIES_CONSTRAINT_UPPER,
    SERIES_REFERENCE,
    SERIES_DISTURBANCE,
    SERIES_LOAD,
    SERIES_REQUIRED,
    SERIES_KINDS,
    SERIES_FORECASTS = SERIES_REFERENCE
} series_kind;

/* The library's name for each, and then NULL. */
extern const char *const SERIES_NAMES[];

/* What a table's times are in. */
typedef enum time_scale {
    TIMES_NONE,
    TIMES_NUMBERS,
    TIMES_ELAPSED,
    TIMES_CLOCK,
    TIMES_DATES
} time_scale;

typedef struct series {
    const char *path; /* NULL if it was not given */
    matrix table;     /* with its columns in the system's order */
    double *times;    /* of its rows, in seconds or for plain numbers in steps */
    time_scale scale;
    double offset; /* of dates from UTC, or NaN */
} series;

/* When step 0 is. */
typedef struct timeline {
    time_scale scale;
    double start, offset; /* as in a series */
    double step_seconds;  /* 0 if they are not known */
} timeline;

/* Reads every table that the command line names, and settles the timeline that they share. */
exit_code series_load_all(session *run);

/* Makes a row for each of so many steps from `first` on. A table without times has its first row at
 * `first`. It has no rows if the series was not given. */
exit_code series_for_steps(session *run, series_kind kind, size_t first, size_t steps, matrix *out);

/* The number of steps that its rows last for. */
size_t series_steps(const session *run, series_kind kind);

void series_free(series *own);

/* The parts of that which are about time: in timeline.c. */
exit_code timeline_read_times(session *run, series *own);
exit_code timeline_settle(session *run);

/* The length of a step in the units of a series' times. */
double timeline_step(const timeline *line, time_scale scale);

/* A step's time in seconds: from 1970 in the zone of the tables, or from the start of the clock. */
double timeline_local_seconds(const session *run, size_t step);

/* A step's time as a date, a clock time or a number. Returns the text. */
const char *timeline_text(const session *run, size_t step, char text[CALENDAR_TEXT_SIZE]);

#endif
