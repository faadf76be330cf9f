/* Where the numbers are in a grid, among titles, a header, row labels and footnotes. */
#ifndef CLI_READ_LAYOUT_H
#define CLI_READ_LAYOUT_H

#include "grid.h"

/* It drops any column of notes from the grid. */
bool layout_find(const source *file, grid *table, expectation expect, layout *out);

#endif
