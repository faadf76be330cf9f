/* What people add to a table that is neither numbers nor names: units, and notes. */
#ifndef CLI_READ_ANNOTATIONS_H
#define CLI_READ_ANNOTATIONS_H

#include "grid.h"

/* Drops the cells of words that follow each row's numbers. */
void annotations_drop_notes(const source *file, grid *table);

/* Whether the heading is that of a column of notes or units. */
bool annotations_heads_notes(cell c);

/* Notes each row that is neither the header (SIZE_MAX if there is none) nor from `first` to `end`.
 */
void annotations_note_rows(const source *file, const grid *table, size_t header, size_t first,
                           size_t end);

/* Whether the cell is a unit of measure, such as "kW" or "[m/s]". */
bool annotations_is_unit(cell c);

/* The row above `first` that has the names: the nearest, unless that is of units. */
size_t annotations_names_row(const grid *table, size_t first);

#endif
