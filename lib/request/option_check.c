/* Each check here needs only the option's own row. request.c checks it against the system. */
#include "request/option_check.h"

#include <float.h>
#include <math.h>
#include <stdio.h>

/* Next to the diagonal, a product formed in single precision can be this far from symmetric. */
static const double ROUNDED_ASYMMETRY = 1e-5;

static const struct {
    size_t most;
    const char *unit;
} AXES[] = {[SS_AXIS_NONE] = {1, "value"},
            [SS_AXIS_STEPS] = {SS_MAX_HORIZON, "step"},
            [SS_AXIS_ACTUATORS] = {SS_MAX_ACTUATORS, "actuator"},
            [SS_AXIS_STATES] = {SS_MAX_SPARSE_STATES, "state"},
            [SS_AXIS_OUTPUTS] = {SS_MAX_STATES, "output"},
            [SS_AXIS_CASES] = {SS_MAX_COLUMNS, "row"}};

/* Sets the message and evaluates to the status. */
#define REFUSE(status, ...) (context_describe(message, __VA_ARGS__), (ss_status)(status))

double option_entry(option_input given, size_t i) {
    ss_option_type type = option_row_of(given.id)->info.type;
    if (given.as_doubles || type == SS_OPTION_REAL)
        return ((const double *)given.entries)[i];
    if (type == SS_OPTION_SWITCH)
        return ((const unsigned char *)given.entries)[i];
    return (double)((const size_t *)given.entries)[i];
}

static ss_status check_axis(char *message, const char *noun, ss_axis axis, size_t length) {
    if (length >= 1 && length <= AXES[axis].most)
        return SS_OK;
    if (length == 0 || axis == SS_AXIS_NONE)
        return REFUSE(SS_ERROR_ARGUMENT, "%s must have %s one %s", noun,
                      axis == SS_AXIS_NONE ? "a column of" : "at least", AXES[axis].unit);
    return REFUSE(SS_ERROR_TOO_LARGE, "%s cannot have %zu %ss: the limit is %zu", noun, length,
                  AXES[axis].unit, AXES[axis].most);
}

/* Refuses an array that is empty, too large, or not square where it must be. */
static ss_status check_shape(char *message, option_input given) {
    const option_row *row = option_row_of(given.id);
    TRY(check_axis(message, row->noun, row->info.rows, given.rows));
    TRY(check_axis(message, row->noun, row->info.columns, given.columns));
    if (given.rows > SS_MAX_COLUMNS / given.columns)
        return REFUSE(SS_ERROR_TOO_LARGE, "%s of %zu by %zu is past the limit of %d entries",
                      row->noun, given.rows, given.columns, SS_MAX_COLUMNS);
    if (row->symmetric && given.rows != given.columns)
        return REFUSE(SS_ERROR_ARGUMENT, "%s is %zu by %zu, and must be square", row->noun,
                      given.rows, given.columns);
    return SS_OK;
}

/* Names the entry, its place and its value, and says what is wanted there. */
static ss_status refuse_entry(char *message, option_input given, size_t i, const char *wanted) {
    const option_row *row = option_row_of(given.id);
    double value = option_entry(given, i);
    char number[32];
    (void)snprintf(number, sizeof number, "%.10g", value);
    if (!option_is_array(given.id))
        return REFUSE(given.id == OPTION_HORIZON && value > SS_MAX_HORIZON ? SS_ERROR_TOO_LARGE
                                                                           : SS_ERROR_ARGUMENT,
                      "%s is %s, and must be %s", row->noun, number, wanted);
    context_describe(message, "%s[%zu] is %s, and must be %s", row->info.name, i,
                     isnan(value) ? "NaN" : number, wanted);
    if (row->info.columns != SS_AXIS_NONE)
        context_add_text(message, " (row %zu, column %zu, counting from 0)", i / given.columns,
                         i % given.columns);
    else if (row->info.rows != SS_AXIS_STEPS)
        context_add_text(message, " (%s %zu, counting from 0)", AXES[row->info.rows].unit, i);
    return isfinite(value) ? SS_ERROR_ARGUMENT : SS_ERROR_NOT_FINITE;
}

/* Refuses the first entry that is outside the option's range, or is not whole where it must be. */
static ss_status check_entries(char *message, option_input given) {
    const option_row *row = option_row_of(given.id);
    bool whole = row->info.type == SS_OPTION_COUNT || row->info.type == SS_OPTION_WORD;
    for (size_t i = 0; i < given.rows * given.columns; i++) {
        double value = option_entry(given, i);
        if (!(value >= row->range->least && value <= row->range->most))
            return refuse_entry(message, given, i, row->range->text);
        if (whole && value != floor(value))
            return refuse_entry(message, given, i, "a whole number");
    }
    return SS_OK;
}

/* A difference is measured against the two diagonal entries, so the units of the states do not
 * matter. */
ss_status option_check_symmetric(char *message, const char *noun, size_t n, const double *m) {
    for (size_t i = 0; i < n; i++) {
        for (size_t j = i + 1; j < n; j++) {
            double difference = fabs(m[i * n + j] - m[j * n + i]);
            if (difference >
                ROUNDED_ASYMMETRY * sqrt(fabs(m[i * n + i])) * sqrt(fabs(m[j * n + j])))
                return REFUSE(SS_ERROR_ARGUMENT,
                              "%s is not symmetric: entry (%zu, %zu) is %.9g and entry (%zu, %zu) "
                              "is %.9g, which differ by %.2g",
                              noun, i, j, m[i * n + j], j, i, m[j * n + i], difference);
        }
    }
    return SS_OK;
}

ss_status option_check_order(char *message, option_input lower, option_input upper) {
    const option_row *row = option_row_of(lower.id);
    for (size_t i = 0; lower.entries && upper.entries && i < size_min(lower.rows, upper.rows); i++)
        if (option_entry(lower, i) > option_entry(upper, i))
            return REFUSE(SS_ERROR_ARGUMENT,
                          "%s cross: the lower is %g and the upper %g (%s %zu, counting from 0)",
                          row->noun, option_entry(lower, i), option_entry(upper, i),
                          AXES[row->info.rows].unit, i);
    return SS_OK;
}

ss_status option_check(char *message, const option_input *inputs, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (!inputs[i].entries)
            continue;
        TRY(check_shape(message, inputs[i]));
        TRY(check_entries(message, inputs[i]));
        if (option_row_of(inputs[i].id)->symmetric)
            TRY(option_check_symmetric(message, option_row_of(inputs[i].id)->noun, inputs[i].rows,
                                       inputs[i].entries));
        if (i > 0 && option_row_of(inputs[i - 1].id)->below_next)
            TRY(option_check_order(message, inputs[i - 1], inputs[i]));
    }
    return SS_OK;
}
