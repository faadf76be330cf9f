/* The rows of numbers are those of the commonest width. A row that is left out must look like
 * words: one that looks like numbers with a slip in it is refused, never dropped. */
#include "layout.h"

#include "annotations.h"
#include "numbering.h"

#include <string.h>

/* The run of numbers that ends the row. */
static size_t width_of(const grid *table, size_t row) {
    size_t count = table->rows[row].count;
    size_t width = 0;
    while (width < count && grid_cells(table, row)[count - 1 - width].numeric)
        width++;
    return width;
}

static size_t numbers_in(const grid *table, size_t row) {
    size_t count = 0;
    for (size_t c = 0; c < table->rows[row].count; c++)
        count += grid_cells(table, row)[c].numeric;
    return count;
}

/* By majority vote, over the rows that end in a number. Returns one such row. */
static size_t typical_row(const grid *table) {
    size_t leader = table->row_count;
    size_t leader_width = 0;
    for (size_t r = 0, votes = 0; r < table->row_count; r++) {
        size_t width = width_of(table, r);
        if (width == 0)
            continue;
        if (votes == 0 || (votes == 1 && width > leader_width)) {
            leader = r;
            leader_width = width;
            votes = 1;
        } else {
            votes = width == leader_width ? votes + 1 : votes - 1;
        }
    }
    /* Of rows as wide, the last: the first may be a header of numbers. */
    for (size_t r = leader; r < table->row_count; r++)
        leader = width_of(table, r) == leader_width ? r : leader;
    return leader;
}

static bool fits(const grid *table, size_t row, size_t typical) {
    size_t columns = width_of(table, typical);
    return width_of(table, row) == columns &&
           grid_is_labelled(table, row, columns) == grid_is_labelled(table, typical, columns) &&
           (table->delimiter == ' ' || table->rows[row].count == table->rows[typical].count) &&
           numbers_in(table, row) <= columns + (table->delimiter == ' ');
}

/* Whether a row is a title, a header or a note, and not numbers with a slip among them. */
static bool is_words(const grid *table, size_t row, size_t typical) {
    size_t columns = width_of(table, typical);
    size_t numbers = numbers_in(table, row);
    cell first = grid_cells(table, row)[0];
    size_t filled = 0;
    size_t slips = 0;
    for (size_t c = 0; c < table->rows[row].count; c++) {
        filled += grid_cells(table, row)[c].length > 0;
        slips += grid_starts_as_number(grid_cells(table, row)[c]);
    }
    /* Under an empty corner, numbers are headings only if they count the columns. */
    bool headed = row < typical && numbering_is_heading(first) &&
                  (first.length > 0 ||
                   (grid_cells(table, typical)->length > 0 &&
                    numbering_counts_up(
                        table, &(layout){row, 1, table->rows[row].count - 1, false, 0}, true)));
    if (table->rows[row].count == table->rows[typical].count)
        return headed || (2 * numbers < columns && slips < filled);
    if (first.numeric || numbers == filled)
        return false;
    return !grid_is_labelled(table, typical, columns) || 2 * numbers < columns;
}

/* A label takes one cell; more is a slip, or a gap, in the first numbers. */
static bool check_label(const source *file, const grid *table, size_t row) {
    const cell *cells = grid_cells(table, row);
    for (size_t c = 1; c + width_of(table, row) < table->rows[row].count; c++)
        if (!cells[c].numeric &&
            (cells[c - 1].numeric || (table->delimiter != ' ' && cells[c - 1].length > 0 &&
                                      (cells[c].length == 0 || grid_starts_as_number(cells[c])))))
            return text_refuse_number(file, table->rows[row].line, cells[c].text, cells[c].length,
                                      NUMBER_NONE);
    return true;
}

/* Says what is wrong with a row that is unlike the typical one. */
static bool refuse_row(const source *file, const grid *table, size_t row, size_t typical) {
    size_t columns = width_of(table, typical);
    const cell *cells = grid_cells(table, row);
    size_t labels = table->rows[typical].count - columns;
    if (!check_label(file, table, typical) || !check_label(file, table, row))
        return false;
    if (table->rows[row].count == table->rows[typical].count && labels > 0 &&
        cells[labels - 1].numeric)
        return text_refuse_number(file, table->rows[typical].line,
                                  grid_cells(table, typical)[labels - 1].text,
                                  grid_cells(table, typical)[labels - 1].length, NUMBER_NONE);
    for (size_t c = labels; c < table->rows[row].count; c++)
        if (!cells[c].numeric)
            return text_refuse_number(file, table->rows[row].line, cells[c].text, cells[c].length,
                                      NUMBER_NONE);
    return source_fail(file, table->rows[row].line,
                       "the rows are ragged: this one has %zu cells, and line %zu has %zu",
                       table->rows[row].count, table->rows[typical].line,
                       table->rows[typical].count);
}

bool layout_find(const source *file, grid *table, expectation expect, layout *out) {
    annotations_drop_notes(file, table);
    size_t typical = typical_row(table);
    if (table->row_count == 0)
        return source_fail(file, 0, "holds no numbers");
    if (typical == table->row_count) {
        grid_row last = table->rows[table->row_count - 1];
        cell c = table->cells[last.first + last.count - 1];
        return text_refuse_number(file, last.line, c.text, c.length, NUMBER_NONE);
    }
    /* The searches below end at the typical row, so it must fit. */
    if (!fits(table, typical, typical))
        return refuse_row(file, table, typical, typical);
    *out = (layout){.columns = width_of(table, typical)};
    size_t end = table->row_count;
    /* A title may hold numbers, if there is a row of words between it and the data. */
    for (size_t r = 0; !fits(table, r, typical) && !grid_cells(table, r)->numeric; r++)
        out->first = is_words(table, r, typical) ? r + 1 : out->first;
    while (!fits(table, out->first, typical) && is_words(table, out->first, typical))
        out->first++;
    while (!fits(table, end - 1, typical) && is_words(table, end - 1, typical))
        end--;
    for (size_t r = out->first; r < end; r++) {
        if (!fits(table, r, typical))
            return refuse_row(file, table, r, typical);
        if (!check_label(file, table, r))
            return false;
    }
    bool totals = grid_is_one_of(*grid_cells(table, end - 1),
                                 (const char *const[]){"total", "totals", "sum", NULL});
    out->rows = end - out->first - (totals && end > out->first + 1);
    out->header = out->first > 0 ? annotations_names_row(table, out->first) : 0;
    size_t headings = out->first > 0 ? table->rows[out->header].count : 0;
    out->has_header = headings == out->columns || headings == table->rows[out->first].count;
    if (headings > table->rows[out->first].count && headings == table->rows[out->first].written &&
        table->delimiter != ' ')
        return source_fail(
            file, table->rows[out->first].line,
            "the last column has a heading and no values; write 0 if that is what it means");
    return numbering_peel(file, table, expect, out);
}
