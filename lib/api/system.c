/* The system handle. Every constructor turns its arguments into pairs of inputs for one builder. */
#include <math.h>
#include <stdio.h>

#include "api/input.h"
#include "api/system.h"
#include "gramian/numerical_rank.h"
#include "rank/reachable.h"
#include "system/mass_matrix.h"
#include "system/zero_order_hold.h"

/* The tests of rank cannot work with entries that are more uncertain than this. */
static const double MOST_ROUNDING = 1e-8;

typedef enum system_kind { ACTUATORS, SENSORS, VARYING } system_kind;

typedef struct system_arguments {
    system_kind kind;       /* of the system */
    bool continuous;        /* it is to be sampled */
    bool has_mass;          /* it is E dx = A x + B u */
    double period;          /* of the sampling */
    operator_source mass;   /* E */
    size_t steps;           /* of a time-varying plant, or 0 */
    operator_source *a, *b; /* one pair, or `steps` of them; `b` is C for sensors */
} system_arguments;

static size_t pairs_of(const system_arguments *how) {
    return how->kind == VARYING ? how->steps : 1;
}

static void name_matrix(const system_arguments *how, char letter, size_t pair, char name[32]) {
    if (how->kind == VARYING)
        (void)snprintf(name, 32, "%c[%zu]", letter, pair);
    else
        (void)snprintf(name, 32, "%c", letter == 'B' && how->kind == SENSORS ? 'C' : letter);
}

/* Checks the shapes and the entries of one step's two matrices. */
static ss_status check_pair(context *ctx, const system_arguments *how, size_t pair, size_t n,
                            size_t m) {
    char a_name[32];
    char b_name[32];
    operator_source a = how->a[pair];
    operator_source b = how->b[pair];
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

/* Replaces A and B by E^-1 A and E^-1 B. */
static ss_status divide_by_mass(context *ctx, const system_arguments *how, plant *model) {
    size_t n = how->a->rows;
    size_t m = how->b->columns;
    if (how->mass.rows != n || how->mass.columns != n)
        return FAIL(ctx, SS_ERROR_ARGUMENT, "E is %zu by %zu, and must be %zu by %zu to match A",
                    how->mass.rows, how->mass.columns, n, n);
    TRY(input_check_finite(ctx, "E", how->mass));
    matrix e = input_copy(ctx, how->mass);
    matrix flipped = dense_take(ctx, n, n);
    matrix both = dense_take(ctx, n, n + m);
    TRY(context_memory(ctx));
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n + m; j++)
            dense_row(both, i)[j] =
                j < n ? operator_source_at(*how->a, i, j) : operator_source_at(*how->b, i, j - n);
    dense_transpose(e, flipped);
    linear_operator mass = operator_view(e, flipped);
    size_t rank = 0;
    TRY(numerical_rank_of_matrix(ctx, &mass, &rank));
    bool regular = rank == n;
    double rounding = 0;
    if (regular)
        TRY(mass_divide(ctx, e, both, &regular, &rounding));
    model->rounding = fmax(model->rounding, fmin(rounding, MOST_ROUNDING));
    if (!regular)
        return FAIL(ctx, SS_ERROR_ARGUMENT,
                    "E is singular, with rank %zu of %zu; eliminate the algebraic equations first",
                    size_min(rank, n - 1), n);
    if (isinf(dense_largest(both.data, n * both.ld)))
        return FAIL(ctx, SS_ERROR_PRECISION,
                    "E^-1 A or E^-1 B overflows double precision; rescale E");
    *how->a = operator_source_of(both, n);
    *how->b = operator_source_of(dense_columns(both, n, m), m);
    return SS_OK;
}

/* Samples a continuous plant. A sensor's reading is taken at an instant, so for sensors only A
 * changes. */
static ss_status sample(context *ctx, const system_arguments *how) {
    if (!(how->period > 0 && isfinite(how->period)))
        return FAIL(ctx, SS_ERROR_ARGUMENT, "the period is %g, and must be positive and finite",
                    how->period);
    matrix a = input_copy(ctx, *how->a);
    matrix b = how->kind == SENSORS ? dense_take(ctx, a.rows, 1) : input_copy(ctx, *how->b);
    TRY(context_memory(ctx));
    TRY(hold_sample(ctx, a, b, how->period));
    how->a->entries = dense_plain(a, SHAPE_FULL);
    if (how->kind != SENSORS)
        how->b->entries = dense_plain(b, SHAPE_FULL);
    return SS_OK;
}

ss_status system_finish(context *ctx, arena *home, plant *model, ss_status status,
                        ss_system **out) {
    ss_system *system = arena_take(home, 1, sizeof *system);
    if (status == SS_OK && system && model->derived)
        status = reachable_dimension(ctx, model, &model->reachable, NULL);
    TRY(call_settle_home(ctx, home, status));
    /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): a home that refused has failed above */
    *system = (ss_system){*home, *model};
    *out = system;
    return SS_OK;
}

/* What every constructor ends in: checks the matrices, divides by the mass matrix, samples, and
 * copies the result into a new handle. */
static ss_status build(context *ctx, const system_arguments *how, ss_system **out) {
    plant model = {.n = how->a->rows, .sensors = how->kind == SENSORS};
    model.m = model.sensors ? how->b->rows : how->b->columns;
    model.p = model.reachable = model.n;
    model.period = how->period;
    model.derived = how->continuous || how->has_mass;
    model.rounding = COLUMNS_JITTER;
    model.steps = how->kind == VARYING ? how->steps : 0;
    TRY(input_check_sizes(ctx, model.n, model.m, how->a->sparse.starts != NULL));
    for (size_t pair = 0; pair < pairs_of(how); pair++)
        TRY(check_pair(ctx, how, pair, model.n, model.m));
    /* The progress goes to the division, the sampling, and the test of controllability. */
    progress_span rest = ctx->stage;
    if (how->has_mass) {
        ctx->stage = progress_part(rest, 0, 0.6);
        rest = progress_part(rest, 0.6, 1);
        TRY(divide_by_mass(ctx, how, &model));
    }
    operator_source given[] = {*how->a, *how->b};
    if (how->continuous) {
        ctx->stage = progress_part(rest, 0, 0.5);
        rest = progress_part(rest, 0.5, 1);
        TRY(sample(ctx, how));
    }
    ctx->stage = rest;
    arena home = call_home(ctx);
    plant_begin(&home, &model);
    for (size_t pair = 0; pair < pairs_of(how); pair++)
        plant_set(&home, &model, pair, how->a[pair], how->b[pair]);
    if (how->continuous)
        plant_set_continuous(&home, &model, given[0], given[1]);
    return system_finish(ctx, &home, &model, SS_OK, out);
}

/* Checks the number of steps, and takes room for a view of each A and B. */
static ss_status begin(context *ctx, system_arguments *how, ss_system **out) {
    REQUIRE(ctx, out);
    *out = NULL;
    if (pairs_of(how) == 0)
        return FAIL(ctx, SS_ERROR_ARGUMENT, "a time-varying system needs at least one step");
    if (pairs_of(how) > SS_MAX_HORIZON)
        return FAIL(ctx, SS_ERROR_TOO_LARGE, "%zu steps are past the limit of %d", how->steps,
                    SS_MAX_HORIZON);
    TRY(call_reserve(ctx, 0));
    how->a = TAKE(ctx, operator_source, pairs_of(how));
    how->b = TAKE(ctx, operator_source, pairs_of(how));
    return context_memory(ctx);
}

/* Builds a system from GSL's matrices. */
static ss_status from_gsl(context *ctx, system_arguments how, const gsl_matrix *const *a,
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

/* Builds a system from plain arrays, with those of each step one after another. */
static ss_status from_arrays(context *ctx, system_arguments how, size_t n, size_t m,
                             const double *a, const double *b, ss_layout layout, ss_system **out) {
    bool sensors = how.kind == SENSORS;
    TRY(begin(ctx, &how, out));
    if (!a)
        return FAIL(ctx, SS_ERROR_ARGUMENT, "A is NULL");
    if (!b)
        return FAIL(ctx, SS_ERROR_ARGUMENT, "%s is NULL", sensors ? "C" : "B");
    if (how.has_mass && !how.mass.entries.data)
        return FAIL(ctx, SS_ERROR_ARGUMENT, "E is NULL");
    TRY(input_check_sizes(ctx, n, m, false));
    TRY(input_check_layout(ctx, layout));
    for (size_t pair = 0; pair < pairs_of(&how); pair++) {
        how.a[pair] = input_of_array(a + pair * n * n, n, n, layout);
        how.b[pair] = input_of_array(b + pair * n * m, sensors ? m : n, sensors ? n : m, layout);
    }
    return build(ctx, &how, out);
}

static ss_status from_sparse(context *ctx, const gsl_spmatrix *a, const gsl_spmatrix *b,
                             ss_system **out) {
    system_arguments how = {.kind = ACTUATORS};
    TRY(begin(ctx, &how, out));
    TRY(input_of_gsl_sparse(ctx, "A", a, how.a));
    TRY(input_of_gsl_sparse(ctx, "B", b, how.b));
    return build(ctx, &how, out);
}

static ss_status create_gsl(system_arguments how, const gsl_matrix *const *a,
                            const gsl_matrix *const *b, ss_workspace *ws, ss_system **out) {
    call frame;
    return call_end(&frame, from_gsl(call_begin(&frame, ws, NULL), how, a, b, out));
}

static ss_status create_arrays(system_arguments how, size_t n, size_t m, const double *a,
                               const double *b, ss_layout layout, ss_workspace *ws,
                               ss_system **out) {
    call frame;
    return call_end(&frame,
                    from_arrays(call_begin(&frame, ws, NULL), how, n, m, a, b, layout, out));
}

ss_status ss_system_create(const gsl_matrix *a, const gsl_matrix *b, ss_workspace *ws,
                           ss_system **out) {
    return create_gsl((system_arguments){.kind = ACTUATORS}, &a, &b, ws, out);
}

ss_status ss_system_create_from_arrays(size_t n, size_t m, const double *a, const double *b,
                                       ss_layout layout, ss_workspace *ws, ss_system **out) {
    return create_arrays((system_arguments){.kind = ACTUATORS}, n, m, a, b, layout, ws, out);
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
    system_arguments how = {.kind = ACTUATORS};
    ss_status status = begin(ctx, &how, out);
    if (status == SS_OK)
        status = input_check_sizes(ctx, n, m, true);
    if (status == SS_OK)
        status = input_of_csr(ctx, "A", n, n, a_starts, a_columns, a_values, how.a);
    if (status == SS_OK)
        status = input_of_csr(ctx, "B", n, m, b_starts, b_columns, b_values, how.b);
    return call_end(&frame, status == SS_OK ? build(ctx, &how, out) : status);
}

ss_status ss_system_create_continuous(const gsl_matrix *a, const gsl_matrix *b, double period,
                                      ss_workspace *ws, ss_system **out) {
    return create_gsl((system_arguments){.continuous = true, .period = period}, &a, &b, ws, out);
}

ss_status ss_system_create_continuous_from_arrays(size_t n, size_t m, const double *a,
                                                  const double *b, ss_layout layout, double period,
                                                  ss_workspace *ws, ss_system **out) {
    return create_arrays((system_arguments){.continuous = true, .period = period}, n, m, a, b,
                         layout, ws, out);
}

ss_status ss_system_create_time_varying(size_t steps, const gsl_matrix *const *a,
                                        const gsl_matrix *const *b, ss_workspace *ws,
                                        ss_system **out) {
    return create_gsl((system_arguments){.kind = VARYING, .steps = steps}, a, b, ws, out);
}

ss_status ss_system_create_time_varying_from_arrays(size_t steps, size_t n, size_t m,
                                                    const double *a, const double *b,
                                                    ss_layout layout, ss_workspace *ws,
                                                    ss_system **out) {
    return create_arrays((system_arguments){.kind = VARYING, .steps = steps}, n, m, a, b, layout,
                         ws, out);
}

ss_status ss_system_create_sensors(const gsl_matrix *a, const gsl_matrix *c, ss_workspace *ws,
                                   ss_system **out) {
    return create_gsl((system_arguments){.kind = SENSORS}, &a, &c, ws, out);
}

ss_status ss_system_create_sensors_from_arrays(size_t n, size_t m, const double *a, const double *c,
                                               ss_layout layout, ss_workspace *ws,
                                               ss_system **out) {
    return create_arrays((system_arguments){.kind = SENSORS}, n, m, a, c, layout, ws, out);
}

ss_status ss_system_create_continuous_sensors(const gsl_matrix *a, const gsl_matrix *c,
                                              double period, ss_workspace *ws, ss_system **out) {
    return create_gsl((system_arguments){.kind = SENSORS, .continuous = true, .period = period}, &a,
                      &c, ws, out);
}

ss_status ss_system_create_continuous_sensors_from_arrays(size_t n, size_t m, const double *a,
                                                          const double *c, ss_layout layout,
                                                          double period, ss_workspace *ws,
                                                          ss_system **out) {
    return create_arrays((system_arguments){.kind = SENSORS, .continuous = true, .period = period},
                         n, m, a, c, layout, ws, out);
}

ss_status ss_system_create_with_mass(const gsl_matrix *e, const gsl_matrix *a, const gsl_matrix *b,
                                     double period, ss_workspace *ws, ss_system **out) {
    call frame;
    context *ctx = call_begin(&frame, ws, NULL);
    system_arguments how = {.continuous = period != 0, .has_mass = true, .period = period};
    if (out)
        *out = NULL;
    ss_status status = input_of_gsl(ctx, "E", e, &how.mass);
    return call_end(&frame, status == SS_OK ? from_gsl(ctx, how, &a, &b, out) : status);
}

ss_status ss_system_create_with_mass_from_arrays(size_t n, size_t m, const double *e,
                                                 const double *a, const double *b, ss_layout layout,
                                                 double period, ss_workspace *ws, ss_system **out) {
    system_arguments how = {.continuous = fpclassify(period) != FP_ZERO,
                            .has_mass = true,
                            .period = period,
                            .mass = input_of_array(e, n, n, layout)};
    return create_arrays(how, n, m, a, b, layout, ws, out);
}

void ss_system_destroy(ss_system *system) {
    if (!system)
        return;
    arena home = system->home;
    arena_clear(&home);
}
