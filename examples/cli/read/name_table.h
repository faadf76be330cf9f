/* Numbers names in the order in which they first come, in constant time for each. */
#ifndef CLI_READ_NAME_TABLE_H
#define CLI_READ_NAME_TABLE_H

#include "grid.h"

/* The names point into the caller's text. */
typedef struct name_table {
    cell *names;              /* in the order of their numbers */
    uint32_t *slots;          /* a name's number plus 1, or 0 where the slot is free */
    size_t count, slot_count; /* the lengths of those two arrays */
} name_table;

/* With room for `most` names. It needs freeing even on failure. */
bool name_table_create(const source *file, size_t most, name_table *out);

/* The name's number. A new name gets the next. */
size_t name_table_add(name_table *table, cell name);
bool name_table_has(const name_table *table, cell name);
void name_table_free(name_table *table);

#endif
