/* A hash table with open addressing, which is never more than half full. */
#include "name_table.h"

#include <stdlib.h>
#include <string.h>

bool name_table_create(const source *file, size_t most, name_table *out) {
    *out = (name_table){.names = calloc(most + 1, sizeof(cell)),
                        .slots = calloc(2 * most + 1, sizeof(uint32_t)),
                        .slot_count = 2 * most + 1};
    if (!out->names || !out->slots)
        source_no_memory(file);
    return out->names && out->slots;
}

/* The slot that has this name, or the free one where it belongs. */
static uint32_t *slot_of(const name_table *table, cell name) {
    uint64_t hash = 0;
    for (size_t i = 0; i < name.length; i++) {
        hash = (hash + (unsigned char)name.text[i] + 1) * 0x9E3779B97F4A7C15U;
        hash ^= hash >> 32;
    }
    size_t at = (size_t)(hash % table->slot_count);
    while (table->slots[at] && !grid_same(table->names[table->slots[at] - 1], name))
        at = at + 1 == table->slot_count ? 0 : at + 1;
    return &table->slots[at];
}

size_t name_table_add(name_table *table, cell name) {
    uint32_t *slot = slot_of(table, name);
    if (*slot == 0) {
        table->names[table->count++] = name;
        *slot = (uint32_t)table->count;
    }
    return *slot - 1;
}

bool name_table_has(const name_table *table, cell name) {
    return *slot_of(table, name) != 0;
}

void name_table_free(name_table *table) {
    free(table->names);
    free(table->slots);
    *table = (name_table){0};
}
