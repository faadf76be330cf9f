/* Where the numbers are in a grid, among titles, a header, row labels and footnotes. */
#ifndef CLI_READ_LAYOUT_H
#define CLI_READ_LAYOUT_H

#include "grid.h"

typedef struct layout {
    size_t first, rows; /* the rows of numbers */
    size_t columns;     /* the numbers are the last this many cells of each */
    bool has_header;
    size_t header; /* its row */
} layout;

/* One of the numbers, by its place among them. */
static inline cell layout_cell(const grid *table, const layout *where, size_t row, size_t column) {
    size_t r = where->first + row;
    return grid_cells(table, r)[table->rows[r].count - where->columns + column];
}

/* It drops any column of notes from the grid. */
bool layout_find(const source *file, grid *table, expectation expect, layout *out);

#endif
