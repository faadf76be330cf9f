/* A blank at the end of a row has no cell, so the grid is laid out afresh with room for them. */
#include "blanks.h"

#include <stdlib.h>
#include <string.h>

int blanks_side_of(cell heading) {
    heading.length = (uint32_t)text_stem(heading.text, heading.length, " _-.([");
    if (grid_is_one_of(heading, WORDS("lower", "min", "minimum", "low", "lb", "umin")))
        return -1;
    return grid_is_one_of(heading, WORDS("upper", "max", "maximum", "high", "ub", "umax"));
}

/* The first row that has such a heading, or SIZE_MAX. */
static size_t row_of_sides(const grid *table) {
    for (size_t row = 0; row + 1 < table->row_count; row++) {
        for (size_t column = 0; column < table->rows[row].count; column++)
            if (grid_cell(table, row, column).numeric)
                return SIZE_MAX;
        for (size_t column = 0; column < table->rows[row].count && table->rows[row].written > 1;
             column++)
            if (blanks_side_of(grid_cell(table, row, column)) != 0)
                return row;
    }
    return SIZE_MAX;
}

/* Whether it is a row of data. One with no number at all is, if it has a name and was written out
 * in full. */
static bool is_data(const grid *table, size_t row, size_t first_row, size_t width) {
    for (size_t column = 0; column < table->rows[row].count; column++)
        if (grid_cell(table, row, column).numeric)
            return true;
    return row >= first_row && row > 0 && table->rows[row].count == 1 &&
           table->rows[row].written >= width;
}

static const char *stand_in(cell heading, expectation expect) {
    if (blanks_side_of(heading) != 0)
        return blanks_side_of(heading) < 0 ? "-inf" : "inf";
    if (expect.blank && grid_is_one_of(heading, WORDS("weight")))
        return "inf";
    return heading.length > 0 || expect.series ? expect.blank : NULL;
}

bool blanks_fill(const source *file, grid *table, expectation expect) {
    size_t header = expect.series ? SIZE_MAX : row_of_sides(table);
    size_t width = header != SIZE_MAX ? table->rows[header].count : 0;
    for (size_t row = 0; row < table->row_count && expect.series; row++)
        width = table->rows[row].count > width ? table->rows[row].count : width;
    if (width == 0 || table->delimiter == ' ' ||
        (double)width * (double)table->row_count > MATRIX_MOST_ENTRIES)
        return true;
    size_t capacity = table->cell_count + table->row_count * width;
    cell *cells = calloc(capacity, sizeof *cells);
    if (!cells)
        return source_no_memory(file);
    grid before = *table;
    grid_row headings = header != SIZE_MAX ? table->rows[header] : (grid_row){0};
    for (size_t row = 0, next = 0; row < table->row_count; row++) {
        grid_row moved = table->rows[row];
        bool fills = is_data(&before, row, header + 1, width);
        for (size_t column = 0; column < moved.count || (fills && column < width); column++) {
            cell own = grid_cell(&before, row, column);
            const char *value =
                stand_in(column < headings.count ? before.cells[headings.first + column]
                                                 : (cell){.text = ""},
                         expect);
            cells[next + column] = fills && own.length == 0 && value
                                       ? (cell){value, (uint32_t)strlen(value), true}
                                       : own;
            moved.count =
                cells[next + column].length > 0 && column >= moved.count ? column + 1 : moved.count;
        }
        moved.first = next;
        moved.written = moved.written > moved.count ? moved.written : moved.count;
        next += moved.count;
        table->rows[row] = moved;
    }
    free(table->cells);
    table->cells = cells;
    table->cell_count = table->cell_capacity = capacity;
    return true;
}
