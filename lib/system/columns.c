/* Makes the blocks of columns, from the last step backwards. */
#include "system/columns.h"

#include <limits.h>
#include <math.h>

/* Columns are kept while they are this small, or the larger size if reading them beats the sweep.
 */
static const double ALWAYS_STORED_BYTES = 64e6;
static const double MOST_STORED_BYTES = 1e9;

/* Columns past the caches are read at about half the speed. */
static const double CACHED_BYTES = 16e6;

static double block_bytes(const plant *system) {
    size_t width = size_divide_up(system->m, KERNELS_MAX_LANES) * KERNELS_MAX_LANES;
    return (double)system->n * (double)width * sizeof(double);
}

/* Compares one scoring pass each way. Half the steps are live on average, and only those need
 * their block or B, but the sweep takes A through all of them. */
static bool sweep_is_cheaper(const plant *system, size_t horizon) {
    double stored = (double)system->n * (double)system->m * (double)horizon;
    if (block_bytes(system) * (double)horizon > CACHED_BYTES)
        stored *= 2;
    double swept = 0;
    for (size_t step = 0; step < horizon; step++)
        swept += operator_pair_cost(plant_a(system, step)) +
                 operator_pair_cost(plant_b(system, step)) / 2;
    return swept < stored;
}

static bool worth_storing(const plant *system, size_t horizon) {
    double bytes = block_bytes(system) * (double)horizon;
    return bytes <= ALWAYS_STORED_BYTES ||
           (bytes <= MOST_STORED_BYTES && !sweep_is_cheaper(system, horizon));
}

static ss_status set_gains(context *ctx, column_source *source, const double *costs) {
    int exponent = INT_MIN;
    for (size_t j = 0; j < source->m; j++) {
        source->gain[j] = costs ? 1 / sqrt(costs[j]) : 1;
        if (source->system->strength[j] > 0) {
            int size = ilogb(source->system->strength[j]) + ilogb(source->gain[j]);
            exponent = size > exponent ? size : exponent;
        }
    }
    source->exponent = exponent == INT_MIN ? 0 : exponent;
    for (size_t j = 0; j < source->m; j++)
        source->gain[j] = ldexp(source->gain[j], -source->exponent);
    if (isinf(dense_largest(source->gain, source->m)))
        return FAIL(ctx, SS_ERROR_PRECISION,
                    "B and the costs span more than double precision can hold; rescale them");
    return SS_OK;
}

static ss_status store(context *ctx, const column_source *source) {
    column_source unstored = *source;
    unstored.stored = (matrix){0};
    arena_mark mark = context_mark(ctx);
    column_cursor path;
    TRY(columns_cursor(ctx, &unstored, false, &path));
    for (size_t step = source->horizon; step-- > 0;) {
        TRY(context_poll(ctx));
        dense_copy(columns_visit(ctx, &path, step), columns_block(source, step));
    }
    return context_release(ctx, mark, SS_OK);
}

ss_status columns_create(context *ctx, const plant *system, size_t horizon, const double *costs,
                         bool may_store, column_source *out) {
    *out = (column_source){.system = system, .n = system->n, .m = system->m, .horizon = horizon};
    out->width = context_pad(ctx, system->m);
    out->gain = TAKE(ctx, double, out->width);
    bool stored = may_store && worth_storing(system, horizon);
    out->sweep = !stored || sweep_is_cheaper(system, horizon);
    if (stored) {
        out->stored = dense_take_raw(ctx, horizon * system->n, system->m);
        NEEDS(ctx, store(ctx, out));
    }
    TRY(context_memory(ctx));
    TRY(set_gains(ctx, out, costs));
    return stored ? store(ctx, out) : SS_OK;
}

ss_status columns_cursor(context *ctx, const column_source *source, bool shadow,
                         column_cursor *out) {
    *out = (column_cursor){.source = source, .shadow = shadow, .step = source->horizon};
    if (columns_are_stored(source) && !shadow)
        return context_memory(ctx);
    bool varying = source->system->steps != 0;
    out->carried = dense_take(ctx, source->n, varying ? source->n : source->m);
    out->spare = dense_take(ctx, source->n, varying ? source->n : source->m);
    if (varying) {
        out->block = dense_take(ctx, source->n, source->m);
        out->transposed = dense_take(ctx, source->m, source->n);
    }
    return context_memory(ctx);
}

static void apply_gains(const column_source *source, matrix block) {
    for (size_t i = 0; i < block.rows; i++)
        for (size_t j = 0; j < block.width; j++)
            dense_row(block, i)[j] *= source->gain[j];
}

static void restart(column_cursor *path) {
    const column_source *source = path->source;
    path->step = source->horizon - 1;
    path->stream = (random_stream){1};
    if (source->system->steps) {
        dense_identity(path->carried, 1);
        return;
    }
    dense_zero(path->carried);
    operator_expand(source->system->b, SIDE_FORWARD, path->carried.data, path->carried.ld);
    apply_gains(source, path->carried);
}

static void jitter(column_cursor *path) {
    for (size_t i = 0; path->shadow && i < path->carried.rows * path->carried.ld; i++)
        path->carried.data[i] *= 1 + COLUMNS_JITTER * random_signed(&path->stream);
}

matrix columns_visit(context *ctx, column_cursor *path, size_t step) {
    const column_source *source = path->source;
    const plant *system = source->system;
    if (!path->carried.data)
        return columns_block(source, step);
    if (step > path->step || path->step == source->horizon)
        restart(path);
    for (; path->step > step; path->step--) {
        jitter(path);
        operator_apply(ctx, plant_a(system, path->step),
                       system->steps ? SIDE_TRANSPOSED : SIDE_FORWARD, path->carried, path->spare);
        dense_swap(&path->carried, &path->spare);
    }
    if (!system->steps)
        return path->carried;
    jitter(path);
    operator_apply(ctx, plant_b(system, step), SIDE_TRANSPOSED, path->carried, path->transposed);
    dense_transpose(path->transposed, path->block);
    apply_gains(source, path->block);
    return path->block;
}

ss_status columns_gather(context *ctx, const column_source *source, const selection *set,
                         matrix rows) {
    arena_mark mark = context_mark(ctx);
    column_cursor path;
    TRY(columns_cursor(ctx, source, false, &path));
    size_t count = 0;
    for (size_t step = source->horizon; step-- > 0;) {
        if (set->used[step] == 0)
            continue;
        matrix block = columns_visit(ctx, &path, step);
        for (size_t j = 0; j < source->m; j++) {
            if (!set->on[step * source->m + j])
                continue;
            double *row = dense_row(rows, count++);
            dense_get_column(block, j, row);
            dense_scale(row, source->n, selection_weight(set, step * source->m + j));
        }
    }
    return context_release(ctx, mark, SS_OK);
}
