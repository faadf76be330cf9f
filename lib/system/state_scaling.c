/* Longest paths over the logarithms of the entries. Each step is discounted by the largest mean
 * gain of a cycle (found by Karp's formula), so that going round one never helps. */
#include "system/state_scaling.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* An entry below this share of its column's largest may be only rounding error, from the program
 * that made the matrix. */
static const double DUST = 256 * DBL_EPSILON;

/* Clears the flag of each state that a noticeable entry of this matrix feeds. */
static void clear_fed(const linear_operator *m, bool skip_diagonal, bool *unfed) {
    for (size_t j = 0; j < m->side[SIDE_TRANSPOSED].rows; j++) {
        operator_row column = operator_get_row(m, SIDE_TRANSPOSED, j);
        double dust = DUST * dense_largest(column.values, column.count);
        for (size_t e = 0; e < column.count; e++)
            if (fabs(column.values[e]) > dust &&
                !(skip_diagonal && operator_row_column(column, e) == j))
                unfed[operator_row_column(column, e)] = false;
    }
}

size_t scaling_find_unfed(const linear_operator *a, const linear_operator *b, bool *unfed) {
    size_t n = a->side[SIDE_FORWARD].rows;
    size_t count = 0;
    for (size_t i = 0; i < n; i++)
        unfed[i] = true;
    clear_fed(a, true, unfed);
    clear_fed(b, false, unfed);
    for (size_t i = 0; i < n; i++)
        count += unfed[i];
    return count;
}

static double size_of(double entry) {
    return entry != 0 ? log2(fabs(entry)) : -INFINITY;
}

/* Row k of `paths` gets the strongest path of exactly k steps to each state. */
static ss_status walk_paths(context *ctx, const linear_operator *a, const bool *unfed, matrix sizes,
                            matrix paths) {
    size_t n = sizes.rows;
    for (size_t i = 0; i < n; i++) {
        operator_row row = operator_get_row(a, SIDE_FORWARD, i);
        for (size_t e = 0; e < row.count; e++)
            dense_row(sizes, i)[e] = unfed && unfed[i] ? -INFINITY : size_of(row.values[e]);
    }
    for (size_t k = 1; k <= n; k++) {
        TRY(context_poll(ctx));
        for (size_t i = 0; i < n; i++) {
            operator_row row = operator_get_row(a, SIDE_FORWARD, i);
            double best = -INFINITY;
            for (size_t e = 0; e < row.count; e++) {
                double path =
                    dense_row(sizes, i)[e] + dense_row(paths, k - 1)[operator_row_column(row, e)];
                best = path > best ? path : best;
            }
            dense_row(paths, k)[i] = best;
        }
    }
    return SS_OK;
}

/* Karp's formula, from the longest paths of each number of edges. It is 0 if there is no cycle. */
static double largest_cycle_mean(matrix paths, size_t n) {
    double largest = -INFINITY;
    for (size_t i = 0; i < n; i++) {
        double least = INFINITY;
        if (isinf(dense_row(paths, n)[i]))
            continue;
        for (size_t k = 0; k < n; k++)
            least =
                fmin(least, (dense_row(paths, n)[i] - dense_row(paths, k)[i]) / (double)(n - k));
        largest = fmax(largest, least);
    }
    return isinf(largest) ? 0 : largest;
}

/* Replaces the logarithm of what enters each state by that of the strongest path to it. `spare` is
 * n by n. */
static ss_status follow_paths(context *ctx, const linear_operator *a, const bool *unfed,
                              matrix spare, double *sizes, double *discount) {
    size_t n = spare.rows;
    arena_mark mark = context_mark(ctx);
    matrix paths = dense_take(ctx, n + 1, n);
    TRY(context_memory(ctx));
    memcpy(paths.data, sizes, n * sizeof *sizes);
    TRY(walk_paths(ctx, a, unfed, spare, paths));
    *discount = largest_cycle_mean(paths, n);
    for (size_t i = 0; i < n; i++)
        for (size_t k = 1; k < n; k++)
            sizes[i] = fmax(sizes[i], dense_row(paths, k)[i] - (double)k * *discount);
    return context_release(ctx, mark, SS_OK);
}

ss_status scaling_propagate(context *ctx, const linear_operator *a, matrix spare, double *sizes) {
    double discount = 0;
    for (size_t i = 0; i < spare.rows && !context_counting(ctx); i++)
        sizes[i] = size_of(sizes[i]);
    TRY(follow_paths(ctx, a, NULL, spare, sizes, &discount));
    for (size_t i = 0; i < spare.rows; i++)
        sizes[i] = exp2(sizes[i]);
    return SS_OK;
}

ss_status scaling_by_paths(context *ctx, const linear_operator *a, const bool *unfed, matrix inputs,
                           matrix scaled, int *units, bool *reached) {
    size_t n = scaled.rows;
    arena_mark mark = context_mark(ctx);
    double *strongest = TAKE(ctx, double, n);
    double discount = 0;
    for (size_t i = 0; strongest && i < n; i++) {
        strongest[i] = -INFINITY;
        for (size_t j = 0; j < inputs.rows && !unfed[i]; j++)
            strongest[i] = fmax(strongest[i], size_of(dense_row(inputs, j)[i]));
    }
    TRY(follow_paths(ctx, a, unfed, scaled, strongest, &discount));
    for (size_t i = 0; i < n; i++) {
        reached[i] = !isinf(strongest[i]);
        units[i] = reached[i] ? (int)lround(strongest[i]) : 0;
        for (size_t j = 0; j < inputs.rows; j++)
            dense_row(inputs, j)[i] = reached[i] ? ldexp(dense_row(inputs, j)[i], -units[i]) : 0;
    }
    dense_zero(scaled);
    operator_expand(a, SIDE_FORWARD, scaled.data, scaled.ld);
    for (size_t i = 0; i < n; i++) {
        double *row = dense_row(scaled, i);
        for (size_t j = 0; j < n; j++)
            row[j] = reached[i] && reached[j]
                         ? ldexp(row[j], units[j] - units[i] - (int)lround(discount))
                         : 0;
    }
    return context_release(ctx, mark, SS_OK);
}
