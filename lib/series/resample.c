/* Sorts the rows by time, and goes along them and the steps together. Times are measured in steps.
 */
#include <gsl/gsl_sort_double.h>
#include <math.h>
#include <string.h>

#include "series/series.h"

/* Times that are within this share of a step are the same, so that 3 times 0.1 is 0.3. */
static const double SAME_TIME = 1e-6;

/* The rows in order, with one for each time. */
typedef struct sorted_table {
    size_t rows, columns;
    double *times, *values; /* the rows in order of time, which is in steps */
} sorted_table;

static double *row_of(const sorted_table *table, size_t row) {
    return table->values + row * table->columns;
}

/* Writes the one row that stands for those that have the same time. */
static ss_status merge(context *ctx, timed_table given, const size_t *rows, size_t count,
                       unsigned how, double *out) {
    size_t first = rows[0];
    size_t last = rows[0];
    bool differ = false;
    for (size_t i = 0; i < count; i++) {
        first = size_min(first, rows[i]);
        last = size_max(last, rows[i]);
        for (size_t j = 0; j < given.columns; j++) {
            out[j] += given.values[rows[i] * given.columns + j] / (double)count;
            differ |= given.values[rows[i] * given.columns + j] !=
                      given.values[rows[0] * given.columns + j];
        }
    }
    if (differ && !(how & (SS_SERIES_KEEP_FIRST | SS_SERIES_KEEP_LAST | SS_SERIES_KEEP_MEAN)))
        return FAIL(
            ctx, SS_ERROR_UNSUPPORTED,
            "a time is given twice with other values, in rows %zu and %zu (counting from 0)", first,
            last);
    if (!differ || !(how & SS_SERIES_KEEP_MEAN))
        memcpy(out, given.values + (how & SS_SERIES_KEEP_FIRST ? first : last) * given.columns,
               given.columns * sizeof *out);
    return SS_OK;
}

/* Sorts the rows, turns their times into steps from the start, and merges rows of the same time. */
static ss_status sort_rows(context *ctx, timed_table given, double start, double step, unsigned how,
                           sorted_table *out) {
    size_t *order = TAKE(ctx, size_t, given.rows);
    *out = (sorted_table){0, given.columns, TAKE(ctx, double, given.rows), NULL};
    out->values = arena_take(ctx->pool, given.rows, given.columns * sizeof(double));
    TRY(context_memory(ctx));
    gsl_sort_index(order, given.times, 1, given.rows);
    for (size_t first = 0, end = 0; first < given.rows; first = end) {
        double time = (given.times[order[first]] - start) / step;
        while (end < given.rows && given.times[order[end]] == given.times[order[first]])
            end++;
        out->times[out->rows] = fabs(time - round(time)) < SAME_TIME ? round(time) : time;
        TRY(merge(ctx, given, order + first, end - first, how, row_of(out, out->rows++)));
    }
    return SS_OK;
}

/* Whether most rows are nearer to the next than a step. */
static bool is_finer(const sorted_table *table) {
    size_t near = 0;
    for (size_t row = 1; row < table->rows; row++)
        near += table->times[row] - table->times[row - 1] < 1 - SAME_TIME;
    return table->rows > 2 && 2 * near >= table->rows;
}

/* The mean over the step that begins at `time`, while each row holds, from this one. An absent
 * limit counts only if there is no other. With `takes_least` it is the least value. */
static double mean_over_step(const sorted_table *table, size_t row, size_t j, double time,
                             bool takes_least) {
    double first = row_of(table, row)[j];
    double least = first;
    double base = NAN; /* sums are taken about it, so that equal values stay exact */
    double sum = 0;
    double covered = 0;
    for (double from = time; from < time + 1; row++) {
        double to = row + 1 < table->rows ? fmin(table->times[row + 1], time + 1) : time + 1;
        double value = row_of(table, row)[j];
        least = fmin(least, value);
        if (isfinite(value)) {
            base = isnan(base) ? value : base;
            sum += (value - base) * (to - from);
            covered += to - from;
        }
        from = to;
    }
    if (takes_least)
        return least;
    return covered > 0 ? base + sum / covered : first;
}

static double between_rows(const sorted_table *table, size_t row, size_t j, double time) {
    double value = row_of(table, row)[j];
    if (row + 1 == table->rows || time < table->times[row] ||
        !isfinite(row_of(table, row + 1)[j] - value))
        return value;
    return value + (row_of(table, row + 1)[j] - value) * (time - table->times[row]) /
                       (table->times[row + 1] - table->times[row]);
}

/* Makes a row for each step. Finer rows are averaged, and coarser ones held or interpolated. */
ss_status series_resample(context *ctx, timed_table given, double start, double step, unsigned how,
                          size_t steps, double *out) {
    sorted_table table;
    TRY(sort_rows(ctx, given, start, step, how, &table));
    bool finer = is_finer(&table);
    for (size_t k = 0, row = 0; k < steps; k++) {
        double time = (double)k;
        while (row + 1 < table.rows && table.times[row + 1] <= time)
            row++;
        size_t within =
            row + (table.times[row] < time); /* the first row that begins within this step */
        bool averages = finer || (within + 1 < table.rows && table.times[within + 1] < time + 1);
        for (size_t j = 0; j < table.columns; j++) {
            double *value = out + k * table.columns + j;
            if (averages)
                *value = mean_over_step(&table, row, j, time, how & SS_SERIES_SWITCHES);
            else if (how & SS_SERIES_INTERPOLATE && !(how & SS_SERIES_SWITCHES))
                *value = between_rows(&table, row, j, time);
            else
                *value = row_of(&table, row)[j];
        }
    }
    return SS_OK;
}
