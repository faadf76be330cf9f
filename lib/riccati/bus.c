/* The filter is the dual of a regulator, so its P after a step is the covariance of the
 * prediction's error, and with Z = C P and S = noise + C P C^T the readings take Z^T S^-1 Z off it.
 * That same amount drives the estimate, which is the state that the regulator sees. */
#include "riccati/bus.h"

#include <math.h>
#include <string.h>

#include "base/decompose.h"
#include "riccati/step.h"

/* Copies the first `count` rows and columns. */
static void copy_corner(matrix from, size_t count, matrix to) {
    for (size_t i = 0; i < count; i++)
        memcpy(dense_row(to, i), dense_row(from, i), count * sizeof(double));
}

/* U = (T F)^T (T F), where T is the Cholesky factor of R + B^T P B. */
static void weigh_error(closed_loop *loop, size_t step, matrix weight) {
    matrix f = loop_rows(loop, loop->feedback, step);
    matrix rooted = dense_rows(loop->low[0], 0, f.rows);
    dense_zero(rooted);
    for (size_t i = 0; i < f.rows; i++)
        for (size_t j = i; j < f.rows; j++)
            dense_add(dense_row(rooted, i), dense_row(f, j), f.width, dense_row(loop->s, i)[j]);
    dense_multiply(loop->ctx, dense_transposed(rooted, SHAPE_FULL), rooted, loop->square[0]);
    copy_corner(loop->square[0], weight.rows, weight);
}

/* w = w (I - L C), where `gains` is minus L^T and `rows` is C. */
static void correct(closed_loop *filter, matrix gains, matrix rows, matrix w) {
    matrix product = dense_rows(filter->low[1], 0, gains.rows);
    dense_transpose(w, filter->square[1]);
    dense_multiply(filter->ctx, dense_plain(gains, SHAPE_FULL), filter->square[1], product);
    dense_multiply_add(filter->ctx, dense_transposed(product, SHAPE_FULL), rows, w);
}

/* A reading that may be lost makes the correction scatter, which costs c (l^T U l) (c^T e)^2 for
 * its row c^T, its gain l and the prediction's error e. */
static void add_lost_readings(closed_loop *filter, size_t step, matrix gains, matrix weight,
                              matrix drive) {
    matrix rows = loop_rows(filter, filter->inputs, step);
    matrix weighed = dense_rows(filter->low[1], 0, gains.rows);
    dense_multiply(filter->ctx, dense_plain(gains, SHAPE_FULL), weight, weighed);
    for (size_t i = 0; i < rows.rows; i++) {
        double cost = filter->model->loss_odds[filter->chosen[step * filter->most + i]] *
                      dense_dot(dense_row(gains, i), dense_row(weighed, i), gains.width);
        for (size_t l = 0; l < drive.rows; l++)
            dense_add(dense_row(drive, l), dense_row(rows, i), drive.width,
                      cost * dense_row(rows, i)[l]);
    }
}

/* Returns Tr(U E) at the filter's own step, and leaves what the readings took off in square[0]. */
static double read_sensors(closed_loop *filter, size_t step) {
    matrix weight = loop_square(filter, filter->error_weight, step);
    matrix drive = loop_square(filter, filter->drive, step);
    matrix rows = loop_rows(filter, filter->inputs, step);
    matrix gains = dense_rows(filter->low[0], 0, rows.rows);
    size_t entries = weight.rows * weight.ld;

    dense_copy(filter->z, gains);
    decompose_cholesky_solve(filter->ctx, filter->s, gains, filter->row);
    dense_multiply(filter->ctx, dense_transposed(filter->z, SHAPE_FULL), gains, filter->square[0]);
    dense_scale(gains.data, gains.rows * gains.ld, -1);

    /* The prediction's error costs (I - L C)^T U (I - L C). */
    dense_copy(weight, filter->square[2]);
    correct(filter, gains, rows, filter->square[2]);
    dense_transpose(filter->square[2], drive);
    correct(filter, gains, rows, drive);
    if (loop_loses_frames(filter))
        add_lost_readings(filter, step, gains, weight, drive);
    dense_symmetrise(drive);

    return dense_dot(weight.data, loop_square(filter, filter->p, step + 1).data, entries) -
           dense_dot(weight.data, filter->square[0].data, entries);
}

double bus_join(closed_loop *loop, const selection *set) {
    closed_loop *filter = loop->filter;
    size_t period = loop->period;
    double sum = 0;
    for (size_t time = 0; time < period; time++) {
        size_t mirrored = period - 1 - time;
        if (!step_factor(loop, set, time) || !step_factor(filter, set, mirrored))
            return INFINITY;
        weigh_error(loop, time, loop_square(filter, filter->error_weight, mirrored));
        sum += read_sensors(filter, mirrored);
        copy_corner(filter->square[0], filter->model->system->n,
                    loop_square(loop, loop->drive, (time + period - 1) % period));
    }
    return isnan(sum) ? INFINITY : fmax(0, sum) / (double)period;
}

double bus_excess_of_error(const closed_loop *loop) {
    const closed_loop *filter = loop->filter;
    double sum = 0;
    for (size_t step = 0; step < loop->period; step++)
        for (size_t i = 0; i < filter->model->system->n; i++)
            sum += loop->model->added[i] * (dense_row(loop_square(filter, filter->p, step), i)[i] -
                                            dense_row(loop_square(loop, loop->drive, step), i)[i]);
    return sum / (double)loop->period;
}
