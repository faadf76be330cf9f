/* Iterated local search over fixed supports: swap one actuator for the best other until none helps,
 * then kick a few out at random and descend again. */
#include "optimize/search/support_search.h"

#include <math.h>

enum { MOST_KICKED = 3, MOST_FRUITLESS_KICKS = 200 };

/* Keeps a support of low rank comparable with another, and leaves no trace on a sound one. */
static const double EPSILON_SHARE = 1e-16;

typedef struct support_descent {
    support *tool;
    selection chosen, kept, schedule;
    double epsilon, value, spent, allowance;
    random_stream stream;
} support_descent;

/* A blind metric does not see the rank, so under one a swap counts only if the problem accepts the
 * result.
 */
static ss_status is_usable(support_descent *w, size_t actuator, bool *usable) {
    problem *work = w->tool->work;
    *usable = true;
    if (!work->goal.blind)
        return SS_OK;
    verdict found;
    selection_add(&w->chosen, actuator);
    support_expand(work, &w->chosen, &w->schedule);
    selection_remove(&w->chosen, actuator);
    w->spent += 4 * (double)w->tool->rules.slots * w->tool->merge_work;
    TRY(problem_offer(work, &w->schedule, false, &found));
    *usable = found.sound;
    return SS_OK;
}

static ss_status replace(support_descent *w, size_t leaving, bool *improved) {
    support *tool = w->tool;
    size_t best = leaving;
    selection_remove(&w->chosen, leaving);
    support_set_base(tool, w->epsilon, &w->chosen);
    w->spent += (double)tool->rules.allowed.total * tool->merge_work;
    for (size_t j = 0; j < w->chosen.m; j++) {
        if (!budget_admits(&tool->rules, &w->chosen, j))
            continue;
        TRY(problem_progress(tool->work, w->spent / w->allowance));
        double value = support_value(tool, &tool->work->goal, j);
        bool better = value < w->value * (1 - PROBLEM_TIE);
        if (better)
            TRY(is_usable(w, j, &better));
        if (better) {
            w->value = value;
            best = j;
        }
    }
    selection_add(&w->chosen, best);
    *improved |= best != leaving;
    return SS_OK;
}

static ss_status descend(support_descent *w) {
    w->value = INFINITY;
    for (bool improved = true; improved && w->spent < w->allowance;) {
        improved = false;
        for (size_t j = 0; j < w->chosen.m && w->spent < w->allowance; j++)
            if (w->chosen.on[j])
                TRY(replace(w, j, &improved));
    }
    return SS_OK;
}

static void top_up(support_descent *w) {
    while (w->chosen.total < w->tool->rules.slots) {
        size_t j = random_below(&w->stream, w->chosen.m);
        if (budget_admits(&w->tool->rules, &w->chosen, j))
            selection_add(&w->chosen, j);
    }
}

static void adopt(support_descent *w, const selection *schedule) {
    selection_clear(&w->chosen);
    for (size_t index = selection_columns(schedule); index-- > 0;)
        if (schedule->on[index] && budget_admits(&w->tool->rules, &w->chosen, index % schedule->m))
            selection_add(&w->chosen, index % schedule->m);
}

static void kick(support_descent *w) {
    selection_copy(&w->kept, &w->chosen);
    for (size_t left = 1 + random_below(&w->stream, MOST_KICKED);
         left > 0 && w->chosen.total > 0;) {
        size_t j = random_below(&w->stream, w->chosen.m);
        if (w->chosen.on[j]) {
            selection_remove(&w->chosen, j);
            left--;
        }
    }
}

ss_status support_search(support *tool, double allowance) {
    problem *work = tool->work;
    context *ctx = work->ctx;
    arena_mark mark = context_mark(ctx);
    support_descent w = {.tool = tool, .allowance = allowance, .stream = {work->tune.seed}};
    w.chosen = selection_take_like(ctx, &tool->rules.allowed);
    w.kept = selection_take_like(ctx, &tool->rules.allowed);
    w.schedule = selection_take_like(ctx, &work->best);
    NEEDS(ctx, problem_offer_need(work));
    TRY(context_memory(ctx));
    w.epsilon = EPSILON_SHARE / (work->score.sound ? work->score.energy : work->full.energy);
    double best = INFINITY;
    size_t starts = work->tune.start ? 2 : 1;
    for (size_t round = 0, fruitless = 0; !problem_is_done(work); round++) {
        if (round >= starts && (w.spent >= allowance ||
                                (double)fruitless++ > MOST_FRUITLESS_KICKS * work->tune.effort))
            break;
        if (round < starts)
            adopt(&w, round + 1 < starts ? work->tune.start : &work->best);
        else
            kick(&w);
        top_up(&w);
        ss_status status = descend(&w);
        support_expand(work, &w.chosen, &w.schedule);
        TRY(problem_salvage(work, &w.schedule, false, status));
        if (round < starts || w.value < best * (1 - PROBLEM_TIE))
            TRY(problem_offer(work, &w.schedule, false, NULL));
        if (round == 0 || w.value < best * (1 - PROBLEM_TIE)) {
            best = w.value;
            fruitless = 0;
            selection_copy(&w.chosen, &w.kept);
        }
    }
    return context_release(ctx, mark, SS_OK);
}
