/* Builds, copies and runs a plant. */
#include "system/plant.h"

#include <math.h>
#include <string.h>

void plant_begin(arena *pool, plant *system) {
    system->a = arena_take(pool, plant_pairs(system), sizeof(linear_operator));
    system->b = arena_take(pool, plant_pairs(system), sizeof(linear_operator));
    system->strength = arena_take(pool, system->m, sizeof(double));
}

/* The dual of a system of sensors is the same storage, read the other way. */
static void build(arena *pool, const plant *system, operator_source from, linear_operator *out) {
    operator_build(pool, from, out);
    if (system->sensors)
        *out = operator_transposed(out);
}

void plant_set(arena *pool, plant *system, size_t pair, operator_source a, operator_source b) {
    if (pool->refused)
        return;
    build(pool, system, a, &system->a[pair]);
    build(pool, system, b, &system->b[pair]);
    for (size_t j = 0; j < system->m && !pool->refused; j++) {
        operator_row column = operator_get_row(&system->b[pair], SIDE_TRANSPOSED, j);
        system->strength[j] = fmax(system->strength[j], dense_largest(column.values, column.count));
    }
}

void plant_set_continuous(arena *pool, plant *system, operator_source a, operator_source b) {
    system->continuous = arena_take(pool, 2, sizeof(linear_operator));
    if (!system->continuous)
        return;
    build(pool, system, a, &system->continuous[0]);
    build(pool, system, b, &system->continuous[1]);
}

void plant_set_outputs(arena *pool, plant *system, operator_source c) {
    system->p = system->reachable = c.rows;
    system->c = arena_take(pool, 1, sizeof(linear_operator));
    if (system->c)
        operator_build(pool, c, system->c);
}

static linear_operator *clone_all(arena *pool, const linear_operator *from, size_t count) {
    linear_operator *copies = from ? arena_take(pool, count, sizeof *copies) : NULL;
    for (size_t i = 0; copies && i < count; i++)
        operator_clone(pool, &from[i], &copies[i]);
    return copies;
}

void plant_clone(arena *pool, const plant *from, plant *out) {
    *out = *from;
    out->a = clone_all(pool, from->a, plant_pairs(from));
    out->b = clone_all(pool, from->b, plant_pairs(from));
    out->c = clone_all(pool, from->c, 1);
    out->continuous = clone_all(pool, from->continuous, 2);
    out->strength = arena_take(pool, from->m, sizeof(double));
    if (out->strength)
        memcpy(out->strength, from->strength, from->m * sizeof(double));
}

plant plant_as_given(const plant *system) {
    plant given = *system;
    if (system->continuous) {
        given.a = &system->continuous[0];
        given.b = &system->continuous[1];
    }
    return given;
}

void plant_next(const plant *system, size_t step, const double *state, const double *inputs,
                double *next) {
    linear_operator a = system->sensors ? operator_transposed(system->a) : *plant_a(system, step);
    operator_accumulate(&a, state, memset(next, 0, system->n * sizeof *next));
    if (inputs)
        operator_accumulate(plant_b(system, step), inputs, next);
}

void plant_advance(const plant *system, size_t step, const double *inputs, double *state,
                   double *spare) {
    plant_next(system, step, state, inputs, spare);
    memcpy(state, spare, system->n * sizeof(double));
}

void plant_output_row(const plant *system, size_t i, double *row) {
    if (system->c)
        operator_scatter(operator_get_row(system->c, SIDE_FORWARD, i), 1, row);
    else
        row[i] = 1;
}

void plant_outputs(const plant *system, const double *state, double *outputs) {
    if (!system->c) {
        memcpy(outputs, state, system->n * sizeof(double));
        return;
    }
    memset(outputs, 0, system->p * sizeof(double));
    operator_accumulate(system->c, state, outputs);
}
