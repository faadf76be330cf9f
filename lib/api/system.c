/* The system handle. Every constructor turns its arguments into pairs of inputs for one builder. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "api/input.h"
#include "system/zero_order_hold.h"

typedef enum flavour { DISCRETE, CONTINUOUS, SENSORS, VARYING } flavour;

typedef struct recipe {
    flavour kind;
    double period;
    size_t steps;
    input *a, *b; /* one pair, or `steps` of them; `b` is C for sensors */
} recipe;

static size_t pairs_of(const recipe *how) {
    return how->kind == VARYING ? how->steps : 1;
}

static void name_matrix(const recipe *how, char letter, size_t pair, char name[32]) {
    if (how->kind == VARYING)
        (void)snprintf(name, 32, "%c[%zu]", letter, pair);
    else
        (void)snprintf(name, 32, "%c", letter == 'B' && how->kind == SENSORS ? 'C' : letter);
}

static ss_status check_pair(context *ctx, const recipe *how, size_t pair, size_t n, size_t m) {
    char a_name[32];
    char b_name[32];
    input a = how->a[pair];
    input b = how->b[pair];
    bool sensors = how->kind == SENSORS;
    name_matrix(how, 'A', pair, a_name);
    name_matrix(how, 'B', pair, b_name);
    if (a.rows != n || a.columns != n)
        return FAIL(ctx, SS_ERROR_ARGUMENT, "%s is %zu by %zu, and must be square, %zu by %zu",
                    a_name, a.rows, a.columns, n, n);
    if (b.rows != (sensors ? m : n) || b.columns != (sensors ? n : m))
        return FAIL(ctx, SS_ERROR_ARGUMENT, "%s is %zu by %zu, and must be %zu by %zu to match A",
                    b_name, b.rows, b.columns, sensors ? m : n, sensors ? n : m);
    TRY(input_check_finite(ctx, a_name, a));
    return input_check_finite(ctx, b_name, b);
}

static matrix copy_input(context *ctx, input given) {
    matrix copy = dense_take(ctx, given.rows, given.columns);
    for (size_t i = 0; copy.data && i < given.rows; i++)
        for (size_t j = 0; j < given.columns; j++)
            dense_row(copy, i)[j] =
                given.entries.data[i * given.entries.row_stride + j * given.entries.column_stride];
    return copy;
}

static ss_status sample(context *ctx, const recipe *how) {
    if (!(how->period > 0 && isfinite(how->period)))
        return FAIL(ctx, SS_ERROR_ARGUMENT, "the period is %g, and must be positive and finite",
                    how->period);
    matrix a = copy_input(ctx, *how->a);
    matrix b = copy_input(ctx, *how->b);
    TRY(context_memory(ctx));
    TRY(hold_sample(ctx, a, b, how->period));
    how->a->entries = dense_plain(a, SHAPE_FULL);
    how->b->entries = dense_plain(b, SHAPE_FULL);
    return SS_OK;
}

static ss_status build(context *ctx, const recipe *how, ss_system **out) {
    plant model = {.n = how->a->rows, .sensors = how->kind == SENSORS};
    model.m = model.sensors ? how->b->rows : how->b->columns;
    model.p = model.n;
    model.steps = how->kind == VARYING ? how->steps : 0;
    TRY(input_check_sizes(ctx, model.n, model.m));
    for (size_t pair = 0; pair < pairs_of(how); pair++)
        TRY(check_pair(ctx, how, pair, model.n, model.m));
    if (how->kind == CONTINUOUS)
        TRY(sample(ctx, how));
    if (model.sensors) {
        *how->a = input_transposed(*how->a);
        *how->b = input_transposed(*how->b);
    }
    arena home = call_home(ctx);
    ss_system *system = arena_take(&home, 1, sizeof *system);
    plant_begin(&home, &model);
    for (size_t pair = 0; pair < pairs_of(how); pair++)
        plant_set(&home, &model, pair, how->a[pair].entries, how->b[pair].entries);
    TRY(call_settle_home(ctx, &home, SS_OK));
    *system = (ss_system){home, model};
    *out = system;
    return SS_OK;
}

static ss_status begin(context *ctx, recipe *how, ss_system **out) {
    REQUIRE(ctx, out);
    *out = NULL;
    if (pairs_of(how) == 0)
        return FAIL(ctx, SS_ERROR_ARGUMENT, "a time-varying system needs at least one step");
    if (pairs_of(how) > SS_MAX_HORIZON)
        return FAIL(ctx, SS_ERROR_TOO_LARGE, "%zu steps are past the limit of %d", how->steps,
                    SS_MAX_HORIZON);
    TRY(call_reserve(ctx, 0));
    how->a = TAKE(ctx, input, pairs_of(how));
    how->b = TAKE(ctx, input, pairs_of(how));
    return context_memory(ctx);
}

static ss_status from_gsl(context *ctx, recipe how, const gsl_matrix *const *a,
                          const gsl_matrix *const *b, ss_system **out) {
    TRY(begin(ctx, &how, out));
    REQUIRE(ctx, a);
    REQUIRE(ctx, b);
    for (size_t pair = 0; pair < pairs_of(&how); pair++) {
        char name[32];
        name_matrix(&how, 'A', pair, name);
        TRY(input_of_gsl(ctx, name, a[pair], &how.a[pair]));
        name_matrix(&how, 'B', pair, name);
        TRY(input_of_gsl(ctx, name, b[pair], &how.b[pair]));
    }
    return build(ctx, &how, out);
}

static ss_status from_arrays(context *ctx, recipe how, size_t n, size_t m, const double *a,
                             const double *b, ss_layout layout, ss_system **out) {
    bool sensors = how.kind == SENSORS;
    TRY(begin(ctx, &how, out));
    if (!a || !b)
        return FAIL(ctx, SS_ERROR_ARGUMENT, "%s is NULL", !a ? "A" : sensors ? "C" : "B");
    TRY(input_check_sizes(ctx, n, m));
    TRY(input_check_layout(ctx, layout));
    for (size_t pair = 0; pair < pairs_of(&how); pair++) {
        how.a[pair] = input_of_array(a + pair * n * n, n, n, layout);
        how.b[pair] = input_of_array(b + pair * n * m, sensors ? m : n, sensors ? n : m, layout);
    }
    return build(ctx, &how, out);
}

static ss_status from_sparse(context *ctx, const gsl_spmatrix *a, const gsl_spmatrix *b,
                             ss_system **out) {
    recipe how = {.kind = DISCRETE};
    TRY(begin(ctx, &how, out));
    TRY(input_of_gsl_sparse(ctx, "A", a, how.a));
    TRY(input_of_gsl_sparse(ctx, "B", b, how.b));
    return build(ctx, &how, out);
}

static ss_status create_gsl(recipe how, const gsl_matrix *const *a, const gsl_matrix *const *b,
                            ss_workspace *ws, ss_system **out) {
    call frame;
    return call_end(&frame, from_gsl(call_begin(&frame, ws, NULL), how, a, b, out));
}

static ss_status create_arrays(recipe how, size_t n, size_t m, const double *a, const double *b,
                               ss_layout layout, ss_workspace *ws, ss_system **out) {
    call frame;
    return call_end(&frame,
                    from_arrays(call_begin(&frame, ws, NULL), how, n, m, a, b, layout, out));
}

ss_status ss_system_create(const gsl_matrix *a, const gsl_matrix *b, ss_workspace *ws,
                           ss_system **out) {
    return create_gsl((recipe){.kind = DISCRETE}, &a, &b, ws, out);
}

ss_status ss_system_create_from_arrays(size_t n, size_t m, const double *a, const double *b,
                                       ss_layout layout, ss_workspace *ws, ss_system **out) {
    return create_arrays((recipe){.kind = DISCRETE}, n, m, a, b, layout, ws, out);
}

ss_status ss_system_create_sparse(const gsl_spmatrix *a, const gsl_spmatrix *b, ss_workspace *ws,
                                  ss_system **out) {
    call frame;
    return call_end(&frame, from_sparse(call_begin(&frame, ws, NULL), a, b, out));
}

ss_status ss_system_create_from_csr(size_t n, size_t m, const size_t *a_starts,
                                    const size_t *a_columns, const double *a_values,
                                    const size_t *b_starts, const size_t *b_columns,
                                    const double *b_values, ss_workspace *ws, ss_system **out) {
    call frame;
    context *ctx = call_begin(&frame, ws, NULL);
    recipe how = {.kind = DISCRETE};
    ss_status status = begin(ctx, &how, out);
    if (status == SS_OK)
        status = input_check_sizes(ctx, n, m);
    if (status == SS_OK)
        status = input_of_csr(ctx, "A", n, n, a_starts, a_columns, a_values, how.a);
    if (status == SS_OK)
        status = input_of_csr(ctx, "B", n, m, b_starts, b_columns, b_values, how.b);
    return call_end(&frame, status == SS_OK ? build(ctx, &how, out) : status);
}

ss_status ss_system_create_continuous(const gsl_matrix *a, const gsl_matrix *b, double period,
                                      ss_workspace *ws, ss_system **out) {
    return create_gsl((recipe){.kind = CONTINUOUS, .period = period}, &a, &b, ws, out);
}

ss_status ss_system_create_continuous_from_arrays(size_t n, size_t m, const double *a,
                                                  const double *b, ss_layout layout, double period,
                                                  ss_workspace *ws, ss_system **out) {
    return create_arrays((recipe){.kind = CONTINUOUS, .period = period}, n, m, a, b, layout, ws,
                         out);
}

ss_status ss_system_create_time_varying(size_t steps, const gsl_matrix *const *a,
                                        const gsl_matrix *const *b, ss_workspace *ws,
                                        ss_system **out) {
    return create_gsl((recipe){.kind = VARYING, .steps = steps}, a, b, ws, out);
}

ss_status ss_system_create_time_varying_from_arrays(size_t steps, size_t n, size_t m,
                                                    const double *a, const double *b,
                                                    ss_layout layout, ss_workspace *ws,
                                                    ss_system **out) {
    return create_arrays((recipe){.kind = VARYING, .steps = steps}, n, m, a, b, layout, ws, out);
}

ss_status ss_system_create_sensors(const gsl_matrix *a, const gsl_matrix *c, ss_workspace *ws,
                                   ss_system **out) {
    return create_gsl((recipe){.kind = SENSORS}, &a, &c, ws, out);
}

ss_status ss_system_create_sensors_from_arrays(size_t n, size_t m, const double *a, const double *c,
                                               ss_layout layout, ss_workspace *ws,
                                               ss_system **out) {
    return create_arrays((recipe){.kind = SENSORS}, n, m, a, c, layout, ws, out);
}

size_t ss_system_states(const ss_system *system) {
    return system ? system->model.n : 0;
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

static ss_status matrices(context *ctx, const ss_system *system, size_t step, ss_layout layout,
                          double *a, double *b) {
    REQUIRE(ctx, system);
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

void ss_system_destroy(ss_system *system) {
    if (!system)
        return;
    arena home = system->home;
    arena_clear(&home);
}
