/* Equilibrates, so that units do not matter, and counts the pivots above the rounding. */
#include "gramian/numerical_rank.h"

#include <math.h>

#include "gramian/factor.h"
#include "gramian/rounding_error.h"

enum { FLOOR_MARGIN = 16 };

/* Below this an entry's noise would underflow. */
static const double SMALLEST_ENTRY = 1e-280;

static void invert_sizes(double *sizes, size_t count) {
    for (size_t i = 0; i < count; i++)
        sizes[i] = sizes[i] > SMALLEST_ENTRY ? 1 / sizes[i] : 0;
}

/* Raises either the states' sizes or, under the states' scales, the columns' sizes. An entry's size
 * is its own, or more if its noise is that of a larger number. */
static ss_status measure_sizes(context *ctx, column_cursor paths[2], const selection *set,
                               bool by_state, double *state, double *column) {
    for (size_t step = set->horizon; step-- > 0;) {
        if (set->used[step] == 0)
            continue;
        TRY(context_poll(ctx));
        matrix block = columns_visit(ctx, &paths[0], step);
        matrix jittered = columns_visit(ctx, &paths[1], step);
        for (size_t i = 0; i < block.rows; i++) {
            for (size_t j = 0, index = step * set->m; j < set->m; j++, index++) {
                if (!set->on[index])
                    continue;
                double entry = dense_row(block, i)[j];
                if (!(fabs(entry) <= ROUNDING_LARGEST_ENTRY))
                    return rounding_overflow(ctx, set->horizon - step);
                double size =
                    fabs(entry) + fabs(dense_row(jittered, i)[j] - entry) / COLUMNS_JITTER;
                if (by_state && size > state[i])
                    state[i] = size;
                if (!by_state && size * state[i] > column[index])
                    column[index] = size * state[i];
            }
        }
    }
    return SS_OK;
}

ss_status rounding_equilibrate(context *ctx, const column_source *source, const selection *set,
                               double *state_scale, double *column_scale) {
    arena_mark mark = context_mark(ctx);
    column_cursor paths[2];
    TRY_TAKING(ctx, columns_cursor(ctx, source, false, &paths[0]));
    TRY(columns_cursor(ctx, source, true, &paths[1]));
    TRY(measure_sizes(ctx, paths, set, true, state_scale, column_scale));
    invert_sizes(state_scale, source->n);
    for (size_t i = 0; i < source->n; i++)
        state_scale[i] = columns_prior_covers(source, i) ? 0 : state_scale[i];
    paths[1].step = source->horizon; /* the same jitter again */
    TRY(measure_sizes(ctx, paths, set, false, state_scale, column_scale));
    invert_sizes(column_scale, selection_columns(set));
    return context_release(ctx, mark, SS_OK);
}

double rounding_floor(size_t rows, size_t count) {
    return FLOOR_MARGIN * COLUMNS_JITTER * (sqrt((double)rows) + sqrt((double)count));
}

/* The rank of the scaled columns: how many pivots of their QR factor are above rounding. */
static ss_status count_pivots(context *ctx, const column_source *source, const selection *set,
                              const double *state_scale, const double *column_scale, size_t *rank) {
    size_t n = source->n;
    qr_accumulator into = factor_accumulator(ctx, dense_take(ctx, n, n));
    column_cursor path;
    pivoted_qr qr;
    (void)columns_cursor(ctx, source, false, &path);
    NEEDS(ctx, decompose_qr(ctx, into.t, n, 0, false, &qr));
    TRY(context_memory(ctx));
    for (size_t index = selection_columns(set); index-- > 0;) {
        if (!(column_scale[index] > 0))
            continue;
        if (into.count == 0 || into.count == into.pending.rows)
            TRY(context_poll(ctx));
        double *row = factor_next_row(ctx, &into);
        dense_get_column(columns_visit(ctx, &path, index / set->m), index % set->m, row);
        for (size_t i = 0; i < n; i++)
            row[i] = row[i] * state_scale[i] * column_scale[index];
    }
    factor_flush(ctx, &into);
    TRY(decompose_qr(ctx, into.t, n, rounding_floor(n, set->total), false, &qr));
    *rank = qr.rank + n - source->exact;
    return SS_OK;
}

ss_status numerical_rank(context *ctx, const column_source *source, const selection *set,
                         size_t *rank) {
    *rank = source->n;
    if (source->exact == 0)
        return context_memory(ctx);
    arena_mark mark = context_mark(ctx);
    double *state_scale = TAKE(ctx, double, source->n);
    double *column_scale = TAKE(ctx, double, selection_columns(set));
    NEEDS(ctx, count_pivots(ctx, source, set, state_scale, column_scale, rank));
    TRY(rounding_equilibrate(ctx, source, set, state_scale, column_scale));
    return context_release(ctx, mark,
                           count_pivots(ctx, source, set, state_scale, column_scale, rank));
}

/* Row and column scales that depend on no units: they bring the mean logarithm of each row's and
 * each column's entries to zero (Curtis and Reid). A last round then caps the entries at 1. */
static void equilibrate_matrix(matrix m, size_t width, double *row_log, double *column_log,
                               double *counts) {
    enum { ROUNDS = 24 };
    for (size_t i = 0; i < m.rows; i++)
        for (size_t j = 0; j < width; j++)
            counts[j] += dense_row(m, i)[j] != 0;
    double *sums = counts + width;
    for (int round = 0; round <= ROUNDS; round++) {
        for (size_t j = 0; j < width; j++)
            sums[j] = round < ROUNDS ? 0 : -INFINITY;
        for (size_t i = 0; i < m.rows; i++) {
            const double *row = dense_row(m, i);
            double sum = 0;
            double largest = -INFINITY;
            size_t count = 0;
            for (size_t j = 0; j < width; j++) {
                if (row[j] != 0) {
                    sum += logb(row[j]) - column_log[j];
                    largest = fmax(largest, logb(row[j]) - column_log[j]);
                    count++;
                }
            }
            if (count == 0)
                row_log[i] = 0;
            else
                row_log[i] = round < ROUNDS ? sum / (double)count : largest;
            for (size_t j = 0; j < width; j++) {
                if (row[j] != 0) {
                    double size = logb(row[j]) - row_log[i];
                    sums[j] = round < ROUNDS ? sums[j] + size / counts[j] : fmax(sums[j], size);
                }
            }
        }
        for (size_t j = 0; j < width; j++)
            column_log[j] = counts[j] > 0 ? sums[j] : 0;
    }
    for (size_t i = 0; i < m.rows; i++)
        for (size_t j = 0; j < width; j++)
            dense_row(m, i)[j] = ldexp(dense_row(m, i)[j],
                                       -(int)lround(row_log[i]) - (int)lround(column_log[j]) - 1);
}

/* Of the first rows of m. Columns of zeros are left out, so a wide sparse matrix stays small. */
static ss_status rank_of_rows(context *ctx, const linear_operator *m, size_t rows, size_t *rank) {
    size_t width = 0;
    for (size_t j = 0; j < m->side[SIDE_FORWARD].columns; j++)
        width += operator_get_row(m, SIDE_TRANSPOSED, j).count > 0;
    arena_mark mark = context_mark(ctx);
    matrix copy = dense_take(ctx, rows, width);
    double *row_log = TAKE(ctx, double, rows);
    double *column_log = TAKE(ctx, double, width);
    double *counts = TAKE(ctx, double, 2 * width);
    pivoted_qr qr;
    NEEDS(ctx, decompose_qr(ctx, copy, width, 0, false, &qr));
    TRY(context_memory(ctx));
    for (size_t j = 0, place = 0; place < width; j++) {
        operator_row column = operator_get_row(m, SIDE_TRANSPOSED, j);
        for (size_t e = 0; e < column.count && operator_row_column(column, e) < rows; e++)
            dense_row(copy, operator_row_column(column, e))[place] = column.values[e];
        place += column.count > 0;
    }
    equilibrate_matrix(copy, width, row_log, column_log, counts);
    TRY(decompose_qr(ctx, copy, width, rounding_floor(rows, width), false, &qr));
    *rank = qr.rank;
    return context_release(ctx, mark, SS_OK);
}

ss_status numerical_rank_of_matrix(context *ctx, const linear_operator *m, size_t *rank) {
    return rank_of_rows(ctx, m, m->side[SIDE_FORWARD].rows, rank);
}

static bool has_own_column(const linear_operator *m, size_t i) {
    operator_row row = operator_get_row(m, SIDE_FORWARD, i);
    for (size_t e = 0; row.columns && e < row.count; e++)
        if (operator_get_row(m, SIDE_TRANSPOSED, row.columns[e]).count == 1)
            return true;
    return false;
}

ss_status numerical_first_dependent_row(context *ctx, const linear_operator *m, size_t *row) {
    size_t rows = m->side[SIDE_FORWARD].rows;
    size_t low = 0; /* this many rows are independent */
    while (low < rows && has_own_column(m, low))
        low++;
    for (size_t high = rows, count = rows; low < high; count = (low + high + 1) / 2) {
        size_t rank = 0;
        TRY(rank_of_rows(ctx, m, count, &rank));
        low = rank == count ? count : low;
        high = rank == count ? high : count - 1;
    }
    *row = low;
    return SS_OK;
}
