/* A pass goes back through the period and fills each step with the columns that lower the cost
 * most, given the P of the steps after it and the covariance of those before. Every column that is
 * not chosen stays on weakly, at a "background" weight, so the cost is finite, and is largest in
 * the modes that are not served. */
#include "cycle/greedy.h"

#include <math.h>

#include "cycle/state.h"
#include "matroid/intersection.h"
#include "problem/effort.h"
#include "riccati/step.h"
#include "rules/round_robin.h"

/* How often a pass solves the whole loop again. */
enum { MOST_SOLVES = 12, MOST_PASSES = 3, MOST_REPAIRS = 12 };

/* The most work that a pass spends on that, in multiply-adds. */
static const double MOST_SOLVING = 1e10;

/* Where the passes fail, so many schedules are drawn at random, within this work. */
static const double MOST_DRAWS = 100;
static const double MOST_DRAWING = 2e8;

/* A large job makes another pass only after one that gained this share. */
static const double WORTH_A_LARGE_PASS = 0.02;

/* Each repair of three makes the columns that are not chosen this much weaker. */
static const double FADING = 1e-3;

static void weigh_step(const selection *set, size_t step, double background, selection *mixed) {
    for (size_t index = step * set->m; index < (step + 1) * set->m; index++)
        mixed->weight[index] = set->on[index] ? 1 : sqrt(background);
}

/* Adds the actuators with the steepest gain, one at a time, until the step has `count`. */
static void choose_step(const problem *work, closed_loop *loop, size_t step, size_t count,
                        double *slope, selection *set) {
    double *leverage = slope + set->m;
    for (size_t best = set->m; set->used[step] < count;) {
        if (best == set->m)
            loop_scores(loop, set, step, slope, leverage);
        else
            loop_scores_after_adding(loop, set, step, best, slope, leverage);
        best = set->m;
        for (size_t j = 0; j < set->m; j++) {
            slope[j] /= 1 + leverage[j];
            if (rules_may_add(&work->rules, set, step * set->m + j) &&
                (best == set->m || slope[j] > slope[best] * (1 + PROBLEM_TIE)))
                best = j;
        }
        selection_add(set, step * set->m + best);
    }
}

ss_status cycle_greedy_pass(problem *work, const double *weights, double background,
                            selection *set) {
    context *ctx = work->ctx;
    arena_mark mark = context_mark(ctx);
    closed_loop loop;
    bool alone = background == 0 && !context_counting(ctx); /* only the chosen columns are on */
    selection mixed = *rules_columns(&work->rules);
    mixed.weight = TAKE(ctx, double, selection_columns(set));
    double *scores = TAKE(ctx, double, 2 * set->m);
    TRY(cycle_loop(work, !alone, &loop));
    const selection *solved = alone ? set : &mixed;
    loop.probed = !work->best.score.sound;
    double solves = fmin(fmax(MOST_SOLVING / cycle_loop_work(work, !alone), 1), MOST_SOLVES);
    size_t stride = size_divide_up(set->horizon, (size_t)solves);
    for (size_t index = 0; index < selection_columns(set); index++)
        mixed.weight[index] = sqrt(fmax(weights ? weights[index] : set->on[index], background));
    for (size_t step = set->horizon; step-- > 0;) {
        size_t count = set->used[step];
        TRY(context_progress(work->ctx, 1 - (double)step / (double)set->horizon));
        bool solving = (set->horizon - 1 - step) % stride == 0;
        if (solving && alone) {
            TRY(loop_solve(&loop, set, &loop));
            TRY(loop_covariance(&loop));
        }
        for (size_t index = step * set->m; index < (step + 1) * set->m; index++)
            if (set->on[index])
                selection_remove(set, index);
        if (solving && !alone) {
            if (set->horizon > 1 || !weights)
                weigh_step(set, step, background, &mixed);
            TRY(loop_solve(&loop, &mixed, &loop));
            TRY(loop_covariance(&loop));
        }
        choose_step(work, &loop, step, count, scores, set);
        weigh_step(set, step, background, &mixed);
        if (stride > 1)
            (void)step_back(&loop, solved, step);
    }
    return context_release(ctx, mark, SS_OK);
}

/* Offers the schedule that reaches the most dimensions in one period. If any schedule can stabilise
 * the plant, that one can. */
static ss_status offer_widest(problem *work, const double *even, selection *set, verdict *found) {
    if (!cycle_has_columns(work) || cycle_columns(work)->horizon != set->horizon)
        return SS_OK;
    arena_mark mark = context_mark(work->ctx);
    ss_status status =
        intersection_find(work->ctx, cycle_columns(work), rules_matroid(&work->rules), NULL, set);
    TRY(context_release(work->ctx, mark, status == SS_ERROR_PRECISION ? SS_OK : status));
    TRY(rules_complete(work->ctx, &work->rules, even, set));
    return problem_offer(work, set, true, found);
}

ss_status cycle_greedy_repair(problem *work, selection *set, verdict *found) {
    context *ctx = work->ctx;
    arena_mark mark = context_mark(ctx);
    double *even = TAKE(ctx, double, selection_columns(set));
    double background = cycle_model(work)->background;
    NEEDS(ctx, rules_complete(ctx, &work->rules, even, set));
    NEEDS(ctx, cycle_greedy_pass(work, NULL, 0, set));
    NEEDS(ctx, offer_widest(work, even, set, found));
    problem_count_offer(work);
    TRY(context_memory(ctx));
    TRY(rules_complete(ctx, &work->rules, even, set));
    TRY(problem_offer(work, set, false, found));
    for (size_t round = 0; round < MOST_REPAIRS && !found->sound; round++) {
        if (round == MOST_PASSES)
            TRY(offer_widest(work, even, set, found));
        if (found->sound)
            break;
        TRY(cycle_greedy_pass(work, NULL, background, set));
        TRY(problem_offer(work, set, false, found));
        background *= round % MOST_PASSES == MOST_PASSES - 1 ? FADING : 1;
    }
    random_stream stream = {request_seed(work->asked)};
    double draws = fmin(MOST_DRAWS, MOST_DRAWING / cycle_loop_work(work, false));
    for (size_t draw = 0; draw < (size_t)draws && !found->sound; draw++) {
        TRY(context_poll(ctx));
        for (size_t index = 0; index < selection_columns(set); index++)
            even[index] = random_unit(&stream);
        selection_clear(set);
        TRY(rules_complete(ctx, &work->rules, even, set));
        TRY(problem_offer(work, set, false, found));
    }
    return context_release(ctx, mark, SS_OK);
}

/* The longest period that divides the job's, and is not large itself. */
static size_t short_period(const problem *work) {
    size_t horizon = work->asked->horizon;
    size_t steps = horizon / 2;
    while (steps > 1 &&
           (horizon % steps != 0 ||
            loop_work(cycle_model(work), steps, plant_choices(work->system)) > LARGE_LOOP))
        steps--;
    return steps;
}

/* Offers the greedy's cycle of a short period, repeated. */
/* NOLINTNEXTLINE(misc-no-recursion): the short job is not large */
static ss_status offer_short_cycle(problem *work, selection *set) {
    progress_span whole = work->ctx->stage;
    request shorter = *work->asked;
    problem part = *work;
    shorter.horizon = short_period(work);
    selection_clear(set);
    part.asked = &shorter;
    part.rules = rules_of_last_steps(&work->rules, shorter.horizon);
    part.best = (incumbent){selection_tail(set, shorter.horizon), verdict_unsound(0),
                            .bound_is_local = true};
    part.goal.large = false;
    part.hidden = true;
    work->ctx->stage.share = 0;
    ss_status status = cycle_greedy(&part);
    work->ctx->stage = whole;

    for (size_t index = (set->horizon - shorter.horizon) * set->m; index-- > 0;)
        set->on[index] = set->on[index + shorter.horizon * set->m];
    selection_recount(set);
    problem_keep(work, set, part.best.score, false);
    return status;
}

/* A large job improves its best cycle with no column on in the background, which is far less work.
 */
static ss_status improve_large(problem *work, selection *set) {
    for (size_t pass = 0; pass < MOST_PASSES; pass++) {
        double before = work->best.score.value;
        selection_copy(&work->best.set, set);
        TRY(cycle_greedy_pass(work, NULL, 0, set));
        TRY(problem_offer(work, set, false, NULL));
        if (!(work->best.score.value < before * (1 - WORTH_A_LARGE_PASS)))
            break;
    }
    return SS_OK;
}

/* NOLINTNEXTLINE(misc-no-recursion): see offer_short_cycle() */
ss_status cycle_greedy(problem *work) {
    context *ctx = work->ctx;
    const rules *all = &work->rules;
    arena_mark mark = context_mark(ctx);
    selection set = selection_take_like(ctx, &work->best.set);
    double *even = TAKE(ctx, double, selection_columns(&set));
    verdict found;
    NEEDS(ctx, round_robin_evenly(ctx, all, 0, &set));
    NEEDS(ctx, cycle_greedy_repair(work, &set, &found));
    TRY(context_memory(ctx));
    if (!work->full.sound)
        return context_release(ctx, mark, SS_OK);
    for (size_t index = 0; index < selection_columns(&set); index++)
        even[index] = (double)rules_slots(all) / (double)size_max(1, rules_columns(all)->total);
    /* No result is worse than round robin as a user would write it. */
    round_robin_in_order(all, &set);
    TRY(problem_offer(work, &set, false, NULL));
    selection_clear(&set);
    TRY(round_robin_evenly(ctx, all, 0, &set));
    TRY(problem_offer(work, &set, false, NULL));
    if (work->goal.large && cycle_turns_freely(work) &&
        !request_has(work->asked, OPTION_MAX_ACTIVATIONS))
        TRY(offer_short_cycle(work, &set));
    if (work->goal.large && work->best.score.sound)
        return context_release(ctx, mark, work->best.optimal ? SS_OK : improve_large(work, &set));
    selection_clear(&set);
    TRY(round_robin_evenly(ctx, all, 0, &set));
    for (size_t pass = 0; pass < MOST_PASSES && !work->best.optimal; pass++) {
        double before = work->best.score.value;
        if (pass > 0 && work->best.score.sound)
            selection_copy(&work->best.set, &set);
        TRY(cycle_greedy_pass(work, pass == 0 ? even : NULL, cycle_model(work)->background, &set));
        TRY(problem_offer(work, &set, false, NULL));
        if (pass > 0 && !(work->best.score.value < before))
            break;
    }
    return context_release(
        ctx, mark, work->best.score.sound ? SS_OK : cycle_greedy_repair(work, &set, &found));
}
