/* Makes the blocks of columns, from the last step backwards. */
#include "system/columns.h"

#include <limits.h>
#include <math.h>

/* Columns are always stored up to the first size, and up to the second if reading them is faster
 * than making them. */
static const double ALWAYS_STORED_BYTES = 64e6;
static const double MOST_STORED_BYTES = 1e9;

/* Columns past the caches are read at about half the speed. */
static const double CACHED_BYTES = 16e6;

/* A strip has this many values, or else two cache lines for each state. */
enum { STRIP_VALUES = 1 << 21, LEAST_STRIP = 16 };

enum { STREAMED_ACTUATORS = 128 };

static double block_bytes(const plant *system) {
    size_t width = size_divide_up(system->m, KERNELS_MAX_LANES) * KERNELS_MAX_LANES;
    return (double)system->p * (double)width * sizeof(double);
}

/* Compares one scoring pass each way. Half the steps are live on average, and only those need
 * their block or B, but the sweep takes A through all of them. */
static column_route cheapest_route(const plant *system, size_t horizon) {
    double n = (double)system->n;
    double entries = n * (double)system->m * (double)horizon;
    double bytes = block_bytes(system) * (double)horizon;
    double stored = bytes > CACHED_BYTES ? 2 * entries : entries;
    if (bytes > MOST_STORED_BYTES)
        stored = INFINITY;
    double two_levels =
        system->steps || bytes <= CACHED_BYTES ? INFINITY : entries / 2 + 4 * n * sqrt(entries);
    if (system->c)
        return ROUTE_STORED;
    double swept = 0;
    for (size_t step = 0; step < horizon; step++)
        swept += operator_pair_cost(plant_a(system, step)) +
                 operator_pair_cost(plant_b(system, step)) / 2;
    if (swept < fmin(stored, two_levels))
        return ROUTE_SWEEP;
    return two_levels < stored ? ROUTE_TWO_LEVELS : ROUTE_STORED;
}

/* Each actuator's gain is 1 / sqrt(cost), times one power of two that brings the strongest column
 * near 1. */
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

size_t columns_strip(const plant *system) {
    size_t most = size_max(LEAST_STRIP, STRIP_VALUES / system->n / LEAST_STRIP * LEAST_STRIP);
    return system->c ? size_min(system->p, most) : system->p;
}

void columns_start_strip(const plant *system, size_t first, size_t count, matrix carried) {
    dense_zero(carried);
    for (size_t i = 0; i < count; i++) {
        operator_row row = {1, &(uint32_t){(uint32_t)(first + i)}, &(double){1}};
        if (system->c)
            row = operator_get_row(system->c, SIDE_FORWARD, first + i);
        for (size_t e = 0; e < row.count; e++)
            dense_row(carried, operator_row_column(row, e))[i] = row.values[e];
    }
}

void columns_start_column(const column_source *source, size_t step, size_t actuator, matrix into,
                          size_t column) {
    operator_row b = operator_get_row(plant_b(source->system, step), SIDE_TRANSPOSED, actuator);
    for (size_t e = 0; e < b.count; e++)
        dense_row(into, operator_row_column(b, e))[column] = b.values[e] * source->gain[actuator];
}

/* A cursor that makes the columns as it goes, from the last step back. */
static ss_status take_cursor(context *ctx, const column_source *source, bool jittered,
                             column_cursor *out) {
    const plant *system = source->system;
    bool by_rows = columns_by_rows(system);
    size_t strip = columns_strip(system);
    *out = (column_cursor){.source = source, .jittered = jittered, .step = source->horizon};
    out->carried = dense_take(ctx, system->n, by_rows ? strip : source->m);
    out->spare = dense_take(ctx, system->n, by_rows ? strip : source->m);
    if (by_rows) {
        out->block = dense_take(ctx, strip, source->m);
        out->transposed = dense_take(ctx, source->m, strip);
    }
    return context_memory(ctx);
}

/* Makes all the columns into `stored`, a strip of rows at a time. */
static ss_status store(context *ctx, const column_source *source, bool jittered, matrix stored) {
    size_t strip = columns_strip(source->system);
    arena_mark mark = context_mark(ctx);
    column_cursor path;
    ss_status status = take_cursor(ctx, source, jittered, &path);
    for (; status == SS_OK && path.first < source->n; path.first += strip) {
        size_t count = size_min(strip, source->n - path.first);
        path.step = source->horizon;
        for (size_t step = source->horizon; status == SS_OK && step-- > 0;) {
            matrix place = dense_rows(stored, step * source->n + path.first, count);
            /* The product with A can then write the block where it belongs. */
            if (!columns_by_rows(source->system) && !jittered)
                path.spare = place;
            matrix block = columns_visit(ctx, &path, step);
            if (block.data != place.data)
                dense_copy(dense_rows(block, 0, count), place);
            status = context_poll(ctx);
        }
    }
    return context_release(ctx, mark, status);
}

ss_status columns_create(context *ctx, const plant *system, size_t horizon, const double *costs,
                         bool may_store, column_source *out) {
    *out = (column_source){.system = system, .n = system->p, .m = system->m, .horizon = horizon};
    out->exact = system->p;
    out->width = context_pad(ctx, system->m);
    out->gain = TAKE(ctx, double, out->width);
    out->route = may_store || system->c ? cheapest_route(system, horizon) : ROUTE_SWEEP;
    bool stored = out->route == ROUTE_STORED ||
                  (may_store && block_bytes(system) * (double)horizon <= ALWAYS_STORED_BYTES);
    if (stored) {
        out->stored = dense_take_raw(ctx, horizon * out->n, system->m);
        NEEDS(ctx, store(ctx, out, false, out->stored));
    }
    TRY(context_memory(ctx));
    TRY(set_gains(ctx, out, costs));
    return stored ? store(ctx, out, false, out->stored) : SS_OK;
}

ss_status columns_cursor(context *ctx, const column_source *source, bool jittered,
                         column_cursor *out) {
    bool whole = columns_strip(source->system) == source->n;
    if (jittered ? whole : !columns_are_stored(source))
        return take_cursor(ctx, source, jittered, out);
    *out = (column_cursor){.source = source, .stored = source->stored};
    if (!jittered)
        return context_memory(ctx);
    out->stored = dense_take_raw(ctx, source->stored.rows, source->m);
    return store(ctx, source, true, out->stored);
}

static void apply_gains(const column_source *source, matrix block) {
    for (size_t i = 0; i < block.rows; i++)
        for (size_t j = 0; j < block.width; j++)
            dense_row(block, i)[j] *= source->gain[j];
}

/* Puts the cursor at the last step, where the columns are B's own. */
static void restart(column_cursor *path) {
    const column_source *source = path->source;
    path->step = source->horizon - 1;
    path->stream = (random_stream){1 + path->first};
    if (columns_by_rows(source->system)) {
        columns_start_strip(source->system, path->first,
                            size_min(path->block.rows, source->n - path->first), path->carried);
        return;
    }
    dense_zero(path->carried);
    operator_expand(source->system->b, SIDE_FORWARD, path->carried.data, path->carried.ld);
    apply_gains(source, path->carried);
}

static void jitter(column_cursor *path) {
    for (size_t i = 0; path->jittered && i < path->carried.rows * path->carried.ld; i++)
        path->carried.data[i] *= 1 + COLUMNS_JITTER * random_signed(&path->stream);
}

matrix columns_visit(context *ctx, column_cursor *path, size_t step) {
    const column_source *source = path->source;
    const plant *system = source->system;
    bool by_rows = columns_by_rows(system);
    if (path->stored.rows > 0)
        return dense_rows(path->stored, step * source->n, source->n);
    if (step > path->step || path->step == source->horizon)
        restart(path);
    for (const leaps *by = path->shortcuts; by && by->levels && path->step - step >= by->segment;) {
        size_t level = leaps_level(by, (path->step - step) / by->segment);
        dense_multiply(ctx, dense_plain(by->power[level], SHAPE_FULL), path->carried, path->spare);
        dense_swap(&path->carried, &path->spare);
        path->step -= by->segment << level;
    }
    for (; path->step > step; path->step--) {
        jitter(path);
        operator_apply(ctx, plant_a(system, path->step), by_rows ? SIDE_TRANSPOSED : SIDE_FORWARD,
                       path->carried, path->spare);
        dense_swap(&path->carried, &path->spare);
    }
    if (!by_rows)
        return path->carried;
    jitter(path);
    operator_apply(ctx, plant_b(system, step), SIDE_TRANSPOSED, path->carried, path->transposed);
    dense_transpose(path->transposed, path->block);
    apply_gains(source, path->block);
    return path->block;
}

ss_status columns_stream(context *ctx, const column_source *source, const selection *set,
                         columns_sink sink, void *data) {
    arena_mark mark = context_mark(ctx);
    matrix carried = dense_take(ctx, source->n, size_min(source->m, STREAMED_ACTUATORS));
    matrix spare = dense_take(ctx, source->n, size_min(source->m, STREAMED_ACTUATORS));
    first_uses uses = selection_first_uses(ctx, set);
    TRY(context_memory(ctx));
    for (size_t first = 0; first < uses.count; first += STREAMED_ACTUATORS) {
        size_t count = size_min(STREAMED_ACTUATORS, uses.count - first);
        const size_t *actuators = uses.actuators + first;
        carried.width = context_pad(ctx, count);
        dense_zero(carried);
        for (size_t i = 0; i < count; i++)
            columns_start_column(source, 0, actuators[i], carried, i);
        for (size_t step = source->horizon - 1; count > 0; step--) {
            for (size_t i = 0; i < count; i++) {
                size_t index = step * source->m + actuators[i];
                if (!set->on[index])
                    continue;
                TRY(context_poll(ctx));
                double *column = sink(ctx, data);
                dense_get_column(carried, i, column);
                dense_scale(column, source->n, selection_weight(set, index));
            }
            while (count > 0 && uses.step[actuators[count - 1]] == step)
                count--;
            TRY(context_poll(ctx));
            carried.width = spare.width = context_pad(ctx, count);
            operator_apply(ctx, source->system->a, SIDE_FORWARD, carried, spare);
            dense_swap(&carried, &spare);
        }
    }
    return context_release(ctx, mark, SS_OK);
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
