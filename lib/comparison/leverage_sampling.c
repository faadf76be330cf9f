/* Leverage-score sampling: column r is drawn with probability |v|^2 / n. Skipping a draw that would
 * break the budget and drawing again is the same as drawing among the columns that would not, which
 * is what this does, so it ends even when those are very unlikely. There are as many accepted draws
 * as slots. */
#include "comparison/comparison.h"
#include "system/column_products.h"

/* Draws an entry with a probability in proportion to its odds. It returns `count` if all are
 * zero. */
static size_t locate(const double *odds, size_t count, random_stream *stream) {
    double sum = 0;
    size_t last = count;
    for (size_t i = 0; i < count; i++)
        sum += odds[i];
    double point = sum * random_unit(stream);
    for (size_t i = 0; i < count && point >= 0; i++) {
        last = odds[i] > 0 ? i : last;
        point -= odds[i];
    }
    return last;
}

/* Strikes out what can no longer be drawn at a step, and returns the odds that are left. */
static double update_step(const problem *work, const selection *set, bool weighted, size_t step,
                          double *odds) {
    double sum = 0;
    for (size_t index = step * set->m; index < (step + 1) * set->m; index++) {
        if (!(weighted && set->on[index]) && !rules_may_add(&work->rules, set, index))
            odds[index] = 0;
        sum += odds[index];
    }
    return sum;
}

ss_status sampling_select(problem *work, matrix g, bool weighted, selection *set, double *squares) {
    context *ctx = work->ctx;
    size_t m = set->m;
    double slots = (double)rules_slots(&work->rules);
    arena_mark mark = context_mark(ctx);
    double *odds = TAKE(ctx, double, selection_columns(set));
    double *step_odds = TAKE(ctx, double, set->horizon);
    TRY(norms_of_all(ctx, gramian_source(work), rules_columns(&work->rules),
                     (weighting){.factor = g}, odds, NULL));
    for (size_t step = 0; step < set->horizon; step++)
        step_odds[step] = update_step(work, set, weighted, step, odds);
    random_stream stream = {request_seed(work->asked)};
    for (size_t draw = 0; draw < rules_slots(&work->rules); draw++) {
        TRY(context_progress(work->ctx, (double)draw / slots));
        size_t step = locate(step_odds, set->horizon, &stream);
        if (step == set->horizon)
            break;
        size_t index = step * m + locate(odds + step * m, m, &stream);
        squares[index] += (double)gramian_source(work)->n / (slots * odds[index]);
        if (!set->on[index])
            selection_add(set, index);
        step_odds[step] = update_step(work, set, weighted, step, odds);
    }
    return context_release(ctx, mark, SS_OK);
}
