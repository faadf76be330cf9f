/* Depth-first search over the maximal selections, since another column never hurts any metric. Each
 * level keeps its own factor, so a leaf costs one update and one inverse. A leaf that, allowing for
 * its noise, could beat the best schedule is measured properly. */
#include "optimize/search/exhaustive.h"

#include <math.h>

#include "gramian/rounding_error.h"

enum { MOST_LEVELS = 256 };

/* The most scratch that the search takes for its stack of factors, and for its columns. */
static const double MOST_BYTES = 4e6;

/* Next to a full Gramian this far above its noise, a leaf that is all noise is singular. */
static const double CLEAN_FULL = 1e-7;

/* A leaf that could not be measured has a direction no stronger than this many times the noise. */
static const double UNSETTLED_REACH = 1e3;

/* A loop that is solved only once may be off by this share. */
static const double CYCLE_DOUBT = 1e-4;

typedef struct tree {
    problem *work;
    const support *fixed;
    const budget *rules;
    matrix *items; /* the rows that each choice adds */
    size_t *later; /* how many choices could still be made from each one on, at most */
    matrix stack, g;
    metric_scratch scratch;
    qr_accumulator into;
    closed_loop loop; /* for a periodic problem, in place of the factors */
    selection chosen, schedule;
    double *noise, loudest;
    double leaf_work, spent, allowance;
    size_t leaves;
    bool unsettled; /* some leaf was singular, or could not be told from it */
} tree;

/* The number of maximal selections: a product of binomials, or under a cap their convolution. */
static double count_leaves(const budget *rules) {
    double ways[MOST_LEVELS + 1] = {1};
    for (size_t step = 0; step < rules->allowed.horizon; step++) {
        for (size_t total = rules->slots; total > 0; total--) {
            double choices = 1;
            for (size_t taken = 1; taken <= size_min(total, rules->limit[step]); taken++) {
                choices *= (double)(rules->allowed.used[step] - taken + 1) / (double)taken;
                ways[total] = fmin(ways[total] + choices * ways[total - taken], 1e300);
            }
        }
    }
    return ways[rules->slots];
}

static bool could_win(tree *search, matrix t) {
    problem *work = search->work;
    const metric_definition *goal = &work->goal;
    double target = work->score.value * (1 - PROBLEM_TIE);
    if (goal->gain == GAIN_LENGTH && !(1 / dense_squares(t) < target))
        return false;
    if (!factor_invert(work->ctx, t, search->g)) {
        search->unsettled = true;
        return false;
    }
    double energy = dense_squares(search->g);
    double share = sqrt(energy) * search->loudest;
    if (metric_floor(goal, energy, t.rows) > target * (1 + share) * (1 + share))
        return false;
    double value = metric_value(work->ctx, goal, t, search->g, &search->scratch);
    if (value > target * (1 + share) * (1 + share))
        return false;
    share = rounding_share(search->g, search->noise);
    if (share > 1 && work->score.sound && sqrt(work->full.energy) * search->loudest < CLEAN_FULL) {
        search->unsettled = true;
        return false;
    }
    return !(value > target * (1 + share) * (1 + share));
}

static ss_status visit_leaf(tree *search, matrix t) {
    problem *work = search->work;
    bool periodic = problem_is_periodic(work);
    const selection *set = search->fixed ? &search->schedule : &search->chosen;
    if (search->leaves++ % 64 == 0 || periodic)
        TRY(problem_progress(work, search->spent / search->allowance));
    search->spent += search->leaf_work;
    if (!periodic && !could_win(search, t))
        return SS_OK;
    if (search->fixed)
        support_expand(work, &search->chosen, &search->schedule);
    if (periodic) {
        TRY(loop_solve(&search->loop, set, NULL));
        if (!(search->loop.value < work->score.value * (1 + CYCLE_DOUBT)))
            return SS_OK;
    }
    search->spent += (periodic ? 1 : 50) * search->leaf_work;
    verdict found;
    TRY(problem_offer(work, set, false, &found));
    search->unsettled |= !found.sound;
    return SS_OK;
}

/* Where the noise is as strong as the best schedule's weakest direction, as with an unstable plant
 * over a long horizon, a leaf that could not be measured may be the better one. */
static bool is_proof(const tree *search) {
    const verdict *best = &search->work->score;
    return search->spent <= search->allowance && best->sound &&
           (!search->unsettled || problem_is_periodic(search->work) ||
            UNSETTLED_REACH * search->loudest * sqrt(best->energy) < 1);
}

/* NOLINTNEXTLINE(misc-no-recursion): at most MOST_LEVELS deep */
static ss_status descend(tree *search, size_t from) {
    selection *chosen = &search->chosen;
    const budget *rules = search->rules;
    size_t n = search->g.rows;
    matrix t = dense_rows(search->stack, chosen->total * n, n);
    if (chosen->total == rules->slots)
        return visit_leaf(search, t);
    for (size_t index = from; index < selection_columns(chosen); index++) {
        if (!budget_admits(rules, chosen, index))
            continue;
        size_t step = index / chosen->m;
        size_t beyond = search->later[(step + 1) * chosen->m];
        size_t here =
            size_min(search->later[index] - beyond, rules->limit[step] - chosen->used[step]);
        if (chosen->total + here + beyond < rules->slots || search->spent > search->allowance)
            break;
        if (!problem_is_periodic(search->work)) {
            search->into.t = dense_rows(search->stack, (chosen->total + 1) * n, n);
            dense_copy(t, search->into.t);
            factor_absorb_rows(search->work->ctx, &search->into, search->items[index]);
        }
        selection_add(chosen, index);
        TRY(descend(search, index + 1));
        selection_remove(chosen, index);
    }
    return SS_OK;
}

static ss_status list_items(tree *search) {
    context *ctx = search->work->ctx;
    const selection *allowed = &search->rules->allowed;
    size_t count = selection_columns(allowed);
    search->later = TAKE(ctx, size_t, count + 1);
    search->items = search->fixed ? search->fixed->factors : TAKE(ctx, matrix, count);
    matrix rows = dense_take(ctx, search->fixed ? 0 : allowed->total, search->g.rows);
    NEEDS(ctx, columns_gather(ctx, &search->work->source, allowed, rows));
    NEEDS(ctx, problem_offer_need(search->work));
    TRY(context_memory(ctx));
    if (!search->fixed)
        TRY(columns_gather(ctx, &search->work->source, allowed, rows));
    for (size_t step = allowed->horizon, row = 0; step-- > 0;) {
        size_t first = step * allowed->m;
        for (size_t j = allowed->m, seen = 0; j-- > 0;) {
            seen += allowed->on[first + j];
            search->later[first + j] =
                search->later[first + allowed->m] + size_min(seen, search->rules->limit[step]);
        }
        for (size_t j = 0; j < allowed->m && !search->fixed; j++)
            if (allowed->on[first + j])
                search->items[first + j] = dense_rows(rows, row++, 1);
    }
    return SS_OK;
}

ss_status exhaustive_search(problem *work, const support *fixed, double allowance) {
    context *ctx = work->ctx;
    size_t n = work->source.n;
    const budget *rules = fixed ? &fixed->rules : &work->rules;
    tree search = {.work = work, .fixed = fixed, .rules = rules, .allowance = 2 * allowance};
    search.leaf_work = fixed ? 2 * fixed->merge_work : (double)n * (1200 + (double)(n * n));
    if (work->goal.shifted)
        search.leaf_work *= 2;
    if (problem_is_periodic(work))
        search.leaf_work = problem_loop_work(work, false);
    double row_bytes = (double)(n + KERNELS_MAX_LANES) * sizeof(double);
    if (work->truncated || rules->slots > MOST_LEVELS ||
        (double)((rules->slots + 1) * n) * row_bytes > MOST_BYTES ||
        (double)selection_columns(&rules->allowed) * row_bytes > MOST_BYTES ||
        (!context_counting(ctx) && count_leaves(rules) * search.leaf_work > allowance))
        return SS_OK;

    arena_mark mark = context_mark(ctx);
    search.stack = dense_take(ctx, (rules->slots + 1) * n, n);
    search.g = dense_take(ctx, n, n);
    search.scratch = metric_take_scratch(ctx, &work->goal, n, false);
    search.into = factor_accumulator(ctx, search.g);
    search.chosen = selection_take_like(ctx, &rules->allowed);
    search.schedule = selection_take_like(ctx, &work->best);
    search.noise = TAKE(ctx, double, n);
    if (problem_is_periodic(work))
        (void)problem_loop(work, false, &search.loop);
    TRY(list_items(&search));
    if (!problem_is_periodic(work))
        TRY(rounding_of_states(ctx, &work->source, &work->rules.allowed, search.noise));
    search.loudest = dense_largest(search.noise, n);
    factor_start(&work->source, dense_rows(search.stack, 0, n));
    TRY(descend(&search, 0));
    if (is_proof(&search)) {
        problem_raise_bound(work, work->score.value * (1 - work->score.error - PROBLEM_TIE));
        work->optimal = true;
    }
    return context_release(ctx, mark, SS_OK);
}
