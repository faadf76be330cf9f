/* The steady state that has given outputs, which turns a set point into a planner's reference. */
#include <string.h>

#include "api/call.h"
#include "api/job.h"
#include "base/decompose.h"

/* What picks one steady state out of many, as a share of the equations' own weight. */
static const double TIE_BREAK = 1e-10;

/* With z = (x, u), it minimises |(A - I) x + B u|^2 subject to C x = y, through the equations of
 * that minimum and its multipliers. */
static ss_status solve_steady(context *ctx, const plant *model, const double *outputs, double *x) {
    size_t n = model->n;
    size_t width = n + model->m;
    size_t size = width + model->p;
    matrix drift = dense_take(ctx, n, size);
    matrix equations = dense_take(ctx, size, size);
    matrix right = dense_take(ctx, size, 1);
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
        dense_row(right, width + i)[0] = outputs[i];
    }
    bool solved = false;
    TRY(decompose_solve(ctx, equations, right, scratch, &solved));
    dense_get_column(dense_rows(right, 0, n), 0, x);
    if (solved && isfinite(dense_largest(x, n)))
        return SS_OK;
    return FAIL(ctx, SS_ERROR_PRECISION, "no state with these outputs is within double precision");
}

static ss_status steady_state(context *ctx, const ss_system *system, const double *outputs,
                              double *x) {
    TRY(call_check_one_plant(ctx, system));
    REQUIRE(ctx, outputs);
    REQUIRE(ctx, x);
    const plant *model = &system->model;
    if (model->sensors)
        return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                    "a steady state has no meaning for a system of sensors");
    TRY(call_check_finite(ctx, "outputs", outputs, model->p));
    if (!model->c) {
        memmove(x, outputs, model->n * sizeof *x);
        return SS_OK;
    }
    TRY(job_check_cycle(ctx, model, model->steps));
    TRY(call_reserve(ctx, 0));
    return solve_steady(ctx, model, outputs, x);
}

ss_status ss_system_steady_state(const ss_system *system, const double *outputs, ss_workspace *ws,
                                 double *x) {
    call frame;
    return call_end(&frame, steady_state(call_begin(&frame, ws, NULL), system, outputs, x));
}
