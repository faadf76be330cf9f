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
    random_stream *jitter;
} stack;

/* Moves the largest entry that is left to (first, first); false if there is none. */
static bool bring_pivot(const context *ctx, stack *stacked, size_t first) {
    matrix rows = stacked->rows;
    size_t half = rows.width / 2;
    size_t skipped = first & ~(ctx->kernel->lanes - 1);
    double largest = 0;
    size_t best_row = first;
    for (size_t r = first; r < stacked->count; r++) {
        double size = ctx->kernel->largest(dense_row(rows, r) + skipped, half - skipped);
        if (size > largest) {
            largest = size;
            best_row = r;
        }
    }
    if (!(largest * largest > 0))
        return false;
    size_t pivot =
        first + dense_where_largest(dense_row(rows, best_row) + first, stacked->n - first);
    if (best_row != first)
        cblas_dswap((int)rows.width, dense_row(rows, first), 1, dense_row(rows, best_row), 1);
    if (pivot != first) /* both words of every row */
        cblas_dswap((int)(2 * stacked->count), rows.data + first, (int)half, rows.data + pivot,
                    (int)half);
    size_t state = stacked->order[pivot];
    stacked->order[pivot] = stacked->order[first];
    stacked->order[first] = state;
    return true;
}

/* One Householder reflection, which zeroes column `first` below the diagonal. */
static void reflect(context *ctx, stack *stacked, size_t first) {
    ddouble squares = {0, 0};
    for (size_t r = first; r < stacked->count; r++) {
        ddouble entry = ddouble_get(stacked->rows, r, first);
        squares = ddouble_add(squares, ddouble_multiply(entry, entry));
    }
    ddouble length = ddouble_sqrt(squares);
    if (ddouble_get(stacked->rows, first, first).high < 0)
        length = ddouble_negate(length);
    ddouble head = ddouble_add(ddouble_get(stacked->rows, first, first), length);
    ddouble scale = ddouble_negate(ddouble_reciprocal(ddouble_multiply(head, length)));
    dense_zero(stacked->along);
    for (size_t r = first; r < stacked->count; r++) {
        ddouble v = r == first ? head : ddouble_get(stacked->rows, r, first);
        ddouble_add_row(ctx, ddouble_multiply(v, scale), stacked->rows, r, first, stacked->along,
                        0);
    }
    for (size_t r = first; r < stacked->count; r++) {
        ddouble v = r == first ? head : ddouble_get(stacked->rows, r, first);
        ddouble_add_row(ctx, v, stacked->along, 0, first, stacked->rows, r);
        ddouble_set(stacked->rows, r, first, r == first ? ddouble_negate(length) : (ddouble){0, 0});
    }
}

/* QR with pivoting, which leaves at most n rows. New rows are first put in the pivots' order. */
static ss_status reduce(context *ctx, stack *stacked) {
    for (size_t r = stacked->reduced; r < stacked->count; r++) {
        dense_copy(dense_rows(stacked->rows, r, 1), stacked->along);
        for (size_t j = 0; j < stacked->n; j++)
            ddouble_set(stacked->rows, r, j, ddouble_get(stacked->along, 0, stacked->order[j]));
    }
    size_t rank = 0;
    for (; rank < stacked->n && rank < stacked->count && bring_pivot(ctx, stacked, rank); rank++) {
        TRY(context_poll(ctx));
        extended_jitter(stacked->jitter, dense_rows(stacked->rows, rank, stacked->count - rank));
        reflect(ctx, stacked, rank);
    }
    stacked->count = stacked->reduced = rank;
    return SS_OK;
}

static ss_status next_row(context *ctx, void *data, matrix *row) {
    stack *stacked = data;
    if (stacked->count == stacked->rows.rows)
        TRY(reduce(ctx, stacked));
    *row = dense_rows(stacked->rows, stacked->count++, 1);
    return SS_OK;
}

/* Overwrites T by its inverse, from the last row up. */
static ss_status invert(context *ctx, const stack *stacked) {
    for (size_t i = stacked->n; i-- > 0;) {
        TRY(context_poll(ctx));
        ddouble reciprocal = ddouble_reciprocal(ddouble_get(stacked->rows, i, i));
        dense_zero(stacked->along);
        ddouble_set(stacked->along, 0, i, reciprocal);
        for (size_t k = i + 1; k < stacked->n; k++) {
            ddouble weight = ddouble_multiply(ddouble_get(stacked->rows, i, k), reciprocal);
            ddouble_add_row(ctx, ddouble_negate(weight), stacked->rows, k, k, stacked->along, 0);
        }
        dense_copy(stacked->along, dense_rows(stacked->rows, i, 1));
    }
    return SS_OK;
}

ss_status extended_factors(context *ctx, const column_source *source, const selection *set,
                           bool jittered, matrix *t, matrix *g, bool *regular) {
    size_t n = source->n;
    size_t width = context_pad(ctx, n);
    random_stream stream = {1};
    stack stacked = {.rows = ddouble_take(ctx, n + size_max((n + 1) / 2, LEAST_BATCH), n),
                     .n = n,
                     .jitter = jittered ? &stream : NULL};
    stacked.along = ddouble_take(ctx, 1, n);
    stacked.order = TAKE(ctx, size_t, n);
    *t = *g = (matrix){NULL, n, width, width};
    NEEDS(ctx, extended_columns(ctx, source, set, stacked.jitter, next_row, &stacked));
    TRY(context_memory(ctx));
    for (size_t j = 0; j < n; j++)
        stacked.order[j] = j;
    TRY(extended_columns(ctx, source, set, stacked.jitter, next_row, &stacked));
    TRY(reduce(ctx, &stacked));
    *regular = stacked.count == n;
    if (!*regular)
        return SS_OK;
    /* T goes where the batches were, and G over the inverse's low words. */
    t->data = dense_row(stacked.rows, n);
    *g = dense_columns(dense_rows(stacked.rows, 0, n), width, width);
    dense_copy(dense_columns(dense_rows(stacked.rows, 0, n), 0, width), *t);
    TRY(invert(ctx, &stacked));
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            dense_row(*g, j)[stacked.order[i]] = dense_row(stacked.rows, i)[j];
    return SS_OK;
}
