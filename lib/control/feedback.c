/* Takes the gains out of a closed loop, and applies them. */
#include "control/feedback.h"

#include <string.h>

#include "base/decompose.h"
#include "riccati/step.h"

/* One step's gains. For sensors the dual problem's feedback is the filter's gain times A, so the
 * filter's own gain is S^-1 B^T P. */
static matrix gains_of_step(closed_loop *loop, const selection *set, size_t step) {
    if (!loop->model->system->sensors)
        return loop_rows(loop, loop->feedback, step);
    (void)step_factor(loop, set, step);
    decompose_cholesky_solve(loop->ctx, loop->s, loop->z, loop->row);
    return loop->z;
}

double *feedback_take_table(closed_loop *loop, const selection *set, size_t width, arena *home,
                            gain_table *out) {
    const plant *system = loop->model->system;
    size_t total = 0;
    for (size_t step = 0; step < set->horizon; step++)
        total += loop->count[step];
    size_t *starts = arena_take(home, set->horizon + 1, sizeof(size_t));
    size_t *devices = arena_take(home, total, sizeof(size_t));
    double *gains = arena_take(home, total, width * sizeof(double));
    *out = (gain_table){starts, devices, gains, width};

    for (size_t time = 0, count = 0; time < set->horizon && !home->refused; time++) {
        size_t step = plant_order(system->sensors, set->horizon, time);
        matrix rows = gains_of_step(loop, set, step);
        for (size_t j = 0, index = loop_index(loop, set, step, 0); j < system->m; j++, index++) {
            if (!set->on[index])
                continue;
            double scale = riccati_command_unit(loop->model, j) * selection_weight(set, index);
            dense_add(gains + count * width, dense_row(rows, count - starts[time]), system->n,
                      system->sensors ? scale : -scale);
            devices[count++] = j;
        }
        starts[time + 1] = count;
    }
    return gains;
}

void feedback_prepare(closed_loop *loop, const selection *set, arena *home, feedback_law *out) {
    const plant *system = loop->model->system;
    *out = (feedback_law){.period = set->horizon, .cost = loop->value - loop->excess};
    plant_clone(home, system, &out->system);
    (void)feedback_take_table(loop, set, system->n, home, &out->table);
    out->c = system->sensors ? arena_take(home, system->m, system->n * sizeof(double)) : NULL;
    if (out->c)
        operator_expand(system->b, SIDE_TRANSPOSED, out->c, system->n);
}

void feedback_input(const feedback_law *law, size_t step, const double *x, double *u) {
    memset(u, 0, law->system.m * sizeof *u);
    for (size_t row = law->table.starts[step]; row < law->table.starts[step + 1]; row++)
        u[law->table.devices[row]] -= gains_times(&law->table, row, 0, law->system.n, x);
}

void feedback_estimate(const feedback_law *law, size_t step, const double *predicted,
                       const double *readings, double *estimate) {
    size_t n = law->system.n;
    memcpy(estimate, predicted, n * sizeof *estimate);
    gains_add_readings(&law->table, step, law->c, predicted, readings, estimate);
}

/* The filter's P after its own step is the error of the prediction. With Z = C P, the readings take
 * Z^T S^-1 Z off it. */
void feedback_filter_error(closed_loop *filter, const selection *set, double *predicted,
                           double *updated) {
    size_t n = filter->model->system->n;
    for (size_t time = 0; time < set->horizon; time++) {
        size_t step = set->horizon - 1 - time;
        matrix p = loop_square(filter, filter->p, step + 1);
        matrix gains = gains_of_step(filter, set, step);
        matrix z = dense_rows(filter->low[0], 0, gains.rows);
        dense_multiply(filter->ctx,
                       dense_plain(loop_rows(filter, filter->inputs, step), SHAPE_FULL), p, z);
        for (size_t i = 0; i < n; i++) {
            double variance = dense_row(p, i)[i];
            if (predicted)
                predicted[time * n + i] = variance;
            for (size_t row = 0; row < z.rows; row++)
                variance -= dense_row(z, row)[i] * dense_row(gains, row)[i];
            if (updated)
                updated[time * n + i] = variance > 0 ? variance : 0;
        }
    }
}
