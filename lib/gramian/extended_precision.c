/* Completely pivoted Householder QR and the triangular inverse, in double-double. The
 * columns are stacked under the factor so far, a batch at a time, so memory stays O(n^2). */
#include "gramian/extended_precision.h"

#include <gsl/gsl_cblas.h>

enum { LEAST_BATCH = 64 };

/* Many columns are dealt to two stacks, which two threads can reduce, and which are merged at the
 * end. That needs a plant of this size, and so many selected columns for each state that the merge
 * is a small part. With so many stored ones, the second stack adds at most an eighth to the memory.
 */
enum { MOST_STACKS = 2, LEAST_STATES = 64, SELECTED_PER_STATE = 5, STORED_PER_STATE = 24 };

typedef struct stack {
    matrix rows, along; /* the factor with the new columns under it, and scratch */
    size_t count, n;    /* the rows in use, and their length */
    size_t reduced;     /* rows that are the factor so far, and in pivot order; the rest are new */
    size_t *order;      /* the state in each column */
    random_stream *jitter; /* perturbs the data, or NULL */
} stack;

typedef struct stack_group {
    context *ctx;
    stack stacks[MOST_STACKS];
    size_t count, filling; /* the stacks in use, and the one that gets the next column */
} stack_group;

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

static void reduce_one(void *data, size_t piece, size_t member) {
    (void)member;
    stack_group *group = data;
    (void)reduce(group->ctx, &group->stacks[piece]);
}

static ss_status reduce_all(stack_group *group) {
    const stack *first = group->stacks;
    pool_for(&group->ctx->threads, group->count,
             10 * (double)(first->n * first->n) * (double)first->count, reduce_one, group);
    group->filling = 0;
    return context_poll(group->ctx);
}

/* Fills one stack after another, and reduces them together once all are full. */
static ss_status next_row(context *ctx, void *data, matrix *row) {
    (void)ctx;
    stack_group *group = data;
    if (group->stacks[group->filling].count == group->stacks->rows.rows &&
        ++group->filling == group->count)
        TRY(reduce_all(group));
    stack *stacked = &group->stacks[group->filling];
    *row = dense_rows(stacked->rows, stacked->count++, 1);
    return SS_OK;
}

/* Leaves the factor of everything in the first stack. */
static ss_status merge(stack_group *group) {
    const stack *second = &group->stacks[1];
    TRY(reduce_all(group));
    if (group->count == 1)
        return SS_OK;
    group->count = 1;
    for (size_t r = 0; r < second->count; r++) {
        matrix row;
        TRY(next_row(group->ctx, group, &row));
        for (size_t j = 0; j < second->n; j++)
            ddouble_set(row, 0, second->order[j], ddouble_get(second->rows, r, j));
    }
    return reduce_all(group);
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

/* Takes an empty stack, with room for the factor and one batch of columns. */
static stack take_stack(context *ctx, size_t n, bool jittered, uint64_t seed) {
    stack stacked = {.rows = ddouble_take(ctx, n + size_max((n + 1) / 2, LEAST_BATCH), n), .n = n};
    stacked.along = ddouble_take(ctx, 1, n);
    stacked.order = TAKE(ctx, size_t, n);
    random_stream *stream = TAKE(ctx, random_stream, 1);
    if (context_memory(ctx) != SS_OK)
        return stacked;
    *stream = (random_stream){seed};
    stacked.jitter = jittered ? stream : NULL;
    for (size_t j = 0; j < n; j++)
        stacked.order[j] = j;
    return stacked;
}

ss_status extended_factors(context *ctx, const column_source *source, const selection *set,
                           bool jittered, matrix *t, matrix *g, bool *regular) {
    size_t n = source->n;
    size_t width = context_pad(ctx, n);
    bool many = n >= LEAST_STATES && set->total >= SELECTED_PER_STATE * n &&
                columns_are_stored(source) && selection_columns(set) >= STORED_PER_STATE * n;
    stack_group group = {ctx, .count = many ? MOST_STACKS : 1};
    for (size_t i = 0; i < group.count; i++)
        group.stacks[i] = take_stack(ctx, n, jittered, 1 + i);
    *t = *g = (matrix){NULL, n, width, width};
    NEEDS(ctx, extended_columns(ctx, source, set, group.stacks->jitter, next_row, &group));
    TRY(context_memory(ctx));
    TRY(extended_columns(ctx, source, set, group.stacks->jitter, next_row, &group));
    TRY(merge(&group));
    stack stacked = group.stacks[0];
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
