/* Finds the times in a table that has a row for each step or time. */
#ifndef CLI_READ_TIME_COLUMNS_H
#define CLI_READ_TIME_COLUMNS_H

#include "grid.h"

/* Makes the times, in one column or several, the first cell of each row, and a label even if they
 * are plain numbers. It then drops the other columns of words, and an index. Says whether there are
 * times, and gives their heading. */
bool time_columns_settle(const source *file, grid *table, expectation expect, cell *heading);

#endif
