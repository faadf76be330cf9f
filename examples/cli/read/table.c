/* CSV and whitespace text: settles the decimal mark, and reads the numbers and their labels. */
#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "annotations.h"
#include "formats.h"
#include "layout.h"
#include "reshape.h"
#include "word_columns.h"

typedef struct reading {
    const source *file;
    const grid *table;
    layout where;
} reading;

static cell number_at(const reading *in, size_t row, size_t column) {
    size_t r = in->where.first + row;
    return grid_cells(in->table, r)[in->table->rows[r].count - in->where.columns + column];
}

static size_t line_of(const reading *in, size_t row) {
    return in->table->rows[in->where.first + row].line;
}

/* A column of decimal commas reads as two columns of whole numbers. That is taken to be what it is,
 * unless a "fraction" starts with a zero or the header has a single name. */
static bool check_split_column(const reading *in) {
    size_t suspect = in->where.rows;
    if (in->table->delimiter != ',' || in->where.columns != 2)
        return true;
    for (size_t row = 0; row < in->where.rows; row++) {
        cell whole = number_at(in, row, 0);
        cell fraction = number_at(in, row, 1);
        if (whole.text + whole.length + 1 != fraction.text ||
            !text_is_digit(whole.text[whole.length - 1]) || !text_is_digit(fraction.text[0]) ||
            memchr(whole.text, '.', whole.length) || memchr(fraction.text, '.', fraction.length))
            return true;
        if (fraction.length > 1 && (fraction.text[0] == '0' || strncmp(whole.text, "-0,", 3) == 0))
            suspect = row;
    }
    return suspect == in->where.rows ||
           source_fail(in->file, line_of(in, suspect),
                       "this is either two whole numbers or one with a decimal comma; say which "
                       "with --decimal point or --decimal comma");
}

/* A cell that reads with only one mark shows which it is. Where none does, a point is decimal, and
 * so is a comma between semicolons; "1,234" anywhere else could be either. */
static bool find_mark(const reading *in, char *mark) {
    size_t witness[2] = {0, 0}; /* a line that needs the point, and one that needs the comma */
    size_t open[2] = {0, 0};    /* a line with a point, or a comma, that could go either way */
    for (size_t row = 0; row < in->where.rows; row++) {
        for (size_t column = 0; column < in->where.columns; column++) {
            cell c = number_at(in, row, column);
            double value = 0;
            bool comma = memchr(c.text, ',', c.length) != NULL;
            if (!comma && (witness[0] || !memchr(c.text, '.', c.length)))
                continue;
            bool as_point = text_number(c.text, c.length, '.', &value) != NUMBER_NONE;
            bool as_comma = text_number(c.text, c.length, ',', &value) != NUMBER_NONE;
            size_t *note = as_point != as_comma ? &witness[as_comma] : &open[comma];
            *note = *note ? *note : line_of(in, row);
        }
    }
    *mark = witness[1] || (open[1] && !witness[0] && in->table->delimiter == ';') ? ',' : '.';
    if (witness[0] && witness[1])
        return source_fail(
            in->file, witness[0] > witness[1] ? witness[0] : witness[1],
            "the decimal marks are mixed: line %zu has a point, and line %zu a comma", witness[0],
            witness[1]);
    size_t doubt = *mark == ',' ? open[0] : in->table->delimiter == ',' && witness[0] ? 0 : open[1];
    return doubt == 0 ||
           source_fail(in->file, doubt,
                       "a %s here is ambiguous: it may be a decimal mark or group thousands; say "
                       "which mark is decimal with --decimal point or --decimal comma",
                       *mark == ',' ? "point" : "comma");
}

/* Whether a column of units stands between the names and the numbers. */
static bool labels_end_in_units(const reading *in) {
    for (size_t r = in->where.first; r < in->where.first + in->where.rows; r++) {
        size_t count = in->table->rows[r].count - in->where.columns;
        const cell *cells = grid_cells(in->table, r);
        if (count < 2 || cells[count - 2].length == 0 || in->table->delimiter == ' ' ||
            !annotations_is_unit(cells[count - 1]))
            return false;
    }
    return true;
}

static bool read_labels(const reading *in, matrix *out) {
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

static bool read_numbers(const reading *in, expectation expect, matrix *out) {
    decimal_mark decimal = expect.decimal;
    char mark = decimal == DECIMAL_COMMA ? ',' : '.';
    if (decimal == DECIMAL_GUESS && !(check_split_column(in) && find_mark(in, &mark)))
        return false;
    if (!matrix_allocate(in->file, line_of(in, 0), in->where.rows, in->where.columns, out))
        return false;
    for (size_t row = 0; row < out->rows; row++) {
        for (size_t column = 0; column < out->columns; column++) {
            cell c = number_at(in, row, column);
            number_kind kind = grid_number(c, mark, &out->values[row * out->columns + column]);
            if (expect.unlimited && is_no_limit(c))
                out->values[row * out->columns + column] = *c.text == '-' ? -DBL_MAX : DBL_MAX;
            else if (kind != NUMBER_REAL)
                return text_refuse_number(in->file, line_of(in, row), c.text, c.length, kind);
        }
    }
    return read_labels(in, out);
}

static bool parse(const source *file, expectation expect, bool fill_blanks, matrix *out) {
    grid table;
    reading in = {.file = file, .table = &table};
    char *digits = NULL;
    bool read = grid_cut(file, expect, &table) &&
                (!fill_blanks || (table.delimiter != ' ' && reshape_fill_blanks(file, &table))) &&
                (expect.row_each ? word_columns_settle(&table, &digits) || source_no_memory(file)
                                 : reshape_labels_first(file, &table));
    if (read)
        reshape_drop_totals(file, &table);
    read = read && layout_find(file, &table, expect, &in.where) && read_numbers(&in, expect, out);
    if (read)
        annotations_note_rows(file, &table, in.where.has_header ? in.where.header : SIZE_MAX,
                              in.where.first, in.where.first + in.where.rows);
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
