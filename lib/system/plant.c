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

/* Sensors still have to see the whole state, so their outputs only say whose error counts. */
void plant_set_outputs(arena *pool, plant *system, operator_source c) {
    linear_operator *rows = arena_take(pool, 1, sizeof *rows);
    if (rows)
        operator_build(pool, c, rows);
    if (system->sensors) {
        system->targets = rows;
        return;
    }
    system->c = rows;
    system->p = system->reachable = c.rows;
}

static linear_operator *clone_all(arena *pool, const linear_operator *from, size_t count) {
    linear_operator *copies = from ? arena_take(pool, count, sizeof *copies) : NULL;
    for (size_t i = 0; copies && i < count; i++)
        operator_clone(pool, &from[i], &copies[i]);
    return copies;
}

static void *clone_bytes(arena *pool, const void *from, size_t bytes) {
    void *copy = from ? arena_take(pool, bytes, 1) : NULL;
    return copy ? memcpy(copy, from, bytes) : NULL;
}

/* Copies a plant's own arrays. The plants that it points to are left to the caller. */
static void clone_matrices(arena *pool, const plant *from, plant *out) {
    size_t q = plant_bus_sensors(from);
    *out = *from;
    out->a = clone_all(pool, from->a, plant_pairs(from));
    out->b = clone_all(pool, from->b, plant_pairs(from));
    out->c = clone_all(pool, from->c, 1);
    out->targets = clone_all(pool, from->targets, 1);
    out->continuous = clone_all(pool, from->continuous, 2);
    out->strength = clone_bytes(pool, from->strength, from->m * sizeof(double));
    out->holds = clone_bytes(pool, from->holds, from->m);
    out->sensor_noise = clone_bytes(pool, from->sensor_noise, q * q * sizeof(double));
}

static plant *clone_part(arena *pool, const plant *from) {
    plant *copy = from ? arena_take(pool, 1, sizeof *copy) : NULL;
    if (copy)
        clone_matrices(pool, from, copy);
    return copy;
}

void plant_clone(arena *pool, const plant *from, plant *out) {
    clone_matrices(pool, from, out);
    out->extended = clone_part(pool, from->extended);
    out->filter = clone_part(pool, from->filter);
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
