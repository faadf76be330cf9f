/* Completely pivoted Householder QR and the triangular inverse, in double-double. The
 * columns are stacked under the factor so far, a batch at a time, so memory stays O(n^2). */
#include "gramian/extended_precision.h"

#include <gsl/gsl_cblas.h>

enum { LEAST_BATCH = 64 };

typedef struct stack {
    matrix rows, along;
    size_t count, n;
    size_t reduced; /* rows that are the factor so far, and in pivot order; the rest are new */
    size_t *order;  /* the state in each column */
    random_stream *shadow;
} stack;

/* Moves the largest entry that is left to (first, first); false if there is none. */
static bool bring_pivot(const context *ctx, stack *pile, size_t first) {
    matrix rows = pile->rows;
    size_t half = rows.width / 2;
    size_t skipped = first & ~(ctx->kernel->lanes - 1);
    double largest = 0;
    size_t best_row = first;
    for (size_t r = first; r < pile->count; r++) {
        double size = ctx->kernel->largest(dense_row(rows, r) + skipped, half - skipped);
        if (size > largest) {
            largest = size;
            best_row = r;
        }
    }
    if (!(largest * largest > 0))
        return false;
    size_t pivot = first + dense_where_largest(dense_row(rows, best_row) + first, pile->n - first);
    if (best_row != first)
        cblas_dswap((int)rows.width, dense_row(rows, first), 1, dense_row(rows, best_row), 1);
    if (pivot != first) /* both words of every row */
        cblas_dswap((int)(2 * pile->count), rows.data + first, (int)half, rows.data + pivot,
                    (int)half);
    size_t state = pile->order[pivot];
    pile->order[pivot] = pile->order[first];
    pile->order[first] = state;
    return true;
}

static void reflect(context *ctx, stack *pile, size_t first) {
    ddouble squares = {0, 0};
    for (size_t r = first; r < pile->count; r++) {
        ddouble entry = ddouble_get(pile->rows, r, first);
        squares = ddouble_add(squares, ddouble_multiply(entry, entry));
    }
    ddouble length = ddouble_sqrt(squares);
    if (ddouble_get(pile->rows, first, first).high < 0)
        length = ddouble_negate(length);
    ddouble head = ddouble_add(ddouble_get(pile->rows, first, first), length);
    ddouble scale = ddouble_negate(ddouble_reciprocal(ddouble_multiply(head, length)));
    dense_zero(pile->along);
    for (size_t r = first; r < pile->count; r++) {
        ddouble v = r == first ? head : ddouble_get(pile->rows, r, first);
        ddouble_add_row(ctx, ddouble_multiply(v, scale), pile->rows, r, first, pile->along, 0);
    }
    for (size_t r = first; r < pile->count; r++) {
        ddouble v = r == first ? head : ddouble_get(pile->rows, r, first);
        ddouble_add_row(ctx, v, pile->along, 0, first, pile->rows, r);
        ddouble_set(pile->rows, r, first, r == first ? ddouble_negate(length) : (ddouble){0, 0});
    }
}

static ss_status reduce(context *ctx, stack *pile) {
    for (size_t r = pile->reduced; r < pile->count; r++) {
        dense_copy(dense_rows(pile->rows, r, 1), pile->along);
        for (size_t j = 0; j < pile->n; j++)
            ddouble_set(pile->rows, r, j, ddouble_get(pile->along, 0, pile->order[j]));
    }
    size_t rank = 0;
    for (; rank < pile->n && rank < pile->count && bring_pivot(ctx, pile, rank); rank++) {
        TRY(context_poll(ctx));
        extended_jitter(pile->shadow, dense_rows(pile->rows, rank, pile->count - rank));
        reflect(ctx, pile, rank);
    }
    pile->count = pile->reduced = rank;
    return SS_OK;
}

static ss_status next_row(context *ctx, void *data, matrix *row) {
    stack *pile = data;
    if (pile->count == pile->rows.rows)
        TRY(reduce(ctx, pile));
    *row = dense_rows(pile->rows, pile->count++, 1);
    return SS_OK;
}

/* Overwrites T by its inverse, from the last row up. */
static ss_status invert(context *ctx, const stack *pile) {
    for (size_t i = pile->n; i-- > 0;) {
        TRY(context_poll(ctx));
        ddouble reciprocal = ddouble_reciprocal(ddouble_get(pile->rows, i, i));
        dense_zero(pile->along);
        ddouble_set(pile->along, 0, i, reciprocal);
        for (size_t k = i + 1; k < pile->n; k++) {
            ddouble weight = ddouble_multiply(ddouble_get(pile->rows, i, k), reciprocal);
            ddouble_add_row(ctx, ddouble_negate(weight), pile->rows, k, k, pile->along, 0);
        }
        dense_copy(pile->along, dense_rows(pile->rows, i, 1));
    }
    return SS_OK;
}

ss_status extended_factors(context *ctx, const column_source *source, const selection *set,
                           bool shadow, matrix *t, matrix *g, bool *regular) {
    size_t n = source->n;
    size_t width = context_pad(ctx, n);
    random_stream stream = {1};
    stack pile = {.rows = ddouble_take(ctx, n + size_max((n + 1) / 2, LEAST_BATCH), n),
                  .n = n,
                  .shadow = shadow ? &stream : NULL};
    pile.along = ddouble_take(ctx, 1, n);
    pile.order = TAKE(ctx, size_t, n);
    *t = *g = (matrix){NULL, n, width, width};
    NEEDS(ctx, extended_columns(ctx, source, set, pile.shadow, next_row, &pile));
    TRY(context_memory(ctx));
    for (size_t j = 0; j < n; j++)
        pile.order[j] = j;
    TRY(extended_columns(ctx, source, set, pile.shadow, next_row, &pile));
    TRY(reduce(ctx, &pile));
    *regular = pile.count == n;
    if (!*regular)
        return SS_OK;
    /* T goes where the batches were, and G over the inverse's low words. */
    t->data = dense_row(pile.rows, n);
    *g = dense_columns(dense_rows(pile.rows, 0, n), width, width);
    dense_copy(dense_columns(dense_rows(pile.rows, 0, n), 0, width), *t);
    TRY(invert(ctx, &pile));
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            dense_row(*g, j)[pile.order[i]] = dense_row(pile.rows, i)[j];
    return SS_OK;
}
