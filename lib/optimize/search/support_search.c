/* Iterated local search over fixed supports: swap one actuator for the best other until none helps,
 * then kick a few out at random and descend again. */
#include "optimize/search/support_search.h"

#include "base/random.h"

enum { MOST_KICKED = 3, MOST_FRUITLESS_KICKS = 200 };

/* Values may be whole costs, of which the part that differs can be small. */
static const double TIE = 1e-13;

typedef struct support_descent {
    support *tool;           /* values a support */
    selection chosen, kept;  /* the present support, and the one before the last kick */
    selection schedule;      /* the columns of a support */
    double value;            /* of the present one */
    double spent, allowance; /* multiply-adds: so far, and at most */
    random_stream stream;    /* draws the kicks */
} support_descent;

/* Under an objective that ignores the rank, a swap counts only if its result is sound. */
static ss_status is_usable(support_descent *w, size_t actuator, bool *usable) {
    problem *work = w->tool->work;
    *usable = true;
    if (!work->goal.ignores_rank)
        return SS_OK;
    verdict found;
    selection_add(&w->chosen, actuator);
    rules_expand(&work->rules, &w->chosen, &w->schedule);
    selection_remove(&w->chosen, actuator);
    w->spent += 4 * (double)rules_choice_slots(&work->rules) * w->tool->value_work;
    TRY(problem_offer(work, &w->schedule, false, &found));
    *usable = found.sound;
    return SS_OK;
}

/* Puts the best actuator, which may be the same one, in the place of `leaving`. */
static ss_status replace(support_descent *w, size_t leaving, bool *improved) {
    support *tool = w->tool;
    const support_kind *kind = tool->work->goal.kind->supports;
    size_t best = leaving;
    selection_remove(&w->chosen, leaving);
    kind->set_base(tool, &w->chosen);
    w->spent += (double)rules_choices(&tool->work->rules)->total * tool->value_work;
    for (size_t j = 0; j < w->chosen.m; j++) {
        if (!rules_may_add(&tool->work->rules, &w->chosen, j))
            continue;
        TRY(context_progress(tool->work->ctx, w->spent / w->allowance));
        double value = kind->value(tool, j);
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

/* Swaps each chosen actuator for the best other, until none helps or the work is spent. */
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

/* Fills the support with actuators drawn at random. */
static void top_up(support_descent *w) {
    while (w->chosen.total < rules_choice_slots(&w->tool->work->rules)) {
        size_t j = random_below(&w->stream, w->chosen.m);
        if (rules_may_add(&w->tool->work->rules, &w->chosen, j))
            selection_add(&w->chosen, j);
    }
}

static void adopt(support_descent *w, const selection *schedule) {
    selection_clear(&w->chosen);
    rules_adopt(&w->tool->work->rules, schedule, &w->chosen);
}

/* Goes back to the best support, and drops a few of its actuators at random. */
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

/* Adds the one that leaves the least cost. Of tied ones it takes the first. */
static ss_status add_best_actuator(support *tool, selection *chosen) {
    size_t winner = chosen->m;
    double best = INFINITY;
    const support_kind *kind = tool->work->goal.kind->supports;
    kind->set_base(tool, chosen);
    for (size_t j = 0; j < chosen->m; j++) {
        if (!rules_may_add(&tool->work->rules, chosen, j))
            continue;
        TRY(context_poll(tool->work->ctx));
        double cost = kind->value(tool, j);
        if (winner == chosen->m || cost < best * (1 - TIE)) {
            best = cost;
            winner = j;
        }
    }
    selection_add(chosen, winner);
    return SS_OK;
}

ss_status support_search_greedy(support *tool) {
    problem *work = tool->work;
    context *ctx = work->ctx;
    size_t slots = rules_choice_slots(&work->rules);
    arena_mark mark = context_mark(ctx);
    selection chosen = selection_take_like(ctx, rules_choices(&work->rules));
    selection columns = selection_take_like(ctx, rules_columns(&work->rules));
    problem_count_offer(work);
    TRY(context_memory(ctx));
    if (!work->full.sound)
        return context_release(ctx, mark, SS_OK);
    while (chosen.total < slots) {
        TRY(context_progress(ctx, (double)chosen.total / (double)slots));
        TRY(add_best_actuator(tool, &chosen));
    }
    rules_expand(&work->rules, &chosen, &columns);
    return context_release(ctx, mark, problem_offer(work, &columns, false, NULL));
}

/* A last descent that passes no actuator over, so that the result is a local optimum. */
static ss_status polish(support_descent *w) {
    support *tool = w->tool;
    problem *work = tool->work;
    double quick_work = tool->value_work;
    if (!work->best.score.sound || problem_is_done(work) ||
        tool->thorough_work * (double)(w->chosen.m * w->kept.total) > w->allowance)
        return SS_OK;
    adopt(w, &work->best.set);
    top_up(w);
    tool->thorough = true;
    tool->value_work = fmax(quick_work, tool->thorough_work);
    w->spent = 0;
    ss_status status = descend(w);
    tool->thorough = false;
    tool->value_work = quick_work;
    rules_expand(&work->rules, &w->chosen, &w->schedule);
    return status == SS_OK ? problem_offer(work, &w->schedule, false, NULL) : status;
}

ss_status support_search(support *tool, double effort, uint64_t seed, double allowance) {
    problem *work = tool->work;
    context *ctx = work->ctx;
    arena_mark mark = context_mark(ctx);
    support_descent w = {.tool = tool, .allowance = allowance, .stream = {seed}};
    w.chosen = selection_take_like(ctx, rules_choices(&work->rules));
    w.kept = selection_take_like(ctx, rules_choices(&work->rules));
    w.schedule = selection_take_like(ctx, &work->best.set);
    problem_count_offer(work);
    TRY(context_memory(ctx));
    double best = INFINITY;
    size_t starts = work->start ? 2 : 1;
    for (size_t round = 0, fruitless = 0; !problem_is_done(work); round++) {
        if (round >= starts &&
            (w.spent >= allowance || (double)fruitless++ > MOST_FRUITLESS_KICKS * effort))
            break;
        if (round < starts)
            adopt(&w, round + 1 < starts ? work->start : &work->best.set);
        else
            kick(&w);
        top_up(&w);
        ss_status status = descend(&w);
        rules_expand(&work->rules, &w.chosen, &w.schedule);
        TRY(problem_offer_after_stop(work, &w.schedule, false, status));
        if (round < starts || w.value < best * (1 - PROBLEM_TIE))
            TRY(problem_offer(work, &w.schedule, false, NULL));
        if (round == 0 || w.value < best * (1 - PROBLEM_TIE)) {
            best = w.value;
            fruitless = 0;
            selection_copy(&w.chosen, &w.kept);
        }
    }
    return context_release(ctx, mark, tool->thorough_work > 0 ? polish(&w) : SS_OK);
}
