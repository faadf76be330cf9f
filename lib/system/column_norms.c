/* Squared lengths of all the columns, seen through a factor: every score computed afresh. From
 * stored blocks that is O(n^2 N). The sweep takes the rows of the weighting back through A, a tile
 * at a time, in O(n K (nnz A + nnz B)). */
#include <string.h>

#include "system/column_products.h"

/* Tiles are summed in a fixed number of parts, which threads can share. */
enum { TILE = 32, PARTS = 4 };

/* The arguments, for the threads that share the work. */
typedef struct squaring {
    context *ctx;
    const column_source *source; /* of the columns */
    const leaps *shortcuts;      /* powers of A, or NULL */
    weighting view;              /* the factors that they are seen through */
    const size_t *steps;         /* the steps that are wanted */
    size_t count;                /* the steps that are wanted */
    matrix first, second;        /* get the squared lengths under each factor */
    matrix image, second_image;  /* a share of each for every member */
    column_cursor *path;         /* makes the columns of each step */
    matrix right, sums;          /* of the sweep */
} squaring;

static strided second_transposed(weighting view) {
    return dense_transposed(view.second, view.second_is_factor ? SHAPE_UPPER : SHAPE_FULL);
}

static size_t second_rows(weighting view) {
    return view.second_is_factor ? view.second.rows : view.second.width;
}

/* The squared lengths of one step's columns, after the first weighting and after both. */
static void square_block(void *data, size_t piece, size_t member) {
    const squaring *job = data;
    const kernels *kernel = job->ctx->kernel;
    size_t step = job->steps[job->count - 1 - piece];
    if (job->ctx->stop != SS_OK && context_poll(job->ctx) != SS_OK)
        return;
    matrix image = columns_visit(job->ctx, job->path, step);
    if (job->view.factor.data) {
        matrix block = image;
        image = dense_rows(job->image, member * block.rows, block.rows);
        kernel->multiply(dense_plain(job->view.factor, SHAPE_LOWER), block, image);
    }
    if (job->first.rows > 0)
        kernel->column_dots(image, image, dense_row(job->first, step));
    if (job->view.second.data) {
        size_t rows = second_rows(job->view);
        matrix twice = dense_rows(job->second_image, member * rows, rows);
        kernel->multiply(second_transposed(job->view), image, twice);
        kernel->column_dots(twice, twice, dense_row(job->second, step));
    }
    if (image.rows * image.width > 10000)
        (void)context_poll(job->ctx);
}

/* The lengths by a dense product for each step, shared among the threads where the columns are
 * stored. */
static ss_status square_blocks(context *ctx, squaring *job) {
    size_t n = job->source->n;
    size_t members = ctx->threads.wanted;
    job->image = dense_take(ctx, members * n, job->source->m);
    job->second_image = dense_take(ctx, members * second_rows(job->view), job->source->m);
    column_cursor path;
    TRY(columns_cursor(ctx, job->source, false, &path));
    path.shortcuts = job->shortcuts;
    job->path = &path;
    /* Blocks that are made on the way come in order. */
    double work = columns_are_stored(job->source)
                      ? (double)(n * n) * (double)(job->count * job->source->m)
                      : 0;
    pool_for(&ctx->threads, job->count, work, square_block, job);
    job->path = NULL;
    return context_poll(ctx);
}

/* Adds |tile^T r|^2 to each column's sum. */
static void sweep_tile(const squaring *job, matrix tile, matrix spare, matrix products,
                       matrix sums) {
    const column_source *source = job->source;
    for (size_t step = source->horizon - 1, left = job->count;; step--) {
        if (job->steps[left - 1] == step) {
            operator_apply(job->ctx, plant_b(source->system, step), SIDE_TRANSPOSED, tile,
                           products);
            for (size_t j = 0; j < source->m; j++) {
                double *row = dense_row(products, j);
                dense_scale(row, TILE, source->gain[j]);
                dense_row(sums, step)[j] += dense_dot(row, row, TILE);
            }
            if (--left == 0)
                return;
        }
        operator_apply(job->ctx, plant_a(source->system, step), SIDE_TRANSPOSED, tile, spare);
        dense_swap(&tile, &spare);
    }
}

/* One part's share of |(factor^T right)^T r|^2, where a `right` without data is the identity. */
static void sweep_part(void *data, size_t part, size_t member) {
    const squaring *job = data;
    const column_source *source = job->source;
    size_t n = source->n;
    size_t width = job->right.data ? job->right.width : n;
    matrix own = dense_rows(job->image, member * (2 * n + source->m), 2 * n + source->m);
    matrix tile = dense_rows(own, 0, n);
    matrix spare = dense_rows(own, n, n);
    matrix sums = dense_rows(job->sums, part * source->horizon, source->horizon);
    dense_zero(sums);
    for (size_t first = part * TILE; first < width; first += (size_t)PARTS * TILE) {
        if (context_poll(job->ctx) != SS_OK)
            return;
        size_t count = size_min(TILE, width - first);
        matrix factor = job->view.factor;
        dense_zero(tile);
        if (job->right.data && factor.data)
            job->ctx->kernel->multiply(dense_transposed(factor, SHAPE_UPPER),
                                       dense_columns(job->right, first, count),
                                       dense_columns(tile, 0, count));
        else if (job->right.data)
            dense_copy(dense_columns(job->right, first, count), tile);
        else if (factor.data)
            dense_transpose(dense_rows(factor, first, count), tile);
        for (size_t i = 0; !job->right.data && !factor.data && i < count; i++)
            dense_row(tile, first + i)[i] = 1;
        sweep_tile(job, tile, spare, dense_rows(own, 2 * n, source->m), sums);
    }
}

/* The lengths by sweeps with a sparse A. The parts are summed in a fixed order, so the number of
 * threads does not change the result. */
static ss_status sweep_into(context *ctx, squaring *job, matrix right, matrix out) {
    const column_source *source = job->source;
    job->right = right;
    pool_for(&ctx->threads, PARTS,
             (double)source->system->a->entries * (double)(source->n * job->count), sweep_part,
             job);
    for (size_t i = 0; i < job->count; i++) {
        double *row = dense_row(out, job->steps[i]);
        memset(row, 0, out.width * sizeof *row);
        for (size_t part = 0; part < PARTS; part++)
            for (size_t j = 0; j < source->m; j++)
                row[j] += dense_row(job->sums, part * source->horizon + job->steps[i])[j];
    }
    return context_poll(ctx);
}

static ss_status square_swept(context *ctx, squaring *job) {
    const column_source *source = job->source;
    job->image = dense_take(ctx, ctx->threads.wanted * (2 * source->n + source->m), TILE);
    job->sums = dense_take(ctx, PARTS * source->horizon, source->m);
    TRY(context_memory(ctx));
    if (job->first.rows > 0)
        TRY(sweep_into(ctx, job, (matrix){0}, job->first));
    return job->view.second.data ? sweep_into(ctx, job, job->view.second, job->second) : SS_OK;
}

ss_status norms_at_steps(context *ctx, const column_source *source, const leaps *shortcuts,
                         weighting view, const size_t *steps, size_t count, matrix first,
                         matrix second) {
    arena_mark mark = context_mark(ctx);
    squaring job = {.ctx = ctx,
                    .source = source,
                    .shortcuts = shortcuts,
                    .view = view,
                    .steps = steps,
                    .count = count,
                    .first = first,
                    .second = second};
    bool has_blocks = columns_are_stored(source) || source->route == ROUTE_TWO_LEVELS;
    if (has_blocks)
        NEEDS(ctx, square_blocks(ctx, &job));
    bool narrow = !columns_are_stored(source) && first.rows == 0 && view.second.width <= TILE;
    if (source->route == ROUTE_SWEEP || !columns_are_stored(source))
        NEEDS(ctx, square_swept(ctx, &job));
    if (count == 0)
        return context_memory(ctx);
    /* Stored columns are faster for unweighted lengths, and where a sweep would pass many steps to
     * reach a few. */
    bool swept = !has_blocks ||
                 (source->route == ROUTE_SWEEP && view.factor.data &&
                  4 * count > source->horizon - steps[0]) ||
                 narrow;
    return context_release(ctx, mark, swept ? square_swept(ctx, &job) : square_blocks(ctx, &job));
}

ss_status norms_of_all(context *ctx, const column_source *source, const selection *allowed,
                       weighting view, double *first, double *second) {
    arena_mark mark = context_mark(ctx);
    size_t *steps = TAKE(ctx, size_t, source->horizon);
    matrix padded_first =
        dense_take(ctx, first || context_counting(ctx) ? source->horizon : 0, source->m);
    matrix padded_second = dense_take(ctx, view.second.rows ? source->horizon : 0, source->m);
    NEEDS(ctx, norms_at_steps(ctx, source, NULL, view, NULL, 0, padded_first, padded_second));
    TRY(context_memory(ctx));
    size_t count = 0;
    for (size_t step = 0; step < source->horizon; step++)
        if (allowed->used[step] > 0)
            steps[count++] = step;
    TRY(norms_at_steps(ctx, source, NULL, view, steps, count, padded_first, padded_second));
    for (size_t step = 0; step < source->horizon; step++) {
        size_t bytes = source->m * sizeof(double);
        if (first)
            memcpy(first + step * source->m, dense_row(padded_first, step), bytes);
        if (second)
            memcpy(second + step * source->m, dense_row(padded_second, step), bytes);
    }
    return context_release(ctx, mark, SS_OK);
}

ss_status norms_of_prior(context *ctx, const column_source *source, weighting view, double *total) {
    arena_mark mark = context_mark(ctx);
    matrix images = dense_take(ctx, 2, size_max(source->n, view.second.width));
    TRY(context_memory(ctx));
    *total = 0;
    for (size_t i = 0; i < source->prior.rows; i++) {
        const double *image = dense_row(source->prior, i);
        size_t length = source->n;
        if (view.factor.data) {
            dense_apply(ctx, view.factor, true, image, images.data);
            image = images.data;
        }
        if (view.second.data) {
            dense_apply_transposed(ctx, view.second, view.second_is_factor, image,
                                   dense_row(images, 1));
            image = dense_row(images, 1);
            length = view.second.width;
        }
        *total += dense_dot(image, image, length);
    }
    return context_release(ctx, mark, SS_OK);
}
