/* SPDX-License-Identifier: 0BSD */
/* Both updates stack rows whose squares add up to a covariance, and rotate them into a triangle. */
#include "filter.h"

/* A covariance that has grown this far, for want of any reading, starts afresh. */
static const real WIDEST_ERROR = BY_PRECISION(1e100, 1e15);

void filter_take(memory_pools *kept, memory_pools *scratch, const filter_model *model,
                 kalman_filter *own) {
    size_t side = model->sensors + filter_size(model);
    own->model = model;
    own->root = memory_reals(kept, triangle_size(filter_size(model)));
    own->came = memory_counts(scratch, model->sensors);
    own->table = memory_reals(scratch, triangle_size(side));
    own->row = memory_reals(scratch, side);
}

void filter_reset(kalman_filter *own) {
    memcpy(own->root, own->model->first_root,
           triangle_size(filter_size(own->model)) * sizeof(real));
}

/* Rotates a row into a triangle T, so that T^T T gains that row's square. It spoils the row. */
static void rotate_in(real *triangle, size_t side, real *restrict row) {
    for (size_t i = 0; i < side; i++) {
        if (row[i] == 0)
            continue;
        real *restrict own = triangle + triangle_row(side, i);
        real larger = real_max(real_abs(own[i]), real_abs(row[i]));
        real cosine = own[i] / larger;
        real sine = row[i] / larger;
        real shrink = 1 / real_root(cosine * cosine + sine * sine);
        cosine *= shrink;
        sine *= shrink;
        for (size_t j = i; j < side; j++) {
            real kept = own[j];
            own[j] = cosine * kept + sine * row[j];
            row[j] = cosine * row[j] - sine * kept;
        }
    }
}

/* With W the root of the readings' noise, the rows [W 0] and [S C^T  S] become [X Y] and [0 S'].
 * Then X^T X is the covariance of the surprise y - C x, the correction is Y^T X^-T times that
 * surprise, and S' is the new root. Going up from the last row of S keeps each rotation short. */
static void stack_readings(kalman_filter *own, const real *c) {
    const filter_model *model = own->model;
    size_t n = model->states;
    size_t size = filter_size(model);
    size_t side = own->count + size;
    memset(own->table, 0, triangle_size(side) * sizeof(real));
    for (size_t i = 0; i < model->sensors; i++) {
        memset(own->row, 0, side * sizeof(real));
        for (size_t k = 0; k < own->count; k++)
            own->row[k] = model->sensor_root[i * model->sensors + own->came[k]];
        rotate_in(own->table, side, own->row);
    }
    for (size_t i = size; i-- > 0;) {
        const real *of_root = own->root + triangle_row(size, i);
        memset(own->row, 0, side * sizeof(real));
        for (size_t k = 0; k < own->count && i < n; k++)
            own->row[k] = real_dot(of_root + i, c + own->came[k] * n + i, n - i);
        memcpy(own->row + own->count + i, of_root + i, (size - i) * sizeof(real));
        rotate_in(own->table, side, own->row);
    }
}

void filter_read(kalman_filter *own, const real *c, const real *readings, real *x, real *load) {
    const filter_model *model = own->model;
    size_t n = model->states;
    size_t count = own->count;
    size_t side = count + filter_size(model);
    stack_readings(own, c);
    memcpy(own->root, own->table + triangle_row(side, count) + count,
           triangle_size(filter_size(model)) * sizeof(real));

    /* Solving with X^T leaves minus the correction behind the surprises. */
    memset(own->row, 0, side * sizeof(real));
    for (size_t k = 0; k < count; k++)
        own->row[k] = readings[own->came[k]] - real_dot(c + own->came[k] * n, x, n);
    for (size_t k = 0; k < count; k++) {
        const real *of_table = own->table + triangle_row(side, k);
        if (of_table[k] != 0)
            real_add(own->row + k + 1, of_table + k + 1, side - k - 1, -own->row[k] / of_table[k]);
    }
    real_add(x, own->row + count, n, -1);
    for (size_t l = 0; l < model->loads; l++)
        real_add(load, model->load_effects + l * n, n, -own->row[count + n + l]);
}

void filter_advance(kalman_filter *own, const real *a) {
    const filter_model *model = own->model;
    size_t n = model->states;
    size_t size = filter_size(model);
    memcpy(own->table, model->process_root, triangle_size(size) * sizeof(real));
    for (size_t i = 0; i < size; i++) {
        const real *of_root = own->root + triangle_row(size, i);
        for (size_t j = 0; j < n; j++)
            own->row[j] = i < n ? real_dot(of_root + i, a + j * n + i, n - i) : 0;
        for (size_t j = n; j < size; j++) {
            own->row[j] = j >= i ? of_root[j] : 0;
            real_add(own->row, model->load_effects + (j - n) * n, n, own->row[j]);
        }
        rotate_in(own->table, size, own->row);
    }
    bool is_usable = true;
    for (size_t i = 0; i < triangle_size(size); i++) {
        own->root[i] = own->table[i];
        is_usable &= real_abs(own->root[i]) < WIDEST_ERROR;
    }
    if (!is_usable)
        filter_reset(own);
}
