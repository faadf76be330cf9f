/* One step of the Riccati recursion, in the rank of its inputs. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "base/decompose.h"
#include "riccati/closed_loop.h"

/* Stores this step's weighted columns of B as rows. Where there are too many, a triangular factor
 * with the same Gramian stands for them. */
static void gather(closed_loop *loop, const selection *set, size_t step) {
    const plant *system = loop->model->system;
    bool merging = set->used[step] > loop->most;
    size_t count = 0;
    loop->count[step] = merging ? system->n : set->used[step];
    matrix rows = loop_rows(loop, loop->inputs, step);
    dense_zero(rows);
    for (size_t j = 0, left = set->used[step]; left > 0; j++) {
        if (!set->on[step * set->m + j])
            continue;
        double *row = dense_row(merging ? loop->pending : rows, count++);
        operator_scatter(operator_get_row(plant_b(system, step), SIDE_TRANSPOSED, j),
                         loop->model->gain[j] * selection_weight(set, step * set->m + j),
                         memset(row, 0, rows.width * sizeof *row));
        if ((--left == 0 || count == loop->pending.rows) && merging) {
            dense_absorb(loop->ctx, rows, dense_rows(loop->pending, 0, count));
            count = 0;
        }
    }
}

bool loop_factor_step(closed_loop *loop, const selection *set, size_t step) {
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
        dense_apply(ctx, dense_rows(rows, i, rows.rows - i), false, dense_row(loop->z, i), row + i);
        row[i] = (1 + row[i]) * (1 + 2 * (double)rows.rows * DBL_EPSILON);
    }
    return decompose_cholesky(ctx, loop->s, loop->row);
}

/* In Joseph's form, P_k = Q + F^T F + (A + B F)^T P (A + B F), which an error in F moves only to
 * second order. */
bool loop_step_back(closed_loop *loop, const selection *set, size_t step) {
    context *ctx = loop->ctx;
    const linear_operator *a = plant_a(loop->model->system, step);
    if (!loop_factor_step(loop, set, step))
        return false;
    strided rows = dense_plain(loop_rows(loop, loop->inputs, step), SHAPE_FULL);
    matrix f = loop_rows(loop, loop->feedback, step);
    matrix p = loop_square(loop, loop->p, step);
    matrix moved = loop->square[0];
    matrix left = dense_rows(loop->low[0], 0, f.rows);
    operator_apply(ctx, a, SIDE_TRANSPOSED, loop_square(loop, loop->p, step + 1), p);
    dense_transpose(p, moved);
    dense_multiply(ctx, rows, moved, f);
    decompose_cholesky_solve(ctx, loop->s, f, loop->row);
    dense_scale(f.data, f.rows * f.ld, -1);
    dense_multiply_add(ctx, dense_transposed(loop->z, SHAPE_FULL), f, moved);
    dense_copy(f, left);
    dense_multiply_add(ctx, rows, moved, left);
    operator_apply(ctx, a, SIDE_TRANSPOSED, moved, p);
    dense_multiply_add(ctx, dense_transposed(f, SHAPE_FULL), left, p);
    dense_add(p.data, loop->model->q.data, p.rows * p.ld, 1);
    dense_symmetrise(p);
    return true;
}

void loop_scores(closed_loop *loop, const selection *set, size_t step, double *slope,
                 double *leverage) {
    context *ctx = loop->ctx;
    const plant *system = loop->model->system;
    matrix *wide = loop->wide;
    bool factored = loop_factor_step(loop, set, step);
    matrix narrow = dense_rows(loop->narrow, 0, factored ? loop->z.rows : 0);
    dense_zero(wide[0]);
    operator_expand(plant_b(system, step), SIDE_FORWARD, wide[0].data, wide[0].ld);
    dense_multiply(ctx, dense_plain(loop_square(loop, loop->p, step + 1), SHAPE_FULL), wide[0],
                   wide[1]);
    dense_multiply(ctx, dense_plain(loop->z, SHAPE_FULL), wide[0], narrow);
    decompose_cholesky_solve(ctx, dense_rows(loop->s, 0, narrow.rows), narrow, loop->row);
    dense_scale(narrow.data, narrow.rows * narrow.ld, -1);
    dense_multiply_add(ctx, dense_transposed(loop->z, SHAPE_FULL), narrow, wide[1]);
    ctx->kernel->column_dots(wide[0], wide[1], loop->row);
    for (size_t j = 0; j < system->m; j++)
        leverage[j] = fmax(0, loop->row[j]) * loop->model->gain[j] * loop->model->gain[j];
    operator_apply(ctx, plant_a(system, step), SIDE_TRANSPOSED, wide[1], wide[0]);
    dense_multiply(ctx, dense_plain(loop_square(loop, loop->x, step), SHAPE_FULL), wide[0],
                   wide[1]);
    ctx->kernel->column_dots(wide[0], wide[1], loop->row);
    for (size_t j = 0; j < system->m; j++)
        slope[j] = fmax(0, loop->row[j]) * loop->model->gain[j] * loop->model->gain[j] /
                   (double)loop->period;
}
