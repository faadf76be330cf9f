/* The paper's time-invariant greedy. With G the inverse factor so far and F an actuator's factor,
 * X = G F^T and U = G^T X, adding the actuator lowers Tr(W + eI)^-1 by Tr((I + X^T X)^-1 U^T U).
 * That is O(n^2 rank F), and rank F is small; only the candidates that it cannot tell apart are
 * evaluated in full. */
#include <float.h>
#include <math.h>

#include "greedy/epsilon_loop.h"
#include "greedy/fixed_support.h"

/* Values closer than this are tied. It is small because two supports' traces can agree in most of
 * their digits. */
static const double TIE = 1e-13;

/* The share of the trace by which screening may leave a gain in doubt. */
static const double TAIL_SHARE = 1e-4;

typedef struct greedy_state {
    support_factors *tool;        /* each actuator's factor */
    metric_definition goal;       /* the metric */
    selection chosen;             /* the actuators so far */
    double *least, *most;         /* bounds on each candidate's value */
    matrix columns, image, twice; /* F^T, X and U */
    matrix small, small_inverse;  /* the factor of I + X^T X, and its inverse */
} greedy_state;

static matrix corner(const context *ctx, matrix m, size_t rows, size_t columns) {
    size_t width = context_pad(ctx, columns);
    return (matrix){m.data, rows, width, width};
}

/* Bounds the trace that adding this actuator would leave, from both sides. */
static void screen(greedy_state *pick, size_t actuator, double trace) {
    context *ctx = pick->tool->work->ctx;
    matrix g = pick->tool->base_inverse;
    matrix factor = pick->tool->factors[actuator];
    /* The factor's rows shrink fast, and a row f gains less than (Tr M |f|)^2. */
    double tail = 0;
    for (; factor.rows > 0; factor.rows--) {
        double row = trace * trace * dense_squares(dense_rows(factor, factor.rows - 1, 1));
        if (!(tail + row < TAIL_SHARE * trace))
            break;
        tail += row;
    }
    size_t rank = factor.rows;
    if (2 * rank > g.rows)
        return;
    matrix columns = corner(ctx, pick->columns, g.rows, rank);
    matrix image = corner(ctx, pick->image, g.rows, rank);
    matrix twice = corner(ctx, pick->twice, g.rows, rank);
    matrix small = corner(ctx, pick->small, rank, rank);
    matrix small_inverse = corner(ctx, pick->small_inverse, rank, rank);
    dense_zero(columns);
    dense_transpose(factor, columns);
    dense_multiply(ctx, dense_plain(g, SHAPE_LOWER), columns, image);
    dense_multiply(ctx, dense_transposed(g, SHAPE_UPPER), image, twice);
    dense_multiply(ctx, dense_transposed(image, SHAPE_FULL), image, small);
    /* Forming X^T X loses this many roundings of the gain. */
    double error = 0;
    for (size_t i = 0; i < rank; i++)
        columns.data[i] = dense_row(small, i)[i] += 1;
    if (!decompose_cholesky(ctx, small, image.data) || !factor_invert(ctx, small, small_inverse))
        return;
    for (size_t i = 0; i < rank; i++)
        for (size_t j = 0; j <= i; j++)
            error +=
                dense_row(small_inverse, i)[j] * dense_row(small_inverse, i)[j] * columns.data[j];
    dense_zero(small);
    dense_transpose(small_inverse, small);
    dense_multiply(ctx, dense_plain(twice, SHAPE_FULL), small, image);
    double gain = dense_squares(image);
    double slack = 1e-9 * trace + 64 * DBL_EPSILON * error * gain;
    if (error * DBL_EPSILON < 1e-4 && isfinite(slack)) {
        pick->least[actuator] = trace - gain - slack - tail;
        pick->most[actuator] = trace - gain + slack;
    }
}

/* The best actuator to add. Only those that the screening cannot rule out are evaluated. */
static ss_status choose(greedy_state *pick, size_t *winner) {
    support_factors *tool = pick->tool;
    context *ctx = tool->work->ctx;
    size_t m = pick->chosen.m;
    bool screened =
        metric_is_energy(&pick->goal) && factor_invert(ctx, tool->base, tool->base_inverse);
    double trace = screened ? dense_squares(tool->base_inverse) : 0;
    double ceiling = INFINITY;
    for (size_t j = 0; j < m; j++) {
        pick->least[j] = 0;
        pick->most[j] = INFINITY;
        if (screened && rules_may_add(&tool->work->rules, &pick->chosen, j)) {
            TRY(context_poll(ctx));
            screen(pick, j, trace);
        }
        ceiling = fmin(ceiling, pick->most[j]);
    }
    double best = INFINITY;
    *winner = m;
    for (size_t j = 0; j < m; j++) {
        if (!rules_may_add(&tool->work->rules, &pick->chosen, j) || pick->least[j] > ceiling)
            continue;
        TRY(context_poll(ctx));
        double value = support_value(tool, &pick->goal, j);
        if (*winner == m || value < best * (1 - TIE)) {
            best = value;
            *winner = j;
        }
    }
    return SS_OK;
}

/* One greedy pass at this epsilon, in which each pick is an actuator for the whole horizon. */
static ss_status pass(void *data, double epsilon, selection *set) {
    greedy_state *pick = data;
    support_factors *tool = pick->tool;
    TRY(context_memory(tool->work->ctx));
    qr_accumulator into = {.t = tool->base, .pending = tool->into.pending};
    selection_clear(&pick->chosen);
    support_set_base(tool, epsilon, &pick->chosen);
    ss_status status = SS_OK;
    while (status == SS_OK && pick->chosen.total < rules_choice_slots(&tool->work->rules)) {
        size_t winner = 0;
        status =
            context_progress(tool->work->ctx, (double)pick->chosen.total /
                                                  (double)rules_choice_slots(&tool->work->rules));
        if (status == SS_OK)
            status = choose(pick, &winner);
        if (status == SS_OK) {
            selection_add(&pick->chosen, winner);
            factor_absorb_rows(tool->work->ctx, &into, tool->factors[winner]);
        }
    }
    rules_expand(&tool->work->rules, &pick->chosen, set);
    return status;
}

ss_status support_greedy(support_factors *tool) {
    problem *work = tool->work;
    context *ctx = work->ctx;
    size_t n = gramian_source(work)->n;
    arena_mark mark = context_mark(ctx);
    greedy_state pick = {.tool = tool, .goal = *gramian_metric(work)};
    pick.chosen = selection_take_like(ctx, rules_choices(&work->rules));
    pick.least = TAKE(ctx, double, gramian_source(work)->m);
    pick.most = TAKE(ctx, double, gramian_source(work)->m);
    pick.columns = dense_take(ctx, n, n / 2);
    pick.image = dense_take(ctx, n, n / 2);
    pick.twice = dense_take(ctx, n, n / 2);
    pick.small = dense_take(ctx, n / 2, n / 2);
    pick.small_inverse = dense_take(ctx, n / 2, n / 2);
    selection set = selection_take_like(ctx, &work->best.set);
    greedy_pass passes = {pass, &pick};
    NEEDS(ctx, epsilon_loop(work, passes, &set));
    TRY(context_memory(ctx));
    if (!work->full.sound)
        return context_release(ctx, mark, SS_OK);
    /* The worst-case energy cannot guide a greedy until the rank is full, and the trace ignores the
     * rank. So for those two metrics the passes for the average energy are run as well. */
    TRY(epsilon_loop(work, passes, &set));
    if (pick.goal.shifted || pick.goal.ignores_rank) {
        pick.goal = metric_of(SS_METRIC_AVERAGE_ENERGY);
        TRY(epsilon_loop(work, passes, &set));
    }
    return context_release(ctx, mark, SS_OK);
}
