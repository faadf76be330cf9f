/* Blank cells where a blank means something: no limit, or no part in a constraint. */
#ifndef CLI_READ_BLANKS_H
#define CLI_READ_BLANKS_H

#include "grid.h"

/* -1 if a column with this heading has lower ends, 1 if it has upper ones, and otherwise 0. */
int blanks_side_of(cell heading);

/* Writes an infinity into the blanks under such headings, and the expectation's own value into the
 * others if it has one. Rows that have no number are left alone. */
bool blanks_fill(const source *file, grid *table, expectation expect);

#endif
