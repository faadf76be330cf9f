/* Storage and products of a fixed matrix. */
#include "base/linear_operator.h"

#include <string.h>

#include <gsl/gsl_cblas.h>

/* Measured: in a product with two vectors, a compressed entry costs about as much as this many
 * dense multiply-adds, and a compressed row as much as three entries. */
enum { SPARSE_ENTRY_COST = 6, SPARSE_ROW_COST = 3 * SPARSE_ENTRY_COST, COLUMN_PIECE = 32 };

/* Takes the memory of a matrix, dense or compressed. */
static void side_take(arena *pool, operator_side *side, bool dense, size_t entries) {
    if (dense) {
        size_t width = size_divide_up(side->columns, KERNELS_MAX_LANES) * KERNELS_MAX_LANES;
        side->dense = (matrix){arena_take(pool, side->rows, width * sizeof(double)), side->rows,
                               width, width};
        return;
    }
    side->sparse.starts = arena_take(pool, side->rows + 1, sizeof(size_t));
    side->sparse.columns = arena_take(pool, entries, sizeof(uint32_t));
    side->sparse.values = arena_take(pool, entries, sizeof(double));
}

/* Copies the entries in the form that the side has: dense, or compressed rows. */
static void side_fill(operator_side *side, strided entries) {
    size_t count = 0;
    for (size_t i = 0; i < side->rows; i++) {
        for (size_t j = 0; j < side->columns; j++) {
            double value = entries.data[i * entries.row_stride + j * entries.column_stride];
            if (side->dense.data) {
                dense_row(side->dense, i)[j] = value;
            } else if (value != 0) {
                side->sparse.columns[count] = (uint32_t)j;
                side->sparse.values[count++] = value;
            }
        }
        if (!side->dense.data)
            side->sparse.starts[i + 1] = count;
    }
}

void operator_transpose(compressed from, size_t rows, size_t columns, compressed to) {
    for (size_t e = 0; e < from.starts[rows]; e++)
        to.starts[from.columns[e] + 1]++;
    for (size_t j = 0; j < columns; j++)
        to.starts[j + 1] += to.starts[j];
    for (size_t i = 0; i < rows; i++) {
        for (size_t e = from.starts[i]; e < from.starts[i + 1]; e++) {
            size_t place = to.starts[from.columns[e]]++;
            to.columns[place] = (uint32_t)i;
            to.values[place] = from.values[e];
        }
    }
    memmove(to.starts + 1, to.starts, columns * sizeof(size_t));
    to.starts[0] = 0;
}

static void copy_compressed(compressed from, size_t rows, compressed to) {
    memcpy(to.starts, from.starts, (rows + 1) * sizeof(size_t));
    memcpy(to.columns, from.columns, from.starts[rows] * sizeof(uint32_t));
    memcpy(to.values, from.values, from.starts[rows] * sizeof(double));
}

void operator_build(arena *pool, operator_source from, linear_operator *out) {
    size_t rows = from.rows;
    size_t columns = from.columns;
    size_t nonzeros = from.sparse.starts ? from.sparse.starts[rows] : 0;
    for (size_t i = 0; i < rows && !from.sparse.starts; i++)
        for (size_t j = 0; j < columns; j++)
            nonzeros += operator_source_at(from, i, j) != 0;
    bool dense = 4 * (double)nonzeros > (double)rows * (double)columns;
    *out = (linear_operator){
        .side = {{.rows = rows, .columns = columns}, {.rows = columns, .columns = rows}},
        .entries = dense ? rows * columns : nonzeros};
    operator_side *forward = &out->side[SIDE_FORWARD];
    side_take(pool, forward, dense, nonzeros);
    side_take(pool, &out->side[SIDE_TRANSPOSED], dense, nonzeros);
    if (pool->refused)
        return;
    if (!from.sparse.starts)
        side_fill(forward, from.entries);
    else if (!dense)
        copy_compressed(from.sparse, rows, forward->sparse);
    for (size_t i = 0; i < rows && dense && from.sparse.starts; i++)
        for (size_t e = from.sparse.starts[i]; e < from.sparse.starts[i + 1]; e++)
            dense_row(forward->dense, i)[from.sparse.columns[e]] = from.sparse.values[e];
    if (dense)
        dense_transpose(forward->dense, out->side[SIDE_TRANSPOSED].dense);
    else
        operator_transpose(forward->sparse, rows, columns, out->side[SIDE_TRANSPOSED].sparse);
}

linear_operator operator_view(matrix m, matrix transposed) {
    return (linear_operator){.side = {{m.rows, transposed.rows, .dense = m},
                                      {transposed.rows, m.rows, .dense = transposed}},
                             .entries = m.rows * transposed.rows};
}

void operator_clone(arena *pool, const linear_operator *from, linear_operator *out) {
    *out = *from;
    for (size_t s = 0; s < 2; s++) {
        const operator_side *old = &from->side[s];
        operator_side *copy = &out->side[s];
        side_take(pool, copy, old->dense.data != NULL, from->entries);
        if (pool->refused)
            return;
        if (old->dense.data)
            dense_copy(old->dense, copy->dense);
        else
            copy_compressed(old->sparse, old->rows, copy->sparse);
    }
}

operator_row operator_get_row(const linear_operator *m, operator_direction direction, size_t row) {
    const operator_side *side = &m->side[direction];
    if (side->dense.data)
        return (operator_row){side->columns, NULL, dense_row(side->dense, row)};
    size_t start = side->sparse.starts[row];
    return (operator_row){side->sparse.starts[row + 1] - start, side->sparse.columns + start,
                          side->sparse.values + start};
}

void operator_expand(const linear_operator *m, operator_direction direction, double *out,
                     size_t ld) {
    for (size_t i = 0; i < m->side[direction].rows; i++) {
        operator_row row = operator_get_row(m, direction, i);
        for (size_t e = 0; e < row.count; e++)
            out[i * ld + operator_row_column(row, e)] = row.values[e];
    }
}

double operator_pair_cost(const linear_operator *m) {
    if (m->side[SIDE_FORWARD].dense.data)
        return 2 * (double)m->entries;
    return 2 * (SPARSE_ENTRY_COST * (double)m->entries +
                SPARSE_ROW_COST * (double)m->side[SIDE_FORWARD].columns);
}

/* The arguments of y = m x, for the threads that share it. */
typedef struct application {
    const kernels *kernel;
    const linear_operator *m;
    operator_direction direction; /* whether it is m or its transpose */
    matrix x, y;
} application;

static void apply_piece(void *data, size_t piece, size_t member) {
    (void)member;
    const application *job = data;
    size_t first = piece * COLUMN_PIECE;
    size_t width = size_min(COLUMN_PIECE, job->y.width - first);
    job->kernel->sparse_multiply(&job->m->side[job->direction].sparse,
                                 dense_columns(job->x, first, width),
                                 dense_columns(job->y, first, width));
}

void operator_apply(context *ctx, const linear_operator *m, operator_direction direction, matrix x,
                    matrix y) {
    const operator_side *side = &m->side[direction];
    if (side->dense.data) {
        dense_multiply(ctx, dense_plain(side->dense, SHAPE_FULL), x, y);
        return;
    }
    application job = {ctx->kernel, m, direction, x, y};
    pool_for(&ctx->threads, size_divide_up(y.width, COLUMN_PIECE),
             (double)m->entries * (double)y.width, apply_piece, &job);
}

void operator_apply_pair(const kernels *kernel, const linear_operator *m,
                         operator_direction direction, const double *xy, double *p, double *q) {
    const operator_side *side = &m->side[direction];
    matrix other = m->side[direction == SIDE_FORWARD ? SIDE_TRANSPOSED : SIDE_FORWARD].dense;
    other.width = size_divide_up(side->rows, kernel->lanes) * kernel->lanes;
    if (other.data)
        kernel->pair(other, xy, p, q);
    else
        kernel->sparse_pair(&side->sparse, side->rows, xy, p, q);
}

void operator_apply_vector(const kernels *kernel, const linear_operator *m,
                           operator_direction direction, const double *x, double *y) {
    linear_operator view = direction == SIDE_FORWARD ? *m : operator_transposed(m);
    size_t rows = view.side[SIDE_FORWARD].rows;
    if (view.side[SIDE_TRANSPOSED].dense.data) {
        kernel->combine(view.side[SIDE_TRANSPOSED].dense, false, 0,
                        size_divide_up(rows, kernel->lanes) * kernel->lanes, x, 1, y);
        return;
    }
    operator_accumulate(&view, x, memset(y, 0, rows * sizeof *y));
}

void operator_accumulate(const linear_operator *m, const double *x, double *y) {
    for (size_t i = 0; i < m->side[SIDE_FORWARD].rows; i++) {
        operator_row row = operator_get_row(m, SIDE_FORWARD, i);
        double sum = 0;
        if (row.columns)
            for (size_t e = 0; e < row.count; e++)
                sum += row.values[e] * x[row.columns[e]];
        else
            sum = cblas_ddot((int)row.count, row.values, 1, x, 1);
        y[i] += sum;
    }
}
