/* Systems with outputs: a copy of another system, with a C. */
#include "api/input.h"
#include "api/system.h"
#include "gramian/numerical_rank.h"

static ss_status begin(context *ctx, const ss_system *system, size_t p, ss_system **out) {
    REQUIRE(ctx, out);
    *out = NULL;
    TRY(call_check_one_plant(ctx, system));
    if (p == 0 || p > SS_MAX_STATES)
        return FAIL(ctx, p ? SS_ERROR_TOO_LARGE : SS_ERROR_ARGUMENT,
                    "there are %zu outputs, and there must be 1 to %d", p, SS_MAX_STATES);
    return SS_OK;
}

/* Copies the system with C as its outputs, whose rows must be independent. */
static ss_status build(context *ctx, const ss_system *system, operator_source c, ss_system **out) {
    plant bare = system->model;
    plant model;
    if (c.columns != bare.n)
        return FAIL(ctx, SS_ERROR_ARGUMENT, "C is %zu by %zu, and must have %zu columns to match A",
                    c.rows, c.columns, bare.n);
    TRY(input_check_finite(ctx, "C", c));
    arena home = call_home(ctx);
    size_t row = 0;
    bare.c = bare.targets = NULL;
    plant_clone(&home, &bare, &model);
    plant_set_outputs(&home, &model, c);
    ss_status status = SS_ERROR_NO_MEMORY;
    if (!home.refused)
        status = numerical_first_dependent_row(ctx, model.sensors ? model.targets : model.c, &row);
    if (status == SS_OK && row < c.rows)
        status = FAIL(
            ctx, SS_ERROR_ARGUMENT,
            "row %zu of C, counting from 0, is zero or a combination of the rows before it, so "
            "that output cannot be set by itself; leave it out",
            row);
    return system_finish(ctx, &home, &model, status, out);
}

static ss_status from_gsl(context *ctx, const ss_system *system, const gsl_matrix *c,
                          ss_system **out) {
    operator_source rows;
    TRY(begin(ctx, system, c ? c->size1 : 1, out));
    TRY(input_of_gsl(ctx, "C", c, &rows));
    return build(ctx, system, rows, out);
}

ss_status ss_system_create_with_outputs(const ss_system *system, const gsl_matrix *c,
                                        ss_workspace *ws, ss_system **out) {
    call frame;
    return call_end(&frame, from_gsl(call_begin(&frame, ws, NULL), system, c, out));
}

static ss_status from_array(context *ctx, const ss_system *system, size_t p, const double *c,
                            ss_layout layout, ss_system **out) {
    TRY(begin(ctx, system, p, out));
    REQUIRE(ctx, c);
    TRY(input_check_layout(ctx, layout));
    return build(ctx, system, input_of_array(c, p, system->model.n, layout), out);
}

ss_status ss_system_create_with_outputs_from_arrays(const ss_system *system, size_t p,
                                                    const double *c, ss_layout layout,
                                                    ss_workspace *ws, ss_system **out) {
    call frame;
    return call_end(&frame, from_array(call_begin(&frame, ws, NULL), system, p, c, layout, out));
}

static ss_status from_csr(context *ctx, const ss_system *system, size_t p, const size_t *starts,
                          const size_t *columns, const double *values, ss_system **out) {
    operator_source rows;
    TRY(begin(ctx, system, p, out));
    TRY(input_of_csr(ctx, "C", p, system->model.n, starts, columns, values, &rows));
    return build(ctx, system, rows, out);
}

ss_status ss_system_create_with_outputs_from_csr(const ss_system *system, size_t p,
                                                 const size_t *starts, const size_t *columns,
                                                 const double *values, ss_workspace *ws,
                                                 ss_system **out) {
    call frame;
    return call_end(
        &frame, from_csr(call_begin(&frame, ws, NULL), system, p, starts, columns, values, out));
}

/* Makes the sparse C that picks these states. */
static ss_status from_states(context *ctx, const ss_system *system, size_t p, const size_t *states,
                             ss_system **out) {
    TRY(begin(ctx, system, p, out));
    REQUIRE(ctx, states);
    size_t n = system->model.n;
    size_t *starts = TAKE(ctx, size_t, p + 1);
    double *ones = TAKE(ctx, double, p);
    uint32_t *row_of = TAKE(ctx, uint32_t, n); /* from 1 */
    TRY(context_memory(ctx));
    for (size_t i = 0; i < p; i++) {
        if (states[i] >= n)
            return FAIL(ctx, SS_ERROR_ARGUMENT, "target %zu is state %zu, and there are 0 to %zu",
                        i, states[i], n - 1);
        if (row_of[states[i]] != 0)
            return FAIL(ctx, SS_ERROR_ARGUMENT,
                        "state %zu is a target twice: row %zu repeats row %u, counting from 0",
                        states[i], i, row_of[states[i]] - 1);
        row_of[states[i]] = (uint32_t)i + 1;
        starts[i + 1] = i + 1;
        ones[i] = 1;
    }
    return from_csr(ctx, system, p, starts, states, ones, out);
}

ss_status ss_system_create_with_target_states(const ss_system *system, size_t p,
                                              const size_t *states, ss_workspace *ws,
                                              ss_system **out) {
    call frame;
    return call_end(&frame, from_states(call_begin(&frame, ws, NULL), system, p, states, out));
}
