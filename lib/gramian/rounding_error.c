/* Estimates the rounding in the columns. */
#include "gramian/rounding_error.h"

#include <math.h>

enum { PROBES = 4 };

ss_status rounding_overflow(context *ctx, size_t steps) {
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

/* Each row holds the probes and then their jittered copies. */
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
    const plant *system = source->system;
    matrix state = dense_take(ctx, system->n, (size_t)2 * PROBES);
    matrix carried = dense_take(ctx, system->n, (size_t)2 * PROBES);
    matrix inputs = dense_take(ctx, source->m, (size_t)2 * PROBES);
    TRY(context_memory(ctx));
    random_stream stream = {1};
    for (size_t step = 0, driven = 0; step < source->horizon; step++) {
        driven += driven > 0 || set->used[step] > 0;
        if (driven == 0)
            continue;
        if (system->a->entries > 100000)
            TRY(context_poll(ctx));
        drive(source, set, step, &stream, inputs);
        operator_apply(ctx, plant_a(source->system, step), SIDE_FORWARD, state, carried);
        operator_apply(ctx, plant_b(source->system, step), SIDE_FORWARD, inputs, state);
        double size = 0;
        for (size_t i = 0; i < system->n; i++) {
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
        if (!(size <= ROUNDING_LARGEST_ENTRY))
            return rounding_overflow(ctx, driven);
    }
    if (system->c) {
        operator_apply(ctx, system->c, SIDE_FORWARD, state, dense_rows(carried, 0, source->n));
        state = carried;
    }
    for (size_t i = 0; i < source->n; i++) {
        const double *row = dense_row(state, i);
        noise[i] = 0; /* a probe's mean size is about half of what it samples */
        for (size_t p = 0; p < PROBES; p++)
            noise[i] += (fabs(row[PROBES + p] - row[p]) + COLUMNS_JITTER * fabs(row[p])) / 2;
        for (size_t j = 0; j < source->prior.rows && j <= i; j++)
            noise[i] += COLUMNS_JITTER * fabs(dense_row(source->prior, j)[i]);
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
