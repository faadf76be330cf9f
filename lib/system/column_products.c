/* The scoring pass's products with two vectors.
 *
 * A long sweep through a sparse A is cut into segments, and leaps from one to the next by a dense
 * power of A. That skips segments with no live step, shortens the making of a column, and gives
 * threads work that needs no word between them. */
#include "system/column_products.h"

#include <math.h>
#include <string.h>

/* A leap reads n^2 entries from beyond the nearest caches, at about this cost each. */
static const double LEAP_COST = 3;

enum { LEAST_SEGMENTS = 4 };

/* Balances the leaps to a column against the steps after them. With two levels the threads share a
 * segment's steps, so their number is even. */
static size_t segment_length(const column_source *source) {
    double leap = LEAP_COST * (double)source->n * (double)source->n;
    double horizon = (double)source->horizon;
    double step = operator_pair_cost(source->system->a);
    if (source->route == ROUTE_TWO_LEVELS)
        return size_min(source->horizon,
                        2 + 2 * (size_t)sqrt(horizon / 8 * (double)source->n / (double)source->m));
    if (source->system->steps || source->n < 256 || horizon * step < LEAST_SEGMENTS * leap ||
        step > leap / LEAST_SEGMENTS)
        return source->horizon;
    size_t segments = size_max(LEAST_SEGMENTS, 2 * (size_t)sqrt(horizon * step / leap / 4));
    return size_divide_up(source->horizon, segments);
}

/* Where no power of A is small enough to leap by, the products fall back on the stored columns or
 * the plain sweep. Only two levels have so many segments, and so dense an A, that longer leaps pay.
 */
static ss_status make_leaps(context *ctx, column_products *tool) {
    const column_source *source = tool->source;
    size_t segment = tool->jump.segment;
    size_t levels = 1;
    while (tool->route == ROUTE_TWO_LEVELS && levels < LEAPS_MOST_LEVELS &&
           3 * segment << levels <= 2 * source->horizon)
        levels++;
    tool->partials = dense_take_partials(ctx, source->n, source->n);
    TRY(leaps_create(ctx, source->system->a, segment, levels, &tool->jump));
    if (tool->jump.levels == 0) {
        tool->jump.segment = source->horizon;
        tool->route = tool->route == ROUTE_TWO_LEVELS && columns_are_stored(source) ? ROUTE_STORED
                                                                                    : ROUTE_SWEEP;
    }
    return SS_OK;
}

/* Keeps the columns of the last segment of steps. Every other segment's are those times a power of
 * A. */
static ss_status make_near(context *ctx, column_products *tool) {
    const column_source *source = tool->source;
    size_t n = source->n;
    size_t first = source->horizon - tool->jump.segment;
    tool->packed = dense_take(ctx, ctx->threads.wanted * tool->anchors.rows, n);
    tool->live = TAKE(ctx, unsigned char, source->horizon);
    tool->images = dense_take(ctx, tool->packed.rows, source->m);
    if (columns_are_stored(source)) {
        tool->near = dense_rows(source->stored, first * n, tool->jump.segment * n);
        return context_memory(ctx);
    }
    tool->near = dense_take_raw(ctx, tool->jump.segment * n, source->m);
    arena_mark mark = context_mark(ctx);
    column_cursor path;
    ss_status status = columns_cursor(ctx, source, false, &path);
    for (size_t i = tool->jump.segment; i-- > 0 && status == SS_OK; status = context_poll(ctx))
        dense_copy(columns_visit(ctx, &path, first + i), dense_rows(tool->near, i * n, n));
    return context_release(ctx, mark, status);
}

ss_status products_create(context *ctx, const column_source *source, column_products *out) {
    *out = (column_products){
        .source = source, .route = source->route, .jump.segment = source->horizon};
    /* The spare values keep members off one another's cache lines. */
    out->buffers = dense_take(ctx, 4 * ctx->threads.wanted,
                              size_max(2 * source->n, source->m) + (size_t)2 * KERNELS_MAX_LANES);
    if (source->route != ROUTE_STORED) {
        out->jump.segment = segment_length(source);
        out->anchors =
            dense_take(ctx, 2 * size_divide_up(source->horizon, out->jump.segment), source->n);
    }
    if (source->route == ROUTE_TWO_LEVELS)
        TRY_TAKING(ctx, make_near(ctx, out));
    return out->jump.segment < source->horizon ? make_leaps(ctx, out) : context_memory(ctx);
}

static matrix anchors_of(const column_products *tool, size_t segment, size_t count) {
    return dense_rows(tool->anchors, 2 * segment, 2 * count);
}

/* Computes the anchors of segments first .. last. All the known ones are multiplied by one power of
 * A at a time, which doubles their number. */
static void place_anchors(context *ctx, const column_products *tool, const double *xy, size_t first,
                          size_t last) {
    for (size_t i = 0; i < 2 * tool->source->n; i++)
        dense_row(tool->anchors, i % 2)[i / 2] = xy[i];
    for (size_t known = 0; known < last;) {
        size_t level = leaps_level(&tool->jump, known < first ? first - known : known - first + 1);
        size_t to = known < first ? known + ((size_t)1 << level) : known + 1;
        size_t count = known < first ? 1 : size_min((size_t)1 << level, last - known);
        dense_multiply(ctx,
                       dense_plain(anchors_of(tool, to - ((size_t)1 << level), count), SHAPE_FULL),
                       tool->jump.power[level], anchors_of(tool, to, count));
        known = to + count - 1;
    }
}

/* The arguments, for the threads that share the work. */
typedef struct projection {
    const kernels *kernel;
    const column_products *tool; /* the columns and their scratch */
    const double *xy;            /* the two vectors, interleaved */
    const size_t *steps;         /* the steps that are wanted */
    size_t count;                /* the steps that are wanted */
    products_sink sink;          /* gets each step's products */
    void *data;                  /* what that is given */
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

/* Multiplies the pair of vectors by the listed steps' columns, by carrying it back through A^T.
 * Each thread takes whole segments. */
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
        size_t wanted = (source->horizon - 1 - step) / tool->jump.segment;
        if (wanted % members != member)
            continue;
        if (wanted != segment) {
            segment = wanted;
            at = source->horizon - 1 - segment * tool->jump.segment;
            dense_interleave(dense_row(tool->anchors, 2 * segment),
                             dense_row(tool->anchors, 2 * segment + 1), source->n, state);
        }
        for (; at > step; at--) {
            operator_apply_pair(job->kernel, plant_a(source->system, at), SIDE_TRANSPOSED, state, p,
                                q);
            dense_interleave(p, q, source->n, state);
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
    matrix packed = dense_rows(tool->packed, member * tool->anchors.rows, 0);
    matrix images = dense_rows(tool->images, member * tool->anchors.rows, 0);
    for (size_t turn = 0; turn < tool->jump.segment; turn++) {
        size_t age = tool->backwards ? tool->jump.segment - 1 - turn : turn;
        if (age % members != member)
            continue;
        images.rows = 0;
        for (size_t step = last - age; step <= last; step -= tool->jump.segment) {
            if (!tool->live[step])
                continue;
            dense_copy(anchors_of(tool, (last - step) / tool->jump.segment, 1),
                       dense_rows(packed, images.rows, 2));
            images.rows += 2;
        }
        job->kernel->multiply(dense_plain(packed, SHAPE_FULL), products_near_block(tool, age),
                              images);
        for (size_t step = last - age, row = 0; step <= last; step -= tool->jump.segment) {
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
    bool few = tool->route == ROUTE_TWO_LEVELS ? count <= tool->jump.segment
                                               : (double)(count * source->n * source->m) <
                                                     operator_pair_cost(source->system->a) *
                                                         (double)(source->horizon - steps[0]);
    if (tool->route == ROUTE_STORED || (few && columns_are_stored(source))) {
        pool_together(&ctx->threads, work, read_stored, &job);
        return;
    }
    size_t last = (source->horizon - 1 - steps[0]) / tool->jump.segment;
    place_anchors(ctx, tool, xy, (source->horizon - 1 - steps[count - 1]) / tool->jump.segment,
                  last);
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
