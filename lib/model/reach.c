/* Longest paths over the logarithms of the entries. Each step is discounted by the largest mean
 * gain of a cycle (found by Karp's formula), so that going round one never helps. */
#include "model/reach.h"

#include <float.h>
#include <math.h>

/* What a computed matrix's rounding can come to, next to the largest entry of a column. */
static const double DUST = 256 * DBL_EPSILON;

static void clear_fed(const map *m, bool skip_diagonal, bool *ghosts) {
    for (size_t j = 0; j < m->side[MAP_TRANSPOSED].rows; j++) {
        map_row column = map_get_row(m, MAP_TRANSPOSED, j);
        double dust = DUST * dense_largest(column.values, column.count);
        for (size_t e = 0; e < column.count; e++)
            if (fabs(column.values[e]) > dust && !(skip_diagonal && map_row_column(column, e) == j))
                ghosts[map_row_column(column, e)] = false;
    }
}

size_t reach_find_ghosts(const map *a, const map *b, bool *ghosts) {
    size_t n = a->side[MAP_FORWARD].rows;
    size_t count = 0;
    for (size_t i = 0; i < n; i++)
        ghosts[i] = true;
    clear_fed(a, true, ghosts);
    clear_fed(b, false, ghosts);
    for (size_t i = 0; i < n; i++)
        count += ghosts[i];
    return count;
}

static double size_of(double entry) {
    return entry != 0 ? log2(fabs(entry)) : -INFINITY;
}

/* Row k of `paths` gets the strongest path of exactly k steps to each state. */
static ss_status walk_paths(context *ctx, const map *a, const bool *ghosts, panel sizes,
                            panel paths) {
    size_t n = sizes.rows;
    for (size_t i = 0; i < n; i++) {
        map_row row = map_get_row(a, MAP_FORWARD, i);
        for (size_t e = 0; e < row.count; e++)
            dense_row(sizes, i)[e] = ghosts[i] ? -INFINITY : size_of(row.values[e]);
    }
    for (size_t k = 1; k <= n; k++) {
        TRY(context_poll(ctx));
        for (size_t i = 0; i < n; i++) {
            map_row row = map_get_row(a, MAP_FORWARD, i);
            double best = -INFINITY;
            for (size_t e = 0; e < row.count; e++) {
                double path =
                    dense_row(sizes, i)[e] + dense_row(paths, k - 1)[map_row_column(row, e)];
                best = path > best ? path : best;
            }
            dense_row(paths, k)[i] = best;
        }
    }
    return SS_OK;
}

static double largest_cycle_mean(panel paths, size_t n) {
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

ss_status reach_rescale(context *ctx, const map *a, const bool *ghosts, panel inputs, panel scaled,
                        int *units) {
    size_t n = scaled.rows;
    arena_mark mark = context_mark(ctx);
    panel paths = dense_take(ctx, n + 1, n);
    bool *reached = TAKE(ctx, bool, n);
    TRY(context_memory(ctx));
    for (size_t i = 0; i < n; i++) {
        paths.data[i] = -INFINITY;
        for (size_t j = 0; j < inputs.rows && !ghosts[i]; j++)
            paths.data[i] = fmax(paths.data[i], size_of(dense_row(inputs, j)[i]));
    }
    TRY(walk_paths(ctx, a, ghosts, scaled, paths));
    double discount = largest_cycle_mean(paths, n);
    for (size_t i = 0; i < n; i++) {
        double strongest = -INFINITY;
        for (size_t k = 0; k < n; k++)
            strongest = fmax(strongest, dense_row(paths, k)[i] - (double)k * discount);
        reached[i] = !isinf(strongest);
        units[i] = reached[i] ? (int)lround(strongest) : 0;
        for (size_t j = 0; j < inputs.rows; j++)
            dense_row(inputs, j)[i] = reached[i] ? ldexp(dense_row(inputs, j)[i], -units[i]) : 0;
    }
    dense_zero(scaled);
    map_expand(a, MAP_FORWARD, scaled.data, scaled.ld);
    for (size_t i = 0; i < n; i++) {
        double *row = dense_row(scaled, i);
        for (size_t j = 0; j < n; j++)
            row[j] = reached[i] && reached[j]
                         ? ldexp(row[j], units[j] - units[i] - (int)lround(discount))
                         : 0;
    }
    return context_release(ctx, mark, SS_OK);
}
