/* Columns, completely pivoted Householder QR and the triangular inverse, all in double-double. The
 * columns are stacked under the factor so far, a batch at a time, so memory stays O(n^2). */
#include "gramian/extended_precision.h"

#include <gsl/gsl_cblas.h>

#include "base/double_double.h"

enum { LEAST_BATCH = 64, ROW_PIECE = 16, ACTUATORS_AT_ONCE = 64 };

/* Sixteen double-double roundings, magnified. */
static const double SHADOW_JITTER = 0x1p-100 * EXTENDED_MAGNIFICATION;

typedef struct stack {
    matrix rows, along;
    size_t count, n;
    size_t *order;
    bool shadow;
    random_stream stream;
} stack;

static void jitter(stack *pile, matrix m) {
    for (size_t i = 0; pile->shadow && i < m.rows; i++) {
        double *high = dense_row(m, i);
        for (size_t j = 0; j < m.width / 2; j++)
            high[m.width / 2 + j] +=
                (fabs(high[j]) * SHADOW_JITTER + COLUMNS_UNDERFLOW) * random_signed(&pile->stream);
    }
}

/* Moves the row with the largest entry to `first`, and returns that entry's column; n if none. */
static size_t choose_pivot(const context *ctx, stack *pile, size_t first) {
    double largest = 0;
    size_t best_row = first;
    for (size_t r = first; r < pile->count; r++) {
        const double *row = dense_row(pile->rows, r);
        double size = ctx->kernel->largest(row, pile->rows.width / 2);
        if (size > largest) {
            largest = size;
            best_row = r;
        }
    }
    size_t pivot = largest > 0 ? dense_where_largest(dense_row(pile->rows, best_row), pile->n) : 0;
    if (best_row != first)
        cblas_dswap((int)pile->rows.width, dense_row(pile->rows, first), 1,
                    dense_row(pile->rows, best_row), 1);
    return largest * largest > 0 ? pivot : pile->n;
}

static void reflect(context *ctx, stack *pile, size_t first, size_t pivot) {
    ddouble squares = {0, 0};
    for (size_t r = first; r < pile->count; r++) {
        ddouble entry = ddouble_get(pile->rows, r, pivot);
        squares = ddouble_add(squares, ddouble_multiply(entry, entry));
    }
    ddouble length = ddouble_sqrt(squares);
    if (ddouble_get(pile->rows, first, pivot).high < 0)
        length = ddouble_negate(length);
    ddouble head = ddouble_add(ddouble_get(pile->rows, first, pivot), length);
    ddouble scale = ddouble_negate(ddouble_reciprocal(ddouble_multiply(head, length)));
    dense_zero(pile->along);
    for (size_t r = first; r < pile->count; r++) {
        ddouble v = r == first ? head : ddouble_get(pile->rows, r, pivot);
        ddouble_add_row(ctx, ddouble_multiply(v, scale), pile->rows, r, pile->along, 0);
    }
    for (size_t r = first; r < pile->count; r++) {
        ddouble v = r == first ? head : ddouble_get(pile->rows, r, pivot);
        ddouble_add_row(ctx, v, pile->along, 0, pile->rows, r);
        ddouble_set(pile->rows, r, pivot, r == first ? ddouble_negate(length) : (ddouble){0, 0});
    }
}

static ss_status reduce(context *ctx, stack *pile) {
    size_t rank = 0;
    for (; rank < pile->n && rank < pile->count; rank++) {
        TRY(context_poll(ctx));
        size_t pivot = choose_pivot(ctx, pile, rank);
        if (pivot == pile->n)
            break;
        jitter(pile, dense_rows(pile->rows, rank, pile->count - rank));
        reflect(ctx, pile, rank, pivot);
        pile->order[rank] = pivot;
    }
    pile->count = rank;
    return SS_OK;
}

typedef struct ddouble_product {
    const context *ctx;
    const linear_operator *m;
    operator_direction direction;
    matrix x, y;
} ddouble_product;

static void apply_piece(void *data, size_t piece, size_t member) {
    (void)member;
    const ddouble_product *job = data;
    size_t first = piece * ROW_PIECE;
    matrix part = dense_rows(job->y, first, size_min(ROW_PIECE, job->y.rows - first));
    dense_zero(part);
    for (size_t i = 0; i < part.rows; i++) {
        operator_row row = operator_get_row(job->m, job->direction, first + i);
        for (size_t e = 0; e < row.count; e++)
            ddouble_add_row(job->ctx, (ddouble){row.values[e], 0}, job->x,
                            operator_row_column(row, e), part, i);
    }
}

static void apply(context *ctx, const linear_operator *m, operator_direction direction, matrix x,
                  matrix y) {
    ddouble_product job = {ctx, m, direction, x, y};
    pool_for(&ctx->threads, size_divide_up(y.rows, ROW_PIECE),
             operator_pair_cost(m) * (double)x.width, apply_piece, &job);
}

/* The twin of a column cursor. It carries B's columns first .. last-1, or those rows of C. */
typedef struct cursor {
    const column_source *source;
    bool by_rows;
    size_t first, last;
    matrix carried, spare, transposed;
    matrix gathered; /* the selected columns, where they come a strip at a time */
    size_t count;
} cursor;

static void restart(cursor *at) {
    const column_source *source = at->source;
    at->count = 0;
    if (at->by_rows) {
        columns_start_strip(source->system, at->first, at->last - at->first, at->carried);
        return;
    }
    dense_zero(at->carried);
    for (size_t j = at->first; j < at->last; j++) {
        operator_row b = operator_get_row(source->system->b, SIDE_TRANSPOSED, j);
        for (size_t e = 0; e < b.count; e++)
            ddouble_set(at->carried, operator_row_column(b, e), j - at->first,
                        ddouble_multiply((ddouble){b.values[e], 0}, (ddouble){source->gain[j], 0}));
    }
}

static ss_status make_room(context *ctx, stack *pile) {
    return pile->count == pile->rows.rows ? reduce(ctx, pile) : SS_OK;
}

/* From rows of doubles, or of double-doubles. */
static ss_status stack_rows(context *ctx, matrix rows, stack *pile) {
    for (size_t i = 0; i < rows.rows; i++) {
        TRY(make_room(ctx, pile));
        dense_zero(dense_rows(pile->rows, pile->count, 1));
        dense_copy(dense_rows(rows, i, 1), dense_rows(pile->rows, pile->count++, 1));
    }
    return SS_OK;
}

static ss_status stack_step(context *ctx, cursor *at, const selection *set, size_t step,
                            stack *pile) {
    const column_source *source = at->source;
    for (size_t j = at->by_rows ? 0 : at->first; j < (at->by_rows ? source->m : at->last); j++) {
        size_t index = step * source->m + j;
        if (!set->on[index])
            continue;
        TRY(make_room(ctx, pile));
        matrix into = at->gathered.rows > 0 ? at->gathered : pile->rows;
        size_t row = at->gathered.rows > 0 ? at->count++ : pile->count++;
        ddouble weight = {selection_weight(set, index) * (at->by_rows ? source->gain[j] : 1), 0};
        for (size_t i = at->by_rows ? at->first : 0; i < (at->by_rows ? at->last : source->n); i++)
            ddouble_set(into, row, i,
                        ddouble_multiply(weight, at->by_rows
                                                     ? ddouble_get(at->transposed, j, i - at->first)
                                                     : ddouble_get(at->carried, i, j - at->first)));
    }
    return SS_OK;
}

static ss_status stack_columns(context *ctx, const column_source *source, const selection *set,
                               stack *pile) {
    const plant *system = source->system;
    cursor at = {.source = source, .by_rows = columns_by_rows(system)};
    size_t all = at.by_rows ? source->n : source->m;
    size_t together = at.by_rows ? columns_strip(system) : size_min(all, ACTUATORS_AT_ONCE);
    bool in_strips = at.by_rows && together < all;
    together /= in_strips ? 2 : 1; /* in the memory that the doubles took */
    arena_mark mark = context_mark(ctx);
    at.carried = ddouble_take(ctx, system->n, together);
    at.spare = ddouble_take(ctx, system->n, together);
    at.transposed = ddouble_take(ctx, at.by_rows ? source->m : 0, together);
    at.gathered = ddouble_take(ctx, in_strips ? set->total : 0, source->n);
    TRY(context_memory(ctx));
    for (; at.first < all; at.first = at.last) {
        at.last = size_min(at.first + together, all);
        restart(&at);
        for (size_t step = source->horizon - 1, left = set->total; left > 0; step--) {
            TRY(context_poll(ctx));
            jitter(pile, at.carried);
            if (at.by_rows)
                apply(ctx, plant_b(system, step), SIDE_TRANSPOSED, at.carried, at.transposed);
            TRY(stack_step(ctx, &at, set, step, pile));
            left -= set->used[step];
            apply(ctx, plant_a(system, step), at.by_rows ? SIDE_TRANSPOSED : SIDE_FORWARD,
                  at.carried, at.spare);
            dense_swap(&at.carried, &at.spare);
        }
    }
    TRY(stack_rows(ctx, at.gathered, pile));
    TRY(stack_rows(ctx, source->prior, pile));
    return context_release(ctx, mark, reduce(ctx, pile));
}

/* Overwrites T by its inverse, from the last row up. */
static ss_status invert(context *ctx, const stack *pile) {
    for (size_t i = pile->n; i-- > 0;) {
        TRY(context_poll(ctx));
        ddouble reciprocal = ddouble_reciprocal(ddouble_get(pile->rows, i, pile->order[i]));
        dense_zero(pile->along);
        ddouble_set(pile->along, 0, i, reciprocal);
        for (size_t k = i + 1; k < pile->n; k++) {
            ddouble weight =
                ddouble_multiply(ddouble_get(pile->rows, i, pile->order[k]), reciprocal);
            ddouble_add_row(ctx, ddouble_negate(weight), pile->rows, k, pile->along, 0);
        }
        dense_copy(pile->along, dense_rows(pile->rows, i, 1));
    }
    return SS_OK;
}

ss_status extended_factors(context *ctx, const column_source *source, const selection *set,
                           bool shadow, matrix *t, matrix *g, bool *regular) {
    size_t n = source->n;
    size_t width = context_pad(ctx, n);
    stack pile = {.rows = ddouble_take(ctx, n + size_max((n + 1) / 2, LEAST_BATCH), n),
                  .n = n,
                  .shadow = shadow,
                  .stream = {1}};
    pile.along = ddouble_take(ctx, 1, n);
    pile.order = TAKE(ctx, size_t, n);
    *t = *g = (matrix){NULL, n, width, width};
    NEEDS(ctx, stack_columns(ctx, source, set, &pile));
    TRY(context_memory(ctx));
    TRY(stack_columns(ctx, source, set, &pile));
    *regular = pile.count == n;
    if (!*regular)
        return SS_OK;
    /* T goes where the batches were, and G over the inverse's low words. */
    t->data = dense_row(pile.rows, n);
    *g = dense_columns(dense_rows(pile.rows, 0, n), width, width);
    dense_zero(*t);
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            dense_row(*t, i)[j] = dense_row(pile.rows, i)[pile.order[j]];
    TRY(invert(ctx, &pile));
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            dense_row(*g, j)[pile.order[i]] = dense_row(pile.rows, i)[j];
    return SS_OK;
}
