/* Units that are written into the cells, as in "21,5 °C" or "€0.12". */
#ifndef CLI_READ_CELL_UNITS_H
#define CLI_READ_CELL_UNITS_H

#include "grid.h"

/* The number within a cell that also has a unit, or an empty cell. */
cell cell_units_number(cell c);

/* Takes the unit off each column in which it is the same throughout, from this column on. A column
 * with several units stays as it is, and is refused later. */
void cell_units_strip(const source *file, grid *table, size_t first_column);

#endif
