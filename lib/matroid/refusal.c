/* Looks for the cause from the most lasting to the least: the plant, the sparsity, the cap, the
 * budgets, the horizon. What is none of these is a matter of precision. */
#include "matroid/refusal.h"

#include <math.h>

#include "matroid/feasibility.h"
#include "matroid/remedies.h"
#include "rank/reachable.h"

/* With outputs, a larger plant is not worth n^2 of memory to explain a refusal. */
enum { MOST_ANALYSED_STATES = 500 };

/* What a look at longer horizons may store, beyond the request's own columns. */
static const double SPARE_BYTES = 4e6;

static ss_status not_controllable(context *ctx, const plant *system, size_t dimension) {
    return FAIL(ctx, SS_ERROR_NOT_CONTROLLABLE,
                "the system is not %s: all %ss together reach %zu of its %zu %s; %s, or add %ss",
                plant_property(system), plant_device(system), dimension, system->p,
                system->c ? "outputs' dimensions" : "dimensions", remedies_ask_less(system),
                plant_device(system));
}

static ss_status check_plant(context *ctx, const plant *system, size_t sparsity) {
    size_t found = 0;
    if (system->c && system->n > MOST_ANALYSED_STATES && !system->continuous) {
        TRY(reachable_first_cut_off(ctx, system, &found));
        if (found == system->p)
            return SS_OK;
        return FAIL(
            ctx, SS_ERROR_NOT_CONTROLLABLE,
            "the system is not controllable: no path leads from any actuator to output %zu, "
            "counting from 0; leave it out, give it a tolerance, or add actuators",
            found);
    }
    if (!system->c)
        NEEDS(ctx, reachable_least_sparsity(ctx, system, &found));
    TRY(reachable_dimension(ctx, system, &found, NULL));
    if (found < system->p)
        return not_controllable(ctx, system, found);
    if (system->c)
        return SS_OK;
    TRY(reachable_least_sparsity(ctx, system, &found));
    if (sparsity < found && found <= system->m)
        return FAIL(ctx, SS_ERROR_SPARSITY_TOO_LOW,
                    "sparsity %zu is too low at any horizon: A has rank %zu of %zu, so the least "
                    "sparsity that works is %zu",
                    sparsity, system->n - found, system->n, found);
    return SS_OK;
}

static ss_status check_lasting(context *ctx, const plant *system, const request *asked) {
    if (!system->steps)
        TRY(check_plant(ctx, system, asked->sparsity));
    if (asked->cap == 0 || asked->cap >= system->p)
        return context_memory(ctx);
    return FAIL(ctx, SS_ERROR_BUDGET_TOO_TIGHT,
                "a cap of %zu activations is too low: %zu %ss need at least %zu", asked->cap,
                system->p, plant_target(system), system->p);
}

/* `shortest` is the least horizon at which a schedule exists, which may be beyond precision. */
static ss_status too_short(context *ctx, const plant *system, const request *asked,
                           size_t shortest) {
    request trial = {.horizon = shortest, .sparsity = asked->sparsity};
    bool works = false;
    TRY(feasibility_works(ctx, system, &trial, &works));
    if (works)
        return FAIL(
            ctx, SS_ERROR_HORIZON_TOO_SHORT,
            "horizon %zu is too short at sparsity %zu: the shortest horizon that works is %zu",
            asked->horizon, asked->sparsity, shortest);
    context_describe(
        ctx->message,
        "horizon %zu is too short at sparsity %zu: it takes %zu steps in exact arithmetic, and "
        "those are at the edge of double precision",
        asked->horizon, asked->sparsity, shortest);
    TRY(remedies_append(ctx, system, asked));
    return SS_ERROR_HORIZON_TOO_SHORT;
}

static ss_status beyond_precision(context *ctx, const plant *system, const request *asked) {
    context_describe(
        ctx->message,
        "the system is %s, but at sparsity %zu over %zu steps its %zu %ss are too close to "
        "dependent for double precision",
        plant_property(system), asked->sparsity, asked->horizon, system->p, plant_target(system));
    TRY(remedies_append(ctx, system, asked));
    return SS_ERROR_PRECISION;
}

/* For a request without budgets that no horizon up to `longest` meets. */
static ss_status explain_sparsity(context *ctx, const plant *system, const request *plain,
                                  size_t longest) {
    request trial = *plain;
    size_t found = 0;
    bool all_seen = system->steps || longest >= system->n;
    if (!all_seen && plain->horizon * plain->sparsity < system->p)
        return FAIL(ctx, SS_ERROR_HORIZON_TOO_SHORT,
                    "horizon %zu is too short at sparsity %zu: %zu outputs need at least %zu steps",
                    plain->horizon, plain->sparsity, system->p,
                    size_divide_up(system->p, plain->sparsity));
    if (!all_seen || (!system->steps && (!system->c || system->continuous)))
        return beyond_precision(ctx, system, plain);
    trial.horizon = system->steps ? plain->horizon : longest;
    TRY(feasibility_least_sparsity(ctx, system, &trial, feasibility_exists, &found));
    if (found > plain->sparsity)
        return FAIL(ctx, SS_ERROR_SPARSITY_TOO_LOW,
                    "sparsity %zu is too low for %s: the least sparsity that works is %zu",
                    plain->sparsity, system->steps ? "these steps" : "these outputs at any horizon",
                    found);
    if (found != 0 || !system->steps)
        return beyond_precision(ctx, system, plain);
    trial.sparsity = system->m;
    TRY(feasibility_rank(ctx, system, &trial, &found));
    return not_controllable(ctx, system, size_min(found, system->p - 1));
}

static ss_status explain(context *ctx, const plant *system, const request *asked) {
    request plain = {.horizon = asked->horizon, .sparsity = asked->sparsity};
    size_t longest = size_max(asked->horizon, feasibility_longest_horizon(system, SPARE_BYTES));
    size_t found = 0;
    bool exists = false;
    NEEDS(ctx, feasibility_exists(ctx, system,
                                  &(request){.horizon = longest, .sparsity = system->m}, &exists));
    NEEDS(ctx, feasibility_works(ctx, system,
                                 &(request){.horizon = size_min(longest, system->p), .sparsity = 1},
                                 &exists));
    NEEDS(ctx, remedies_append(ctx, system, asked));
    TRY(check_lasting(ctx, system, asked));
    TRY(feasibility_exists(ctx, system, asked, &exists));
    if (exists)
        return beyond_precision(ctx, system, asked);
    if (asked->budgets || asked->mask)
        TRY(feasibility_exists(ctx, system, &plain, &exists));
    if (exists) {
        TRY(feasibility_rank(ctx, system, asked, &found));
        return FAIL(ctx, SS_ERROR_BUDGET_TOO_TIGHT,
                    "under the budgets and the mask, the best schedule reaches %zu of %zu "
                    "dimensions; without them one reaches all, so loosen them or add steps",
                    size_min(found, system->p - 1), system->p);
    }
    TRY(feasibility_shortest_horizon(ctx, system, &plain, feasibility_exists, longest, &found));
    return found > asked->horizon ? too_short(ctx, system, asked, found)
                                  : explain_sparsity(ctx, system, &plain, longest);
}

/* The plant whose outputs are those with a tolerance of 0, in the workspace. */
static ss_status exact_part(context *ctx, const plant *system, const double *tolerances,
                            plant *out) {
    size_t exact = prior_exact((prior){.tolerances = tolerances}, system->p);
    size_t most = system->c ? system->c->entries : exact;
    compressed rows = {TAKE(ctx, size_t, exact + 1), TAKE(ctx, uint32_t, most),
                       TAKE(ctx, double, most)};
    linear_operator *c = TAKE(ctx, linear_operator, 1);
    compressed columns = {TAKE(ctx, size_t, system->n + 1), TAKE(ctx, uint32_t, most),
                          TAKE(ctx, double, most)};
    *out = *system;
    out->p = out->reachable = exact;
    TRY(context_memory(ctx));
    for (size_t i = 0, kept = 0, count = 0; i < system->p; i++) {
        operator_row row = {1, &(uint32_t){(uint32_t)i}, &(double){1}};
        if (tolerances[i] > 0)
            continue;
        if (system->c)
            row = operator_get_row(system->c, SIDE_FORWARD, i);
        for (size_t e = 0; e < row.count; e++, count++) {
            rows.columns[count] = (uint32_t)operator_row_column(row, e);
            rows.values[count] = row.values[e];
        }
        rows.starts[++kept] = count;
    }
    operator_transpose(rows, exact, system->n, columns);
    *c = (linear_operator){
        {{exact, system->n, .sparse = rows}, {system->n, exact, .sparse = columns}},
        rows.starts[exact]};
    out->c = c;
    return SS_OK;
}

/* Runs a check on the part of the plant that the prior does not cover. */
static ss_status on_exact_part(context *ctx, const plant *system, const request *asked,
                               ss_status (*check)(context *, const plant *, const request *)) {
    size_t exact = prior_exact(asked->given, system->p);
    request bare = *asked;
    bare.given = (prior){0};
    if (exact == 0 || exact == system->p)
        return exact == 0 ? context_memory(ctx) : check(ctx, system, &bare);
    arena_mark mark = context_mark(ctx);
    plant part;
    ss_status status = exact_part(ctx, system, asked->given.tolerances, &part);
    if (context_counting(ctx))
        part.c = system->c ? system->c : system->a; /* any C gives the count */
    else
        TRY(status);
    status = context_release(ctx, mark, check(ctx, &part, &bare));
    if (status != SS_OK)
        remedies_add_text(ctx, " (this counts only the %zu outputs whose tolerance is 0)", exact);
    return status;
}

ss_status refusal_explain(context *ctx, const plant *system, const request *asked) {
    TRY(on_exact_part(ctx, system, asked, explain));
    return FAIL(ctx, SS_ERROR_PRECISION,
                "next to what the %ss do over %zu steps, %s, or a shorter horizon",
                plant_device(system), asked->horizon,
                system->sensors ? "the prior is lost in rounding; give smaller variances"
                                : "the tolerances are lost in rounding; give larger ones");
}

ss_status refusal_at_any_horizon(context *ctx, const plant *system, const request *asked) {
    return on_exact_part(ctx, system, asked, check_lasting);
}
