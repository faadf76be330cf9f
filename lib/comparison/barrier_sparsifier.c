/* Two-sided barrier sparsification (Batson, Spielman and Srivastava). X = sum c v v^T is kept
 * between a lower barrier L and an upper one U, which each round moves by 1 and by delta. With P =
 * (X - (L+1) I)^-1 and Q = ((U + delta) I - X)^-1,
 *
 *   low(v) = v^T P^2 v / (phi(L+1) - phi(L)) - v^T P v,
 *   up(v)  = v^T Q^2 v / (psi(U) - psi(U + delta)) + v^T Q v,
 *
 * where phi and psi are the traces of such inverses. The column with the largest low - up gets
 * c = 2 / (low + up). That difference is one quadratic form, so a round is O(n^2 (N / 2 + 4 n)). */
#include <math.h>

#include "comparison/comparison.h"
#include "gramian/factor.h"

enum { TILE = 48 };

/* The prior's rows are among the vectors that add up to I. A round that takes one uses no slot. */
#define OF_PRIOR SIZE_MAX

typedef struct side {
    matrix inverse, squared;   /* P and P^2, or Q and Q^2 */
    double potential;          /* at the barrier before it moves */
    double moved, once, twice; /* the potential after, and the winner's two quadratic forms */
} side;

typedef struct barriers {
    problem *work;
    matrix tiles;        /* the live whitened columns, TILE to a block of n rows */
    size_t *index, live; /* the place of each of those, and their number */
    matrix x;            /* the sum X so far */
    matrix t, g;         /* the factor of X less a barrier, and its inverse */
    matrix image;        /* scratch, for a tile times an inverse */
    double *score;       /* of each live column */
    double *v, *product; /* the column at hand, and an inverse times it */
    side lower, upper;   /* the two barriers */
} barriers;

static matrix tile_of(const barriers *state, size_t position) {
    size_t n = state->x.rows;
    return dense_rows(state->tiles, position / TILE * n, n);
}

/* Stores G r for every allowed column r and each row of the prior. Their outer products sum to I.
 */
static ss_status whiten(barriers *state, matrix g) {
    context *ctx = state->work->ctx;
    const selection *allowed = rules_columns(&state->work->rules);
    arena_mark mark = context_mark(ctx);
    matrix image = dense_take(ctx, g.rows, allowed->m);
    column_cursor path;
    TRY(columns_cursor(ctx, gramian_source(state->work), false, &path));
    for (size_t step = allowed->horizon; step-- > 0;) {
        TRY(context_poll(ctx));
        dense_multiply(ctx, dense_plain(g, SHAPE_LOWER), columns_visit(ctx, &path, step), image);
        for (size_t j = 0; j < allowed->m; j++) {
            if (!allowed->on[step * allowed->m + j])
                continue;
            matrix tile = tile_of(state, state->live);
            for (size_t i = 0; i < g.rows; i++)
                dense_row(tile, i)[state->live % TILE] = dense_row(image, i)[j];
            state->index[state->live++] = step * allowed->m + j;
        }
    }
    for (size_t row = 0; row < gramian_source(state->work)->prior.rows; row++) {
        dense_apply(ctx, g, true, dense_row(gramian_source(state->work)->prior, row), state->v);
        for (size_t i = 0; i < g.rows; i++)
            dense_row(tile_of(state, state->live), i)[state->live % TILE] = state->v[i];
        state->index[state->live++] = OF_PRIOR;
    }
    return context_release(ctx, mark, SS_OK);
}

/* Inverts sign (X - barrier I); false if the barrier has been crossed. */
static bool invert_side(barriers *state, side *which, double sign, double barrier) {
    context *ctx = state->work->ctx;
    dense_copy(state->x, state->t);
    for (size_t i = 0; i < state->t.rows; i++)
        dense_row(state->t, i)[i] -= barrier;
    dense_scale(state->t.data, state->t.rows * state->t.ld, sign);
    if (!decompose_cholesky(ctx, state->t, state->product) ||
        !factor_invert(ctx, state->t, state->g))
        return false;
    which->moved = dense_squares(state->g);
    dense_multiply(ctx, dense_transposed(state->g, SHAPE_UPPER), state->g, which->inverse);
    dense_multiply(ctx, dense_plain(which->inverse, SHAPE_FULL), which->inverse, which->squared);
    return true;
}

static void score_tile(void *data, size_t piece, size_t member) {
    const barriers *state = data;
    const kernels *kernel = state->work->ctx->kernel;
    matrix tile = tile_of(state, piece * TILE);
    matrix image = dense_rows(state->image, member * tile.rows, tile.rows);
    kernel->multiply(dense_plain(state->t, SHAPE_LOWER), tile, image);
    kernel->column_dots(tile, image, state->score + piece * TILE);
}

/* The position of the best live column. The form's matrix is folded into its lower triangle. */
static size_t best_column(barriers *state) {
    size_t n = state->x.rows;
    double low_rate = 1 / (state->lower.moved - state->lower.potential);
    double up_rate = 1 / (state->upper.potential - state->upper.moved);
    dense_zero(state->t);
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0, at = i * state->t.ld; j <= i; j++, at++)
            state->t.data[at] =
                (j < i ? 2 : 1) *
                (low_rate * state->lower.squared.data[at] - state->lower.inverse.data[at] -
                 up_rate * state->upper.squared.data[at] - state->upper.inverse.data[at]);
    pool_for(&state->work->ctx->threads, size_divide_up(state->live, TILE),
             (double)(n * n) * (double)state->live, score_tile, state);
    double top = -INFINITY;
    for (size_t i = 0; i < state->live; i++)
        top = state->score[i] > top ? state->score[i] : top;
    size_t best = state->live;
    for (size_t i = 0; i < state->live; i++)
        if (state->score[i] >= top - PROBLEM_TIE * fabs(top) &&
            (best == state->live || state->index[i] < state->index[best]))
            best = i;
    return best;
}

/* The chosen column's score against the lower barrier (sign 1) or the upper one (sign -1). */
static double rate_winner(barriers *state, side *which, double sign) {
    dense_apply(state->work->ctx, which->inverse, false, state->v, state->product);
    which->once = dense_dot(state->v, state->product, state->x.rows);
    which->twice = dense_dot(state->product, state->product, state->x.rows);
    return sign * (which->twice / (which->moved - which->potential) - which->once);
}

/* Takes out the columns that the rules no longer allow to be picked. */
static void drop_dead(barriers *state, const selection *set, bool weighted) {
    for (size_t i = state->live; i-- > 0;) {
        size_t index = state->index[i];
        if (index == OF_PRIOR || (weighted && set->on[index]) ||
            rules_may_add(&state->work->rules, set, index))
            continue;
        size_t last = --state->live;
        dense_get_column(tile_of(state, last), last % TILE, state->v);
        for (size_t row = 0; row < state->x.rows; row++)
            dense_row(tile_of(state, i), row)[i % TILE] = state->v[row];
        state->index[i] = state->index[last];
    }
}

/* Takes the arrays from the workspace. */
static ss_status barriers_take(problem *work, barriers *state) {
    context *ctx = work->ctx;
    size_t n = gramian_source(work)->n;
    size_t tiles =
        size_divide_up(rules_columns(&work->rules)->total + gramian_source(work)->prior.rows, TILE);
    *state = (barriers){.work = work, .tiles = dense_take(ctx, tiles * n, TILE)};
    state->index = TAKE(ctx, size_t, tiles * TILE);
    state->score = TAKE(ctx, double, tiles *TILE);
    state->image = dense_take(ctx, ctx->threads.wanted * n, TILE);
    matrix *squares[] = {&state->x,
                         &state->t,
                         &state->g,
                         &state->lower.inverse,
                         &state->lower.squared,
                         &state->upper.inverse,
                         &state->upper.squared};
    for (size_t i = 0; i < sizeof squares / sizeof(matrix *); i++)
        *squares[i] = dense_take(ctx, n, n);
    state->v = dense_take(ctx, 1, n).data;
    state->product = dense_take(ctx, 1, n).data;
    return context_memory(ctx);
}

ss_status barrier_select(problem *work, matrix g, bool weighted, selection *set, double *squares) {
    context *ctx = work->ctx;
    double n = (double)gramian_source(work)->n;
    double slots = (double)rules_slots(&work->rules);
    double reach = sqrt(slots * n);
    double delta = (1 + sqrt(n / slots)) / (1 - sqrt(n / slots));
    arena_mark mark = context_mark(ctx);
    barriers state;
    (void)barriers_take(work, &state);
    TRY(whiten(&state, g));
    state.lower.potential = n / reach;
    state.upper.potential = n / (delta * reach);
    for (size_t round = 0; round < rules_slots(&work->rules) && state.live > 0; round++) {
        TRY(context_progress(work->ctx, (double)round / slots));
        if (!invert_side(&state, &state.lower, 1, (double)round - reach + 1) ||
            !invert_side(&state, &state.upper, -1, delta * ((double)round + reach + 1)))
            break;
        size_t best = best_column(&state);
        if (best == state.live)
            break;
        dense_get_column(tile_of(&state, best), best % TILE, state.v);
        double low = rate_winner(&state, &state.lower, 1);
        double up = rate_winner(&state, &state.upper, -1);
        if (!(low >= up && up > 0))
            break;
        /* Sherman-Morrison gives the potentials at the moved barriers, next round's old ones. */
        double c = 2 / (low + up);
        state.lower.potential =
            state.lower.moved - c * state.lower.twice / (1 + c * state.lower.once);
        state.upper.potential =
            state.upper.moved + c * state.upper.twice / (1 - c * state.upper.once);
        for (size_t i = 0; i < state.x.rows; i++)
            state.product[i] = -c * state.v[i];
        ctx->kernel->subtract_outer(state.x, state.product, state.v);
        if (state.index[best] == OF_PRIOR)
            continue;
        squares[state.index[best]] += c;
        if (!set->on[state.index[best]])
            selection_add(set, state.index[best]);
        drop_dead(&state, set, weighted);
    }
    return context_release(ctx, mark, SS_OK);
}
