/* One typical row shows what each column is. Plain numbers are times only under a heading that says
 * so. */
#include "time_columns.h"

#include <stdio.h>
#include <string.h>

#include <sparsched.h>

#include "annotations.h"
#include "numbering.h"

/* The label of a row whose time is blank, as a footer's may be. */
static const char NO_TIME[] = "(no time)";

/* Numbers from here on are the seconds or milliseconds since 1970. */
static const double EPOCH_NUMBERS = 1e9;

/* The times' columns, and the row of the headings, which is SIZE_MAX if there is none. */
typedef struct time_place {
    size_t first, count; /* the columns that hold the time */
    size_t header;       /* the row of headings */
} time_place;

static bool is_time_heading(cell heading) {
    heading.length = (uint32_t)text_stem(heading.text, heading.length, " _([/");
    return grid_is_one_of(heading,
                          WORDS("time", "times", "t", "timestamp", "datetime", "date", "epoch",
                                "elapsed", "step", "hour", "hours", "h", "hr", "minute", "minutes",
                                "second", "seconds", "sec", "day", "days", "zeit", "zeitstempel",
                                "uhrzeit", "stunde", "temps", "heure", "tiempo", "hora", "tempo",
                                "ora", "tijd", "tid", "czas", "时间", "時間", "時刻"));
}

/* The cells from `first` on as one, with what parts them. */
static cell joined(const grid *table, size_t row, size_t first, size_t count) {
    cell whole = grid_cell(table, row, first);
    for (size_t c = first + 1; c < first + count && c < table->rows[row].count && whole.length > 0;
         c++)
        if (grid_cell(table, row, c).length > 0)
            whole.length = (uint32_t)(grid_cell(table, row, c).text +
                                      grid_cell(table, row, c).length - whole.text);
    whole.numeric = false;
    return whole;
}

/* The first row above the typical one that has a word in this column, and that is as wide. */
static size_t header_of(const grid *table, size_t typical, size_t column) {
    for (size_t row = 0; row < typical; row++) {
        cell own = grid_cell(table, row, column);
        if (table->rows[row].written >= table->rows[typical].count && table->rows[row].count > 1 &&
            !grid_starts_as_number(own))
            return row;
        if (grid_starts_as_number(own))
            break;
    }
    return SIZE_MAX;
}

static bool is_a_name(cell heading, expectation expect) {
    heading.length = (uint32_t)text_stem(heading.text, heading.length, "([");
    for (size_t i = 0; expect.names && i < expect.columns; i++)
        if (strlen(expect.names[i]) == heading.length &&
            strncmp(expect.names[i], heading.text, heading.length) == 0)
            return true;
    return false;
}

/* A short heading such as T or h may be a state's, where the states have no names. It is then the
 * times' only if the table is a column too wide. */
static bool holds_numbered_times(const grid *table, size_t typical, size_t column,
                                 expectation expect) {
    size_t header = header_of(table, typical, column);
    cell heading = grid_cell(table, header, column);
    double value = 0;
    if (header == SIZE_MAX || is_a_name(heading, expect))
        return false;
    if (column == 0 && numbering_is_heading(heading) &&
        grid_number(grid_cell(table, typical, 0), '.', &value) == NUMBER_REAL &&
        value >= EPOCH_NUMBERS)
        return true;
    return is_time_heading(heading) &&
           (expect.names || table->rows[typical].count != expect.columns ||
            text_stem(heading.text, heading.length, " _([/") > 2);
}

/* Finds the first column of dates or clock times, and any next to it that complete it. */
static bool find_spelled_times(const grid *table, size_t typical, expectation expect,
                               time_place *at) {
    ss_time_kind kind = SS_TIME_DATE;
    size_t width = table->rows[typical].count;
    for (at->first = 0; at->first + 1 < width; at->first++) {
        cell own = grid_cell(table, typical, at->first);
        cell heading = grid_cell(table, header_of(table, typical, at->first), at->first);
        if (!own.numeric && grid_time(own, &kind) && !is_a_name(heading, expect) &&
            (kind != SS_TIME_ELAPSED || at->first == 0 || is_time_heading(heading)))
            break;
    }
    cell last = grid_cell(table, typical, at->first);
    if (at->first + 1 == width &&
        (last.numeric || width == 1 || !grid_time(last, &kind) || kind == SS_TIME_ELAPSED))
        return false;
    for (at->count = 1; at->first + at->count < width; at->count++) {
        size_t next = at->first + at->count;
        if ((grid_cell(table, typical, next).numeric &&
             !holds_numbered_times(table, typical, next, expect)) ||
            !grid_time(joined(table, typical, at->first, at->count + 1), &kind))
            break;
    }
    return true;
}

/* Finds the times: spelled ones, or failing that numbers under a heading such as "time". */
static bool find_times(const grid *table, size_t typical, expectation expect, time_place *at) {
    if (find_spelled_times(table, typical, expect, at))
        return true;
    bool found = false;
    for (size_t c = 0; c < table->rows[typical].count && table->rows[typical].count > 1; c++) {
        if (!grid_cell(table, typical, c).numeric ||
            !holds_numbered_times(table, typical, c, expect))
            continue;
        *at = (time_place){c, 1, 0};
        found = true;
        if (!numbering_is_heading(
                grid_cell(table, header_of(table, typical, c), c))) /* a time comes before a step */
            break;
    }
    return found;
}

/* Whether a column is an index, or words such as the day of the week. */
static bool is_idle_column(const grid *table, size_t typical, size_t column, expectation expect) {
    size_t header = header_of(table, typical, column);
    cell heading = grid_cell(table, header, column);
    cell own = grid_cell(table, typical, column);
    if (is_a_name(heading, expect))
        return false;
    if (own.numeric)
        return column == 0 && header != SIZE_MAX && numbering_is_heading(heading);
    return own.length > 0 && (!grid_starts_as_number(own) || grid_time(own, NULL)) &&
           !grid_is_one_of(own, WORDS("inf", "-inf", "infinity"));
}

bool time_columns_settle(const source *file, grid *table, expectation expect, cell *heading) {
    size_t typical = grid_typical_row(table);
    time_place at = {0};
    if (typical == SIZE_MAX || !find_times(table, typical, expect, &at))
        return false;
    at.header = header_of(table, typical, at.first);
    *heading = grid_cell(table, at.header, at.first);
    if (at.header != SIZE_MAX && is_time_heading(*heading))
        table->surely_header = at.header + 1;

    for (size_t row = 0; row < table->row_count; row++)
        if (table->rows[row].count > at.first &&
            table->rows[row].written >= table->rows[typical].count)
            table->cells[table->rows[row].first + at.first] =
                joined(table, row, at.first, row == at.header ? 1 : at.count);
    for (size_t row = typical; row < table->row_count; row++)
        if (table->rows[row].count == table->rows[typical].count &&
            grid_cell(table, row, at.first).length == 0)
            table->cells[table->rows[row].first + at.first] =
                (cell){NO_TIME, sizeof NO_TIME - 1, false};
    for (size_t c = table->rows[typical].count; c-- > 0;) {
        bool is_joined = c > at.first && c < at.first + at.count;
        if (c == at.first || !(is_joined || is_idle_column(table, typical, c, expect)))
            continue;
        if (!is_joined && !grid_cell(table, typical, c).numeric)
            source_note(file, "column %zu, of words, is passed over", c + 1);
        grid_drop_column(table, c, table->rows[typical].count);
        at.first -= c < at.first;
    }
    grid_move_column_first(table, at.first, table->rows[typical].count);
    return true;
}
