/* The factor is found by bisection. The error is followed through the plant, with a rounding added
 * to each state at each step. */
#include "planner/plan_review.h"

#include <math.h>

/* The limits are stretched by up to this factor, which this many halvings find to within 1%. */
static const double MOST_STRETCH = 1e6;
enum { STRETCH_HALVINGS = 11 };

double review_least_stretch(plan_state *plan) {
    double too_little = 1;
    double enough = MOST_STRETCH;
    if (!plan_reaches_if_stretched(plan, enough))
        return 0;
    for (size_t i = 0; i < STRETCH_HALVINGS && !plan->work.stopped; i++) {
        double between = sqrt(too_little * enough);
        *(plan_reaches_if_stretched(plan, between) ? &enough : &too_little) = between;
    }
    return enough;
}

double review_replay_error(const plan_state *plan, double *scratch) {
    const stage_model *model = plan->problem.model;
    size_t n = model->states;
    size_t m = model->actuators;
    double *error = memset(scratch, 0, 3 * n * sizeof *scratch);
    double *next = scratch + n;
    double *sizes = scratch + 2 * n; /* of the products that make up each state, at their largest */
    double worst = 0;
    uint32_t random = 1;
    for (size_t step = 0; step < model->steps; step++) {
        const double *u = solver_inputs(&plan->inputs, step);
        const double *z = solver_state(&plan->inputs, step);
        for (size_t i = 0; i < n; i++) {
            const double *row = stages_matrix(&plan->problem, step) + i * (m + n);
            double size = fabs(z[n + i]);
            for (size_t column = 0; column < m + n; column++)
                size += fabs(row[column] * (column < m ? u[column] : z[column - m]));
            sizes[i] = fmax(sizes[i], size);
            next[i] = real_dot(row + m, error, n) +
                      DBL_EPSILON * size * ((double)xorshift_below(&random, 1024) / 512 - 1);
            if (sizes[i] > 0 && !(fabs(next[i]) <= worst * sizes[i]))
                worst = fabs(next[i]) / sizes[i];
        }
        if (!isfinite(worst))
            return INFINITY;
        memcpy(error, next, n * sizeof *error);
    }
    return worst;
}
