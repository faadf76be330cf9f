/* The quadratic cost's part in the exhaustive search: each cycle's Riccati equation is solved once,
 * without the covariance that checks it. */
#include "cycle/objective.h"

/* A loop that is solved only once may be off by this share. */
static const double DOUBT = 1e-4;

static bool turns_freely(const enumeration *walk) {
    return !walk->fixed && cycle_turns_freely(walk->work);
}

/* Whether no other starting step gives a table that sorts ahead of this one. */
static bool is_first_of_its_turns(const selection *set) {
    size_t cells = selection_columns(set);
    for (size_t shift = set->m; shift < cells; shift += set->m) {
        size_t same = 0;
        while (same < cells && set->on[same] == set->on[(same + shift) % cells])
            same++;
        if (same < cells && !set->on[same])
            return false;
    }
    return true;
}

static double leaf_work(const enumeration *walk) {
    return cycle_loop_work(walk->work, false) /
           (turns_freely(walk) ? (double)walk->work->asked->horizon : 1);
}

static ss_status create(enumeration *walk) {
    closed_loop *loop = walk->state = TAKE_RECORD(walk->work->ctx, closed_loop);
    walk->judge_work = 1;
    return loop ? cycle_loop(walk->work, false, loop) : SS_ERROR_NO_MEMORY;
}

/* Solves a cycle, unless another turn of it will be solved, and compares it with the best. */
static ss_status could_win(enumeration *walk, size_t depth, const selection *columns, bool *yes) {
    closed_loop *loop = walk->state;
    (void)depth;
    *yes = false;
    if (turns_freely(walk) && !is_first_of_its_turns(columns))
        return SS_OK;
    TRY(loop_solve(loop, columns, NULL));
    *yes = loop->value < walk->work->best.score.value * (1 + DOUBT);
    return SS_OK;
}

const enumeration_kind cycle_enumeration = {
    .leaf_work = leaf_work, .create = create, .could_win = could_win};
