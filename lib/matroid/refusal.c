/* Looks for the cause from the most lasting to the least: the plant, the sparsity, the cap, the
 * budgets, the horizon. What is none of these is a matter of precision. */
#include "matroid/refusal.h"

#include <string.h>

#include "gramian/prior.h"
#include "matroid/feasibility.h"
#include "rank/reachable.h"

/* With outputs, a larger plant is not worth n^2 of memory to explain a refusal. */
enum { MOST_ANALYSED_STATES = 500 };

/* What a look at longer horizons may store, beyond the request's own columns. */
static const double SPARE_BYTES = 4e6;

/* When the slots are too few, a plant up to the first size is still checked for a deeper cause, and
 * one up to the second, in states and in entries of B, gets the whole explanation. Either takes
 * well under a second. */
enum {
    QUICKLY_ANALYSED_STATES = 300,
    QUICKLY_EXPLAINED_STATES = 40,
    QUICKLY_EXPLAINED_ENTRIES = 4000
};

const char *refusal_ask_less(const plant *system) {
    if (system->sensors)
        return "give a prior covariance";
    return system->c ? "ask for fewer outputs or give them tolerances"
                     : "ask only for the outputs that matter or give tolerances";
}

bool refusal_is_certain(context *ctx, const plant *system, const request *asked) {
    return budget_count_slots(ctx, system, asked) < prior_exact(prior_of(asked), system->p);
}

static ss_status not_controllable(context *ctx, const plant *system, size_t dimension) {
    return FAIL(ctx, SS_ERROR_NOT_CONTROLLABLE,
                "the system is not %s: all %ss together reach %zu of its %zu %s; %s, or add %ss",
                plant_property(system), plant_device(system), dimension, system->p,
                system->c ? "outputs' dimensions" : "dimensions", refusal_ask_less(system),
                plant_device(system));
}

/* Whether the plant is controllable at all, and at this sparsity given enough steps. */
static ss_status check_plant(context *ctx, const plant *system, size_t sparsity,
                             refusal_limits *least) {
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
    if (sparsity >= found || found > system->m)
        return SS_OK;
    least->sparsity = found;
    return FAIL(ctx, SS_ERROR_SPARSITY_TOO_LOW,
                "sparsity %zu is too low at any horizon, as A has rank %zu of %zu", sparsity,
                system->n - found, system->n);
}

static ss_status check_cap(context *ctx, const plant *system, const request *asked) {
    size_t cap = request_count(asked, OPTION_MAX_ACTIVATIONS);
    if (cap == 0 || cap >= system->p)
        return context_memory(ctx);
    return FAIL(ctx, SS_ERROR_BUDGET_TOO_TIGHT,
                "a cap of %zu activations is too low: %zu %ss need at least %zu", cap, system->p,
                plant_target(system), system->p);
}

static ss_status check_lasting(context *ctx, const plant *system, const request *asked,
                               refusal_limits *least) {
    if (!system->steps)
        TRY(check_plant(ctx, system, asked->sparsity, least));
    return check_cap(ctx, system, asked);
}

static ss_status too_short(context *ctx, const request *asked, size_t horizon,
                           refusal_limits *least) {
    least->horizon = horizon;
    return FAIL(ctx, SS_ERROR_HORIZON_TOO_SHORT, "horizon %zu is too short at sparsity %zu",
                asked->horizon, asked->sparsity);
}

static ss_status too_sparse(context *ctx, const plant *system, const request *asked,
                            size_t sparsity, refusal_limits *least) {
    least->sparsity = sparsity;
    return FAIL(ctx, SS_ERROR_SPARSITY_TOO_LOW, "sparsity %zu is too low for %s", asked->sparsity,
                system->steps ? "these steps" : "these outputs at any horizon");
}

static ss_status beyond_precision(context *ctx, const plant *system, const request *asked) {
    return FAIL(ctx, SS_ERROR_PRECISION,
                "the system is %s, but at sparsity %zu over %zu steps its %zu %ss are too close to "
                "dependent for double precision",
                plant_property(system), asked->sparsity, asked->horizon, system->p,
                plant_target(system));
}

/* For a request with fewer slots than outputs. */
static ss_status explain_by_counting(context *ctx, const plant *system, const request *asked,
                                     refusal_limits *least) {
    size_t steps = size_divide_up(system->p, asked->sparsity);
    size_t sparsity = size_divide_up(system->p, asked->horizon);
    if (!system->steps && system->n <= QUICKLY_ANALYSED_STATES)
        TRY(check_plant(ctx, system, asked->sparsity, least));
    TRY(check_cap(ctx, system, asked));
    if (steps <= asked->horizon)
        return FAIL(ctx, SS_ERROR_BUDGET_TOO_TIGHT,
                    "the budgets and the mask leave %zu slots, and %zu %ss need at least %zu; "
                    "loosen them or add steps",
                    budget_count_slots(ctx, system, asked), system->p, plant_target(system),
                    system->p);
    if (system->steps && steps > system->steps && sparsity <= system->m)
        return too_sparse(ctx, system, asked, sparsity, least);
    return too_short(ctx, asked, steps, least);
}

/* For a request without budgets that no horizon up to `longest` meets. */
static ss_status explain_sparsity(context *ctx, const plant *system, const request *plain,
                                  size_t longest, refusal_limits *least) {
    request trial = *plain;
    size_t found = 0;
    bool all_seen = system->steps || longest >= system->n;
    if (!all_seen && plain->horizon * plain->sparsity < system->p)
        return too_short(ctx, plain, size_divide_up(system->p, plain->sparsity), least);
    if (!all_seen || (!system->steps && (!system->c || system->continuous)))
        return beyond_precision(ctx, system, plain);
    trial.horizon = system->steps ? plain->horizon : longest;
    TRY(feasibility_least_sparsity(ctx, system, &trial, feasibility_exists, &found));
    if (found > plain->sparsity)
        return too_sparse(ctx, system, plain, found, least);
    if (found != 0 || !system->steps)
        return beyond_precision(ctx, system, plain);
    trial.sparsity = system->m;
    TRY(feasibility_rank(ctx, system, &trial, &found));
    return not_controllable(ctx, system, size_min(found, system->p - 1));
}

/* For a request that check_lasting() has passed. By the paper's bound on the horizon, n steps are
 * then enough for the whole state of a plant that does not vary. */
static bool surely_exists(const plant *system, const request *asked) {
    return !system->steps && !system->c && asked->horizon >= system->n &&
           !request_has(asked, OPTION_BUDGETS) && !request_has(asked, OPTION_MASK);
}

/* Tries the causes in turn: the plant itself, precision, the budgets and the mask, the horizon, and
 * the sparsity. */
static ss_status explain(context *ctx, const plant *system, const request *asked,
                         refusal_limits *least) {
    request plain = {.horizon = asked->horizon, .sparsity = asked->sparsity};
    size_t longest = size_max(asked->horizon, feasibility_longest_horizon(system, SPARE_BYTES));
    size_t found = 0;
    bool exists = false;
    if ((system->n > QUICKLY_EXPLAINED_STATES ||
         system->n * system->m > QUICKLY_EXPLAINED_ENTRIES) &&
        refusal_is_certain(ctx, system, asked))
        return explain_by_counting(ctx, system, asked, least);
    NEEDS(ctx, feasibility_exists(ctx, system,
                                  &(request){.horizon = longest, .sparsity = system->m}, &exists));
    TRY(check_lasting(ctx, system, asked, least));
    exists = surely_exists(system, asked);
    if (!exists)
        TRY(feasibility_exists(ctx, system, asked, &exists));
    if (exists)
        return beyond_precision(ctx, system, asked);
    if (request_has(asked, OPTION_BUDGETS) || request_has(asked, OPTION_MASK))
        TRY(feasibility_exists(ctx, system, &plain, &exists));
    if (exists) {
        TRY(feasibility_rank(ctx, system, asked, &found));
        return FAIL(ctx, SS_ERROR_BUDGET_TOO_TIGHT,
                    "under the budgets and the mask, the best schedule reaches %zu of %zu "
                    "dimensions; without them one reaches all, so loosen them or add steps",
                    size_min(found, system->p - 1), system->p);
    }
    /* Only a plant that varies can have a schedule at a shorter horizon than one that has none. */
    TRY(feasibility_shortest_horizon(ctx, system, &plain, feasibility_exists,
                                     system->steps ? 1 : asked->horizon + 1, longest, &found));
    return found > asked->horizon ? too_short(ctx, asked, found, least)
                                  : explain_sparsity(ctx, system, &plain, longest, least);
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

typedef ss_status (*refusal_check)(context *, const plant *, const request *, refusal_limits *);

/* Runs a check on the part of the plant that the prior does not cover. */
static ss_status on_exact_part(context *ctx, const plant *system, const request *asked,
                               refusal_check check, refusal_limits *least) {
    size_t exact = prior_exact(prior_of(asked), system->p);
    request bare = *asked;
    bare.option[OPTION_TOLERANCES] = bare.option[OPTION_PRIOR] = (option_value){0};
    if (exact == 0 || exact == system->p)
        return exact == 0 ? context_memory(ctx) : check(ctx, system, &bare, least);
    arena_mark mark = context_mark(ctx);
    plant part;
    ss_status status = exact_part(ctx, system, request_reals(asked, OPTION_TOLERANCES), &part);
    if (context_counting(ctx))
        part.c = system->c ? system->c : system->a; /* any C gives the count */
    else
        TRY(status);
    status = context_release(ctx, mark, check(ctx, &part, &bare, least));
    if (status != SS_OK && !context_counting(ctx)) {
        char cause[CONTEXT_MESSAGE_SIZE];
        memcpy(cause, ctx->message, sizeof cause);
        context_describe(ctx->message, "counting only the %zu outputs whose tolerance is 0, %s",
                         exact, cause);
    }
    return status;
}

ss_status refusal_explain(context *ctx, const plant *system, const request *asked,
                          refusal_limits *least) {
    TRY(on_exact_part(ctx, system, asked, explain, least));
    return FAIL(ctx, SS_ERROR_PRECISION, "next to what the %ss do over %zu steps, %s",
                plant_device(system), asked->horizon,
                system->sensors ? "the prior is lost in rounding"
                                : "the tolerances are lost in rounding");
}

ss_status refusal_at_any_horizon(context *ctx, const plant *system, const request *asked,
                                 refusal_limits *least) {
    return on_exact_part(ctx, system, asked, check_lasting, least);
}
