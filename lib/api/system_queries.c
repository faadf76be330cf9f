/* What a system handle can tell of itself: its sizes, its matrices and its motion. */
#include <math.h>
#include <string.h>

#include "api/input.h"
#include "api/job.h"
#include "control/steady_state.h"
#include "system/spectral_radius.h"

size_t ss_system_states(const ss_system *system) {
    return system ? system->model.n : 0;
}

size_t ss_system_outputs(const ss_system *system) {
    return system ? system->model.p : 0;
}

size_t ss_system_actuators(const ss_system *system) {
    return system ? system->model.m : 0;
}

static void copy_out(const linear_operator *m, bool transposed, double *out) {
    if (!out)
        return;
    operator_direction direction = transposed ? SIDE_TRANSPOSED : SIDE_FORWARD;
    const operator_side *side = &m->side[direction];
    memset(out, 0, side->rows * side->columns * sizeof(double));
    operator_expand(m, direction, out, side->columns);
}

/* Copies out one step's A and B, as the user gave them or as they were sampled. */
static ss_status matrices(context *ctx, const ss_system *system, size_t step, ss_layout layout,
                          double *a, double *b) {
    TRY(call_check_one_plant(ctx, system));
    TRY(input_check_layout(ctx, layout));
    const plant *model = &system->model;
    if (model->steps && step >= model->steps)
        return FAIL(ctx, SS_ERROR_ARGUMENT, "step %zu is past the system's %zu steps", step,
                    model->steps);
    copy_out(plant_a(model, step), model->sensors != (layout == SS_COL_MAJOR), a);
    copy_out(plant_b(model, step), model->sensors != (layout == SS_COL_MAJOR), b);
    return SS_OK;
}

ss_status ss_system_matrices(const ss_system *system, size_t step, ss_layout layout,
                             ss_workspace *ws, double *a, double *b) {
    call frame;
    return call_end(&frame, matrices(call_begin(&frame, ws, NULL), system, step, layout, a, b));
}

/* Copies out C, which is I for a system without outputs. */
static ss_status output_matrix(context *ctx, const ss_system *system, ss_layout layout, double *c) {
    TRY(call_check_one_plant(ctx, system));
    REQUIRE(ctx, c);
    TRY(input_check_layout(ctx, layout));
    const plant *model = &system->model;
    if (model->c)
        copy_out(model->c, layout == SS_COL_MAJOR, c);
    else
        dense_identity((matrix){c, model->n, model->n, model->n}, 1);
    return SS_OK;
}

ss_status ss_system_output_matrix(const ss_system *system, ss_layout layout, ss_workspace *ws,
                                  double *c) {
    call frame;
    return call_end(&frame, output_matrix(call_begin(&frame, ws, NULL), system, layout, c));
}

/* Runs the plant in open loop, and gives its outputs from step 0. */
static ss_status simulate(context *ctx, const ss_system *system, size_t horizon, const double *x0,
                          const double *inputs, double *outputs) {
    TRY(call_check_one_plant(ctx, system));
    REQUIRE(ctx, x0);
    REQUIRE(ctx, outputs);
    const plant *model = &system->model;
    if (model->sensors)
        return FAIL(ctx, SS_ERROR_UNSUPPORTED, "inputs have no meaning for a system of sensors");
    TRY(job_check_horizon(ctx, model, horizon));
    TRY(call_check_finite(ctx, "x0", x0, model->n));
    TRY(call_check_finite(ctx, "inputs", inputs, inputs ? horizon * model->m : 0));
    double *state = TAKE(ctx, double, 2 * model->n);
    TRY(context_memory(ctx));
    memcpy(state, x0, model->n * sizeof *state);
    plant_outputs(model, state, outputs);
    for (size_t step = 0; step < horizon; step++) {
        bool acts = inputs && step >= model->delay;
        plant_advance(model, step, acts ? inputs + (step - model->delay) * model->m : NULL, state,
                      state + model->n);
        plant_outputs(model, state, outputs + (step + 1) * model->p);
    }
    if (isinf(dense_largest(outputs, (horizon + 1) * model->p)))
        return FAIL(ctx, SS_ERROR_PRECISION,
                    "within %zu steps the state overflows double precision", horizon);
    return SS_OK;
}

ss_status ss_system_simulate(const ss_system *system, size_t horizon, const double *x0,
                             const double *inputs, ss_workspace *ws, double *outputs) {
    call frame;
    return call_end(&frame,
                    simulate(call_begin(&frame, ws, NULL), system, horizon, x0, inputs, outputs));
}

static ss_status radius_of(context *ctx, const ss_system *system, double *radius) {
    TRY(call_check_one_plant(ctx, system));
    REQUIRE(ctx, radius);
    if (system->model.steps)
        return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                    "the spectral radius has no meaning for a time-varying system");
    return spectral_radius(ctx, system->model.a, radius);
}

ss_status ss_system_spectral_radius(const ss_system *system, ss_workspace *ws, double *radius) {
    call frame;
    return call_end(&frame, radius_of(call_begin(&frame, ws, NULL), system, radius));
}

double ss_system_period(const ss_system *system) {
    return system && system->model.continuous ? system->model.period : 0;
}

/* Finds a steady state that has these outputs. */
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
    return steady_state_find(ctx, model, 1, outputs, x);
}

ss_status ss_system_steady_state(const ss_system *system, const double *outputs, ss_workspace *ws,
                                 double *x) {
    call frame;
    return call_end(&frame, steady_state(call_begin(&frame, ws, NULL), system, outputs, x));
}
