/* The Gramian's part in the exhaustive search. Each level keeps its own factor, so a schedule costs
 * one update and one inverse. One that could beat the best, allowing for its rounding, is passed on
 * to be judged in full. */
#include "energy/objective.h"
#include "gramian/rounding_error.h"
#include "greedy/fixed_support.h"

/* The most scratch that is taken for the stack of factors, and for the columns. */
static const double MOST_BYTES = 4e6;

/* Next to a full Gramian this far above its rounding, a schedule that is all rounding is singular.
 */
static const double CLEAN_FULL = 1e-7;

/* A schedule that could not be measured has a direction no stronger than this many times the
 * rounding. */
static const double UNSETTLED_REACH = 1e3;

/* Judging in full costs about this many quick tests. */
static const double JUDGING = 50;

typedef struct factor_stack {
    matrix *items;                /* the rows that each choice adds to the factor */
    matrix stack;                 /* the factor at each level of the search */
    matrix g;                     /* the inverse of the deepest */
    metric_scratch scratch;       /* for the metric */
    qr_accumulator into;          /* adds rows to a factor */
    double *noise, largest_noise; /* the rounding in each state, over all allowed columns */
} factor_stack;

/* The multiply-adds of testing one schedule, or infinity if the factors would not fit in memory. */
static double leaf_work(const enumeration *walk) {
    const problem *work = walk->work;
    size_t n = gramian_source(work)->n;
    double row_bytes = (double)(n + KERNELS_MAX_LANES) * sizeof(double);
    size_t rows = size_max((rules_choice_slots(&work->rules) + 1) * n,
                           selection_columns(rules_choices(&work->rules)));
    if (gramian_state(work)->steps_left_out || (double)rows * row_bytes > MOST_BYTES)
        return INFINITY;
    return (walk->fixed ? 2 * walk->fixed->value_work : (double)n * (1200 + (double)(n * n))) *
           (gramian_metric(work)->shifted ? 2 : 1);
}

/* Makes each allowed column an item of one row. */
static ss_status list_columns(const problem *work, factor_stack *own) {
    const selection *allowed = rules_columns(&work->rules);
    own->items = TAKE(work->ctx, matrix, selection_columns(allowed));
    matrix rows = dense_take(work->ctx, allowed->total, own->g.rows);
    arena_mark mark = context_mark(work->ctx);
    TRY(context_release(work->ctx, mark,
                        columns_gather(work->ctx, gramian_source(work), allowed, rows)));
    for (size_t step = allowed->horizon, row = 0; step-- > 0;)
        for (size_t index = step * allowed->m; index < (step + 1) * allowed->m; index++)
            if (allowed->on[index])
                own->items[index] = dense_rows(rows, row++, 1);
    return SS_OK;
}

/* The stack has a triangular factor for each depth of the tree, so a branch adds only its own
 * columns. */
static ss_status create(enumeration *walk) {
    const problem *work = walk->work;
    context *ctx = work->ctx;
    size_t n = gramian_source(work)->n;
    factor_stack *own = walk->state = TAKE_RECORD(ctx, factor_stack);
    if (!own)
        return SS_ERROR_NO_MEMORY;
    walk->judge_work = JUDGING;
    own->stack = dense_take(ctx, (rules_choice_slots(&work->rules) + 1) * n, n);
    own->g = dense_take(ctx, n, n);
    own->scratch = metric_take_scratch(ctx, gramian_metric(work), n, false);
    own->into = factor_accumulator(ctx, own->g);
    own->noise = TAKE(ctx, double, n);
    if (walk->fixed)
        own->items = ((const support_factors *)walk->fixed->state)->factors;
    TRY(walk->fixed ? context_memory(ctx) : list_columns(work, own));
    TRY(rounding_of_states(ctx, gramian_source(work), rules_columns(&work->rules), own->noise));
    own->largest_noise = dense_largest(own->noise, n);
    factor_start(gramian_source(work), dense_rows(own->stack, 0, n));
    return SS_OK;
}

static void push(enumeration *walk, size_t depth, size_t choice) {
    factor_stack *own = walk->state;
    size_t n = own->g.rows;
    own->into.t = dense_rows(own->stack, (depth + 1) * n, n);
    dense_copy(dense_rows(own->stack, depth * n, n), own->into.t);
    factor_absorb_rows(walk->work->ctx, &own->into, own->items[choice]);
}

/* Rounding of share v can change a value by a factor of (1 + v)^2. The cheap tests come first. */
static bool is_promising(enumeration *walk, matrix t) {
    factor_stack *own = walk->state;
    const problem *work = walk->work;
    const metric_definition *metric = gramian_metric(work);
    double target = work->best.score.value * (1 - PROBLEM_TIE);
    if (metric->gain == GAIN_LENGTH && !(1 / dense_squares(t) < target))
        return false;
    if (!factor_invert(work->ctx, t, own->g)) {
        walk->unsettled = true;
        return false;
    }
    double energy = dense_squares(own->g);
    double share = sqrt(energy) * own->largest_noise;
    if (metric_floor(metric, energy, t.rows) > target * (1 + share) * (1 + share))
        return false;
    double value = metric_value(work->ctx, metric, t, own->g, &own->scratch);
    if (value > target * (1 + share) * (1 + share))
        return false;
    share = rounding_share(own->g, own->noise);
    if (share > 1 && work->best.score.sound &&
        sqrt(work->full.energy) * own->largest_noise < CLEAN_FULL) {
        walk->unsettled = true;
        return false;
    }
    return !(value > target * (1 + share) * (1 + share));
}

static ss_status could_win(enumeration *walk, size_t depth, const selection *columns, bool *yes) {
    const factor_stack *own = walk->state;
    (void)columns;
    *yes = is_promising(walk, dense_rows(own->stack, depth * own->g.rows, own->g.rows));
    return SS_OK;
}

/* Where the rounding is as strong as the best schedule's weakest direction, as with an unstable
 * plant over a long horizon, a schedule that could not be measured may be the better one. */
static bool rules_out_unsettled(const enumeration *walk) {
    const factor_stack *own = walk->state;
    return UNSETTLED_REACH * own->largest_noise * sqrt(walk->work->best.score.energy) < 1;
}

const enumeration_kind energy_enumeration = {leaf_work, create, push, could_win,
                                             rules_out_unsettled};
