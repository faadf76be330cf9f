/* Makes the columns that a pass asks for by their index: by steps to the start of a segment, or
 * from its near block, and then by leaps. */
#include <string.h>

#include "system/column_products.h"

/* Takes an actuator's input at `step` through this many further steps. */
static void step_column(context *ctx, const column_products *tool, size_t step, size_t actuator,
                        size_t steps, double *column) {
    const column_source *source = tool->source;
    double *p = dense_row(tool->buffers, 0);
    double *q = dense_row(tool->buffers, 1);
    double *state = dense_row(tool->buffers, 2);
    memset(state, 0, 2 * source->n * sizeof *state);
    columns_start_column(source, step, actuator, (matrix){.data = state, .ld = 2}, 0);
    for (size_t i = 1; i <= steps; i++) {
        operator_apply_pair(ctx->kernel, plant_a(source->system, step + i), SIDE_FORWARD, state, p,
                            q);
        dense_interleave(p, q, source->n, state);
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
        dense_get_column(products_near_block(tool, age % tool->jump.segment), actuator, column);
    else
        step_column(ctx, tool, step, actuator, age % tool->jump.segment, column);
    for (size_t left = age / tool->jump.segment, level = 0; left > 0; left -= (size_t)1 << level) {
        level = leaps_level(&tool->jump, left);
        memcpy(padded, column, source->n * sizeof *column);
        dense_apply_shared(ctx, tool->jump.power[level], false, padded, column, tool->partials);
    }
}

/* All go through the last steps of a segment together, and each joins when its own are left. */
static void step_columns(context *ctx, const column_products *tool, const size_t *indices,
                         size_t count, matrix *out, matrix *spare) {
    const column_source *source = tool->source;
    size_t last = source->horizon - 1;
    size_t oldest = 0;
    for (size_t i = 0; i < count; i++)
        oldest = size_max(oldest, (last - indices[i] / source->m) % tool->jump.segment);
    for (size_t age = oldest + 1; age-- > 0;) {
        if (age < oldest) {
            operator_apply(ctx, plant_a(source->system, last - age), SIDE_FORWARD, *out, *spare);
            dense_swap(out, spare);
        }
        for (size_t i = 0; i < count; i++)
            if ((last - indices[i] / source->m) % tool->jump.segment == age)
                columns_start_column(source, indices[i] / source->m, indices[i] % source->m, *out,
                                     i);
    }
}

void products_get_columns(context *ctx, column_products *tool, const size_t *indices, size_t count,
                          matrix out, matrix spare) {
    const column_source *source = tool->source;
    bool stored = columns_are_stored(source);
    double *column = dense_row(tool->buffers, 3);
    size_t left[PRODUCTS_MOST_COLUMNS]; /* segments to leap */
    matrix made = out;
    dense_zero(made);
    if (!stored && tool->route != ROUTE_TWO_LEVELS)
        step_columns(ctx, tool, indices, count, &made, &spare);
    for (size_t i = 0; i < count; i++) {
        size_t step = indices[i] / source->m;
        size_t age = source->horizon - 1 - step;
        left[i] = stored ? 0 : age / tool->jump.segment;
        if (!stored && tool->route != ROUTE_TWO_LEVELS)
            continue;
        dense_get_column(stored ? columns_block(source, step)
                                : products_near_block(tool, age % tool->jump.segment),
                         indices[i] % source->m, column);
        dense_set_column(made, i, column);
    }
    for (;;) {
        size_t most = 0;
        for (size_t i = 0; i < count; i++)
            most = size_max(most, left[i]);
        if (most == 0)
            break;
        size_t level = leaps_level(&tool->jump, most);
        dense_multiply(ctx, dense_plain(tool->jump.power[level], SHAPE_FULL), made, spare);
        for (size_t i = 0; i < count; i++) {
            if (left[i] >> level == 0)
                continue;
            left[i] -= (size_t)1 << level;
            dense_get_column(spare, i, column);
            dense_set_column(made, i, column);
        }
    }
    if (made.data != out.data)
        dense_copy(made, out);
}
