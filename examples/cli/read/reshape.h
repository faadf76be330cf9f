/* Brings a table to the plain form of labels and then numbers. */
#ifndef CLI_READ_RESHAPE_H
#define CLI_READ_RESHAPE_H

#include "grid.h"

/* Moves a last column of names to the front, if the rows have no other. */
bool reshape_labels_first(const source *file, grid *table);

/* Drops a last column that is headed "Total", if it is the sum of the others. */
void reshape_drop_totals(const source *file, grid *table);

/* Writes 0 in the blank cells of an adjacency matrix. */
bool reshape_fill_blanks(const source *file, grid *table);

#endif
