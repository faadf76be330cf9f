/* Searches over horizons and sparsities with matroid intersection, and words the refusals. */
#include "matroid/feasibility.h"

#include "gramian/numerical_rank.h"
#include "matroid/intersection.h"
#include "rank/exact_rank.h"
#include "rank/staircase.h"

/* The most multiply-adds that a second opinion on controllability may take. */
static const double SECOND_OPINION_WORK = 1e9;

/* The highest rank that any schedule of the request has. */
static ss_status best_rank(context *ctx, const plant *system, const request *asked, size_t *rank) {
    arena_mark mark = context_mark(ctx);
    column_source source;
    budget rules;
    (void)budget_create(ctx, system, asked, &rules);
    selection basis = selection_take_like(ctx, &rules.allowed);
    ss_status status = columns_create(ctx, system, asked->horizon, NULL, false, &source);
    NEEDS(ctx, intersection_find(ctx, &source, &rules, NULL, &basis));
    TRY(status);
    TRY(intersection_find(ctx, &source, &rules, NULL, &basis));
    *rank = basis.total;
    return context_release(ctx, mark, SS_OK);
}

/* The least value of *knob, a field of `trial`, in low .. high that gives rank n; 0 if none does.
 * It strides up from `low`, where the answer usually is, and then bisects. */
static ss_status least_that_works(context *ctx, const plant *system, request *trial, size_t *knob,
                                  size_t low, size_t high, bool monotone, size_t *least) {
    *least = 0;
    for (size_t stride = 1; low <= high; stride *= monotone ? 2 : 1) {
        size_t rank = 0;
        *knob = *least ? low + (high - low) / 2 : size_min(low + stride - 1, high);
        TRY(best_rank(ctx, system, trial, &rank));
        if (rank == system->n) {
            *least = *knob;
            high = *knob - 1;
        } else {
            low = *knob + 1;
        }
    }
    return SS_OK;
}

static size_t longest_horizon(const plant *system) {
    return size_min(system->steps ? system->steps : system->n, SS_MAX_COLUMNS / system->m);
}

/* More steps never hurt a fixed pair, and n are enough. A varying one can lose what it had. */
static ss_status search_horizon(context *ctx, const plant *system, size_t sparsity, size_t *least) {
    request trial = {.sparsity = sparsity};
    size_t high = longest_horizon(system);
    return least_that_works(ctx, system, &trial, &trial.horizon,
                            size_divide_up(system->n, size_min(sparsity, system->m)), high,
                            !system->steps, least);
}

static ss_status search_sparsity(context *ctx, const plant *system, const request *asked,
                                 size_t *least) {
    request trial = *asked;
    return least_that_works(ctx, system, &trial, &trial.sparsity,
                            size_divide_up(system->n, asked->horizon), system->m, true, least);
}

static ss_status full_rank(context *ctx, const plant *system, size_t *rank) {
    request everything = {.horizon = system->n, .sparsity = system->m};
    column_source source;
    budget rules;
    (void)budget_create(ctx, system, &everything, &rules);
    ss_status status = columns_create(ctx, system, system->n, NULL, false, &source);
    NEEDS(ctx, numerical_rank(ctx, &source, &rules.allowed, rank));
    TRY(status);
    return numerical_rank(ctx, &source, &rules.allowed, rank);
}

/* The staircase's rounding goes by A's largest entry, and a column's by each of its own. So where
 * no units bring the entries together, the columns can show a direction that the staircase cannot.
 */
ss_status feasibility_reachable(context *ctx, const plant *system, size_t *dimension,
                                double *unreachable) {
    double n = (double)system->n;
    size_t rank = 0;
    bool affordable = n * n * n * (double)system->m <= SECOND_OPINION_WORK;
    if (affordable)
        NEEDS(ctx, full_rank(ctx, system, &rank));
    NEEDS(ctx, exact_reachable(ctx, system, 0, &(exact_rank){0}, NULL));
    TRY(staircase_reachable(ctx, system, dimension, unreachable));
    exact_rank exact = {0};
    if (*dimension < system->n)
        TRY(exact_reachable(ctx, system, 3e7, &exact, NULL));
    if (exact.known && exact.rank == system->n)
        *dimension = exact.rank;
    if (*dimension == system->n || !affordable)
        return SS_OK;
    arena_mark mark = context_mark(ctx);
    ss_status status = context_release(ctx, mark, full_rank(ctx, system, &rank));
    if (status == SS_OK && rank == system->n)
        *dimension = rank;
    return status == SS_ERROR_PRECISION ? SS_OK : status;
}

ss_status feasibility_least_sparsity(context *ctx, const plant *system, size_t *sparsity) {
    size_t rank = 0;
    TRY(numerical_rank_of_matrix(ctx, system->a, &rank));
    *sparsity = size_max(1, system->n - rank);
    return SS_OK;
}

static ss_status not_controllable(context *ctx, const plant *system, size_t dimension) {
    return FAIL(ctx, SS_ERROR_NOT_CONTROLLABLE,
                "the system is not %s: all %ss together reach %zu of its %zu dimensions; add "
                "%ss, or leave the other modes out of the model",
                plant_property(system), plant_device(system), dimension, system->n,
                plant_device(system));
}

ss_status feasibility_require(context *ctx, const plant *system, size_t sparsity) {
    size_t dimension = 0;
    size_t least = 0;
    NEEDS(ctx, feasibility_least_sparsity(ctx, system, &least));
    TRY(feasibility_reachable(ctx, system, &dimension, NULL));
    if (dimension < system->n)
        return not_controllable(ctx, system, dimension);
    TRY(feasibility_least_sparsity(ctx, system, &least));
    if (sparsity < least && least <= system->m)
        return FAIL(ctx, SS_ERROR_SPARSITY_TOO_LOW,
                    "sparsity %zu is too low at any horizon: A has rank %zu of %zu, so the least "
                    "sparsity that works is %zu",
                    sparsity, system->n - least, system->n, least);
    return SS_OK;
}

static ss_status too_short(context *ctx, const request *asked, size_t shortest) {
    return FAIL(ctx, SS_ERROR_HORIZON_TOO_SHORT,
                "horizon %zu is too short at sparsity %zu: the shortest horizon that works is %zu",
                asked->horizon, asked->sparsity, shortest);
}

static ss_status unsettled(context *ctx, const plant *system, const request *asked,
                           size_t shortest) {
    if (shortest != 0 && shortest < asked->horizon)
        return FAIL(ctx, SS_ERROR_PRECISION,
                    "over %zu steps the powers of A drown the weaker modes in rounding, so rank "
                    "and energy cannot be settled; use a shorter horizon, down to %zu",
                    asked->horizon, shortest);
    return FAIL(ctx, SS_ERROR_PRECISION,
                "the system is %s, but at sparsity %zu its %zu dimensions are too close to "
                "dependent for double precision to settle the rank; raise the sparsity, add %ss "
                "or sample more slowly",
                plant_property(system), asked->sparsity, system->n, plant_device(system));
}

static ss_status explain_varying(context *ctx, const plant *system, const request *plain,
                                 size_t shortest) {
    size_t found = 0;
    request everything = *plain;
    everything.sparsity = system->m;
    TRY(search_sparsity(ctx, system, plain, &found));
    if (found > plain->sparsity)
        return FAIL(ctx, SS_ERROR_SPARSITY_TOO_LOW,
                    "sparsity %zu is too low for these %zu steps: the least sparsity that works "
                    "is %zu",
                    plain->sparsity, plain->horizon, found);
    if (found != 0)
        return unsettled(ctx, system, plain, shortest);
    TRY(best_rank(ctx, system, &everything, &found));
    return not_controllable(ctx, system, found);
}

static ss_status cap_check(context *ctx, const plant *system, const request *asked) {
    if (asked->cap == 0 || asked->cap >= system->n)
        return SS_OK;
    return FAIL(ctx, SS_ERROR_BUDGET_TOO_TIGHT,
                "a cap of %zu activations is too low: %zu states need at least %zu", asked->cap,
                system->n, system->n);
}

ss_status feasibility_explain(context *ctx, const plant *system, const request *asked) {
    request plain = {.horizon = asked->horizon, .sparsity = asked->sparsity};
    request longest = {.horizon = size_max(asked->horizon, longest_horizon(system)),
                       .sparsity = asked->sparsity};
    size_t found = 0;
    NEEDS(ctx, best_rank(ctx, system, &longest, &found));
    if (!system->steps)
        TRY(feasibility_require(ctx, system, asked->sparsity));
    TRY(context_memory(ctx));
    TRY(cap_check(ctx, system, asked));
    if (asked->budgets || asked->mask) {
        size_t unconstrained = 0;
        TRY(best_rank(ctx, system, asked, &found));
        TRY(best_rank(ctx, system, &plain, &unconstrained));
        if (found < system->n && unconstrained == system->n)
            return FAIL(ctx, SS_ERROR_BUDGET_TOO_TIGHT,
                        "under the budgets and the mask, the best schedule reaches %zu of %zu "
                        "dimensions; without them one reaches all, so loosen them or add steps",
                        found, system->n);
    }
    TRY(search_horizon(ctx, system, asked->sparsity, &found));
    if (found > asked->horizon)
        return too_short(ctx, asked, found);
    return system->steps ? explain_varying(ctx, system, &plain, found)
                         : unsettled(ctx, system, asked, found);
}

ss_status feasibility_check(context *ctx, const plant *system, const request *asked) {
    size_t rank = 0;
    TRY(best_rank(ctx, system, asked, &rank));
    return rank == system->n ? SS_OK : feasibility_explain(ctx, system, asked);
}

ss_status feasibility_shortest_horizon(context *ctx, const plant *system, const request *asked,
                                       size_t *horizon) {
    request longest = {.horizon = system->steps ? system->steps : system->n,
                       .sparsity = asked->sparsity};
    if (!system->steps)
        TRY(feasibility_require(ctx, system, asked->sparsity));
    TRY(cap_check(ctx, system, asked));
    TRY(search_horizon(ctx, system, asked->sparsity, horizon));
    if (*horizon != 0)
        return SS_OK;
    return system->steps ? explain_varying(ctx, system, &longest, 0)
                         : unsettled(ctx, system, &longest, 0);
}

ss_status feasibility_least_for_horizon(context *ctx, const plant *system, const request *asked,
                                        size_t *sparsity) {
    request everything = *asked;
    everything.sparsity = system->m;
    if (!system->steps)
        TRY(feasibility_require(ctx, system, system->m));
    TRY(search_sparsity(ctx, system, asked, sparsity));
    return *sparsity != 0 ? SS_OK : feasibility_explain(ctx, system, &everything);
}
