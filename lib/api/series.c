/* The entry points for tables whose rows have times. */
#include "series/series.h"

#include <math.h>

#include "api/call.h"

static ss_status check_rows(context *ctx, size_t rows) {
    if (rows == 0 || rows > SS_MAX_SERIES_ROWS)
        return FAIL(ctx, rows ? SS_ERROR_TOO_LARGE : SS_ERROR_ARGUMENT,
                    "a series has from 1 to %d rows, not %zu", SS_MAX_SERIES_ROWS, rows);
    return call_reserve(ctx, 0);
}

static ss_status read_times(context *ctx, size_t count, const char *const *texts, unsigned how,
                            double *seconds, ss_time_kind *kind, double *offset) {
    REQUIRE(ctx, texts);
    REQUIRE(ctx, seconds);
    TRY(check_rows(ctx, count));
    return series_read_times(ctx, count, texts, how, seconds, kind, offset);
}

ss_status ss_series_times(size_t count, const char *const *texts, unsigned how, ss_workspace *ws,
                          double *seconds, ss_time_kind *kind, double *offset) {
    call frame;
    ss_time_kind unused_kind = SS_TIME_DATE;
    double unused_offset = 0;
    return call_end(&frame,
                    read_times(call_begin(&frame, ws, NULL), count, texts, how, seconds,
                               kind ? kind : &unused_kind, offset ? offset : &unused_offset));
}

/* Checks a table with times, and turns it into a row for each step. */
static ss_status resample(context *ctx, timed_table given, double start, double step, unsigned how,
                          size_t steps, double *out) {
    const double *times = given.times;
    const double *values = given.values;
    REQUIRE(ctx, times);
    REQUIRE(ctx, values);
    REQUIRE(ctx, out);
    TRY(check_rows(ctx, given.rows));
    if (given.columns == 0 || given.columns > SS_MAX_COLUMNS)
        return FAIL(ctx, SS_ERROR_ARGUMENT, "a series has from 1 to %d columns, not %zu",
                    SS_MAX_COLUMNS, given.columns);
    if (!isfinite(start) || !isfinite(step) || step <= 0)
        return FAIL(ctx, SS_ERROR_ARGUMENT,
                    "the start must be finite and the step positive, not %g and %g", start, step);
    TRY(call_check_finite(ctx, "times", times, given.rows));
    for (size_t i = 0; i < given.rows * given.columns; i++)
        if (isnan(values[i]))
            return FAIL(ctx, SS_ERROR_NOT_FINITE,
                        "the value at row %zu, column %zu (counting from 0) is NaN",
                        i / given.columns, i % given.columns);
    return series_resample(ctx, given, start, step, how, steps, out);
}

ss_status ss_series_resample(size_t rows, size_t columns, const double *times, const double *values,
                             double start, double step, unsigned how, size_t steps,
                             ss_workspace *ws, double *out) {
    call frame;
    return call_end(&frame, resample(call_begin(&frame, ws, NULL),
                                     (timed_table){rows, columns, times, values}, start, step, how,
                                     steps, out));
}
