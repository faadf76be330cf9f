/* Builds and copies a plant. */
#include "system/plant.h"

#include <math.h>
#include <string.h>

void plant_begin(arena *pool, plant *system) {
    system->a = arena_take(pool, plant_pairs(system), sizeof(linear_operator));
    system->b = arena_take(pool, plant_pairs(system), sizeof(linear_operator));
    system->strength = arena_take(pool, system->m, sizeof(double));
}

void plant_set(arena *pool, plant *system, size_t pair, strided a, strided b) {
    if (pool->refused)
        return;
    operator_build(pool, a, system->n, system->n, &system->a[pair]);
    operator_build(pool, b, system->n, system->m, &system->b[pair]);
    for (size_t j = 0; j < system->m && !pool->refused; j++) {
        operator_row column = operator_get_row(&system->b[pair], SIDE_TRANSPOSED, j);
        system->strength[j] = fmax(system->strength[j], dense_largest(column.values, column.count));
    }
}

void plant_clone(arena *pool, const plant *from, plant *out) {
    *out = *from;
    plant_begin(pool, out);
    if (pool->refused)
        return;
    memcpy(out->strength, from->strength, from->m * sizeof(double));
    for (size_t pair = 0; pair < plant_pairs(from); pair++) {
        operator_clone(pool, &from->a[pair], &out->a[pair]);
        operator_clone(pool, &from->b[pair], &out->b[pair]);
    }
}
