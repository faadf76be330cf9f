/* A pass goes back through the period and fills each step with the columns that lower the cost
 * most, given the P of the steps after it and the covariance of those before. Every column that is
 * not chosen stays on faintly, so the cost is finite, and is largest in the modes that are not
 * served. */
#include "greedy/periodic_greedy.h"

#include <math.h>

#include "greedy/round_robin.h"
#include "matroid/intersection.h"

/* How often a pass solves the whole loop again. */
enum { MOST_SOLVES = 12, MOST_PASSES = 3, MOST_REPAIRS = 12 };

/* The most work that a pass spends on that, in multiply-adds. */
static const double MOST_SOLVING = 1e10;

/* Where the passes fail, so many schedules are drawn at random, within this work. */
static const double MOST_DRAWS = 100;
static const double MOST_DRAWING = 2e8;

/* Each repair of three makes the columns that are not chosen this much fainter. */
static const double FADING = 1e-3;

static void weigh_step(const selection *set, size_t step, double faint, selection *mixed) {
    for (size_t index = step * set->m; index < (step + 1) * set->m; index++)
        mixed->weight[index] = set->on[index] ? 1 : sqrt(faint);
}

static void choose_step(const problem *work, closed_loop *loop, size_t step, size_t count,
                        double *slope, selection *set) {
    double *leverage = slope + set->m;
    while (set->used[step] < count) {
        size_t best = set->m;
        loop_scores(loop, set, step, slope, leverage);
        for (size_t j = 0; j < set->m; j++) {
            slope[j] /= 1 + leverage[j];
            if (budget_admits(&work->rules, set, step * set->m + j) &&
                (best == set->m || slope[j] > slope[best] * (1 + PROBLEM_TIE)))
                best = j;
        }
        selection_add(set, step * set->m + best);
    }
}

ss_status periodic_greedy_pass(problem *work, const double *weights, double faint, selection *set) {
    context *ctx = work->ctx;
    arena_mark mark = context_mark(ctx);
    closed_loop loop;
    selection mixed = work->rules.allowed;
    mixed.weight = TAKE(ctx, double, selection_columns(set));
    double *scores = TAKE(ctx, double, 2 * set->m);
    TRY(problem_loop(work, true, &loop));
    loop.probed = !work->score.sound;
    double solves = fmin(fmax(MOST_SOLVING / problem_loop_work(work, true), 1), MOST_SOLVES);
    size_t stride = size_divide_up(set->horizon, (size_t)solves);
    for (size_t index = 0; index < selection_columns(set); index++)
        mixed.weight[index] = sqrt(fmax(weights ? weights[index] : set->on[index], faint));
    for (size_t step = set->horizon; step-- > 0;) {
        size_t count = set->used[step];
        TRY(problem_progress(work, 1 - (double)step / (double)set->horizon));
        for (size_t index = step * set->m; index < (step + 1) * set->m; index++)
            if (set->on[index])
                selection_remove(set, index);
        if ((set->horizon - 1 - step) % stride == 0) {
            if (set->horizon > 1 || !weights)
                weigh_step(set, step, faint, &mixed);
            TRY(loop_solve(&loop, &mixed, &loop));
            TRY(loop_covariance(&loop));
        }
        choose_step(work, &loop, step, count, scores, set);
        weigh_step(set, step, faint, &mixed);
        if (stride > 1)
            (void)loop_step_back(&loop, &mixed, step);
    }
    return context_release(ctx, mark, SS_OK);
}

/* A schedule that reaches all that can be reached in one period is stable if any is. */
static ss_status offer_widest(problem *work, const double *even, selection *set, verdict *found) {
    arena_mark mark = context_mark(work->ctx);
    ss_status status = intersection_find(work->ctx, &work->source, &work->rules, NULL, set);
    TRY(context_release(work->ctx, mark, status == SS_ERROR_PRECISION ? SS_OK : status));
    TRY(budget_fill(work->ctx, &work->rules, even, set));
    return problem_offer(work, set, true, found);
}

ss_status periodic_greedy_repair(problem *work, selection *set, verdict *found) {
    context *ctx = work->ctx;
    arena_mark mark = context_mark(ctx);
    double *even = TAKE(ctx, double, selection_columns(set));
    double faint = work->goal.cycle.faint;
    NEEDS(ctx, budget_fill(ctx, &work->rules, even, set));
    NEEDS(ctx, periodic_greedy_pass(work, NULL, 0, set));
    NEEDS(ctx, offer_widest(work, even, set, found));
    NEEDS(ctx, problem_offer_need(work));
    TRY(context_memory(ctx));
    TRY(budget_fill(ctx, &work->rules, even, set));
    TRY(problem_offer(work, set, false, found));
    for (size_t round = 0; round < MOST_REPAIRS && !found->sound; round++) {
        if (round == MOST_PASSES)
            TRY(offer_widest(work, even, set, found));
        if (found->sound)
            break;
        TRY(periodic_greedy_pass(work, NULL, faint, set));
        TRY(problem_offer(work, set, false, found));
        faint *= round % MOST_PASSES == MOST_PASSES - 1 ? FADING : 1;
    }
    random_stream stream = {work->tune.seed};
    double draws = fmin(MOST_DRAWS, MOST_DRAWING / problem_loop_work(work, false));
    for (size_t draw = 0; draw < (size_t)draws && !found->sound; draw++) {
        TRY(context_poll(ctx));
        for (size_t index = 0; index < selection_columns(set); index++)
            even[index] = random_unit(&stream);
        selection_clear(set);
        TRY(budget_fill(ctx, &work->rules, even, set));
        TRY(problem_offer(work, set, false, found));
    }
    return context_release(ctx, mark, SS_OK);
}

/* Round robin as a user would write it, so that no result is worse than that. */
static void take_turns(const problem *work, selection *set) {
    for (size_t time = 0, turn = 0; time < set->horizon; time++) {
        size_t step = plant_order(work->source.system->sensors, set->horizon, time);
        for (size_t tried = 0; tried < set->m && budget_has_room(&work->rules, set, step);
             tried++, turn = (turn + 1) % set->m)
            if (budget_admits(&work->rules, set, step * set->m + turn))
                selection_add(set, step * set->m + turn);
    }
}

ss_status periodic_greedy(problem *work) {
    context *ctx = work->ctx;
    const budget *rules = &work->rules;
    arena_mark mark = context_mark(ctx);
    selection set = selection_take_like(ctx, &work->best);
    double *even = TAKE(ctx, double, selection_columns(&set));
    verdict found;
    NEEDS(ctx, round_robin_fill(ctx, rules, 0, &set));
    NEEDS(ctx, periodic_greedy_repair(work, &set, &found));
    TRY(context_memory(ctx));
    if (!work->full.sound)
        return context_release(ctx, mark, SS_OK);
    for (size_t index = 0; index < selection_columns(&set); index++)
        even[index] = (double)rules->slots / (double)size_max(1, rules->allowed.total);
    take_turns(work, &set);
    TRY(problem_offer(work, &set, false, NULL));
    selection_clear(&set);
    TRY(round_robin_fill(ctx, rules, 0, &set));
    TRY(problem_offer(work, &set, false, NULL));
    for (size_t pass = 0; pass < MOST_PASSES && !work->optimal; pass++) {
        double before = work->score.value;
        if (pass > 0 && work->score.sound)
            selection_copy(&work->best, &set);
        TRY(periodic_greedy_pass(work, pass == 0 ? even : NULL, work->goal.cycle.faint, &set));
        TRY(problem_offer(work, &set, false, NULL));
        if (pass > 0 && !(work->score.value < before))
            break;
    }
    return context_release(ctx, mark,
                           work->score.sound ? SS_OK : periodic_greedy_repair(work, &set, &found));
}
