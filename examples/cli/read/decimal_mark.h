/* Whether a table's decimal mark is the point or the comma. */
#ifndef CLI_READ_DECIMAL_MARK_H
#define CLI_READ_DECIMAL_MARK_H

#include "layout.h"

/* Refuses, or leaves a doubt, where the numbers could be read both ways. */
bool decimal_mark_find(const number_table *in, char *mark);

#endif
