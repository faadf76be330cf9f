/* What people add to a table that is neither numbers nor names: units, and notes. */
#ifndef CLI_READ_ANNOTATIONS_H
#define CLI_READ_ANNOTATIONS_H

#include "grid.h"

/* Drops the cells of words that follow each row's numbers. */
void annotations_drop_notes(grid *table);

/* Whether the cell is a unit of measure, such as "kW" or "[m/s]". */
bool annotations_is_unit(cell c);

/* The row above `first` that has the names: the nearest, unless that is of units. */
size_t annotations_names_row(const grid *table, size_t first);

#endif
