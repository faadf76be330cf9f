/* One step of the Riccati recursion, in the rank of its inputs.
 *
 * A column of weight w is multiplied by sqrt(w), and its input costs 1 / w - 1 more than it would
 * at full weight. In the model's units that makes the weight of the inputs I + D (R - I) D, where D
 * has those roots. It is I unless the inputs are coupled. */
#include "riccati/step.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "base/decompose.h"

/* Stores this step's weighted columns of B as rows. Where there are too many, a triangular factor
 * with the same Gramian stands for them. */
static void gather(closed_loop *loop, const selection *set, size_t step) {
    const plant *system = loop->model->system;
    size_t first = loop_index(loop, set, step, 0);
    size_t left = 0;
    for (size_t j = 0; j < system->m; j++)
        left += set->on[first + j];
    bool merging = left > loop->most;
    size_t count = 0;
    loop->count[step] = merging ? system->n : left;
    matrix rows = loop_rows(loop, loop->inputs, step);
    dense_zero(rows);

    for (size_t j = 0; left > 0; j++) {
        if (!set->on[first + j])
            continue;
        if (loop->model->coupled) {
            loop->chosen[step * loop->most + count] = j;
            loop->root_weight[step * loop->most + count] = selection_weight(set, first + j);
        }
        double *row = dense_row(merging ? loop->pending : rows, count++);
        operator_scatter(operator_get_row(plant_b(system, step), SIDE_TRANSPOSED, j),
                         loop->model->gain[j] * selection_weight(set, first + j),
                         memset(row, 0, rows.width * sizeof *row));
        if ((--left == 0 || count == loop->pending.rows) && merging) {
            dense_absorb(loop->ctx, rows, dense_rows(loop->pending, 0, count));
            count = 0;
        }
    }
}

/* The entry of D (R - I) between a row of this step and actuator j. */
static double coupling_to(const closed_loop *loop, size_t step, size_t row, size_t j) {
    size_t own = loop->chosen[step * loop->most + row];
    return loop->root_weight[step * loop->most + row] *
           (dense_row(loop->model->r, own)[j] - (own == j));
}

/* The entry of D (R - I) D between two of its rows. */
static double coupling(const closed_loop *loop, size_t step, size_t row, size_t other) {
    other += step * loop->most;
    return loop->root_weight[other] * coupling_to(loop, step, row, loop->chosen[other]);
}

double step_own_weight(const closed_loop *loop, size_t step, size_t row) {
    return 1 - loop->discount + (loop->model->coupled ? coupling(loop, step, row, row) : 0);
}

static double value_of_row(const closed_loop *loop, const double *values, size_t step, size_t row) {
    if (!loop_loses_frames(loop))
        return 0;
    return values[step * loop->model->system->m + loop->chosen[step * loop->most + row]];
}

double step_surcharge(const closed_loop *loop, size_t step, size_t row) {
    return value_of_row(loop, loop->surcharges, step, row);
}

double step_scatter(const closed_loop *loop, size_t step, size_t row) {
    return value_of_row(loop, loop->scatter, step, row);
}

/* Adds `factor` times the step's rows of N^T. */
static void add_cross(const closed_loop *loop, size_t step, double factor, matrix out) {
    for (size_t i = 0, row = step * loop->most; i < out.rows && loop->model->coupled; i++, row++)
        dense_add(dense_row(out, i), dense_row(loop->model->cross, loop->chosen[row]), out.width,
                  factor * loop->root_weight[row]);
}

bool step_factor(closed_loop *loop, const selection *set, size_t step) {
    context *ctx = loop->ctx;
    gather(loop, set, step);
    matrix rows = loop_rows(loop, loop->inputs, step);
    loop->z.rows = loop->s.rows = rows.rows;
    loop->s.width = context_pad(ctx, rows.rows);
    dense_multiply(ctx, dense_plain(rows, SHAPE_FULL), loop_square(loop, loop->p, step + 1),
                   loop->z);

    /* The diagonal is rounded up, so that strong columns which are alike can still be factored. */
    for (size_t i = 0; i < rows.rows; i++) {
        double *row = dense_row(loop->s, i);
        double own = step_own_weight(loop, step, i) + step_surcharge(loop, step, i);
        dense_apply(ctx, dense_rows(rows, i, rows.rows - i), false, dense_row(loop->z, i), row + i);
        row[i] = (own + row[i]) * (1 + 2 * (double)rows.rows * DBL_EPSILON);
        for (size_t j = i + 1; j < rows.rows && loop->model->coupled; j++)
            row[j] += coupling(loop, step, i, j);
    }
    return decompose_cholesky(ctx, loop->s, loop->row);
}

void step_input_weight(const closed_loop *loop, size_t step, matrix out) {
    matrix f = loop_rows(loop, loop->feedback, step);
    dense_zero(out);
    for (size_t i = 0; i < f.rows; i++) {
        double own = step_own_weight(loop, step, i) + step_surcharge(loop, step, i);
        dense_add(dense_row(out, i), dense_row(f, i), f.width, own);
        for (size_t j = 0; j < f.rows && loop->model->coupled; j++)
            if (j != i && coupling(loop, step, i, j) != 0)
                dense_add(dense_row(out, i), dense_row(f, j), f.width, coupling(loop, step, i, j));
    }
    add_cross(loop, step, 2, out);
}

/* F = -(R + B^T P B)^-1 (B^T P A + N^T), and then in Joseph's form
 *
 *   P_k = Q + F^T R F + N F + F^T N^T + (A + B F)^T P (A + B F),
 *
 * which an error in F moves only to second order. */
bool step_back(closed_loop *loop, const selection *set, size_t step) {
    context *ctx = loop->ctx;
    const linear_operator *a = plant_a(loop->model->system, step);
    if (!step_factor(loop, set, step))
        return false;

    strided rows = dense_plain(loop_rows(loop, loop->inputs, step), SHAPE_FULL);
    matrix f = loop_rows(loop, loop->feedback, step);
    matrix p = loop_square(loop, loop->p, step);
    matrix moved = loop->square[0];
    matrix left = dense_rows(loop->low[0], 0, f.rows);
    operator_apply(ctx, a, SIDE_TRANSPOSED, loop_square(loop, loop->p, step + 1), p);
    dense_transpose(p, moved);
    dense_multiply(ctx, rows, moved, f);
    add_cross(loop, step, 1, f);
    decompose_cholesky_solve(ctx, loop->s, f, loop->row);
    dense_scale(f.data, f.rows * f.ld, -1);

    dense_multiply_add(ctx, dense_transposed(loop->z, SHAPE_FULL), f, moved);
    step_input_weight(loop, step, left);
    dense_multiply_add(ctx, rows, moved, left);
    operator_apply(ctx, a, SIDE_TRANSPOSED, moved, p);
    dense_multiply_add(ctx, dense_transposed(f, SHAPE_FULL), left, p);
    dense_add(p.data, loop->model->q.data, p.rows * p.ld, 1);
    dense_symmetrise(p);
    return true;
}

void step_advance(closed_loop *loop, size_t step, matrix from, matrix to) {
    matrix commands = dense_rows(loop->low[0], 0, loop->count[step]);
    dense_multiply(loop->ctx, dense_plain(loop_rows(loop, loop->feedback, step), SHAPE_FULL), from,
                   commands);
    operator_apply(loop->ctx, plant_a(loop->model->system, step), SIDE_FORWARD, from, to);
    dense_multiply_add(loop->ctx, dense_transposed(loop_rows(loop, loop->inputs, step), SHAPE_FULL),
                       commands, to);
}

/* For coupled inputs, what is to be added to B^T P b for each actuator's b, in the user's units. */
static matrix take_couplings(closed_loop *loop, size_t step, size_t rows) {
    matrix couplings = dense_rows(loop->couplings, 0, loop->model->coupled ? rows : 0);
    for (size_t i = 0; i < couplings.rows; i++)
        for (size_t j = 0; j < loop->model->system->m; j++)
            dense_row(couplings, i)[j] = coupling_to(loop, step, i, j) / loop->model->gain[j];
    return couplings;
}

/* The terms of R and N in each actuator's leverage, and in the gradient of the cost in its input.
 * `follow` is how the step's own inputs would follow that actuator's. */
static void add_coupled_terms(closed_loop *loop, size_t step, matrix follow, double *leverage,
                              matrix gradient) {
    const riccati_model *model = loop->model;
    matrix cross = dense_rows(loop->low[0], 0, follow.rows);
    for (size_t j = 0; j < model->system->m; j++) {
        leverage[j] += dense_row(model->r, j)[j] - 1;
        for (size_t i = 0; i < follow.rows; i++)
            leverage[j] += dense_row(loop->couplings, i)[j] * dense_row(follow, i)[j] *
                           model->gain[j] * model->gain[j];
        for (size_t i = 0; i < gradient.rows; i++)
            dense_row(gradient, i)[j] += dense_row(model->cross, j)[i] / model->gain[j];
    }
    dense_zero(cross);
    add_cross(loop, step, 1, cross);
    dense_multiply_add(loop->ctx, dense_transposed(cross, SHAPE_FULL), follow, gradient);
}

/* Adds each column's product with the same column of `weighed` to its slope. */
static void add_products(closed_loop *loop, matrix columns, matrix weighed, double *slope) {
    const double *gain = loop->model->gain;
    loop->ctx->kernel->column_dots(columns, weighed, loop->row);
    for (size_t j = 0; j < loop->model->system->m; j++)
        slope[j] += fmax(0, loop->row[j]) * gain[j] * gain[j] / (double)loop->period;
}

/* Adds each column's quadratic form under `weight` to its slope. It uses wide[2]. */
static void add_slopes(closed_loop *loop, matrix weight, matrix columns, double *slope) {
    dense_multiply(loop->ctx, dense_plain(weight, SHAPE_FULL), columns, loop->wide[2]);
    add_products(loop, columns, loop->wide[2], slope);
}

/* With c the odds of its loss, t its squared weight, and h = R_jj - 1 + b^T P b, a column's slope
 * is (1 + c) / (1 + c + c t h)^2 times what it would be. One that is added also has its surcharge
 * to overcome. */
static void allow_for_loss(closed_loop *loop, const selection *set, size_t step, double *slope,
                           double *leverage) {
    const riccati_model *model = loop->model;
    matrix p = loop_square(loop, loop->p, step + 1);
    for (size_t j = 0; j < model->system->m; j++) {
        operator_row b = operator_get_row(plant_b(model->system, step), SIDE_TRANSPOSED, j);
        size_t index = loop_index(loop, set, step, j);
        double odds = model->loss_odds[j];
        double weight = set->on[index] ? pow(selection_weight(set, index), 2) : 0;
        double h = dense_row(model->r, j)[j] - 1;
        for (size_t e = 0; e < b.count; e++)
            for (size_t f = 0; f < b.count; f++)
                h += b.values[e] * model->gain[j] * b.values[f] * model->gain[j] *
                     dense_row(p, operator_row_column(b, e))[operator_row_column(b, f)];
        slope[j] *= (1 + odds) / pow(1 + odds + odds * weight * h, 2);
        leverage[j] = (leverage[j] + odds * h) / (1 + odds);
    }
}

/* It leaves A^T M B, M B and X A^T M B in the loop's three wide matrices. */
void step_scores(closed_loop *loop, const selection *set, size_t step, double *slope,
                 double *leverage) {
    context *ctx = loop->ctx;
    const riccati_model *model = loop->model;
    const plant *system = model->system;
    matrix *wide = loop->wide;
    bool factored = step_factor(loop, set, step);
    matrix follow = dense_rows(loop->narrow, 0, factored ? loop->z.rows : 0);
    matrix couplings = take_couplings(loop, step, follow.rows);

    dense_zero(wide[0]);
    operator_expand(plant_b(system, step), SIDE_FORWARD, wide[0].data, wide[0].ld);
    dense_multiply(ctx, dense_plain(loop_square(loop, loop->p, step + 1), SHAPE_FULL), wide[0],
                   wide[1]);
    dense_multiply(ctx, dense_plain(loop->z, SHAPE_FULL), wide[0], follow);
    dense_add(follow.data, couplings.data, couplings.rows * couplings.ld, 1);
    decompose_cholesky_solve(ctx, dense_rows(loop->s, 0, follow.rows), follow, loop->row);
    dense_scale(follow.data, follow.rows * follow.ld, -1);
    dense_multiply_add(ctx, dense_transposed(loop->z, SHAPE_FULL), follow, wide[1]);

    ctx->kernel->column_dots(wide[0], wide[1], loop->row);
    for (size_t j = 0; j < system->m; j++) {
        leverage[j] = loop->row[j] * model->gain[j] * model->gain[j];
        slope[j] = 0;
    }
    if (loop->error_weight.rows > 0)
        add_slopes(loop, loop_square(loop, loop->error_weight, step), wide[1], slope);

    operator_apply(ctx, plant_a(system, step), SIDE_TRANSPOSED, wide[1], wide[0]);
    if (model->coupled)
        add_coupled_terms(loop, step, follow, leverage, wide[0]);
    add_slopes(loop, loop_square(loop, loop->x, step), wide[0], slope);
    if (loop_loses_frames(loop))
        allow_for_loss(loop, set, step, slope, leverage);
    for (size_t j = 0; j < system->m; j++)
        leverage[j] = fmax(leverage[j], model->coupled ? DBL_EPSILON - 1 : 0);
}

/* The new column b takes M b b^T M / (1 + b^T M b) off M. So each of the wide matrices loses a
 * multiple of its own column j. */
void step_update_scores(closed_loop *loop, size_t step, size_t j, double *slope, double *leverage) {
    const plant *system = loop->model->system;
    const double *gain = loop->model->gain;
    operator_row b = operator_get_row(plant_b(system, step), SIDE_TRANSPOSED, j);
    double share = gain[j] * gain[j] / (1 + leverage[j]);
    double *overlap = memset(loop->narrow.data, 0, loop->narrow.width * sizeof *overlap);
    for (size_t e = 0; e < b.count; e++)
        dense_add(overlap, dense_row(loop->wide[1], operator_row_column(b, e)), system->m,
                  b.values[e]);
    for (size_t i = 0; i < system->m; i++) {
        leverage[i] = fmax(0, leverage[i] - share * pow(overlap[i] * gain[i], 2));
        slope[i] = 0;
    }

    dense_scale(overlap, system->m, share);
    for (size_t i = 0; i < sizeof loop->wide / sizeof *loop->wide; i++) {
        dense_get_column(loop->wide[i], j, loop->row);
        loop->ctx->kernel->subtract_outer(loop->wide[i], loop->row, overlap);
    }
    add_products(loop, loop->wide[0], loop->wide[2], slope);
}
