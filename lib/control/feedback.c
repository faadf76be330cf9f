/* Takes the gains out of a closed loop, and applies them. */
#include "control/feedback.h"

#include <string.h>

#include "base/decompose.h"

/* One step's gains. For sensors the dual problem's feedback is the filter's gain times A, so the
 * filter's own gain is S^-1 B^T P. */
static matrix gains_of_step(closed_loop *loop, const selection *set, size_t step) {
    if (!loop->model->system->sensors)
        return loop_rows(loop, loop->feedback, step);
    (void)loop_factor_step(loop, set, step);
    decompose_cholesky_solve(loop->ctx, loop->s, loop->z, loop->row);
    return loop->z;
}

void feedback_prepare(closed_loop *loop, const selection *set, arena *home, feedback_law *out) {
    const plant *system = loop->model->system;
    size_t n = system->n;
    size_t count = 0;
    *out = (feedback_law){.period = set->horizon, .cost = loop->value - loop->excess};
    plant_clone(home, system, &out->system);
    out->starts = arena_take(home, set->horizon + 1, sizeof(size_t));
    out->devices = arena_take(home, set->total, sizeof(size_t));
    out->gains = arena_take(home, set->total, n * sizeof(double));
    for (size_t time = 0; time < set->horizon && !home->refused; time++) {
        size_t step = plant_order(system->sensors, set->horizon, time);
        matrix rows = gains_of_step(loop, set, step);
        for (size_t j = 0, index = step * set->m; j < set->m; j++, index++) {
            if (!set->on[index])
                continue;
            double scale = loop->model->gain[j] * selection_weight(set, index);
            dense_add(out->gains + count * n, dense_row(rows, count - out->starts[time]), n,
                      system->sensors ? scale : -scale);
            out->devices[count++] = j;
        }
        out->starts[time + 1] = count;
    }
}

void feedback_input(const feedback_law *law, size_t step, const double *x, double *u) {
    size_t n = law->system.n;
    memset(u, 0, law->system.m * sizeof *u);
    for (size_t e = law->starts[step]; e < law->starts[step + 1]; e++)
        u[law->devices[e]] -= dense_dot(law->gains + e * n, x, n);
}

void feedback_estimate(const feedback_law *law, size_t step, const double *predicted,
                       const double *readings, double *estimate) {
    size_t n = law->system.n;
    memcpy(estimate, predicted, n * sizeof *estimate);
    for (size_t e = law->starts[step]; e < law->starts[step + 1]; e++) {
        operator_row c = operator_get_row(law->system.b, SIDE_TRANSPOSED, law->devices[e]);
        double surprise = readings[law->devices[e]];
        for (size_t i = 0; i < c.count; i++)
            surprise -= c.values[i] * predicted[operator_row_column(c, i)];
        dense_add(estimate, law->gains + e * n, n, surprise);
    }
}
