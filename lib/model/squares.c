/* Squared lengths of all the columns, seen through a factor: every score computed afresh. From
 * stored blocks that is O(n^2 N). The sweep takes the rows of the lens back through A, a tile at a
 * time, in O(n K (nnz A + nnz B)). */
#include <string.h>

#include "model/project.h"

enum { TILE = 32 };

typedef struct squaring {
    context *ctx;
    const column_source *source;
    lens view;
    const size_t *steps;
    size_t count;
    panel first, second;
    panel image, second_image; /* one block of each for every member */
    panel tile, spare, products, *sum;
} squaring;

static strided second_transposed(lens view) {
    return dense_transposed(view.second, view.second_is_factor ? SHAPE_UPPER : SHAPE_FULL);
}

static void square_block(void *data, size_t piece, size_t member) {
    const squaring *job = data;
    const kernels *kernel = job->ctx->kernel;
    size_t step = job->steps[piece];
    panel image = columns_block(job->source, step);
    if (job->ctx->stop != SS_OK && !job->ctx->finishing)
        return;
    if (job->view.factor.data) {
        panel block = image;
        image = dense_rows(job->image, member * block.rows, block.rows);
        kernel->multiply(dense_plain(job->view.factor, SHAPE_LOWER), block, image);
    }
    kernel->column_dots(image, image, dense_row(job->first, step));
    if (job->view.second.data) {
        size_t rows = job->view.second_is_factor ? image.rows : job->view.second.width;
        panel twice = dense_rows(job->second_image, member * rows, rows);
        kernel->multiply(second_transposed(job->view), image, twice);
        kernel->column_dots(twice, twice, dense_row(job->second, step));
    }
    if (image.rows * image.width > 10000)
        (void)context_poll(job->ctx);
}

static ss_status square_stored(context *ctx, squaring *job) {
    size_t n = job->source->n;
    size_t members = ctx->crew.wanted;
    job->image = dense_take(ctx, members * n, job->source->m);
    job->second_image =
        dense_take(ctx, members * size_max(n, job->view.second.width), job->source->m);
    TRY(context_memory(ctx));
    team_for(&ctx->crew, job->count, (double)(n * n) * (double)(job->count * job->source->m),
             square_block, job);
    return context_poll(ctx);
}

static void sweep_tile(void *data, size_t members, size_t member) {
    const squaring *job = data;
    const column_source *source = job->source;
    const kernels *kernel = job->ctx->kernel;
    panel tile = job->tile;
    panel spare = job->spare;
    size_t first = source->m * member / members;
    size_t last = source->m * (member + 1) / members;
    for (size_t step = source->horizon - 1, left = job->count;; step--) {
        if (job->steps[left - 1] == step) {
            map_apply_rows(kernel, plant_b(source->system, step), MAP_TRANSPOSED, first, last, tile,
                           job->products);
            for (size_t j = first; j < last; j++) {
                double *row = dense_row(job->products, j);
                dense_scale(row, TILE, source->gain[j]);
                dense_row(*job->sum, step)[j] += dense_dot(row, row, TILE);
            }
            if (--left == 0)
                return;
        }
        map_apply_rows(kernel, plant_a(source->system, step), MAP_TRANSPOSED,
                       source->n * member / members, source->n * (member + 1) / members, tile,
                       spare);
        team_barrier(&job->ctx->crew, members);
        dense_swap(&tile, &spare);
    }
}

/* sum = |(factor^T right)^T r|^2, where a `right` without data is the identity. */
static ss_status sweep_all_tiles(context *ctx, squaring *job, panel right, panel *sum) {
    size_t n = job->source->n;
    size_t width = right.data ? right.width : n;
    job->sum = sum;
    for (size_t i = 0; i < job->count; i++)
        dense_zero(dense_rows(*sum, job->steps[i], 1));
    for (size_t first = 0; first < width; first += TILE) {
        TRY(context_poll(ctx));
        panel part = job->view.factor.data ? job->spare : job->tile;
        size_t count = size_min(TILE, width - first);
        dense_zero(part);
        if (right.data)
            dense_copy(dense_columns(right, first, count), part);
        for (size_t i = 0; !right.data && i < count; i++)
            dense_row(part, first + i)[i] = 1;
        if (job->view.factor.data)
            ctx->kernel->multiply(dense_transposed(job->view.factor, SHAPE_UPPER), part, job->tile);
        team_together(&ctx->crew, (double)job->source->system->a->entries * TILE, sweep_tile, job);
    }
    return SS_OK;
}

static ss_status square_swept(context *ctx, squaring *job) {
    job->tile = dense_take(ctx, job->source->n, TILE);
    job->spare = dense_take(ctx, job->source->n, TILE);
    job->products = dense_take(ctx, job->source->m, TILE);
    TRY(context_memory(ctx));
    TRY(sweep_all_tiles(ctx, job, (panel){0}, &job->first));
    return job->view.second.data ? sweep_all_tiles(ctx, job, job->view.second, &job->second)
                                 : SS_OK;
}

ss_status project_squares(context *ctx, const column_source *source, lens view, const size_t *steps,
                          size_t count, panel first, panel second) {
    if (count == 0)
        return SS_OK;
    arena_mark mark = context_mark(ctx);
    squaring job = {.ctx = ctx,
                    .source = source,
                    .view = view,
                    .steps = steps,
                    .count = count,
                    .first = first,
                    .second = second};
    /* Stored blocks win for plain lengths, and for the few steps that the sweep must walk to. */
    bool swept = !source->stored.data ||
                 (source->sweep && view.factor.data && 4 * count > source->horizon - steps[0]);
    return context_release(ctx, mark, swept ? square_swept(ctx, &job) : square_stored(ctx, &job));
}

ss_status project_all(context *ctx, const column_source *source, const selection *allowed,
                      lens view, double *first, double *second) {
    arena_mark mark = context_mark(ctx);
    size_t *steps = TAKE(ctx, size_t, source->horizon);
    panel padded_first = dense_take(ctx, source->horizon, source->m);
    panel padded_second = dense_take(ctx, second ? source->horizon : 0, source->m);
    TRY(context_memory(ctx));
    size_t count = 0;
    for (size_t step = 0; step < source->horizon; step++)
        if (allowed->used[step] > 0)
            steps[count++] = step;
    TRY(project_squares(ctx, source, view, steps, count, padded_first, padded_second));
    for (size_t step = 0; step < source->horizon; step++) {
        size_t bytes = source->m * sizeof(double);
        if (first)
            memcpy(first + step * source->m, dense_row(padded_first, step), bytes);
        if (second)
            memcpy(second + step * source->m, dense_row(padded_second, step), bytes);
    }
    return context_release(ctx, mark, SS_OK);
}
