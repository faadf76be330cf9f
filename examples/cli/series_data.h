/* Tables that have a row for each step or for each time, and the real times of the steps. */
#ifndef CLI_SERIES_DATA_H
#define CLI_SERIES_DATA_H

#include <stdlib.h>

#include "read/matrix.h"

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

/* What a table's times are in. */
typedef enum time_scale {
    TIMES_NONE,
    TIMES_NUMBERS,
    TIMES_ELAPSED,
    TIMES_CLOCK,
    TIMES_DATES
} time_scale;

/* One table, as it was read. */
typedef struct series {
    const char *path; /* NULL if it was not given */
    matrix table;     /* with its columns in the system's order */
    double *times;    /* of its rows, in seconds or for plain numbers in steps */
    time_scale scale; /* what kind of times it has */
    double offset;    /* of dates from UTC, or NaN */
} series;

static inline void series_free(series *own) {
    matrix_free(&own->table);
    free(own->times);
    *own = (series){0};
}

/* When step 0 is. */
typedef struct timeline {
    time_scale scale;     /* what kind of times the results show */
    double start, offset; /* as in a series */
    double step_seconds;  /* 0 if they are not known */
} timeline;

#endif
