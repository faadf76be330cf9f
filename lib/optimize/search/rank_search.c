/* Shortest augmenting paths (Edmonds). A path starts at a column that adds rank. If the rules have
 * no room for it, it goes on to a member whose leaving makes room, then to a column that makes up
 * for that member's rank, and so on, until it reaches a column that the rules admit. */
#include "optimize/search/rank_search.h"

#define NONE SIZE_MAX

typedef struct paths {
    problem *work;
    selection set, required; /* the columns so far, and those that may not leave */
    size_t rank;             /* of the set */
    size_t *came_from;       /* for each column that has been reached; itself at a path's start */
    size_t *queue, queued;   /* the columns that have been reached, in order */
} paths;

/* Turns each of two columns on if it is off, and off if it is on. The second may be NONE. */
static void flip(selection *set, size_t first, size_t second) {
    size_t both[] = {first, second};
    for (size_t i = 0; i < 2 && both[i] != NONE; i++)
        (set->on[both[i]] ? selection_remove : selection_add)(set, both[i]);
}

static ss_status rank_after(paths *own, size_t entering, size_t leaving, size_t *rank) {
    verdict found = verdict_unsound(0);
    TRY(context_poll(own->work->ctx));
    flip(&own->set, entering, leaving);
    ss_status status = problem_judge(own->work, &own->set, 0, &found);
    flip(&own->set, entering, leaving);
    *rank = found.rank;
    return status;
}

static bool fits_after(paths *own, size_t entering, size_t leaving) {
    flip(&own->set, entering, leaving);
    bool fits = rules_have_no_excess(&own->work->rules, &own->set);
    flip(&own->set, entering, leaving);
    return fits;
}

/* Queues the columns that add rank or, in place of `member`, keep it. It stops at one that the
 * rules admit, which is the *end of a path. */
static ss_status reach_columns(paths *own, size_t member, size_t *end) {
    const selection *offered = rules_columns(&own->work->rules);
    for (size_t column = selection_columns(offered); column-- > 0 && *end == NONE;) {
        size_t rank = 0;
        if (!offered->on[column] || own->set.on[column] || own->came_from[column] != NONE)
            continue;
        TRY(rank_after(own, column, member, &rank));
        if (rank < own->rank + (member == NONE))
            continue;
        own->came_from[column] = member == NONE ? column : member;
        own->queue[own->queued++] = column;
        *end = fits_after(own, column, NONE) ? column : NONE;
    }
    return SS_OK;
}

/* One step of matroid intersection: a breadth-first search for a chain of exchanges that raises the
 * rank by one. */
static ss_status augment(paths *own, bool *grown) {
    size_t columns = selection_columns(&own->set);
    size_t end = NONE;
    verdict found;
    for (size_t column = 0; column < columns; column++)
        own->came_from[column] = NONE;
    own->queued = 0;
    TRY(reach_columns(own, NONE, &end));
    for (size_t head = 0; head < own->queued && end == NONE; head++) {
        for (size_t member = 0; member < columns && end == NONE; member++) {
            if (!own->set.on[member] || own->required.on[member] ||
                own->came_from[member] != NONE || !fits_after(own, own->queue[head], member))
                continue;
            own->came_from[member] = own->queue[head];
            TRY(reach_columns(own, member, &end));
        }
    }
    for (size_t at = end; at != NONE; at = own->came_from[at] == at ? NONE : own->came_from[at])
        flip(&own->set, at, NONE);
    TRY(problem_offer(own->work, &own->set, true, &found));
    *grown = found.rank > own->rank && rules_have_no_excess(&own->work->rules, &own->set);
    own->rank = found.rank;
    return SS_OK;
}

ss_status rank_search(problem *work) {
    context *ctx = work->ctx;
    arena_mark mark = context_mark(ctx);
    paths own = {work, .set = selection_take_like(ctx, &work->best.set)};
    verdict found;
    own.required = selection_take_like(ctx, &own.set);
    own.came_from = TAKE(ctx, size_t, selection_columns(&own.set));
    own.queue = TAKE(ctx, size_t, selection_columns(&own.set));
    problem_count_offer(work);
    TRY(context_memory(ctx));
    if (work->goal.least_slots == 0 || !rules_take_required(&work->rules, &own.required))
        return context_release(ctx, mark, SS_OK);
    selection_copy(&own.required, &own.set);
    TRY(problem_offer(work, &own.set, true, &found));
    own.rank = found.rank;
    for (bool grown = true; grown && own.rank < work->system->p;)
        TRY(augment(&own, &grown));
    return context_release(ctx, mark, SS_OK);
}
