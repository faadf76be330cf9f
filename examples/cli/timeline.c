/* All tables share one timeline, whose step 0 is --start-time or else their earliest row. */
#include <math.h>
#include <stdlib.h>
#include <strings.h>

#include "read/grid.h"
#include "timeline.h"

/* Numbers from these on count seconds, milliseconds, microseconds or nanoseconds from 1970. */
static const double EPOCH_SECONDS = 1e9;
static const double EPOCH_FINER = 1e11;

/* A spreadsheet's numbers for the first days of 2000 and 2050. */
static const double SERIAL_DAYS[] = {36526, 54789};

static const char ORDER_ADVICE[] =
    "say which with --date-order day-first or --date-order month-first";

static time_scale scale_of(ss_time_kind kind) {
    static const time_scale scales[] = {[SS_TIME_DATE] = TIMES_DATES,
                                        [SS_TIME_CLOCK] = TIMES_CLOCK,
                                        [SS_TIME_ELAPSED] = TIMES_ELAPSED};
    return scales[kind];
}

static unsigned date_order(const session *run) {
    static const unsigned orders[] = {0, SS_SERIES_DAY_FIRST, SS_SERIES_MONTH_FIRST};
    return orders[run->asked.date_order];
}

/* The seconds in the unit that a heading names, as "time (min)" and "hours" do, or 0. */
static double unit_of_heading(const char *heading) {
    char text[64];
    double seconds = 0;
    const char *unit = heading + strcspn(heading, " _([/");
    unit = *unit ? unit + strspn(unit, " _([/") : heading;
    (void)snprintf(text, sizeof text, "1 %.*s", (int)strcspn(unit, ")]"), unit);
    return ss_series_times(1, &(const char *){text}, 0, NULL, &seconds, NULL, NULL) == SS_OK
               ? seconds
               : 0;
}

static bool counts_rows(const series *own) {
    for (size_t row = 0; row < own->table.rows; row++)
        if (own->times[row] != own->times[0] + (double)row)
            return false;
    return *own->times == 0 || *own->times == 1;
}

/* Plain numbers are in the units of --period, or else of their heading, or else are steps. Steps
 * that only count the rows are an index. */
static void scale_numbers(session *run, series *own) {
    const char *heading = own->table.time_heading;
    bool are_steps = strncasecmp(heading, "step", 4) == 0;
    double unit =
        run->times.step_seconds > 0 && run->asked.period == 0 ? unit_of_heading(heading) : 0;
    double factor = run->asked.period > 0 && !are_steps ? 1 / run->asked.period : 1;
    own->scale = are_steps && counts_rows(own) ? TIMES_NONE : TIMES_NUMBERS;
    if (*own->times >= EPOCH_SECONDS) {
        own->scale = TIMES_DATES;
        for (factor = 1; *own->times * factor >= EPOCH_FINER;)
            factor /= 1000;
    } else if (unit > 0) {
        factor = unit / run->times.step_seconds;
    } else if (!are_steps && *own->times >= SERIAL_DAYS[0] && *own->times < SERIAL_DAYS[1]) {
        session_warn(run,
                     "the times of %s are taken as %s; if they are a spreadsheet's numbers for "
                     "dates, format them as dates and save it again",
                     own->path, run->asked.period > 0 ? "in the units of --period" : "steps");
    }
    for (size_t row = 0; row < own->table.rows; row++)
        own->times[row] *= factor;
}

static bool read_numbers(series *own) {
    for (size_t row = 0; row < own->table.rows; row++) {
        const char *label = own->table.row_labels[row];
        if (text_number(label, strlen(label), strchr(label, ',') ? ',' : '.', &own->times[row]) !=
            NUMBER_REAL)
            return false;
    }
    return true;
}

/* Reads a table's dates or clock times. Without a step length it warns, and takes a row as a
 * step. */
static exit_code read_spelled(session *run, series *own) {
    ss_time_kind kind = SS_TIME_DATE;
    ss_status status = ss_series_times(own->table.rows, (const char *const *)own->table.row_labels,
                                       date_order(run), run->ws, own->times, &kind, &own->offset);
    const char *warning = ss_workspace_warning(run->ws);
    own->scale = status == SS_OK ? scale_of(kind) : TIMES_NONE;
    if (run->times.step_seconds == 0 && status != SS_ERROR_TOO_LARGE) {
        session_warn(run,
                     "%s has times, but the length of a step is not known, so each row is taken as "
                     "one step; give "
                     "--step-length, such as --step-length 30min",
                     own->path);
        return EXIT_DONE;
    }
    if (*warning)
        session_warn(run, "%s: %s%s%s", own->path, warning, kind == SS_TIME_DATE ? "; " : "",
                     kind == SS_TIME_DATE ? ORDER_ADVICE : "");
    if (status == SS_OK)
        return EXIT_DONE;
    failure_set(&run->why, "%s: %s%s%s", own->path, ss_workspace_message(run->ws),
                status == SS_ERROR_UNSUPPORTED ? "; " : "",
                status == SS_ERROR_UNSUPPORTED ? ORDER_ADVICE : "");
    return EXIT_BAD_INPUT;
}

/* Times that cannot be placed still put their rows in order, where they run backwards. */
static exit_code take_rows_as_steps(session *run, series *own) {
    source file = session_source(run, own->path);
    size_t rows = own->table.rows;
    bool runs_backwards = own->scale != TIMES_NONE && own->times[rows - 1] < own->times[0];
    size_t *order = runs_backwards ? calloc(rows, sizeof *order) : NULL;
    own->scale = TIMES_NONE;
    for (size_t row = 0; order && row < rows; row++)
        order[row] = rows - 1 - row;
    bool done = !runs_backwards || (order ? matrix_reorder(&file, true, 0, rows, order, &own->table)
                                          : source_no_memory(&file));
    free(order);
    return session_input(done);
}

exit_code timeline_read_times(session *run, series *own) {
    own->offset = NAN;
    if (!own->table.timed)
        return EXIT_DONE;
    if (!own->times) {
        if (!(own->times = calloc(own->table.rows, sizeof *own->times)))
            return session_no_memory(run);
        if (!read_numbers(own)) {
            STEP(read_spelled(run, own));
            return run->times.step_seconds > 0 ? EXIT_DONE : take_rows_as_steps(run, own);
        }
    }
    scale_numbers(run, own);
    if (own->scale != TIMES_DATES || run->times.step_seconds > 0)
        return EXIT_DONE;
    session_warn(run,
                 "%s has times from 1970, but the length of a step is not known, so each row is "
                 "taken as one step; "
                 "give --step-length, such as --step-length 30min",
                 own->path);
    return take_rows_as_steps(run, own);
}

double timeline_step(const timeline *line, time_scale scale) {
    return scale == TIMES_NUMBERS ? 1 : line->step_seconds;
}

/* ---- Step 0 ---- */

static double earliest_of(const series *own) {
    double earliest = INFINITY;
    for (size_t row = 0; row < own->table.rows; row++)
        earliest = fmin(earliest, own->times[row]);
    return earliest;
}

static void move_times(series *own, double by) {
    for (size_t row = 0; row < own->table.rows; row++)
        own->times[row] += by;
}

/* Dates without a time zone are taken to be in that of the others. */
static void share_zone(session *run) {
    timeline *line = &run->times;
    for (series *own = run->tables; own < run->tables + SERIES_KINDS; own++) {
        if (own->scale != TIMES_DATES || !isnan(own->offset) || isnan(line->offset))
            continue;
        move_times(own, -line->offset);
        session_warn(run,
                     "%s has no time zone, and is taken to be in that of the others (UTC%+g h)",
                     own->path, line->offset / 3600);
    }
}

/* Reads --start-time, in the time zone of the tables unless it has its own. */
static exit_code read_start_time(session *run) {
    timeline *line = &run->times;
    const char *text = run->asked.start_time;
    ss_time_kind kind = SS_TIME_DATE;
    double offset = NAN;
    double start = 0;
    if (line->scale <= TIMES_NUMBERS &&
        text_number(text, strlen(text), '.', &start) == NUMBER_REAL) {
        line->scale = TIMES_NUMBERS;
        line->start = start / (run->asked.period > 0 ? run->asked.period : 1);
        return EXIT_DONE;
    }
    if (ss_series_times(1, &text, date_order(run), run->ws, &start, &kind, &offset) != SS_OK ||
        *ss_workspace_warning(run->ws) || line->step_seconds == 0) {
        failure_set(&run->why,
                    "--start-time needs --step-length, and a time such as 2026-01-12T06:00 or "
                    "06:00, not \"%s\"",
                    text);
        return EXIT_USAGE;
    }
    double zone = isnan(line->offset) ? 0 : line->offset;
    if (kind == SS_TIME_DATE && isnan(line->offset) && !isnan(offset))
        start += offset; /* the tables are then in its zone */
    else if (kind == SS_TIME_DATE && isnan(offset))
        start -= zone;
    else if (kind != SS_TIME_DATE &&
             line->scale >= TIMES_CLOCK) /* its next coming, from the earliest row on */
        start += CALENDAR_DAY * ceil((line->start + zone - start) / CALENDAR_DAY) - zone;
    line->start = start;
    line->scale = scale_of(kind) > line->scale ? scale_of(kind) : line->scale;
    return EXIT_DONE;
}

/* Makes a table's times count from step 0. One on a coarser scale than the timeline is placed by
 * its own: clock times on the day that holds the start, and lengths of time from their earliest. */
static void count_from_start(session *run, series *own) {
    const timeline *line = &run->times;
    double earliest = earliest_of(own);
    double start = own->scale == line->scale ? line->start : earliest;
    if (own->scale == TIMES_CLOCK) {
        start = line->start + (isnan(line->offset) ? 0 : line->offset);
        start -= CALENDAR_DAY * floor((start - earliest) / CALENDAR_DAY);
    }
    move_times(own, -start);
    double step = timeline_step(line, own->scale);
    if (earliest - start > 1e-6 * step)
        session_warn(
            run,
            "%s begins %.6g steps after step 0, and its first row is taken to hold until then; "
            "--start-time names the time of step 0",
            own->path, (earliest - start) / step);
    if (start > earliest && timeline_steps_covered(run, (series_kind)(own - run->tables)) == 0)
        session_warn(run,
                     "%s ends before step 0, so only its last row is used; --start-time names the "
                     "time of step 0",
                     own->path);
}

exit_code timeline_settle(session *run) {
    timeline *line = &run->times;
    line->offset = NAN;
    for (series *own = run->tables; own < run->tables + SERIES_KINDS; own++) {
        line->scale = own->scale > line->scale ? own->scale : line->scale;
        line->offset =
            own->scale == TIMES_DATES && isnan(line->offset) ? own->offset : line->offset;
    }
    bool has_times = line->scale != TIMES_NONE;
    share_zone(run);
    line->start = has_times ? INFINITY : 0;
    for (series *own = run->tables; own < run->tables + SERIES_KINDS; own++)
        if (has_times && own->scale == line->scale)
            line->start = fmin(line->start, earliest_of(own));
    if (run->asked.start_time)
        STEP(read_start_time(run));
    if (line->scale == TIMES_NONE && line->step_seconds > 0)
        line->scale = TIMES_ELAPSED;
    if (!has_times &&
        (run->asked.interpolate || run->asked.repeated_times || run->asked.date_order))
        session_warn(
            run,
            "no table has times, so --interpolate, --repeated-times and --date-order do nothing");
    for (series *own = run->tables; own < run->tables + SERIES_KINDS; own++)
        if (own->scale != TIMES_NONE)
            count_from_start(run, own);
    return EXIT_DONE;
}

double timeline_local_seconds(const session *run, size_t step) {
    const timeline *line = &run->times;
    double zone = line->scale == TIMES_DATES && !isnan(line->offset) ? line->offset : 0;
    return line->start + (double)step * timeline_step(line, line->scale) + zone;
}

const char *timeline_text(const session *run, size_t step, char text[CALENDAR_TEXT_SIZE]) {
    const timeline *line = &run->times;
    double time = timeline_local_seconds(run, step);
    if (line->scale == TIMES_NUMBERS)
        (void)snprintf(text, CALENDAR_TEXT_SIZE, "%.15g",
                       time * (run->asked.period > 0 ? run->asked.period : 1));
    else if (line->scale != TIMES_DATES)
        calendar_length(line->scale == TIMES_CLOCK ? fmod(time, CALENDAR_DAY) : time, text);
    else
        calendar_date(time, text);
    if (line->scale == TIMES_DATES && !isnan(line->offset)) {
        int minutes = (int)fabs(line->offset / 60);
        (void)snprintf(text + strlen(text), CALENDAR_TEXT_SIZE - strlen(text), "%c%02d:%02d",
                       line->offset < 0 ? '-' : '+', minutes / 60 % 100, minutes % 60);
    }
    return text;
}

size_t timeline_steps_covered(const session *run, series_kind kind) {
    const series *own = &run->tables[kind];
    double last = -INFINITY;
    double before = -INFINITY;
    if (own->scale == TIMES_NONE)
        return own->table.rows;
    for (size_t row = 0; row < own->table.rows; row++) {
        before = own->times[row] == last ? before : fmax(before, fmin(last, own->times[row]));
        last = fmax(last, own->times[row]);
    }
    double step = timeline_step(&run->times, own->scale);
    double steps = ceil((last + (isfinite(before) ? last - before : step)) / step - 1e-6);
    return (size_t)fmin(fmax(steps, 0), SS_MAX_COLUMNS);
}
