/* Questions about the cells of a grid, and changes to its columns. */
#include "grid.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { LONGEST_LABEL = 200, LONGEST_TIME = 100 };

bool grid_is_one_of(cell c, const char *const *words) {
    for (; *words; words++)
        if (c.length == strlen(*words) && strncasecmp(c.text, *words, c.length) == 0)
            return true;
    return false;
}

bool grid_same(cell x, cell y) {
    return x.length == y.length && memcmp(x.text, y.text, x.length) == 0;
}

number_kind grid_number(cell c, char mark, double *value) {
    number_kind kind = text_number(c.text, c.length, mark, value);
    if (kind != NUMBER_NONE || c.length < 4 || text_is_digit(*c.text))
        return kind;
    *value = grid_is_one_of(c, WORDS("true", "wahr", "vrai", "verdadero", "verdadeiro", "vero",
                                     "waar", "sant", "prawda", "ИСТИНА"));
    bool is_false = grid_is_one_of(
        c, WORDS("false", "falsch", "faux", "falso", "onwaar", "falskt", "FAŁSZ", "ЛОЖЬ"));
    return *value != 0 || is_false ? NUMBER_REAL : NUMBER_NONE;
}

bool grid_time(cell text, ss_time_kind *kind) {
    char copy[LONGEST_TIME];
    double seconds = 0;
    (void)snprintf(copy, sizeof copy, "%.*s", (int)text.length, text.text);
    return text.length < sizeof copy &&
           ss_series_times(1, &(const char *){copy}, 0, NULL, &seconds, kind, NULL) == SS_OK;
}

char *grid_label(const char *text, size_t length) {
    char *label = source_copy(text, length < LONGEST_LABEL ? length : LONGEST_LABEL);
    if (!label)
        return NULL;
    char *to = label;
    for (const char *from = label; *from; from++) {
        *to++ = *from;
        from += from[0] == '"' && from[1] == '"';
    }
    *to = '\0';
    utf8_make_printable(label);
    return label;
}

void grid_free(grid *table) {
    free(table->cells);
    free(table->rows);
}

bool grid_starts_as_number(cell c) {
    size_t sign = c.length > 1 && strchr("+-.[($", c.text[0]);
    return c.length > sign && (text_is_digit(c.text[sign]) || c.text[sign] == '#');
}

bool grid_is_labelled(const grid *table, size_t row, size_t columns) {
    for (size_t c = 0; c + columns < table->rows[row].count; c++)
        if (grid_cells(table, row)[c].length > 0)
            return true;
    return false;
}

static bool has_number(const grid *table, size_t row) {
    for (size_t c = 0; c < table->rows[row].count; c++)
        if (grid_cells(table, row)[c].numeric)
            return true;
    return false;
}

size_t grid_typical_row(const grid *table) {
    size_t count = 0;
    for (size_t row = 0; row < table->row_count; row++)
        count += has_number(table, row);
    for (size_t row = 0, seen = 0; row < table->row_count; row++)
        if (has_number(table, row) && seen++ == count / 2)
            return row;
    return SIZE_MAX;
}

void grid_drop_column(grid *table, size_t column, size_t width) {
    for (grid_row *row = table->rows; row < table->rows + table->row_count; row++) {
        cell *cells = table->cells + row->first;
        if (row->written < width)
            continue;
        row->written--;
        if (column < row->count && row->count > 1)
            memmove(cells + column, cells + column + 1, (--row->count - column) * sizeof *cells);
        while (row->count > 1 && cells[row->count - 1].length == 0)
            row->count--;
    }
}

void grid_move_column_first(grid *table, size_t column, size_t width) {
    for (grid_row *row = table->rows; row < table->rows + table->row_count; row++) {
        cell *cells = table->cells + row->first;
        if (row->written < width || column >= row->count)
            continue;
        cell moved = cells[column];
        memmove(cells + 1, cells, column * sizeof *cells);
        cells[0] = moved;
    }
}
