/* The columns of words in a table that has a row for each actuator or output: names and groups. */
#ifndef CLI_READ_WORD_COLUMNS_H
#define CLI_READ_WORD_COLUMNS_H

#include "grid.h"

/* Leaves a table of labelled numbers. A column headed "name" moves to the front. If the column
 * headed "group" has words or blanks, numbers take their place: the same for the same word, and its
 * own for each blank. The grid then points into *digits, which the caller frees. */
bool word_columns_settle(const source *file, grid *table, char **digits);

#endif
