/* Steering and estimation. The solves use level-1 BLAS alone, which never allocates. */
#include "control/steering.h"

#include <math.h>
#include <string.h>

#include <gsl/gsl_cblas.h>

/* Each simulates the inputs and corrects them by what is left; more gain nothing. */
enum { REFINEMENTS = 2 };

static void *keep(arena *home, const void *from, size_t count, size_t size) {
    void *copy = arena_take(home, count, size);
    return copy ? memcpy(copy, from, count * size) : NULL;
}

static matrix keep_matrix(arena *home, matrix m) {
    m.data = keep(home, m.data, m.rows * m.ld, sizeof(double));
    return m;
}

ss_status steering_prepare(context *ctx, const column_source *source, const selection *set,
                           arena *home, steering_plan *out) {
    size_t n = source->n;
    arena_mark mark = context_mark(ctx);
    matrix rows = dense_take(ctx, set->total, n);
    pivoted_qr qr;
    TRY(context_memory(ctx));
    TRY(columns_gather(ctx, source, set, rows));
    TRY(decompose_qr(ctx, rows, n, 0, true, &qr));
    if (qr.rank < n)
        return FAIL(ctx, SS_ERROR_PRECISION,
                    "in double precision the schedule's columns have rank %zu of %zu, so it cannot "
                    "be steered along; use a shorter horizon",
                    qr.rank, n);
    *out = (steering_plan){
        .horizon = source->horizon, .count = set->total, .exponent = source->exponent};
    plant_clone(home, source->system, &out->system);
    out->qr.order = keep(home, qr.order, n, sizeof(size_t));
    out->qr.row_swap = keep(home, qr.row_swap, n, sizeof(size_t));
    out->qr.r = keep_matrix(home, qr.r);
    out->qr.reflectors = keep_matrix(home, qr.reflectors);
    out->index = arena_take(home, set->total, sizeof(size_t));
    out->gain = arena_take(home, set->total, sizeof(double));
    out->coefficients = arena_take(home, set->total, sizeof(double));
    out->correction = arena_take(home, set->total, sizeof(double));
    out->state = arena_take(home, n, sizeof(double));
    out->next = arena_take(home, n, sizeof(double));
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
    int length = (int)(tool->count - i);
    cblas_daxpy(length, -cblas_ddot(length, v, 1, x + i, 1), v, 1, x + i, 1);
}

static void swap_rows(const steering_plan *tool, size_t i, double *x) {
    double kept = x[i];
    x[i] = x[tool->qr.row_swap[i]];
    x[tool->qr.row_swap[i]] = kept;
}

/* The shortest coefficients that add up to `target`, which is destroyed. */
static void shortest(const steering_plan *tool, double *target, double *coefficients) {
    size_t n = tool->system.n;
    memset(coefficients, 0, tool->count * sizeof(double));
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

/* Leaves xf - x(K) in tool->state and returns its length. */
static double miss(steering_plan *tool, const double *x0, const double *xf, const double *inputs) {
    size_t n = tool->system.n;
    memcpy(tool->state, x0, n * sizeof(double));
    for (size_t step = 0; step < tool->horizon; step++) {
        memset(tool->next, 0, n * sizeof(double));
        operator_accumulate(plant_a(&tool->system, step), tool->state, tool->next);
        operator_accumulate(plant_b(&tool->system, step), inputs + step * tool->system.m,
                            tool->next);
        memcpy(tool->state, tool->next, n * sizeof(double));
    }
    for (size_t i = 0; i < n; i++)
        tool->state[i] = xf[i] - tool->state[i];
    double largest = dense_largest(tool->state, n);
    double sum = 0;
    for (size_t i = 0; i < n && largest > 0; i++)
        sum += (tool->state[i] / largest) * (tool->state[i] / largest);
    return isinf(largest) ? INFINITY : largest * sqrt(sum);
}

void steering_solve(steering_plan *tool, const double *x0, const double *xf, double *inputs,
                    double *energy, double *residual) {
    memset(inputs, 0, tool->horizon * tool->system.m * sizeof(double));
    miss(tool, x0, xf, inputs);
    shortest(tool, tool->state, tool->coefficients);
    write_inputs(tool, tool->coefficients, inputs);
    *residual = miss(tool, x0, xf, inputs);
    for (int round = 0; round < REFINEMENTS; round++) {
        shortest(tool, tool->state, tool->correction);
        cblas_daxpy((int)tool->count, 1, tool->coefficients, 1, tool->correction, 1);
        write_inputs(tool, tool->correction, inputs);
        double refined = miss(tool, x0, xf, inputs);
        if (!(refined < *residual))
            break;
        *residual = refined;
        memcpy(tool->coefficients, tool->correction, tool->count * sizeof(double));
    }
    write_inputs(tool, tool->coefficients, inputs);
    *energy = 0;
    for (size_t c = 0; c < tool->count; c++)
        *energy += pow(ldexp(tool->coefficients[c], -tool->exponent), 2);
}

void steering_estimate(steering_plan *tool, const double *readings, double *x0) {
    size_t n = tool->system.n;
    size_t m = tool->system.m;
    double *scaled = tool->coefficients;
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
