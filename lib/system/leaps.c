/* Makes the first power by stepping, a strip at a time, and the others by squaring. */
#include "system/leaps.h"

enum { POWER_STRIP = 96 };

/* out = A^steps, a strip of columns at a time. */
static ss_status raise_to(context *ctx, const linear_operator *a, size_t steps, matrix out) {
    size_t n = out.rows;
    arena_mark mark = context_mark(ctx);
    matrix power = dense_take(ctx, n, POWER_STRIP);
    matrix spare = dense_take(ctx, n, POWER_STRIP);
    if (context_memory(ctx) != SS_OK)
        return context_release(ctx, mark, SS_ERROR_NO_MEMORY);
    for (size_t first = 0; first < n; first += POWER_STRIP) {
        power.width = spare.width = size_min(POWER_STRIP, out.width - first);
        dense_zero(power);
        for (size_t i = first; i < size_min(first + POWER_STRIP, n); i++)
            dense_row(power, i)[i - first] = 1;
        for (size_t i = 0; i < steps; i++) {
            TRY(context_poll(ctx));
            operator_apply(ctx, a, SIDE_FORWARD, power, spare);
            dense_swap(&power, &spare);
        }
        dense_copy(power, dense_columns(out, first, power.width));
    }
    return context_release(ctx, mark, SS_OK);
}

static ss_status square(context *ctx, matrix m, matrix out) {
    for (size_t first = 0; first < m.width; first += POWER_STRIP) {
        size_t width = size_min(POWER_STRIP, m.width - first);
        TRY(context_poll(ctx));
        dense_multiply(ctx, dense_plain(m, SHAPE_FULL), dense_columns(m, first, width),
                       dense_columns(out, first, width));
    }
    return SS_OK;
}

ss_status leaps_create(context *ctx, const linear_operator *a, size_t segment, size_t levels,
                       leaps *out) {
    size_t n = a->side[SIDE_FORWARD].rows;
    *out = (leaps){.segment = segment};
    for (size_t level = 0; level < levels; level++)
        out->power[level] = dense_take(ctx, n, n);
    for (; out->levels < levels; out->levels++) {
        const matrix *power = &out->power[out->levels];
        TRY(out->levels == 0 ? raise_to(ctx, a, segment, *power) : square(ctx, power[-1], *power));
        if (!(dense_largest(power->data, n * power->ld) <= LEAPS_LARGEST_ENTRY))
            break;
    }
    return context_memory(ctx);
}
