/* Both iterations are of a map that rises with its argument and is concave or linear. So they
 * converge from anywhere if there is a fixed point, and otherwise grow without end. */
#include "riccati/lost_frames.h"

#include <math.h>
#include <string.h>

#include "base/fixed_point.h"
#include "riccati/periodic.h"
#include "riccati/step.h"

/* The values have a place for each step and actuator. */
static fixed_point begin(const closed_loop *loop, double *values) {
    return fixed_point_begin(loop->period * loop->model->system->m, values, loop->iterates);
}

/* c times each chosen input's own entry of M. */
static void find_surcharges(closed_loop *loop, double *surcharges) {
    size_t m = loop->model->system->m;
    memset(surcharges, 0, loop->period * m * sizeof *surcharges);
    for (size_t step = 0; step < loop->period; step++) {
        matrix rows = loop_rows(loop, loop->inputs, step);
        matrix weighed = dense_rows(loop->low[0], 0, rows.rows);
        dense_multiply(loop->ctx, dense_plain(rows, SHAPE_FULL),
                       loop_square(loop, loop->p, step + 1), weighed);
        for (size_t i = 0; i < rows.rows; i++) {
            size_t j = loop->chosen[step * loop->most + i];
            surcharges[step * m + j] =
                loop->model->loss_odds[j] *
                (step_own_weight(loop, step, i) +
                 dense_dot(dense_row(rows, i), dense_row(weighed, i), rows.width));
        }
    }
}

ss_status lost_frames_solve(closed_loop *loop, const selection *set, const closed_loop *near) {
    matrix guess = near ? loop_square(near, near->p, 0) : loop->p;
    size_t count = set->horizon * loop->model->system->m;
    bool goes_on = near && near->period == set->horizon && loop_loses_frames(loop);
    if (loop->surcharges && !goes_on)
        memset(loop->surcharges, 0, count * sizeof(double));
    if (loop->surcharges && goes_on && near != loop)
        memcpy(loop->surcharges, near->surcharges, count * sizeof(double));
    TRY(periodic_solve(loop, set, near ? &guess : NULL));

    fixed_point own = begin(loop, loop->surcharges);
    while (loop_loses_frames(loop) && isfinite(loop->value)) {
        find_surcharges(loop, own.room);
        fixed_point_step(&own);
        if (own.settled || own.diverged)
            break;
        guess = loop_square(loop, loop->p, 0);
        TRY(context_poll(loop->ctx));
        TRY(periodic_solve(loop, set, &guess));
    }
    loop->value = own.diverged && !own.settled ? INFINITY : loop->value;
    return SS_OK;
}

/* c times the variance of each chosen input's mean. */
static void find_scatter(closed_loop *loop, double *scatter) {
    size_t m = loop->model->system->m;
    memset(scatter, 0, loop->period * m * sizeof *scatter);
    for (size_t step = 0; step < loop->period; step++) {
        matrix f = loop_rows(loop, loop->feedback, step);
        matrix weighed = dense_rows(loop->low[0], 0, f.rows);
        dense_multiply(loop->ctx, dense_plain(f, SHAPE_FULL), loop_square(loop, loop->x, step),
                       weighed);
        for (size_t i = 0; i < f.rows; i++) {
            size_t j = loop->chosen[step * loop->most + i];
            scatter[step * m + j] =
                loop->model->loss_odds[j] *
                fmax(0, dense_dot(dense_row(f, i), dense_row(weighed, i), f.width));
        }
    }
}

ss_status lost_frames_covariance(closed_loop *loop) {
    fixed_point own = begin(loop, loop->scatter);
    if (loop->scatter)
        memset(loop->scatter, 0, own.count * sizeof(double));
    TRY(periodic_covariance(loop));
    while (loop_loses_frames(loop) && isfinite(loop->value)) {
        find_scatter(loop, own.room);
        fixed_point_step(&own);
        if (own.settled || own.diverged)
            break;
        TRY(context_poll(loop->ctx));
        TRY(periodic_covariance(loop));
    }
    loop->value = own.diverged && !own.settled ? INFINITY : loop->value;
    return SS_OK;
}
