/* Where the numbers are in a grid, among titles, a header, row labels and footnotes. */
#ifndef CLI_READ_LAYOUT_H
#define CLI_READ_LAYOUT_H

#include "grid.h"

/* The numbers of a table. */
typedef struct number_table {
    const source *file;
    const grid *table; /* its cells */
    layout where;      /* which of those are the numbers */
} number_table;

/* The line of the file on which a row of numbers stands. */
static inline size_t layout_line(const number_table *in, size_t row) {
    return in->table->rows[in->where.first + row].line;
}

/* It drops any column of notes from the grid. */
bool layout_find(const source *file, grid *table, expectation expect, layout *out);

#endif
