/* With z = (x, u), it minimises |(A - I) x + B u|^2 subject to C x = y, through the equations of
 * that minimum and its multipliers. */
#include "control/steady_state.h"

#include <math.h>
#include <string.h>

#include "base/decompose.h"

/* What picks one steady state out of many, as a share of the equations' own weight. */
static const double TIE_BREAK = 1e-10;

ss_status steady_state_find(context *ctx, const plant *model, size_t count, const double *outputs,
                            double *states) {
    size_t n = model->n;
    size_t width = n + model->m;
    size_t size = width + model->p;
    matrix drift = dense_take(ctx, n, size);
    matrix equations = dense_take(ctx, size, size);
    matrix right = dense_take(ctx, size, count);
    double *scratch = TAKE(ctx, double, 2 * size);
    TRY(context_memory(ctx));
    operator_expand(model->a, SIDE_FORWARD, drift.data, drift.ld);
    operator_expand(model->b, SIDE_FORWARD, drift.data + n, drift.ld);
    for (size_t i = 0; i < n; i++)
        dense_row(drift, i)[i] -= 1;
    dense_multiply(ctx, dense_transposed(drift, SHAPE_FULL), drift, equations);
    for (size_t i = 0; i < width; i++) {
        double *own = &dense_row(equations, i)[i];
        *own += TIE_BREAK * (*own > 0 ? *own : 1);
    }
    for (size_t i = 0; i < model->p; i++) {
        plant_output_row(model, i, dense_row(equations, width + i));
        for (size_t j = 0; j < n; j++)
            dense_row(equations, j)[width + i] = dense_row(equations, width + i)[j];
        memcpy(dense_row(right, width + i), outputs + i * count, count * sizeof *outputs);
    }
    bool solved = false;
    TRY(decompose_solve(ctx, equations, right, scratch, &solved));
    for (size_t i = 0; i < n; i++)
        memcpy(states + i * count, dense_row(right, i), count * sizeof *states);
    if (solved && isfinite(dense_largest(states, n * count)))
        return SS_OK;
    return FAIL(ctx, SS_ERROR_PRECISION, "no state with these outputs is within double precision");
}
