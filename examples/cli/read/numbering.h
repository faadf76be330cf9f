/* A header or row labels that are numbers, as data frames write them, told apart from data. */
#ifndef CLI_READ_NUMBERING_H
#define CLI_READ_NUMBERING_H

#include "grid.h"

/* Whether this is what an index column is headed by. */
bool numbering_is_heading(cell heading);

/* Whether the first row (`across`) or column counts up by one from 0 or 1, in whole numbers. */
bool numbering_counts_up(const grid *table, const layout *where, bool across);

/* Takes such a header and index out of the layout. Refuses, or leaves a doubt, where it cannot
 * tell. */
bool numbering_peel(const source *file, const grid *table, expectation expect, layout *out);

#endif
