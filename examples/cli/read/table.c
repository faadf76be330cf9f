/* CSV and whitespace text: brings it to the form of labels and numbers, and reads those. */
#include <float.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "annotations.h"
#include "blanks.h"
#include "cell_units.h"
#include "decimal_mark.h"
#include "delimited.h"
#include "footer.h"
#include "formats.h"
#include "layout.h"
#include "reshape.h"
#include "time_columns.h"
#include "word_columns.h"

/* Whether a column of units stands between the names and the numbers. */
static bool labels_end_in_units(const number_table *in) {
    for (size_t r = in->where.first; r < in->where.first + in->where.rows; r++) {
        size_t count = in->table->rows[r].count - in->where.columns;
        const cell *cells = grid_cells(in->table, r);
        if (count < 2 || cells[count - 2].length == 0 || in->table->delimiter == ' ' ||
            !annotations_is_unit(cells[count - 1]))
            return false;
    }
    return true;
}

/* Copies the words before each row, and the header above the columns. */
static bool read_labels(const number_table *in, matrix *out) {
    const grid *table = in->table;
    bool labelled = table->rows[in->where.first].count > out->columns;
    out->row_labels = labelled ? calloc(out->rows + 1, sizeof(char *)) : NULL;
    out->column_labels = in->where.has_header ? calloc(out->columns + 1, sizeof(char *)) : NULL;
    bool units = labelled && labels_end_in_units(in);
    bool whole = (!labelled || out->row_labels) && (!in->where.has_header || out->column_labels);
    for (size_t row = 0; whole && labelled && row < out->rows; row++) {
        const cell *cells = grid_cells(table, in->where.first + row);
        size_t count = table->rows[in->where.first + row].count - out->columns;
        if (row == 0 && count > 1 && cells->length > 0 && table->delimiter != ' ')
            source_note(in->file, "of the %zu columns of words, only one names the rows", count);
        count -= count > 1 && units;
        cell last = count > 0 ? cells[count - 1] : (cell){.text = cells->text};
        const char *start = table->delimiter == ' ' ? cells->text : last.text;
        out->row_labels[row] = grid_label(start, (size_t)(last.text + last.length - start));
        whole = out->row_labels[row] != NULL;
    }
    for (size_t column = 0; whole && in->where.has_header && column < out->columns; column++) {
        size_t count = table->rows[in->where.header].count;
        cell c = grid_cells(table, in->where.header)[count - out->columns + column];
        out->column_labels[column] = grid_label(c.text, c.length);
        whole = out->column_labels[column] != NULL;
    }
    return whole || source_no_memory(in->file);
}

static bool is_no_limit(cell c) {
    return grid_is_one_of(
        c, (const char *const[]){"inf", "+inf", "-inf", "infinity", "-infinity", NULL});
}

/* Settles the decimal mark, and reads the numbers and then the labels. */
static bool read_numbers(const number_table *in, expectation expect, matrix *out) {
    decimal_mark decimal = expect.decimal;
    char mark = decimal == DECIMAL_COMMA ? ',' : '.';
    if (decimal == DECIMAL_GUESS && !decimal_mark_find(in, &mark))
        return false;
    if (!matrix_allocate(in->file, layout_line(in, 0), in->where.rows, in->where.columns, out))
        return false;
    for (size_t row = 0; row < out->rows; row++) {
        for (size_t column = 0; column < out->columns; column++) {
            cell c = layout_cell(in->table, &in->where, row, column);
            number_kind kind = grid_number(c, mark, &out->values[row * out->columns + column]);
            if (expect.unlimited && is_no_limit(c))
                out->values[row * out->columns + column] = *c.text == '-' ? -DBL_MAX : DBL_MAX;
            else if (kind != NUMBER_REAL)
                return text_refuse_number(in->file, layout_line(in, row), c.text, c.length, kind);
        }
    }
    return read_labels(in, out);
}

/* A row with nothing in it would shift all later steps, unless every row has one before it. */
static void doubt_empty_rows(const number_table *in) {
    size_t count = 0;
    size_t line = 0;
    for (size_t row = in->where.rows; row-- > 1;) {
        count += in->table->rows[in->where.first + row].after_blank;
        line = in->table->rows[in->where.first + row].after_blank ? layout_line(in, row) - 1 : line;
    }
    if (count > 0 && (count + 1 < in->where.rows || count == 1))
        source_doubt(
            in->file, line,
            "an empty row is passed over, so the later ones come a step sooner; fill it in, or "
            "add a column of times and give --step-length");
}

/* Brings the grid to labels and then numbers. `digits` is as for word_columns_settle(). */
static bool tidy(const source *file, expectation expect, grid *table, char **digits,
                 matrix *times) {
    cell heading = {.text = ""};
    if (expect.series) {
        cell_units_strip(file, table, 1);
        times->timed = time_columns_settle(file, table, expect, &heading);
        (void)snprintf(times->time_heading, sizeof times->time_heading, "%.*s", grid_shown(heading),
                       heading.text);
    }
    if (expect.series || expect.row_each || expect.vector)
        cell_units_strip(file, table, times->timed);
    if ((expect.row_each || expect.blank) && !blanks_fill(file, table, expect))
        return false;
    if (expect.row_each ? !word_columns_settle(file, table, digits)
                        : !reshape_labels_first(file, table))
        return false;
    reshape_drop_totals(file, table);
    return true;
}

/* Cuts the text, tidies the table, finds its numbers and reads them. It notes what it passes
 * over. */
static bool parse(const source *file, expectation expect, bool fill_blanks, matrix *out) {
    grid table;
    number_table in = {.file = file, .table = &table};
    matrix times = {0};
    char *digits = NULL;
    bool read = delimited_cut(file, expect, &table) &&
                (!fill_blanks || (table.delimiter != ' ' && reshape_fill_blanks(file, &table))) &&
                tidy(file, expect, &table, &digits, &times) &&
                layout_find(file, &table, expect, &in.where) && read_numbers(&in, expect, out);
    if (read) {
        out->timed = times.timed && out->row_labels;
        memcpy(out->time_heading, times.time_heading, sizeof out->time_heading);
        if (expect.series || (expect.rows > 0 && out->rows > expect.rows && out->row_labels))
            footer_drop(file, &table, &in.where, out);
        if (expect.series && !out->timed)
            doubt_empty_rows(&in);
        annotations_note_rows(file, &table, in.where.has_header ? in.where.header : SIZE_MAX,
                              in.where.first, in.where.first + in.where.rows);
    }
    grid_free(&table);
    free(digits);
    return read;
}

/* In an adjacency matrix a blank cell is no edge, so one that reads only that way is read so. */
bool table_parse(const source *file, expectation expect, matrix *out) {
    failure before = *file->why;
    bool read = parse(file, expect, false, out);
    if (!expect.graph || (read && out->rows == out->columns))
        return read;
    failure plain = *file->why;
    matrix filled = {0};
    *file->why = before;
    if (!expect.delimiter && strchr(file->bytes, '\t'))
        expect.delimiter = '\t';
    if (parse(file, expect, true, &filled) && filled.rows == filled.columns) {
        matrix_free(out);
        *out = filled;
        return true;
    }
    matrix_free(&filled);
    *file->why = plain;
    return read;
}
