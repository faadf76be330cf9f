/* The staircase answers, and two others check it. Its rounding goes by A's largest entry, so where
 * no units bring the entries together it can lose a direction that exact numbers, or the columns
 * with their own roundings, still show. A long run of small stairs can also make one up. */
#include "rank/reachable.h"

#include <math.h>
#include <string.h>

#include "base/decompose.h"
#include "gramian/numerical_rank.h"
#include "rank/exact_rank.h"
#include "rank/staircase.h"

/* The most work that a check may take: of a refusal or an acceptance by exact numbers, and of a
 * refusal by the columns. */
static const double REFUSAL_WORK = 3e7;
static const double ACCEPTANCE_WORK = 2e6;
static const double COLUMNS_WORK = 1e9;

/* The numerical rank of [B, A B, ..., A^(n-1) B]. */
static ss_status rank_of_columns(context *ctx, const plant *system, size_t *rank) {
    column_source source;
    selection all = selection_take(ctx, system->n, system->m);
    ss_status status = columns_create(ctx, system, system->n, NULL, false, &source);
    NEEDS(ctx, numerical_rank(ctx, &source, &all, rank));
    TRY(status);
    for (size_t index = 0; index < selection_columns(&all); index++)
        selection_add(&all, index);
    return numerical_rank(ctx, &source, &all, rank);
}

/* A large plant with many actuators is usually so plainly controllable that a few blocks of [B, A
 * B, ...] show it, for a tenth of the staircase's time. No product may cancel to below the first
 * share of its usual size, so that its rounding stays far below the root of the second, which is
 * the least eigenvalue asked for. */
enum { LARGE_PLANT = 100, MOST_BLOCKS = 6 };
static const double LEAST_PRODUCT = 0.05;
static const double LEAST_EIGENVALUE = 1e-9;

/* A quick test for a large plant: it is controllable if the Gramian of a few steps is clearly
 * positive definite. */
static ss_status test_first_blocks(context *ctx, const plant *system, bool *controllable) {
    size_t n = system->n;
    size_t blocks = size_divide_up(n, system->m) + 1;
    if (n < LARGE_PLANT || blocks > MOST_BLOCKS || system->m > n || system->c ||
        context_counting(ctx))
        return SS_OK;
    arena_mark mark = context_mark(ctx);
    matrix sum = dense_take(ctx, n + 1, n);
    matrix block = dense_take(ctx, n, system->m);
    matrix next = dense_take(ctx, n, system->m);
    matrix turned = dense_take(ctx, system->m, n);
    TRY(context_memory(ctx));
    operator_expand(system->a, SIDE_FORWARD, sum.data, sum.ld);
    operator_expand(system->b, SIDE_FORWARD, block.data, block.ld);
    double usual = sqrt(dense_squares(sum) / (double)n);
    dense_zero(sum);

    for (size_t i = 0; i < blocks; i++) {
        double size = sqrt(dense_squares(block));
        TRY(context_poll(ctx));
        if (!isnormal(size * size) || (i > 0 && !(size > LEAST_PRODUCT * usual)))
            break;
        dense_scale(block.data, n * block.ld, 1 / size);
        dense_transpose(block, turned);
        dense_multiply_add(ctx, dense_plain(block, SHAPE_FULL), turned, dense_rows(sum, 0, n));
        if (i + 1 < blocks)
            operator_apply(ctx, system->a, SIDE_FORWARD, block, next);
        dense_swap(&block, &next);
    }
    for (size_t i = 0; i < n; i++)
        dense_row(sum, i)[i] -= LEAST_EIGENVALUE;
    return context_release(ctx, mark,
                           decompose_cholesky_blocked(ctx, dense_rows(sum, 0, n), controllable));
}

ss_status reachable_dimension(context *ctx, const plant *system, size_t *dimension,
                              double *unreachable) {
    plant given = plant_as_given(system);
    size_t p = system->p;
    size_t rank = 0;
    exact_rank exact;
    double n = (double)system->n;
    /* Powers of a continuous A mean nothing to a schedule, and columns with outputs are stored. The
     * columns take the entries to have all their digits. */
    bool by_columns = !system->continuous && system->rounding <= COLUMNS_JITTER &&
                      n * n * n * (double)system->m <= COLUMNS_WORK / (system->c ? 100 : 1);
    if (by_columns)
        NEEDS(ctx, rank_of_columns(ctx, system, &rank));
    NEEDS(ctx, exact_reachable(ctx, &given, 0, &exact, NULL));
    bool plain = false;
    *dimension = p;
    TRY(test_first_blocks(ctx, &given, &plain));
    if (plain)
        return SS_OK;
    TRY(staircase_reachable(ctx, &given, dimension, unreachable));
    double work = *dimension < p ? REFUSAL_WORK : ACCEPTANCE_WORK;
    TRY(exact_reachable(ctx, &given, work, &exact, NULL));
    bool settled = exact.known && exact.certain;
    if (exact.known && exact.rank != *dimension &&
        (exact.rank == p || (settled && (exact.rank < *dimension || !exact.rounded)))) {
        *dimension = exact.rank;
        if (unreachable && exact.rank < p) {
            TRY(exact_reachable(ctx, &given, work, &exact, unreachable));
            dense_orthonormalise((matrix){unreachable, p - exact.rank, p, p}, 0);
        }
    }
    if (*dimension == p || settled || !by_columns)
        return SS_OK;
    arena_mark mark = context_mark(ctx);
    ss_status status = context_release(ctx, mark, rank_of_columns(ctx, system, &rank));
    if (status == SS_OK && rank == p)
        *dimension = p;
    return status == SS_ERROR_PRECISION ? SS_OK : status;
}

/* Marks and queues what one column leads to. */
static void follow(const linear_operator *m, size_t column, bool *seen, uint32_t *queue,
                   size_t *count) {
    operator_row entries = operator_get_row(m, SIDE_TRANSPOSED, column);
    for (size_t e = 0; e < entries.count; e++) {
        size_t state = operator_row_column(entries, e);
        if (entries.values[e] != 0 && !seen[state]) {
            seen[state] = true;
            queue[(*count)++] = (uint32_t)state;
        }
    }
}

ss_status reachable_first_cut_off(context *ctx, const plant *system, size_t *output) {
    arena_mark mark = context_mark(ctx);
    bool *seen = TAKE(ctx, bool, system->n + system->p);
    uint32_t *queue = TAKE(ctx, uint32_t, system->n + system->p);
    size_t count = 0;
    TRY(context_memory(ctx));
    for (size_t j = 0; j < system->m; j++)
        follow(system->b, j, seen, queue, &count);
    for (size_t head = 0; head < count; head++)
        follow(system->a, queue[head], seen, queue, &count);
    for (size_t head = 0, states = count; system->c && head < states; head++)
        follow(system->c, queue[head], seen + system->n, queue, &count);
    const bool *outputs = system->c ? seen + system->n : seen;
    for (*output = 0; *output < system->p && outputs[*output];)
        ++*output;
    return context_release(ctx, mark, SS_OK);
}

ss_status reachable_least_sparsity(context *ctx, const plant *system, size_t *sparsity) {
    size_t rank = system->n;
    exact_rank exact = {0};
    NEEDS(ctx, exact_rank_of_a(ctx, system, 0, &exact));
    if (!system->continuous) /* an exponential is never singular */
        TRY(numerical_rank_of_matrix(ctx, system->a, &rank));
    if (rank < system->n)
        TRY(exact_rank_of_a(ctx, system, REFUSAL_WORK, &exact));
    *sparsity = size_max(1, system->n - size_max(rank, exact.rank));
    return SS_OK;
}
