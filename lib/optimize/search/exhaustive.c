/* Depth-first search over the sets to which nothing can be added, since another column never hurts
 * any objective. A set that passes the objective's quick test is judged in full. */
#include "optimize/search/exhaustive.h"

enum { MOST_LEVELS = 256, LEAVES_PER_POLL = 64 };

/* A leaf of more multiply-adds than this is followed by a poll. */
static const double SLOW_LEAF = 1e5;

/* The state of the search. */
typedef struct tree {
    enumeration walk;             /* what the objective keeps of it */
    const enumeration_kind *kind; /* the objective's functions */
    const rules *rules;           /* which sets are allowed */
    size_t *later;             /* how many choices could still be made from each one on, at most */
    selection chosen, columns; /* the choices so far, and the columns that they make */
    double leaf_work, spent, allowance; /* multiply-adds: for a set, so far, and at most */
    size_t leaves;                      /* the sets that have been tested */
} tree;

/* The number of maximal selections: a product of binomials, or under a cap their convolution. */
static double count_leaves(const rules *all) {
    const selection *choices = rules_choices(all);
    double ways[MOST_LEVELS + 1] = {1};
    for (size_t step = 0; step < choices->horizon; step++) {
        for (size_t total = rules_choice_slots(all); total > 0; total--) {
            double subsets = 1;
            for (size_t taken = 1; taken <= size_min(total, rules_step_limit(all, step)); taken++) {
                subsets *= (double)(choices->used[step] - taken + 1) / (double)taken;
                ways[total] = fmin(ways[total] + subsets * ways[total - taken], 1e300);
            }
        }
    }
    return ways[rules_choice_slots(all)];
}

/* Offers a complete schedule, unless a cheap test shows that it cannot win. */
static ss_status visit_leaf(tree *search) {
    problem *work = search->walk.work;
    const selection *columns = &search->chosen;
    bool promising = false;
    if (search->leaves++ % LEAVES_PER_POLL == 0 || search->leaf_work > SLOW_LEAF)
        TRY(context_progress(work->ctx, search->spent / search->allowance));
    search->spent += search->leaf_work;
    if (!rules_choices_are_columns(search->rules)) {
        rules_expand(search->rules, &search->chosen, &search->columns);
        columns = &search->columns;
    }
    TRY(search->kind->could_win(&search->walk, search->chosen.total, columns, &promising));
    if (!promising)
        return SS_OK;
    search->spent += search->walk.judge_work * search->leaf_work;
    verdict found;
    TRY(problem_offer(work, columns, false, &found));
    search->walk.unsettled |= !found.sound;
    return SS_OK;
}

/* Adds each choice from this one on in turn, while enough are left to fill the slots. */
/* NOLINTNEXTLINE(misc-no-recursion): at most MOST_LEVELS deep */
static ss_status descend(tree *search, size_t from) {
    selection *chosen = &search->chosen;
    size_t slots = rules_choice_slots(search->rules);
    if (chosen->total == slots)
        return visit_leaf(search);
    for (size_t choice = from; choice < selection_columns(chosen); choice++) {
        if (!rules_may_add(search->rules, chosen, choice))
            continue;
        size_t step = choice / chosen->m;
        size_t beyond = search->later[(step + 1) * chosen->m];
        size_t here = size_min(search->later[choice] - beyond,
                               rules_step_limit(search->rules, step) - chosen->used[step]);
        if (chosen->total + here + beyond < slots || search->spent > search->allowance)
            break;
        if (search->kind->push)
            search->kind->push(&search->walk, chosen->total, choice);
        selection_add(chosen, choice);
        TRY(descend(search, choice + 1));
        selection_remove(chosen, choice);
    }
    return SS_OK;
}

/* Fills in `later`, by which a branch that cannot fill its slots is cut off. */
static void count_later_choices(tree *search) {
    const selection *choices = rules_choices(search->rules);
    for (size_t step = choices->horizon; step-- > 0;) {
        size_t first = step * choices->m;
        for (size_t j = choices->m, seen = 0; j-- > 0;) {
            seen += choices->on[first + j];
            search->later[first + j] = search->later[first + choices->m] +
                                       size_min(seen, rules_step_limit(search->rules, step));
        }
    }
}

static bool is_proof(const tree *search) {
    return search->spent <= search->allowance && search->walk.work->best.score.sound &&
           (!search->walk.unsettled || !search->kind->rules_out_unsettled ||
            search->kind->rules_out_unsettled(&search->walk));
}

ss_status exhaustive_search(problem *work, const support *fixed, double allowance) {
    context *ctx = work->ctx;
    const rules *all = &work->rules;
    tree search = {{.work = work, .fixed = fixed},
                   work->goal.kind->enumeration,
                   all,
                   .allowance = 2 * allowance};
    search.leaf_work = search.kind->leaf_work(&search.walk);
    if (isinf(search.leaf_work) || rules_choice_slots(all) > MOST_LEVELS ||
        (!context_counting(ctx) && count_leaves(all) * search.leaf_work > allowance))
        return SS_OK;

    arena_mark mark = context_mark(ctx);
    search.chosen = selection_take_like(ctx, rules_choices(all));
    search.columns = selection_take_like(ctx, rules_columns(all));
    search.later = TAKE(ctx, size_t, selection_columns(&search.chosen) + 1);
    ss_status status = search.kind->create(&search.walk);
    problem_count_offer(work);
    TRY(status);
    count_later_choices(&search);
    TRY(descend(&search, 0));
    if (is_proof(&search)) {
        const verdict *best = &work->best.score;
        problem_raise_bound(work, best->value * (1 - best->error - PROBLEM_TIE));
        work->best.optimal = true;
    }
    return context_release(ctx, mark, SS_OK);
}
