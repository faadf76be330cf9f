/* Reads the references, disturbances, forecasts and masks, and matches their columns to the system
 * by name. */
#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "series.h"
#include "timeline.h"

const char *const SERIES_NAMES[] = {"lower_limits",
                                    "upper_limits",
                                    "fuel",
                                    "input_reference",
                                    "mask",
                                    "constraint_lower",
                                    "constraint_upper",
                                    "reference",
                                    "disturbance",
                                    "load",
                                    "required",
                                    NULL};

static const name_list *columns_of(const session *run, series_kind kind) {
    if (kind == SERIES_REFERENCE)
        return session_targets(run);
    if (kind == SERIES_DISTURBANCE || kind == SERIES_LOAD)
        return &run->states;
    if (kind == SERIES_CONSTRAINT_LOWER || kind == SERIES_CONSTRAINT_UPPER)
        return &run->constraints;
    return kind == SERIES_MASK || kind == SERIES_REQUIRED ? &run->actuators : &run->drives;
}

static bool is_rule(series_kind kind) {
    return kind == SERIES_MASK || kind == SERIES_REQUIRED;
}

/* -1 for lower ends, 1 for upper ones, and otherwise 0. */
static int side_of(series_kind kind) {
    if (kind == SERIES_LOWER_LIMITS || kind == SERIES_CONSTRAINT_LOWER)
        return -1;
    return kind == SERIES_UPPER_LIMITS || kind == SERIES_CONSTRAINT_UPPER;
}

/* An array has no headings. A first column too many that keeps rising or falling is its times. */
static bool take_first_column_as_times(const source *file, size_t columns, series *own) {
    matrix *m = &own->table;
    bool is_ordered = !m->timed && !m->column_labels && !m->row_labels &&
                      m->columns == columns + 1 && m->rows > 1;
    for (size_t row = 1; is_ordered && row < m->rows; row++)
        is_ordered = (m->values[row * m->columns] - m->values[(row - 1) * m->columns]) *
                         (m->values[m->columns] - *m->values) >
                     0;
    if (!is_ordered)
        return true;
    if (!(own->times = calloc(m->rows, sizeof *own->times)))
        return source_no_memory(file);
    for (size_t row = 0; row < m->rows; row++) {
        own->times[row] = m->values[row * m->columns];
        memmove(m->values + row * columns, m->values + row * m->columns + 1,
                columns * sizeof(double));
    }
    m->columns = columns;
    m->timed = true;
    source_note(file, "the first column is taken as the times");
    return true;
}

/* Gives a narrower table all its columns. With `places`, each of its own goes there and the others
 * get the options' values, or zeros. Without, its one column stands for all. */
static bool widen(const session *run, const source *file, series_kind kind, const size_t *places,
                  matrix *m) {
    size_t columns = columns_of(run, kind)->count;
    matrix wide;
    if (!matrix_allocate(file, 0, m->rows, columns, &wide))
        return false;
    for (size_t row = 0; row < m->rows; row++) {
        for (size_t j = 0; j < columns; j++) {
            if (!places)
                wide.values[row * columns + j] = m->values[row];
            else if (kind < SERIES_FORECASTS)
                wide.values[row * columns + j] = session_entry(run, SERIES_NAMES[kind], j);
        }
        for (size_t j = 0; places && j < m->columns; j++)
            wide.values[row * columns + places[j]] = m->values[row * m->columns + j];
    }
    matrix_free_labels(m->column_labels, m->columns);
    free(m->values);
    m->column_labels = NULL;
    m->values = wide.values;
    m->columns = columns;
    return true;
}

/* Spreads a table that names only some columns over all of them. */
static bool take_named_columns(session *run, const source *file, series_kind kind, matrix *m) {
    const name_list *names = columns_of(run, kind);
    size_t *places = calloc(m->columns, sizeof *places);
    bool fits = places ? names_find(file, names, m->column_labels, m->columns, places)
                       : source_no_memory(file);
    for (size_t j = 0; fits && places && j < m->columns; j++)
        for (size_t other = 0; fits && other < j; other++)
            fits =
                places[other] != places[j] || source_fail(file, 0, "the %s \"%s\" is there twice",
                                                          names->noun, m->column_labels[j]);
    fits = fits && widen(run, file, kind, places, m);
    free(places);
    return fits;
}

/* A forecast of one column, such as a tariff, is for all, unless it is headed by the name of one.
 */
static bool stands_for_all(const session *run, series_kind kind, const matrix *m) {
    failure unused = {0};
    size_t place = 0;
    return m->columns == 1 &&
           (!m->column_labels || !names_find(&(source){.path = "", .why = &unused},
                                             columns_of(run, kind), m->column_labels, 1, &place));
}

/* Brings a series to a column for each state, actuator or constraint, in the system's order. */
static bool fit_columns(session *run, series_kind kind, const char *flag, bool is_forecast,
                        series *own) {
    source file = session_source(run, own->path);
    const name_list *names = columns_of(run, kind);
    matrix *m = &own->table;
    if (!take_first_column_as_times(&file, names->count, own))
        return false;
    if (is_forecast && stands_for_all(run, kind, m)) {
        if (m->column_labels && names->count > 1)
            source_note(&file, "its one column, \"%s\", stands for every %s", *m->column_labels,
                        names->noun);
        return widen(run, &file, kind, NULL, m);
    }
    if ((is_forecast || kind == SERIES_DISTURBANCE || kind == SERIES_LOAD) && m->column_labels &&
        m->columns < names->count)
        return take_named_columns(run, &file, kind, m);
    if (m->timed && m->columns != names->count && !m->column_labels)
        return source_fail(
            &file, 0, "has %zu columns beside its times, and needs one for each of the %zu %ss",
            m->columns, names->count, names->noun);
    return fit_table(run, flag, own->path, names, !is_rule(kind), m);
}

/* Reads one series from a file or a list of numbers, with its times. */
static exit_code load_series(session *run, series_kind kind, const char *flag, const char *text,
                             bool is_forecast) {
    static const char *const blanks[] = {"-inf", NULL, "inf"};
    series *own = &run->tables[kind];
    const name_list *names = columns_of(run, kind);
    if (!text)
        return EXIT_DONE;
    if (own->path || names->count == 0) {
        failure_set(&run->why,
                    own->path ? "%s is given twice"
                              : "there are no constraints for a forecast of %s",
                    SERIES_NAMES[kind]);
        return EXIT_USAGE;
    }
    expectation expect = {.name = SERIES_NAMES[kind],
                          .switches = is_rule(kind),
                          .columns = names->count,
                          .unlimited = side_of(kind) != 0,
                          .series = true,
                          .blank = blanks[side_of(kind) + 1],
                          .names = names->names};
    if (is_rule(kind) && !settings_plans(&run->asked))
        expect.rows = (size_t)settings_number(&run->asked, "horizon");
    own->path = is_inline_list(text) ? flag : text;
    STEP(session_input(is_inline_list(text)
                           ? parse_list(run, flag, text, expect.unlimited, &own->table)
                           : session_read(run, text, expect, &own->table, NULL)));
    for (size_t i = 0; expect.unlimited && i < own->table.rows * own->table.columns; i++)
        if (fabs(own->table.values[i]) == DBL_MAX)
            own->table.values[i] *= INFINITY;
    STEP(session_input(fit_columns(run, kind, flag, is_forecast, own)));
    session_voice_doubt(run);
    return timeline_read_times(run, own);
}

/* The text is NAME=TABLE. */
static exit_code load_forecast(session *run, const char *text) {
    char name[FLAG_NAME_SIZE];
    (void)snprintf(name, sizeof name, "%.*s", (int)strcspn(text, "="), text);
    for (char *at = name; (at = strchr(at, '-'));)
        *at = '_';
    int kind = settings_find_name(SERIES_NAMES, name);
    if (kind >= 0 && kind < SERIES_FORECASTS && strchr(text, '='))
        return load_series(run, (series_kind)kind, "--forecast", strchr(text, '=') + 1, true);
    failure_set(&run->why,
                "--forecast is NAME=TABLE, with one of the names fuel, lower-limits, upper-limits, "
                "input-reference, "
                "mask, constraint-lower and constraint-upper, not \"%s\"",
                text);
    return EXIT_USAGE;
}

/* A mask or a table of required picks becomes its option. Only a plan's mask with times stays, as a
 * forecast. */
static exit_code hand_over_rule(session *run, series_kind kind) {
    const settings *asked = &run->asked;
    series *own = &run->tables[kind];
    matrix *option = &run->option[option_place(SERIES_NAMES[kind])];
    size_t horizon = (size_t)settings_number(asked, "horizon");
    if (!settings_text(asked, SERIES_NAMES[kind]) ||
        (kind == SERIES_MASK && own->scale != TIMES_NONE && settings_plans(asked)))
        return EXIT_DONE;
    if (own->scale == TIMES_NONE) {
        *option = own->table;
        own->table = (matrix){0};
    } else if (horizon == 0 && asked->simulate > 0) {
        failure_set(&run->why, "%s has times, so give the horizon with -k", own->path);
        return EXIT_USAGE;
    } else {
        size_t simulated = settings_plans(asked) ? asked->simulate : 0;
        size_t steps = horizon > 0 ? horizon + simulated : timeline_steps_covered(run, kind);
        STEP(series_for_steps(run, kind, 0, steps > 0 ? steps : 1, option));
    }
    series_free(own);
    return EXIT_DONE;
}

exit_code series_load_all(session *run) {
    const settings *asked = &run->asked;
    ss_time_kind kind = SS_TIME_DATE;
    if (asked->step_length && (ss_series_times(1, &asked->step_length, 0, NULL,
                                               &run->times.step_seconds, &kind, NULL) != SS_OK ||
                               kind == SS_TIME_DATE || !(run->times.step_seconds > 0))) {
        failure_set(&run->why,
                    "--step-length needs a length of time with its unit, such as 30min, 1h or "
                    "0.5s, not \"%s\"",
                    asked->step_length);
        return EXIT_USAGE;
    }
    STEP(load_series(run, SERIES_MASK, "--mask", settings_text(asked, "mask"), false));
    STEP(load_series(run, SERIES_REQUIRED, "--required", settings_text(asked, "required"), false));
    STEP(load_series(run, SERIES_REFERENCE, "--reference", asked->reference, false));
    STEP(load_series(run, SERIES_DISTURBANCE, "--disturbance", asked->disturbance, false));
    STEP(load_series(run, SERIES_LOAD, "--load", asked->load, false));
    for (size_t i = 0; i < asked->forecasts.count; i++)
        STEP(load_forecast(run, asked->forecasts.texts[i]));
    STEP(timeline_settle(run));
    STEP(hand_over_rule(run, SERIES_MASK));
    return hand_over_rule(run, SERIES_REQUIRED);
}

/* The last row lasts as long as the one before it. */
exit_code series_for_steps(session *run, series_kind kind, size_t first, size_t steps,
                           matrix *out) {
    static const unsigned kept[] = {0, SS_SERIES_KEEP_FIRST, SS_SERIES_KEEP_LAST,
                                    SS_SERIES_KEEP_MEAN};
    const series *own = &run->tables[kind];
    const matrix *given = &own->table;
    source file = session_source(run, own->path);
    *out = (matrix){0};
    if (given->rows == 0)
        return EXIT_DONE;
    STEP(session_input(matrix_allocate(&file, 0, steps, given->columns, out)));
    if (own->scale == TIMES_NONE) {
        for (size_t step = 0; step < steps; step++)
            memcpy(out->values + step * given->columns,
                   given->values + (step < given->rows ? step : given->rows - 1) * given->columns,
                   given->columns * sizeof(double));
        return EXIT_DONE;
    }
    double step = timeline_step(&run->times, own->scale);
    unsigned how = kept[run->asked.repeated_times] |
                   (run->asked.interpolate ? SS_SERIES_INTERPOLATE : 0U) |
                   (is_rule(kind) ? SS_SERIES_SWITCHES : 0U);
    ss_status status =
        ss_series_resample(given->rows, given->columns, own->times, given->values,
                           (double)first * step, step, how, steps, run->ws, out->values);
    if (status == SS_OK)
        return EXIT_DONE;
    return session_input(
        source_fail(&file, 0, "%s%s", ss_workspace_message(run->ws),
                    status == SS_ERROR_UNSUPPORTED
                        ? "; say which holds with --repeated-times first, last or mean"
                        : ""));
}
