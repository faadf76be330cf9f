/* Steering and estimation. The solves use level-1 BLAS alone, which never allocates. */
#include "control/steering.h"

#include <math.h>
#include <string.h>

#include <gsl/gsl_cblas.h>

/* A refinement simulates the inputs and corrects them for the miss. More than two gain nothing. */
enum { REFINEMENTS = 2 };

static void *keep(arena *home, const void *from, size_t count, size_t size) {
    void *copy = arena_take(home, count, size);
    return copy && from ? memcpy(copy, from, count * size) : NULL;
}

static matrix keep_matrix(arena *home, matrix m) {
    m.data = keep(home, m.data, m.rows * m.ld, sizeof(double));
    return m;
}

ss_status steering_prepare(context *ctx, const column_source *source, const selection *set,
                           arena *home, steering_plan *out) {
    size_t n = source->n;
    arena_mark mark = context_mark(ctx);
    matrix rows = dense_take(ctx, set->total + source->prior.rows, n);
    pivoted_qr qr;
    TRY(context_memory(ctx));
    TRY(columns_gather(ctx, source, set, rows));
    dense_copy(source->prior, dense_rows(rows, set->total, source->prior.rows));
    TRY(decompose_qr(ctx, rows, n, 0, true, &qr));
    if (qr.rank < n)
        return FAIL(ctx, SS_ERROR_PRECISION,
                    "in double precision the schedule's columns have rank %zu of %zu, so it cannot "
                    "be steered along; use a shorter horizon",
                    qr.rank, n);
    *out = (steering_plan){.horizon = source->horizon,
                           .count = set->total,
                           .rows = rows.rows,
                           .exponent = source->exponent};
    plant_clone(home, source->system, &out->system);
    out->qr.order = keep(home, qr.order, n, sizeof(size_t));
    out->qr.row_swap = keep(home, qr.row_swap, n, sizeof(size_t));
    out->qr.r = keep_matrix(home, qr.r);
    out->qr.reflectors = keep_matrix(home, qr.reflectors);
    out->index = arena_take(home, set->total, sizeof(size_t));
    out->gain = arena_take(home, set->total, sizeof(double));
    out->prior = keep_matrix(home, source->prior);
    out->coefficients = arena_take(home, rows.rows, sizeof(double));
    out->correction = arena_take(home, rows.rows, sizeof(double));
    out->state = arena_take(home, source->system->n, sizeof(double));
    out->next = arena_take(home, source->system->n, sizeof(double));
    out->missing = arena_take(home, n, sizeof(double));
    if (home->refused)
        return SS_ERROR_NO_MEMORY;
    size_t count = 0;
    for (size_t step = source->horizon; step-- > 0;) {
        for (size_t j = 0, index = step * source->m; j < source->m; j++, index++) {
            if (set->on[index]) {
                out->index[count] = index;
                out->gain[count++] = source->gain[j] * selection_weight(set, index);
            }
        }
    }
    return context_release(ctx, mark, SS_OK);
}

static void reflect(const steering_plan *tool, size_t i, double *x) {
    const double *v = dense_row(tool->qr.reflectors, i);
    int length = (int)(tool->rows - i);
    cblas_daxpy(length, -cblas_ddot(length, v, 1, x + i, 1), v, 1, x + i, 1);
}

static void swap_rows(const steering_plan *tool, size_t i, double *x) {
    double kept = x[i];
    x[i] = x[tool->qr.row_swap[i]];
    x[tool->qr.row_swap[i]] = kept;
}

/* The shortest coefficients that add up to `target`, which is destroyed. */
static void shortest(const steering_plan *tool, double *target, double *coefficients) {
    size_t n = tool->system.p;
    memset(coefficients, 0, tool->rows * sizeof(double));
    for (size_t i = 0; i < n; i++) {
        const double *row = dense_row(tool->qr.r, i);
        coefficients[i] = target[tool->qr.order[i]] / row[tool->qr.order[i]];
        cblas_daxpy((int)n, -coefficients[i], row, 1, target, 1);
    }
    for (size_t i = n; i-- > 0;) {
        reflect(tool, i, coefficients);
        swap_rows(tool, i, coefficients);
    }
}

static void write_inputs(const steering_plan *tool, const double *coefficients, double *inputs) {
    for (size_t c = 0; c < tool->count; c++)
        inputs[tool->index[c]] = tool->gain[c] * coefficients[c];
}

/* Leaves in tool->missing how far these inputs end from xf, and returns that distance. */
static double run(steering_plan *tool, const double *x0, const double *xf, const double *inputs) {
    const plant *system = &tool->system;
    memcpy(tool->state, x0, system->n * sizeof(double));
    for (size_t step = 0; step < tool->horizon; step++)
        plant_advance(system, step, inputs + step * system->m, tool->state, tool->next);
    plant_outputs(system, tool->state, tool->missing);
    for (size_t i = 0; i < system->p; i++)
        tool->missing[i] = xf[i] - tool->missing[i];
    return dense_length(tool->missing, system->p);
}

/* Simulates the coefficients' inputs. Leaves in tool->missing what neither they nor the prior's
 * share make of xf, and returns its length. *residual is the distance from xf. */
static double simulate(steering_plan *tool, const double *x0, const double *xf,
                       const double *coefficients, double *inputs, double *residual) {
    const plant *system = &tool->system;
    write_inputs(tool, coefficients, inputs);
    *residual = run(tool, x0, xf, inputs);
    for (size_t i = 0; i < tool->prior.rows; i++)
        cblas_daxpy((int)system->p, -coefficients[tool->count + i], dense_row(tool->prior, i), 1,
                    tool->missing, 1);
    return dense_length(tool->missing, system->p);
}

void steering_solve(steering_plan *tool, const double *x0, const double *xf, double *inputs,
                    double *energy, double *residual) {
    memset(inputs, 0, tool->horizon * tool->system.m * sizeof(double));
    memset(tool->coefficients, 0, tool->rows * sizeof(double));
    double left = simulate(tool, x0, xf, tool->coefficients, inputs, residual);
    for (int round = 0; round <= REFINEMENTS; round++) {
        double distance = 0;
        shortest(tool, tool->missing, tool->correction);
        cblas_daxpy((int)tool->rows, 1, tool->coefficients, 1, tool->correction, 1);
        double refined = simulate(tool, x0, xf, tool->correction, inputs, &distance);
        if (round > 0 && !(refined < left))
            break;
        left = refined;
        *residual = distance;
        memcpy(tool->coefficients, tool->correction, tool->rows * sizeof(double));
    }
    write_inputs(tool, tool->coefficients, inputs);
    *energy = 0;
    for (size_t c = 0; c < tool->count; c++)
        *energy += pow(ldexp(tool->coefficients[c], -tool->exponent), 2);
}

ss_status steering_add_limits(context *ctx, const column_source *source, const selection *set,
                              const request *asked, arena *home, steering_plan *tool) {
    const double *lower = request_reals(asked, OPTION_LOWER_LIMITS);
    const double *upper = request_reals(asked, OPTION_UPPER_LIMITS);
    one_step *limited = &tool->limited;
    size_t p = source->n;
    if ((!lower && !upper) || tool->count == 0)
        return SS_OK;
    TRY(one_step_take(ctx, p, tool->count, 1, home, limited));
    matrix rows = dense_take(ctx, tool->count, p);
    TRY(context_memory(ctx));
    TRY(columns_gather(ctx, source, set, rows));
    for (size_t c = 0; c < tool->count; c++) {
        dense_add(limited->columns + c * p, dense_row(rows, c), p, 1 / tool->gain[c]);
        limited->costs[c] = pow(ldexp(1 / tool->gain[c], -tool->exponent), 2);
        limited->lower[c] = lower ? lower[tool->index[c] % source->m] : -INFINITY;
        limited->upper[c] = upper ? upper[tool->index[c] % source->m] : INFINITY;
    }
    return one_step_finish(ctx, request_reals(asked, OPTION_TOLERANCES), NULL, home, limited);
}

plan_result steering_keep_limits(steering_plan *tool, const double *x0, const double *xf,
                                 double *inputs, double *energy, double *residual) {
    one_step *limited = &tool->limited;
    bool kept = true;
    for (size_t c = 0; c < limited->count; c++)
        kept &= inputs[tool->index[c]] >= limited->lower[c] &&
                inputs[tool->index[c]] <= limited->upper[c];
    if (kept)
        return (plan_result){.outcome = PLAN_DONE};
    /* With no inputs, what is missing is the target that the columns must make. */
    memset(tool->coefficients, 0, tool->rows * sizeof(double));
    (void)simulate(tool, x0, xf, tool->coefficients, inputs, residual);
    plan_result result = one_step_solve(limited, 0, tool->missing);
    *energy = 0;
    for (size_t c = 0; c < tool->count; c++) {
        inputs[tool->index[c]] = limited->inputs[c];
        *energy += limited->costs[c] * inputs[tool->index[c]] * inputs[tool->index[c]];
    }
    *residual = run(tool, x0, xf, inputs);
    return result;
}

double steering_cost_of_miss(steering_plan *tool, const double *x0, const double *xf,
                             const double *inputs, const double *tolerances) {
    double cost = 0;
    (void)run(tool, x0, xf, inputs);
    for (size_t i = 0; tolerances && i < tool->system.p; i++)
        cost += tolerances[i] > 0 ? pow(tool->missing[i] / tolerances[i], 2) : 0;
    return cost;
}

void steering_energies(const steering_plan *tool, const double *inputs, double *energies) {
    memset(energies, 0, tool->system.m * sizeof(double));
    for (size_t c = 0; c < tool->count; c++)
        energies[tool->index[c] % tool->system.m] +=
            pow(ldexp(inputs[tool->index[c]] / tool->gain[c], -tool->exponent), 2);
}

void steering_estimate(steering_plan *tool, const double *readings, double *x0) {
    size_t n = tool->system.n;
    size_t m = tool->system.m;
    double *scaled = memset(tool->coefficients, 0, tool->rows * sizeof(double));
    for (size_t c = 0; c < tool->count; c++) {
        size_t time = plant_order(true, tool->horizon, tool->index[c] / m);
        scaled[c] = tool->gain[c] * readings[time * m + tool->index[c] % m];
    }
    for (size_t i = 0; i < n; i++) {
        swap_rows(tool, i, scaled);
        reflect(tool, i, scaled);
    }
    memset(x0, 0, n * sizeof(double));
    for (size_t i = n; i-- > 0;) {
        const double *row = dense_row(tool->qr.r, i);
        x0[tool->qr.order[i]] =
            (scaled[i] - cblas_ddot((int)n, row, 1, x0, 1)) / row[tool->qr.order[i]];
    }
}
