/* Reads the array that a flag names, and fits it to the system by its axes and its labels. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "read/text.h"
#include "series.h"
#include "session.h"

/* NULL for steps and cases, which have no names and may be any number. */
static const name_list *names_along(const session *run, const ss_option *shape, ss_axis axis) {
    if (axis == SS_AXIS_ACTUATORS && option_is_loss(shape))
        return &run->devices;
    if (axis == SS_AXIS_ACTUATORS)
        return shape->rule ? &run->actuators : &run->drives;
    if (axis == SS_AXIS_OUTPUTS)
        return session_targets(run);
    return axis == SS_AXIS_STATES ? &run->states : NULL;
}

/* 0 if it is not known. */
static size_t length_of(const session *run, const ss_option *shape, ss_axis axis) {
    if (axis == SS_AXIS_STEPS)
        return settings_plans(&run->asked) ? 0 : (size_t)settings_number(&run->asked, "horizon");
    return names_along(run, shape, axis) ? names_along(run, shape, axis)->count : 0;
}

bool is_inline_list(const char *text) {
    return !path_exists(text) && *text && strcmp(text, "-") != 0 &&
           (strncmp(text, "inf", 3) == 0
                ? !text[3] || text[3] == ','
                : strchr("+-.0123456789", *text) &&
                      (strchr(text, ',') || !text[strspn(text, "+-.0123456789eEinf")]));
}

bool parse_list(session *run, const char *flag, const char *text, bool unlimited, matrix *out) {
    source list = {.path = flag, .why = &run->why};
    size_t count = 1;
    for (const char *at = text; *at; at++)
        count += *at == ',';
    if (!matrix_allocate(&list, 0, count, 1, out))
        return false;
    for (size_t i = 0; i < count; i++) {
        text += strspn(text, " ");
        size_t length = strcspn(text, ",");
        size_t sign = strspn(text, "+-");
        number_kind kind = text_number(text, length, '.', &out->values[i]);
        if (unlimited && length == sign + 3 && strncmp(text + sign, "inf", 3) == 0)
            out->values[i] = *text == '-' ? -DBL_MAX : DBL_MAX;
        else if (kind != NUMBER_REAL)
            return text_refuse_number(&list, 0, text, length, kind);
        text += length + (text[length] == ',');
    }
    return true;
}

/* Turns one value into as many. */
static bool spread(const source *file, size_t count, matrix *v) {
    double value = v->values[0];
    matrix_free(v);
    bool made = matrix_allocate(file, 0, count, 1, v);
    for (size_t i = 0; made && i < count; i++)
        v->values[i] = value;
    return made;
}

static bool may_have_forecast(const ss_option *shape) {
    int kind = shape->name ? settings_find_name(SERIES_NAMES, shape->name) : -1;
    return kind >= 0 && kind < SERIES_FORECASTS;
}

/* Makes it a column with a value for each of the axis, in its order. The names in a saved schedule
 * are those of the day that it was saved, so wholly other ones do not stop it. */
static bool fit_list(session *run, const char *flag, const char *path, const ss_option *shape,
                     bool one_for_all, matrix *v) {
    ss_axis axis = shape->rows;
    source file = session_source(run, path);
    const name_list *names = names_along(run, shape, axis);
    size_t length = length_of(run, shape, axis);
    if (one_for_all && names && v->rows * v->columns == 1 && !v->row_labels)
        return spread(&file, length, v);
    if (v->rows != 1 && v->columns != 1)
        return source_fail(&file, 0, "%s needs one row or one column, not %zu by %zu", flag,
                           v->rows, v->columns);
    if (v->columns > 1)
        matrix_turn(v);
    if (names && (v->rows <= length || !may_have_forecast(shape)) &&
        !names_align(&file, names, true, 0, v->rows, path == session_saved_from(run) || length == 1,
                     v))
        return false;
    if (length > 0 && v->rows != length && may_have_forecast(shape) && settings_plans(&run->asked))
        return source_fail(
            &file, 0,
            "%s needs %zu values, not %zu; a value for each step is given as --forecast %s=%s",
            flag, length, v->rows, flag + 2, path);
    return length == 0 || v->rows == length ||
           source_fail(&file, 0, "%s needs %zu values, not %zu", flag, length, v->rows);
}

/* Turns a list into the square matrix that has it as its diagonal. */
static bool make_diagonal(const source *file, matrix *m) {
    matrix square;
    if (!matrix_allocate(file, 0, m->rows, m->rows, &square))
        return false;
    for (size_t i = 0; i < m->rows; i++)
        square.values[i * m->rows + i] = m->values[i];
    matrix_free(m);
    *m = square;
    return true;
}

bool fit_table(session *run, const char *flag, const char *path, const name_list *columns,
               bool one_for_all, matrix *m) {
    source file = session_source(run, path);
    bool is_list = !m->timed && m->columns == 1 && !m->column_labels;
    if (is_list && one_for_all && m->rows == 1 && !spread(&file, columns->count, m))
        return false;
    if (is_list && m->rows == columns->count)
        matrix_turn(m); /* a table of one row */
    if (!names_align(&file, columns, false, 0, m->columns, path == session_saved_from(run), m))
        return false;
    return m->columns == columns->count ||
           source_fail(&file, 0, "the %s has %zu columns, and needs one for each of the %zu %ss",
                       flag + strspn(flag, "-"), m->columns, columns->count, columns->noun);
}

bool fit_values(session *run, const char *flag, const char *path, const ss_option *shape,
                matrix *m) {
    source file = session_source(run, path);
    const name_list *rows = names_along(run, shape, shape->rows);
    const name_list *columns = names_along(run, shape, shape->columns);
    bool lenient = path == session_saved_from(run);
    if (shape->columns == SS_AXIS_NONE)
        return fit_list(run, flag, path, shape, shape->name != NULL, m);
    if (shape->rows == shape->columns && (m->rows == 1 || m->columns == 1))
        return fit_list(run, flag, path, shape, true, m) && make_diagonal(&file, m);
    if (!rows)
        return fit_table(run, flag, path, columns, shape->rows == SS_AXIS_CASES, m);
    if (!names_align(&file, rows, true, 0, m->rows, lenient, m) ||
        !names_align(&file, columns, false, 0, m->columns, lenient, m))
        return false;
    return (m->rows == rows->count && m->columns == columns->count) ||
           source_fail(&file, 0, "%s is %zu by %zu, and must be %zu by %zu", flag, m->rows,
                       m->columns, rows->count, columns->count);
}

bool read_values(session *run, const char *flag, const char *text, const ss_option *shape,
                 matrix *out) {
    expectation expect = {.name = flag + 2,
                          .vector = shape->columns == SS_AXIS_NONE,
                          .square = shape->rows == shape->columns,
                          .unlimited = isinf(shape->neutral),
                          .switches = shape->type == SS_OPTION_SWITCH && shape->name};
    if (!expect.square) {
        expect.rows = length_of(run, shape, shape->rows);
        expect.columns = length_of(run, shape, shape->columns);
    }
    return (is_inline_list(text) ? parse_list(run, flag, text, isinf(shape->neutral), out)
                                 : session_read(run, text, expect, out, NULL)) &&
           fit_values(run, flag, text, shape, out);
}
