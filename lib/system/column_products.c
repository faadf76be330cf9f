/* The scoring pass's products with two vectors, and single columns.
 *
 * A long sweep through a sparse A is cut into segments, and leaps from one to the next by a dense
 * power of A. That skips segments with no live step, shortens the making of a column, and gives
 * threads work that needs no word between them. */
#include "system/column_products.h"

#include <math.h>

#include <string.h>

/* A leap reads n^2 entries from beyond the nearest caches, at about this cost each. */
static const double LEAP_COST = 3;

enum { LEAST_SEGMENTS = 4, POWER_STRIP = 64 };

/* Balances the leaps to a column against the steps after them. */
static size_t segment_length(const column_source *source) {
    double leap = LEAP_COST * (double)source->n * (double)source->n;
    double horizon = (double)source->horizon;
    double step = operator_pair_cost(source->system->a);
    if (source->route == ROUTE_TWO_LEVELS)
        return size_min(source->horizon,
                        1 + (size_t)sqrt(horizon / 2 * (double)source->n / (double)source->m));
    if (source->system->steps || source->n < 256 || horizon * step < LEAST_SEGMENTS * leap ||
        step > leap / LEAST_SEGMENTS)
        return source->horizon;
    size_t segments = size_max(LEAST_SEGMENTS, 2 * (size_t)sqrt(horizon * step / leap / 4));
    return size_divide_up(source->horizon, segments);
}

static ss_status raise_to_segment(context *ctx, column_products *tool, matrix power, matrix spare) {
    size_t n = tool->source->n;
    for (size_t first = 0; first < n; first += POWER_STRIP) {
        dense_zero(power);
        for (size_t i = first; i < size_min(first + POWER_STRIP, n); i++)
            dense_row(power, i)[i - first] = 1;
        for (size_t i = 0; i < tool->segment; i++) {
            TRY(context_poll(ctx));
            operator_apply(ctx, tool->source->system->a, SIDE_FORWARD, power, spare);
            dense_swap(&power, &spare);
        }
        size_t width = size_min(POWER_STRIP, tool->leap.width - first);
        dense_copy(dense_columns(power, 0, width), dense_columns(tool->leap, first, width));
    }
    return SS_OK;
}

/* Without a tame leap, the products fall back on the stored columns or the plain sweep. */
static ss_status make_leap(context *ctx, column_products *tool) {
    const column_source *source = tool->source;
    size_t n = source->n;
    tool->leap = dense_take(ctx, n, n);
    tool->partials = dense_take_partials(ctx, n, n);
    arena_mark mark = context_mark(ctx);
    matrix power = dense_take(ctx, n, POWER_STRIP);
    matrix spare = dense_take(ctx, n, POWER_STRIP);
    if (context_memory(ctx) != SS_OK)
        return context_release(ctx, mark, SS_ERROR_NO_MEMORY);
    TRY(raise_to_segment(ctx, tool, power, spare));
    if (!(dense_largest(tool->leap.data, n * tool->leap.ld) <= COLUMNS_TAME_POWER)) {
        tool->segment = source->horizon;
        tool->route = tool->route == ROUTE_TWO_LEVELS && columns_are_stored(source) ? ROUTE_STORED
                                                                                    : ROUTE_SWEEP;
    }
    return context_release(ctx, mark, SS_OK);
}

static ss_status make_near(context *ctx, column_products *tool) {
    const column_source *source = tool->source;
    size_t n = source->n;
    size_t first = source->horizon - tool->segment;
    tool->packed = dense_take(ctx, ctx->threads.wanted * 2 * tool->anchors.rows, n);
    tool->live = TAKE(ctx, unsigned char, source->horizon);
    tool->images = dense_take(ctx, tool->packed.rows, source->m);
    if (columns_are_stored(source)) {
        tool->near = dense_rows(source->stored, first * n, tool->segment * n);
        return context_memory(ctx);
    }
    tool->near = dense_take_raw(ctx, tool->segment * n, source->m);
    arena_mark mark = context_mark(ctx);
    column_cursor path;
    ss_status status = columns_cursor(ctx, source, false, &path);
    for (size_t i = tool->segment; i-- > 0 && status == SS_OK; status = context_poll(ctx))
        dense_copy(columns_visit(ctx, &path, first + i), dense_rows(tool->near, i * n, n));
    return context_release(ctx, mark, status);
}

/* The block that is this many steps before the last. */
static matrix near_block(const column_products *tool, size_t age) {
    return dense_rows(tool->near, (tool->segment - 1 - age) * tool->source->n, tool->source->n);
}

ss_status products_create(context *ctx, const column_source *source, column_products *out) {
    *out = (column_products){.source = source, .route = source->route, .segment = source->horizon};
    /* The spare values keep members off one another's cache lines. */
    out->buffers = dense_take(ctx, 4 * ctx->threads.wanted,
                              size_max(2 * source->n, source->m) + (size_t)2 * KERNELS_MAX_LANES);
    if (source->route != ROUTE_STORED) {
        out->segment = segment_length(source);
        out->anchors =
            dense_take(ctx, size_divide_up(source->horizon, out->segment), 2 * source->n);
    }
    if (source->route == ROUTE_TWO_LEVELS)
        TRY_TAKING(ctx, make_near(ctx, out));
    return out->segment < source->horizon ? make_leap(ctx, out) : context_memory(ctx);
}

static void interleave(const double *p, const double *q, size_t count, double *xy) {
    for (size_t i = 0; i < count; i++) {
        xy[2 * i] = p[i];
        xy[2 * i + 1] = q[i];
    }
}

typedef struct projection {
    const kernels *kernel;
    const column_products *tool;
    const double *xy;
    const size_t *steps;
    size_t count;
    products_sink sink;
    void *data;
} projection;

/* Here and in the sweep, a step always goes to the same member, in whose cache its data then stays.
 */
static void read_stored(void *data, size_t members, size_t member) {
    const projection *job = data;
    double *p = dense_row(job->tool->buffers, 4 * member);
    double *q = dense_row(job->tool->buffers, 4 * member + 1);
    for (size_t i = 0; i < job->count; i++) {
        size_t step = job->steps[job->tool->backwards ? job->count - 1 - i : i];
        if (members > 1 && step % members != member)
            continue;
        job->kernel->pair(columns_block(job->tool->source, step), job->xy, p, q);
        job->sink(job->data, step, p, q);
    }
}

static void sweep(void *data, size_t members, size_t member) {
    const projection *job = data;
    const column_products *tool = job->tool;
    const column_source *source = tool->source;
    double *p = dense_row(tool->buffers, 4 * member);
    double *q = dense_row(tool->buffers, 4 * member + 1);
    double *state = dense_row(tool->buffers, 4 * member + 2);
    size_t segment = SIZE_MAX;
    size_t at = 0;
    for (size_t i = job->count; i-- > 0;) {
        size_t step = job->steps[i];
        size_t wanted = (source->horizon - 1 - step) / tool->segment;
        if (wanted % members != member)
            continue;
        if (wanted != segment) {
            segment = wanted;
            at = source->horizon - 1 - segment * tool->segment;
            memcpy(state, dense_row(tool->anchors, segment), 2 * source->n * sizeof *state);
        }
        for (; at > step; at--) {
            operator_apply_pair(job->kernel, plant_a(source->system, at), SIDE_TRANSPOSED, state, p,
                                q);
            interleave(p, q, source->n, state);
        }
        operator_apply_pair(job->kernel, plant_b(source->system, step), SIDE_TRANSPOSED, state, p,
                            q);
        for (size_t j = 0; j < source->width; j++) {
            p[j] = j < source->m ? p[j] * source->gain[j] : 0;
            q[j] = j < source->m ? q[j] * source->gain[j] : 0;
        }
        job->sink(job->data, step, p, q);
    }
}

/* Each near block meets the anchors of all the segments in which its step is live. */
static void multiply_near(void *data, size_t members, size_t member) {
    const projection *job = data;
    const column_products *tool = job->tool;
    size_t last = tool->source->horizon - 1;
    matrix packed = dense_rows(tool->packed, member * 2 * tool->anchors.rows, 0);
    matrix images = dense_rows(tool->images, member * 2 * tool->anchors.rows, 0);
    for (size_t turn = 0; turn < tool->segment; turn++) {
        size_t age = tool->backwards ? tool->segment - 1 - turn : turn;
        if (age % members != member)
            continue;
        images.rows = 0;
        for (size_t step = last - age; step <= last; step -= tool->segment) {
            const double *anchor = dense_row(tool->anchors, (last - step) / tool->segment);
            double *x = dense_row(packed, images.rows);
            double *y = x + packed.ld;
            if (!tool->live[step])
                continue;
            for (size_t i = 0; i < tool->source->n; i++) {
                x[i] = anchor[2 * i];
                y[i] = anchor[2 * i + 1];
            }
            images.rows += 2;
        }
        job->kernel->multiply(dense_plain(packed, SHAPE_FULL), near_block(tool, age), images);
        for (size_t step = last - age, row = 0; step <= last; step -= tool->segment) {
            if (tool->live[step])
                job->sink(job->data, step, dense_row(images, row), dense_row(images, row + 1));
            row += 2 * (size_t)tool->live[step];
        }
    }
}

void products_with_pair(context *ctx, column_products *tool, const double *xy, const size_t *steps,
                        size_t count, products_sink sink, void *data) {
    const column_source *source = tool->source;
    projection job = {ctx->kernel, tool, xy, steps, count, sink, data};
    if (count == 0)
        return;
    /* Passes alternate in direction, so that each starts on what the last left in the cache. */
    tool->backwards = !tool->backwards;
    double work = 2 * (double)(source->n * source->m) * (double)count;
    bool few = tool->route == ROUTE_TWO_LEVELS ? count <= tool->segment
                                               : (double)(count * source->n * source->m) <
                                                     operator_pair_cost(source->system->a) *
                                                         (double)(source->horizon - steps[0]);
    if (tool->route == ROUTE_STORED || (few && columns_are_stored(source))) {
        pool_together(&ctx->threads, work, read_stored, &job);
        return;
    }
    size_t last = (source->horizon - 1 - steps[0]) / tool->segment;
    double *p = dense_row(tool->buffers, 0);
    double *q = dense_row(tool->buffers, 1);
    memcpy(tool->anchors.data, xy, 2 * source->n * sizeof *xy);
    for (size_t segment = 0; segment < last; segment++) {
        dense_pair(ctx, tool->leap, dense_row(tool->anchors, segment), p, q);
        interleave(p, q, source->n, dense_row(tool->anchors, segment + 1));
    }
    if (tool->route == ROUTE_TWO_LEVELS) {
        memset(tool->live, 0, source->horizon);
        for (size_t i = 0; i < count; i++)
            tool->live[steps[i]] = 1;
        pool_together(&ctx->threads, work, multiply_near, &job);
        return;
    }
    pool_together(&ctx->threads,
                  last > 0 ? operator_pair_cost(source->system->a) * (double)count : 0, sweep,
                  &job);
}

/* Takes an actuator's input at `step` through this many further steps. */
static void step_column(context *ctx, const column_products *tool, size_t step, size_t actuator,
                        size_t steps, double *column) {
    const column_source *source = tool->source;
    double *p = dense_row(tool->buffers, 0);
    double *q = dense_row(tool->buffers, 1);
    double *state = dense_row(tool->buffers, 2);
    memset(state, 0, 2 * source->n * sizeof *state);
    operator_row entries =
        operator_get_row(plant_b(source->system, step), SIDE_TRANSPOSED, actuator);
    for (size_t e = 0; e < entries.count; e++)
        state[2 * operator_row_column(entries, e)] = entries.values[e] * source->gain[actuator];
    for (size_t i = 1; i <= steps; i++) {
        operator_apply_pair(ctx->kernel, plant_a(source->system, step + i), SIDE_FORWARD, state, p,
                            q);
        interleave(p, q, source->n, state);
    }
    for (size_t i = 0; i < source->n; i++)
        column[i] = state[2 * i];
}

void products_get_column(context *ctx, column_products *tool, size_t index, double *column) {
    const column_source *source = tool->source;
    size_t step = index / source->m;
    size_t actuator = index % source->m;
    if (columns_are_stored(source)) {
        dense_get_column(columns_block(source, step), actuator, column);
        return;
    }
    size_t age = source->horizon - 1 - step;
    double *padded = dense_row(tool->buffers, 3);
    if (tool->route == ROUTE_TWO_LEVELS)
        dense_get_column(near_block(tool, age % tool->segment), actuator, column);
    else
        step_column(ctx, tool, step, actuator, age % tool->segment, column);
    for (size_t leaps = age / tool->segment; leaps > 0; leaps--) {
        memcpy(padded, column, source->n * sizeof *column);
        dense_apply_shared(ctx, tool->leap, false, padded, column, tool->partials);
    }
}
