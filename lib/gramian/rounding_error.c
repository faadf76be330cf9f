/* Noise estimates, equilibration and the rank test. */
#include "gramian/rounding_error.h"

#include <math.h>

#include "gramian/factor.h"

enum { PROBES = 4, FLOOR_MARGIN = 16 };

/* Columns are squared and divided by a small epsilon, which must still fit a double. */
static const double LARGEST_ENTRY = 1e120;

/* Below this an entry's noise would underflow. */
static const double SMALLEST_ENTRY = 1e-280;

static ss_status overflow(context *ctx, size_t steps) {
    return FAIL(ctx, SS_ERROR_PRECISION,
                "A^k overflows: within %zu steps it grows an input more than 1e120 times; use a "
                "horizon shorter than that, or stabilise the plant first",
                steps);
}

/* Four values uniform on (-1, 1) from one draw. */
static void draw_probes(random_stream *stream, double *values) {
    uint64_t bits = random_bits(stream);
    for (size_t p = 0; p < PROBES; p++)
        values[p] = ((double)(int)(bits >> 16 * p & 0xFFFF) - 32767.5) * 0x1p-15;
}

/* Each row holds the probes and then their shadows. */
static void drive(const column_source *source, const selection *set, size_t step,
                  random_stream *stream, matrix inputs) {
    dense_zero(inputs);
    for (size_t j = 0, index = step * source->m; j < source->m; j++, index++) {
        if (!set->on[index])
            continue;
        double *row = dense_row(inputs, j);
        draw_probes(stream, row);
        for (size_t p = 0; p < PROBES; p++) {
            row[p] *= source->gain[j] * selection_weight(set, index);
            row[PROBES + p] = row[p];
        }
    }
}

ss_status rounding_of_states(context *ctx, const column_source *source, const selection *set,
                             double *noise) {
    arena_mark mark = context_mark(ctx);
    matrix state = dense_take(ctx, source->n, (size_t)2 * PROBES);
    matrix carried = dense_take(ctx, source->n, (size_t)2 * PROBES);
    matrix inputs = dense_take(ctx, source->m, (size_t)2 * PROBES);
    TRY(context_memory(ctx));
    random_stream stream = {1};
    for (size_t step = 0, driven = 0; step < source->horizon; step++) {
        driven += driven > 0 || set->used[step] > 0;
        if (driven == 0)
            continue;
        drive(source, set, step, &stream, inputs);
        operator_apply(ctx, plant_a(source->system, step), SIDE_FORWARD, state, carried);
        operator_apply(ctx, plant_b(source->system, step), SIDE_FORWARD, inputs, state);
        double size = 0;
        for (size_t i = 0; i < source->n; i++) {
            double *row = dense_row(state, i);
            double shake[PROBES];
            draw_probes(&stream, shake);
            for (size_t p = 0; p < PROBES; p++) {
                row[p] += dense_row(carried, i)[p];
                row[PROBES + p] += dense_row(carried, i)[PROBES + p];
                row[PROBES + p] *= 1 + COLUMNS_JITTER * shake[p];
                row[PROBES + p] += COLUMNS_UNDERFLOW * shake[p];
            }
            size += fabs(row[0]) + fabs(row[1]);
        }
        if (!(size <= LARGEST_ENTRY))
            return overflow(ctx, driven);
    }
    for (size_t i = 0; i < source->n; i++) {
        const double *row = dense_row(state, i);
        noise[i] = 0; /* a probe's mean size is about half of what it samples */
        for (size_t p = 0; p < PROBES; p++)
            noise[i] += (fabs(row[PROBES + p] - row[p]) + COLUMNS_JITTER * fabs(row[p])) / 2;
    }
    return context_release(ctx, mark, SS_OK);
}

double rounding_share(matrix g, const double *noise) {
    double sum = 0;
    for (size_t i = 0; i < g.rows; i++)
        for (size_t j = 0; j < g.rows; j++)
            sum += (dense_row(g, i)[j] * noise[j]) * (dense_row(g, i)[j] * noise[j]);
    return isnan(sum) ? INFINITY : sqrt(sum);
}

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
        matrix shadow = columns_visit(ctx, &paths[1], step);
        for (size_t i = 0; i < block.rows; i++) {
            for (size_t j = 0, index = step * set->m; j < set->m; j++, index++) {
                if (!set->on[index])
                    continue;
                double entry = dense_row(block, i)[j];
                if (!(fabs(entry) <= LARGEST_ENTRY))
                    return overflow(ctx, set->horizon - step);
                double size = fabs(entry) + fabs(dense_row(shadow, i)[j] - entry) / COLUMNS_JITTER;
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
    TRY(columns_cursor(ctx, source, false, &paths[0]));
    TRY(columns_cursor(ctx, source, true, &paths[1]));
    TRY(measure_sizes(ctx, paths, set, true, state_scale, column_scale));
    invert_sizes(state_scale, source->n);
    paths[1].step = source->horizon; /* the same shadow again */
    TRY(measure_sizes(ctx, paths, set, false, state_scale, column_scale));
    invert_sizes(column_scale, selection_columns(set));
    return context_release(ctx, mark, SS_OK);
}

double rounding_floor(size_t rows, size_t count) {
    return FLOOR_MARGIN * COLUMNS_JITTER * (sqrt((double)rows) + sqrt((double)count));
}

ss_status numerical_rank(context *ctx, const column_source *source, const selection *set,
                         size_t *rank) {
    size_t n = source->n;
    arena_mark mark = context_mark(ctx);
    double *state_scale = TAKE(ctx, double, n);
    double *column_scale = TAKE(ctx, double, selection_columns(set));
    TRY(context_memory(ctx));
    TRY(rounding_equilibrate(ctx, source, set, state_scale, column_scale));
    qr_accumulator into = factor_accumulator(ctx, dense_take(ctx, n, n));
    column_cursor path;
    TRY(columns_cursor(ctx, source, false, &path));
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
    pivoted_qr qr;
    TRY(decompose_qr(ctx, into.t, n, rounding_floor(n, set->total), false, &qr));
    *rank = qr.rank;
    return context_release(ctx, mark, SS_OK);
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
            row_log[i] = count == 0 ? 0 : round < ROUNDS ? sum / (double)count : largest;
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

ss_status numerical_rank_of_matrix(context *ctx, const linear_operator *m, size_t *rank) {
    size_t rows = m->side[SIDE_FORWARD].rows;
    size_t width = m->side[SIDE_FORWARD].columns;
    arena_mark mark = context_mark(ctx);
    matrix copy = dense_take(ctx, rows, width);
    double *row_log = TAKE(ctx, double, rows);
    double *column_log = TAKE(ctx, double, width);
    double *counts = TAKE(ctx, double, 2 * width);
    TRY(context_memory(ctx));
    operator_expand(m, SIDE_FORWARD, copy.data, copy.ld);
    equilibrate_matrix(copy, width, row_log, column_log, counts);
    pivoted_qr qr;
    TRY(decompose_qr(ctx, copy, width, rounding_floor(rows, width), false, &qr));
    *rank = qr.rank;
    return context_release(ctx, mark, SS_OK);
}
