/* Columns, completely pivoted Householder QR and the triangular inverse, all in double-double. The
 * columns are stacked under the factor so far, a batch at a time, so memory stays O(n^2). */
#include "gramian/extended_precision.h"

#include <gsl/gsl_cblas.h>

#include "base/double_double.h"

enum { LEAST_BATCH = 64, ROW_PIECE = 16 };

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
static size_t choose_pivot(stack *pile, size_t first) {
    double largest = 0;
    size_t best_row = first;
    size_t pivot = pile->n;
    for (size_t r = first; r < pile->count; r++) {
        const double *row = dense_row(pile->rows, r);
        size_t column = size_min((size_t)cblas_idamax((int)pile->n, row, 1), pile->n - 1);
        if (fabs(row[column]) > largest) {
            largest = fabs(row[column]);
            best_row = r;
            pivot = column;
        }
    }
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
        size_t pivot = choose_pivot(pile, rank);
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

/* The twin of a cursor: `carried` is the block, or the transposed transition matrix. */
static void start_walk(const column_source *source, matrix carried) {
    if (source->system->steps) {
        dense_identity(carried, 1);
        return;
    }
    operator_expand(source->system->b, SIDE_FORWARD, carried.data, carried.ld);
    for (size_t i = 0; i < source->n; i++)
        for (size_t j = 0; j < source->m; j++)
            ddouble_set(
                carried, i, j,
                ddouble_multiply(ddouble_get(carried, i, j), (ddouble){source->gain[j], 0}));
}

static ss_status stack_step(context *ctx, const column_source *source, const selection *set,
                            size_t step, matrix block, stack *pile) {
    bool varying = source->system->steps != 0;
    for (size_t j = 0, index = step * source->m; j < source->m; j++, index++) {
        if (!set->on[index])
            continue;
        if (pile->count == pile->rows.rows)
            TRY(reduce(ctx, pile));
        ddouble weight = {selection_weight(set, index) * (varying ? source->gain[j] : 1), 0};
        for (size_t i = 0; i < source->n; i++)
            ddouble_set(pile->rows, pile->count, i,
                        ddouble_multiply(weight, varying ? ddouble_get(block, j, i)
                                                         : ddouble_get(block, i, j)));
        pile->count++;
    }
    return SS_OK;
}

static ss_status stack_columns(context *ctx, const column_source *source, const selection *set,
                               stack *pile) {
    const plant *system = source->system;
    bool varying = system->steps != 0;
    arena_mark mark = context_mark(ctx);
    matrix carried = ddouble_take(ctx, source->n, varying ? source->n : source->m);
    matrix spare = ddouble_take(ctx, source->n, varying ? source->n : source->m);
    matrix transposed = ddouble_take(ctx, varying ? source->m : 0, source->n);
    TRY(context_memory(ctx));
    start_walk(source, carried);
    for (size_t step = source->horizon - 1, left = set->total; left > 0; step--) {
        TRY(context_poll(ctx));
        jitter(pile, carried);
        if (varying)
            apply(ctx, plant_b(system, step), SIDE_TRANSPOSED, carried, transposed);
        TRY(stack_step(ctx, source, set, step, varying ? transposed : carried, pile));
        left -= set->used[step];
        apply(ctx, plant_a(system, step), varying ? SIDE_TRANSPOSED : SIDE_FORWARD, carried, spare);
        dense_swap(&carried, &spare);
    }
    return context_release(ctx, mark, reduce(ctx, pile));
}

ss_status extended_factors(context *ctx, const column_source *source, const selection *set,
                           bool shadow, matrix t, matrix g, bool *regular) {
    size_t n = source->n;
    arena_mark mark = context_mark(ctx);
    stack pile = {.rows = ddouble_take(ctx, n + size_max(n, LEAST_BATCH), n),
                  .n = n,
                  .shadow = shadow,
                  .stream = {1}};
    pile.along = ddouble_take(ctx, 1, n);
    pile.order = TAKE(ctx, size_t, n);
    TRY(context_memory(ctx));
    TRY(stack_columns(ctx, source, set, &pile));
    *regular = pile.count == n;
    matrix inverse = dense_rows(pile.rows, n, n);
    dense_zero(inverse);
    for (size_t i = 0; *regular && i < n; i++) {
        TRY(context_poll(ctx));
        ddouble reciprocal = ddouble_reciprocal(ddouble_get(pile.rows, i, pile.order[i]));
        ddouble_set(inverse, i, pile.order[i], reciprocal);
        for (size_t k = 0; k < i; k++) {
            ddouble weight = ddouble_multiply(ddouble_get(pile.rows, k, pile.order[i]), reciprocal);
            ddouble_add_row(ctx, ddouble_negate(weight), inverse, k, inverse, i);
        }
        for (size_t j = 0; j < n; j++) {
            dense_row(t, i)[j] = dense_row(pile.rows, i)[pile.order[j]];
            dense_row(g, i)[j] = dense_row(inverse, i)[j];
        }
    }
    return context_release(ctx, mark, SS_OK);
}
