/* Groups that are named by words become numbers, and other words go to the front or are dropped. */
#include "word_columns.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "annotations.h"

enum { NUMBER_SIZE = 24 };

typedef struct column_place {
    size_t header, column; /* the row of headings, and the column */
} column_place;

/* Finds the first heading that is one of these words. */
static bool find_heading(const grid *table, const char *const *words, column_place *at) {
    for (at->header = 0; at->header + 1 < table->row_count; at->header++) {
        size_t headings = table->rows[at->header].count;
        for (at->column = 0; headings > 1 && at->column < headings; at->column++) {
            if (!grid_is_one_of(grid_cells(table, at->header)[at->column], words))
                continue;
            return true;
        }
    }
    return false;
}

/* Whether the row is an actuator's, and not units or a footnote. Its last cell may be blank. */
static bool is_actuator(const grid *table, column_place at, size_t row) {
    bool has_number = table->rows[at.header].count <= 2;
    for (size_t c = 0; c < table->rows[row].count; c++)
        has_number |= grid_cells(table, row)[c].numeric;
    return row > at.header && has_number && table->rows[row].count >= at.column &&
           table->rows[row].written > at.column;
}

/* Without a full stop at its end. */
static cell name_in(const grid *table, column_place at, size_t row) {
    if (at.column >= table->rows[row].count)
        return (cell){.text = ""};
    cell name = grid_cells(table, row)[at.column];
    name.length -= name.length > 0 && name.text[name.length - 1] == '.';
    return name;
}

static size_t first_row_of_group(const grid *table, column_place at, size_t row) {
    cell name = name_in(table, at, row);
    for (size_t other = at.header + 1; name.length > 0 && other < row; other++) {
        cell earlier = name_in(table, at, other);
        if (earlier.length == name.length && strncasecmp(earlier.text, name.text, name.length) == 0)
            return other;
    }
    return row;
}

/* Replaces the names in a column of groups by numbers, whose text is kept in *digits. */
static bool number_groups(grid *table, char **digits) {
    column_place at;
    bool named = false;
    if (!find_heading(table, (const char *const[]){"group", "groups", NULL}, &at))
        return true;
    /* The names of the rows may have no heading. */
    size_t widest = 0;
    for (size_t row = at.header + 1; row < table->row_count; row++)
        widest = table->rows[row].count > widest ? table->rows[row].count : widest;
    at.column += widest == table->rows[at.header].count + 1;
    for (size_t row = 0; row < table->row_count; row++)
        named |= is_actuator(table, at, row) && !name_in(table, at, row).numeric;
    if (!named)
        return true;
    /* A blank at the end of a row has no cell, so each row gets room for one more. */
    size_t capacity = table->cell_count + table->row_count;
    cell *cells = calloc(capacity + 1, sizeof *cells);
    *digits = calloc(table->row_count + 1, NUMBER_SIZE);
    if (!cells || !*digits) {
        free(cells);
        return false;
    }
    for (size_t row = table->row_count; row-- > 0;) {
        grid_row moved = table->rows[row];
        moved.first += row;
        memcpy(cells + moved.first, grid_cells(table, row), moved.count * sizeof *cells);
        if (is_actuator(table, at, row)) {
            char *number = *digits + row * NUMBER_SIZE;
            (void)snprintf(number, NUMBER_SIZE, "%zu", first_row_of_group(table, at, row));
            cells[moved.first + at.column] = (cell){number, (uint32_t)strlen(number), true};
            moved.count += moved.count == at.column;
        }
        table->rows[row] = moved;
    }
    free(table->cells);
    table->cells = cells;
    table->cell_count = table->cell_capacity = capacity;
    return true;
}

/* Whether no row under the header has a number, or a slip in one, in this column. */
static bool is_of_words(const grid *table, size_t header, size_t column) {
    bool has_words = false;
    for (size_t row = header + 1; row < table->row_count; row++) {
        cell own = grid_cell(table, row, column);
        if (own.numeric || (grid_starts_as_number(own) && !annotations_is_unit(own)))
            return false;
        has_words |= own.length > 0;
    }
    return has_words;
}

/* The first column names the rows, so those of words between the numbers say nothing that is
 * needed. */
static void drop_inner_words(const source *file, grid *table) {
    size_t typical = grid_typical_row(table);
    size_t header = 0;
    while (typical != SIZE_MAX && header < typical &&
           table->rows[header].count != table->rows[typical].count)
        header++;
    if (typical == SIZE_MAX || header == typical || table->delimiter == ' ')
        return;
    size_t first_number = 0;
    while (!grid_cell(table, typical, first_number).numeric)
        first_number++;
    for (size_t column = table->rows[header].count - 1; column-- > first_number;) {
        cell heading = grid_cell(table, header, column);
        if (!is_of_words(table, header, column))
            continue;
        source_note(file, "the column %.*s, of words, is passed over", grid_shown(heading),
                    heading.text);
        grid_drop_column(table, column, table->rows[header].count);
    }
}

bool word_columns_settle(const source *file, grid *table, char **digits) {
    column_place at;
    if (!number_groups(table, digits))
        return source_no_memory(file);
    if (find_heading(table, WORDS("name", "actuator", "sensor", "output", "constraint"), &at))
        grid_move_column_first(table, at.column, table->rows[at.header].count);
    drop_inner_words(file, table);
    return true;
}
