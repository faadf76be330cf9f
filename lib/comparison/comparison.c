/* What the comparison schedulers share: the whitening, the scaling of weights and the verdict. */
#include "comparison/comparison.h"

#include <math.h>

#include "gramian/factor.h"

static void scale_weights(double *squares, size_t count, size_t slots) {
    double sum = 0;
    for (size_t index = 0; index < count; index++)
        sum += squares[index];
    for (size_t index = 0; index < count && sum > 0; index++)
        squares[index] = sqrt(squares[index] / sum * (double)slots);
}

ss_status comparison_schedule(problem *work, ss_method method) {
    context *ctx = work->ctx;
    size_t n = gramian_source(work)->n;
    bool sampled = method == SS_METHOD_RANDOM_WEIGHTED || method == SS_METHOD_RANDOM_UNWEIGHTED;
    bool weighted =
        method == SS_METHOD_RANDOM_WEIGHTED || method == SS_METHOD_DETERMINISTIC_WEIGHTED;
    /* The problem's schedule points at the weights, so they stay in the workspace. */
    double *weights = TAKE(ctx, double, selection_columns(&work->best.set));
    arena_mark mark = context_mark(ctx);
    selection set = selection_take_like(ctx, &work->best.set);
    matrix t = dense_take(ctx, n, n);
    matrix g = dense_take(ctx, n, n);
    NEEDS(ctx, factor_build_quickly(ctx, gramian_source(work), rules_columns(&work->rules), t));
    NEEDS(ctx, (sampled ? sampling_select : barrier_select)(work, g, weighted, &set, weights));
    problem_count_offer(work);
    TRY(context_memory(ctx));
    if (!work->full.sound || rules_slots(&work->rules) < gramian_source(work)->exact)
        return SS_OK;
    if (!sampled && rules_slots(&work->rules) <= n)
        return FAIL(ctx, SS_ERROR_HORIZON_TOO_SHORT,
                    "the deterministic schedulers need more slots than %ss, and there are %zu "
                    "slots for %zu; add steps or raise the sparsity",
                    plant_target(gramian_source(work)->system), rules_slots(&work->rules), n);
    TRY(factor_build_quickly(ctx, gramian_source(work), rules_columns(&work->rules), t));
    if (!factor_invert(ctx, t, g))
        return SS_OK;
    TRY((sampled ? sampling_select : barrier_select)(work, g, weighted, &set, weights));
    if (weighted) {
        scale_weights(weights, selection_columns(&set), rules_slots(&work->rules));
        set.weight = weights;
    }
    verdict found;
    TRY(problem_offer(work, &set, false, &found));
    work->best.optimal &= !weighted;
    if (found.sound)
        return context_release(ctx, mark, SS_OK);
    if (found.rank == n)
        return FAIL(ctx, SS_ERROR_PRECISION,
                    "the chosen columns have rank %zu, but their energy is beyond double "
                    "precision; use the greedy or the optimizing scheduler",
                    n);
    return FAIL(ctx, SS_ERROR_RANK_DEFICIENT,
                "the %zu chosen columns have rank %zu of %zu, so the result is not %s; %suse the "
                "greedy or the optimizing scheduler, which find a schedule if there is one",
                set.total, found.rank, n, plant_property(gramian_source(work)->system),
                sampled ? "try another seed, or " : "");
}
