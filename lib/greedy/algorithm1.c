/* Algorithm 1 of Kondapi, Sriram, Joseph and Murthy; the comments give its line numbers. The
 * paper's chosen set T is `set`, and its candidates V are the table's live columns. */
#include "greedy/algorithm1.h"

#include <math.h>

enum { MOST_PASSES = 100 };

static const double DEFAULT_DIVISOR = 10;

/* Once epsilon times the full energy is below this, rounding hides epsilon, and a smaller one
 * cannot help. */
static const double FUTILE = 1e-40;

ss_status algorithm1_pick(problem *work, scores *table, size_t first, size_t last, bool in_order,
                          selection *set) {
    const rules *all = &work->rules;
    if (set->total == rules_slots(all))
        return SS_OK;
    /* 3: every column is a candidate. */
    TRY(scores_open(table, all, set, first, last, in_order));
    /* 4: while there are candidates, */
    while (table->live_count > 0 && set->total < rules_slots(all)) {
        size_t index = 0;
        TRY(context_progress(work->ctx, (double)set->total / (double)rules_slots(all)));
        /* 5: find the (k, j) that lowers Tr(W + eI)^-1 the most, */
        TRY(scores_choose(table, &index));
        /* 6, 7: add it to the schedule, */
        selection_add(set, index);
        /* 8 to 12: and drop it, or its whole step if that now has s actuators. */
        bool step_is_full = !rules_have_room(all, set, index / set->m);
        scores_pick(table, index, step_is_full);
    }
    return SS_OK;
}

ss_status algorithm1_run(problem *work, greedy_pass pass, selection *set) {
    arena_mark mark = context_mark(work->ctx);
    selection before = selection_take_like(work->ctx, set);
    verdict found = verdict_unsound(0);
    bool same = false;
    TRY(context_memory(work->ctx));
    /* 1: start from the given epsilon. */
    double epsilon = algorithm1_clamp_epsilon(
        ldexp(request_real(work->asked, OPTION_EPSILON, 0), -2 * gramian_source(work)->exponent));
    for (size_t t = 0; t < MOST_PASSES; t++) {
        /* 2 to 14: one pass. */
        TRY(algorithm1_try(work, pass, epsilon, 0.9, set, &before, &found, &same));
        /* 16: until W has rank n. */
        if (found.sound || epsilon * work->full.energy < FUTILE)
            break;
        /* 15: divide epsilon by c. */
        epsilon = algorithm1_clamp_epsilon(
            epsilon / request_real(work->asked, OPTION_DIVISOR, DEFAULT_DIVISOR));
    }
    return context_release(work->ctx, mark, SS_OK);
}

ss_status algorithm1_try(problem *work, greedy_pass pass, double epsilon, double share,
                         selection *set, selection *before, verdict *found, bool *same) {
    progress_span whole = work->ctx->stage;
    work->ctx->stage = progress_part(whole, 0, share);
    selection_clear(set);
    ss_status status = pass.fill(pass.data, epsilon, set);
    *same = before->total > 0 && selection_equal(set, before);
    if (status == SS_OK && !*same)
        status = problem_offer(work, set, false, found);
    selection_copy(set, before);
    work->ctx->stage = progress_part(whole, share, 1);
    return problem_offer_after_stop(work, set, false, status);
}

double algorithm1_clamp_epsilon(double epsilon) {
    return fmin(fmax(epsilon, 1e-150), 1e150);
}
