/* The scoring pass's products with two vectors, and single columns. */
#include "model/project.h"

#include <string.h>

enum { PIECES_PER_MEMBER = 4 };

ss_status project_create(context *ctx, const column_source *source, projector *out) {
    *out = (projector){.source = source};
    if (source->sweep)
        out->states = dense_take(ctx, source->horizon, 2 * source->n);
    /* The spare values keep members off one another's cache lines. */
    out->buffers = dense_take(ctx, 2 * ctx->crew.wanted + 2,
                              size_max(source->n, source->m) + (size_t)2 * KERNELS_MAX_LANES);
    return context_memory(ctx);
}

/* Carries two vectors from one step's row of `states` to another's, in either direction. */
typedef struct carriage {
    context *ctx;
    const projector *tool;
    size_t from, to;
} carriage;

static void carry(void *data, size_t members, size_t member) {
    const carriage *job = data;
    const plant *system = job->tool->source->system;
    size_t share = size_divide_up(system->n, members * KERNELS_MAX_LANES) * KERNELS_MAX_LANES;
    size_t first = size_min(member * share, system->n);
    size_t last = size_min(first + share, system->n);
    double *p = dense_row(job->tool->buffers, job->tool->buffers.rows - 2);
    double *q = dense_row(job->tool->buffers, job->tool->buffers.rows - 1);
    bool forward = job->to > job->from;
    for (size_t step = job->from; step != job->to;) {
        size_t next = forward ? step + 1 : step - 1;
        map_apply_pair(job->ctx->kernel, plant_a(system, forward ? next : step),
                       forward ? MAP_FORWARD : MAP_TRANSPOSED, first, last,
                       dense_row(job->tool->states, step), p, q);
        double *out = dense_row(job->tool->states, next);
        for (size_t i = first; i < last; i++) {
            out[2 * i] = p[i];
            out[2 * i + 1] = q[i];
        }
        team_barrier(&job->ctx->crew, members);
        step = next;
    }
}

static void carry_between(context *ctx, const projector *tool, size_t from, size_t to) {
    carriage job = {ctx, tool, from, to};
    team_together(&ctx->crew, map_pair_cost(plant_a(tool->source->system, from)), carry, &job);
}

typedef struct projection {
    const kernels *kernel;
    const projector *tool;
    const double *xy;
    const size_t *steps;
    size_t count, pieces;
    project_sink sink;
    void *data;
} projection;

static void project_piece(void *data, size_t piece, size_t member) {
    const projection *job = data;
    const column_source *source = job->tool->source;
    double *p = dense_row(job->tool->buffers, 2 * member);
    double *q = dense_row(job->tool->buffers, 2 * member + 1);
    for (size_t i = job->count * piece / job->pieces; i < job->count * (piece + 1) / job->pieces;
         i++) {
        size_t step = job->steps[job->tool->backwards ? job->count - 1 - i : i];
        if (source->sweep) {
            map_apply_pair(job->kernel, plant_b(source->system, step), MAP_TRANSPOSED, 0, source->m,
                           dense_row(job->tool->states, step), p, q);
            for (size_t j = 0; j < source->width; j++) {
                p[j] *= source->gain[j];
                q[j] *= source->gain[j];
            }
        } else {
            job->kernel->pair(columns_block(source, step), job->xy, p, q);
        }
        job->sink(job->data, step, p, q);
    }
}

void project_pair(context *ctx, projector *tool, const double *xy, const size_t *steps,
                  size_t count, project_sink sink, void *data) {
    const column_source *source = tool->source;
    if (count == 0)
        return;
    double work = 2 * (double)source->n * (double)source->m;
    if (source->sweep) {
        memcpy(dense_row(tool->states, source->horizon - 1), xy, 2 * source->n * sizeof(double));
        carry_between(ctx, tool, source->horizon - 1, steps[0]);
        work = map_pair_cost(source->system->b);
    }
    /* Passes alternate in direction, so that each starts on what the last left in the cache. */
    tool->backwards = !tool->backwards;
    size_t pieces =
        ctx->crew.wanted > 1 ? size_min(count, PIECES_PER_MEMBER * ctx->crew.wanted) : 1;
    projection job = {ctx->kernel, tool, xy, steps, count, pieces, sink, data};
    team_for(&ctx->crew, pieces, work * (double)count, project_piece, &job);
}

void project_column(context *ctx, projector *tool, size_t index, double *column) {
    const column_source *source = tool->source;
    size_t step = index / source->m;
    size_t actuator = index % source->m;
    if (source->stored.data) {
        dense_get_column(columns_block(source, step), actuator, column);
        return;
    }
    double *start = dense_row(tool->states, step);
    memset(start, 0, 2 * source->n * sizeof(double));
    map_row input = map_get_row(plant_b(source->system, step), MAP_TRANSPOSED, actuator);
    for (size_t e = 0; e < input.count; e++)
        start[2 * map_row_column(input, e)] = input.values[e] * source->gain[actuator];
    carry_between(ctx, tool, step, source->horizon - 1);
    for (size_t i = 0; i < source->n; i++)
        column[i] = dense_row(tool->states, source->horizon - 1)[2 * i];
}
