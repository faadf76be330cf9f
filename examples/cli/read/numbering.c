/* The size that the caller expects settles it. Failing that, the way that the other cells are
 * written may: a data frame writes every float with a point, and its numbering without. */
#include "numbering.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

bool numbering_is_heading(cell heading) {
    return grid_is_one_of(heading,
                          (const char *const[]){"", "index", "id", "row", "no", "no.", "state",
                                                "step", "node", "name", "Unnamed: 0", NULL});
}

bool numbering_counts_up(const grid *table, const layout *where, bool across) {
    double start = 0;
    for (size_t i = 0; i < (across ? where->columns : where->rows); i++) {
        cell c = layout_cell(table, where, across ? 0 : i, across ? i : 0);
        double value = 0;
        if (memchr(c.text, '.', c.length) ||
            text_number(c.text, c.length, '.', &value) != NUMBER_REAL)
            return false;
        start = i == 0 ? value : start;
        if ((start != 0 && start != 1) || value != start + (double)i)
            return false;
    }
    return true;
}

typedef enum finding { DATA, LABELS, DOUBTFUL, UNTOLD } finding;

/* Of a first row or column that counts up, from the other cells alone. */
static finding by_spelling(const grid *table, const layout *where, bool across, bool switches) {
    size_t counted = across ? where->columns : where->rows;
    bool all_apart = true; /* no other cell is written as the numbering is */
    bool sure = false;     /* one has the value of a whole number, and is still written otherwise */
    if (*layout_cell(table, where, 0, 0).text != '0' || table->delimiter == ' ' ||
        (across ? where->rows : where->columns) < 2)
        return DATA;
    for (size_t row = across; row < where->rows; row++) {
        for (size_t column = !across; column < where->columns; column++) {
            cell c = layout_cell(table, where, row, column);
            double value = 0.5;
            bool apart = strspn(c.text, "+-0123456789") < c.length;
            all_apart &= apart;
            sure |= apart && grid_number(c, '.', &value) == NUMBER_REAL && value == floor(value);
        }
    }
    if ((switches && counted > 2) || (all_apart && (sure || (across && counted > 2))))
        return LABELS;

    if (counted > 2)
        return UNTOLD;
    return across ? DOUBTFUL : DATA;
}

/* Whether the second row has nothing that the first could be followed by: no small whole number. */
static bool is_written_apart(const grid *table, const layout *where) {
    for (size_t column = 0; column < where->columns; column++) {
        cell c = layout_cell(table, where, 1, column);
        if (c.length - (*c.text == '-') == 1)
            return false;
    }
    return true;
}

/* `size` is the number of rows (`across`) or columns with the line in question, and `wanted` is 0
 * if unknown. */
static bool decide(const source *file, const grid *table, expectation expect, const layout *where,
                   bool across, size_t wanted, bool *labels) {
    static const char advice[] = "say which with --numbering labels or --numbering data";
    size_t size = across ? where->rows : where->columns;
    size_t line = table->rows[where->first].line;
    *labels = false;
    if (size < 2 || !numbering_counts_up(table, where, across))
        return true;
    bool from_zero = *layout_cell(table, where, 0, 0).text == '0';
    finding found = by_spelling(table, where, across, expect.switches);
    if (wanted != 0)
        found = size == wanted + 1 && (from_zero || (across ? where->columns : where->rows) > 1)
                    ? LABELS
                    : DATA;
    else if (expect.counted != NUMBERING_GUESS)
        found = expect.counted == NUMBERING_LABELS ? LABELS : DATA;
    else if (!across && found == DATA && where->has_header && where->rows > 3)
        found = UNTOLD;
    else if (across && found == DATA && expect.series && where->columns > 1 &&
             is_written_apart(table, where))
        found = DOUBTFUL;
    *labels = found == LABELS;
    if (found == DOUBTFUL)
        source_doubt(file, line,
                     "the first row is read as data, but could be a data frame's header; %s",
                     advice);
    return found != UNTOLD ||
           source_fail(
               file, line,
               "the first %s counts 0, 1, 2 or 1, 2, 3, and may be a data frame's %s or data; %s",
               across ? "row" : "column", across ? "header" : "index", advice);
}

/* A row of as many values as a vector should have is all of it. */
static size_t rows_wanted(expectation expect, const layout *where) {
    if (expect.vector && where->rows == 2 && where->columns > 1 &&
        (expect.rows == 0 || where->columns == expect.rows))
        return 1;

    return expect.square ? where->columns : expect.rows;
}

/* Whether the first row is the columns' names, which are then numbers, in any order. */
static bool is_row_of_names(const grid *table, const layout *where, expectation expect) {
    for (size_t column = 0; expect.names && column < where->columns; column++) {
        cell own = layout_cell(table, where, 0, column);
        size_t found = 0;
        for (size_t i = 0; i < expect.columns; i++)
            found += grid_is_one_of(own, WORDS(expect.names[i]));
        for (size_t other = 0; other < column && found == 1; other++)
            found += grid_same(own, layout_cell(table, where, 0, other));
        if (found != 1)
            return false;
    }
    return expect.names && where->columns == expect.columns && where->rows > 1 &&
           expect.counted != NUMBERING_DATA;
}

bool numbering_peel(const source *file, const grid *table, expectation expect, layout *out) {
    bool labels = !out->has_header && out->rows > 1 &&
                  (table->surely_header == out->first + 1 || is_row_of_names(table, out, expect));
    if (!out->has_header && !labels &&
        !decide(file, table, expect, out, true, rows_wanted(expect, out), &labels))
        return false;
    if (labels)
        *out = (layout){out->first + 1, out->rows - 1, out->columns, true, out->first};
    if (out->columns < 2 || grid_is_labelled(table, out->first, out->columns))
        return true;
    size_t cells = table->rows[out->first].count;
    size_t headings = out->first > 0 ? table->rows[out->header].count : 0;
    cell heading =
        headings == cells ? grid_cells(table, out->header)[cells - out->columns] : (cell){0};
    bool counted = numbering_counts_up(table, out, false);
    size_t wanted = expect.columns;
    if (expect.square)
        wanted = out->rows;
    else if (expect.vector && out->rows > 1)
        wanted = 1;
    else if (expect.vector)
        wanted = expect.rows ? expect.rows : cells;
    labels = headings == cells && numbering_is_heading(heading) && (counted || heading.length == 0);
    labels |= counted && !expect.square && headings > 1 && headings + 1 == cells;
    if (!labels && !decide(file, table, expect, out, false, wanted, &labels))
        return false;
    out->columns -= labels;
    out->has_header |= labels && headings >= out->columns;
    return true;
}
