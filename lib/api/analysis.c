/* The entry points that ask what a system can do: its reach, sparsities and horizons. */
#include "api/request.h"
#include "api/solve.h"
#include "gramian/numerical_rank.h"
#include "matroid/feasibility.h"
#include "matroid/refusal.h"
#include "rank/reachable.h"
#include "rank/staircase.h"

/* A search over horizons stops before the columns of a system with outputs take more. */
static const double MOST_STORED_BYTES = 2.5e8;

static ss_status fixed_pair(context *ctx, const ss_system *system, const char *what) {
    REQUIRE(ctx, system);
    if (system->model.steps)
        return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                    "%s has no meaning for a time-varying system; ask for the shortest horizon, or "
                    "the least sparsity for a horizon",
                    what);
    if (system->model.n > SS_MAX_STATES)
        return FAIL(ctx, SS_ERROR_TOO_LARGE,
                    "%s needs matrices of n^2 entries, and the limit for that is %d states; with "
                    "outputs, ask for the least sparsity for a horizon",
                    what, SS_MAX_STATES);
    return call_reserve(ctx, 0);
}

static ss_status reach(context *ctx, const ss_system *system, size_t *dimension) {
    REQUIRE(ctx, dimension);
    TRY(fixed_pair(ctx, system, "the reachable subspace"));
    return reachable_dimension(ctx, &system->model, dimension, NULL);
}

ss_status ss_reachable_dimension(const ss_system *system, ss_workspace *ws, size_t *dimension) {
    call frame;
    return call_end(&frame, reach(call_begin(&frame, ws, NULL), system, dimension));
}

static ss_status unreachable(context *ctx, const ss_system *system, double *basis, size_t *count) {
    size_t dimension = 0;
    REQUIRE(ctx, basis);
    REQUIRE(ctx, count);
    TRY(fixed_pair(ctx, system, "the reachable subspace"));
    TRY(reachable_dimension(ctx, &system->model, &dimension, basis));
    *count = system->model.p - dimension;
    return SS_OK;
}

ss_status ss_unreachable_basis(const ss_system *system, ss_workspace *ws, double *basis,
                               size_t *count) {
    call frame;
    return call_end(&frame, unreachable(call_begin(&frame, ws, NULL), system, basis, count));
}

static ss_status least(context *ctx, const ss_system *system, size_t *sparsity) {
    REQUIRE(ctx, sparsity);
    TRY(fixed_pair(ctx, system, "the least sparsity at any horizon"));
    const plant *model = &system->model;
    if (!model->c || model->continuous)
        return reachable_least_sparsity(ctx, model, sparsity);
    request longest = {.horizon = feasibility_longest_horizon(model, MOST_STORED_BYTES),
                       .sparsity = model->m};
    TRY(refusal_at_any_horizon(ctx, model, &longest));
    TRY(feasibility_least_sparsity(ctx, model, &longest, feasibility_exists, sparsity));
    return *sparsity != 0 ? SS_OK : refusal_explain(ctx, model, &longest);
}

ss_status ss_least_sparsity(const ss_system *system, ss_workspace *ws, size_t *sparsity) {
    call frame;
    return call_end(&frame, least(call_begin(&frame, ws, NULL), system, sparsity));
}

static ss_status bounds(context *ctx, const ss_system *system, size_t sparsity, size_t *lower,
                        size_t *upper) {
    size_t rank = 0;
    size_t degree = 0;
    REQUIRE(ctx, lower);
    REQUIRE(ctx, upper);
    if (sparsity == 0)
        return FAIL(ctx, SS_ERROR_ARGUMENT, "the sparsity is 0, and must be at least 1");
    TRY(fixed_pair(ctx, system, "the paper's bound on the horizon"));
    const plant *model = &system->model;
    if (model->c)
        return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                    "the paper's bound on the horizon is for the whole state, and has no meaning "
                    "with outputs; ask for the shortest horizon");
    TRY(refusal_at_any_horizon(ctx, model, &(request){.sparsity = sparsity}));
    TRY(numerical_rank_of_matrix(ctx, model->b, &rank));
    TRY(staircase_degree(ctx, model, &degree));
    size_t useful = size_max(1, size_min(sparsity, rank));
    *lower = size_divide_up(model->n, useful);
    *upper =
        size_max(*lower, size_min(degree * size_divide_up(rank, useful), model->n - useful + 1));
    return SS_OK;
}

ss_status ss_horizon_bounds(const ss_system *system, size_t sparsity, ss_workspace *ws,
                            size_t *lower, size_t *upper) {
    call frame;
    return call_end(&frame, bounds(call_begin(&frame, ws, NULL), system, sparsity, lower, upper));
}

/* What the schedulers would answer, without running one where less settles it. */
static ss_status schedules(context *ctx, const plant *model, const request *asked, bool *yes) {
    size_t exact = prior_exact(asked->given, model->p);
    bool impossible = false;
    *yes = exact == 0;
    if (exact == model->p)
        TRY(feasibility_works(ctx, model, asked, yes));
    if (!*yes && exact == model->p)
        TRY(feasibility_ruled_out(ctx, model, asked, &impossible));
    return *yes || impossible ? SS_OK : solve_finds_a_schedule(ctx, model, asked, yes);
}

static ss_status check_is_about_rank(context *ctx, const ss_options *options) {
    if (!options || options->metric != SS_METRIC_QUADRATIC_COST)
        return SS_OK;
    return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                "this asks for a controllable schedule, which the quadratic cost does not need; "
                "choose another metric");
}

static ss_status shortest(context *ctx, const ss_system *system, size_t sparsity,
                          const ss_options *options, size_t *horizon) {
    request asked;
    REQUIRE(ctx, horizon);
    TRY(check_is_about_rank(ctx, options));
    if (options && (options->budgets.data || options->mask.data))
        return FAIL(
            ctx, SS_ERROR_UNSUPPORTED,
            "budgets and masks fix the horizon, so the shortest one has no meaning with them");
    ss_options one_step = options ? *options : *request_defaults();
    one_step.horizon = 1;
    one_step.start = (option_array){0};
    TRY(request_make(ctx, system, sparsity, &one_step, &asked));
    TRY(call_reserve(ctx, 0));
    const plant *model = &system->model;
    asked.horizon = feasibility_longest_horizon(model, MOST_STORED_BYTES);
    TRY(refusal_at_any_horizon(ctx, model, &asked));
    TRY(feasibility_shortest_horizon(ctx, model, &asked, schedules, asked.horizon, horizon));
    return *horizon != 0 ? SS_OK : refusal_explain(ctx, model, &asked);
}

ss_status ss_shortest_horizon(const ss_system *system, size_t sparsity, const ss_options *options,
                              ss_workspace *ws, size_t *horizon) {
    call frame;
    context *ctx = call_begin(&frame, ws, options);
    return call_end(&frame, shortest(ctx, system, sparsity, options, horizon));
}

static ss_status least_for_horizon(context *ctx, const ss_system *system, const ss_options *options,
                                   size_t *sparsity) {
    request asked;
    REQUIRE(ctx, sparsity);
    TRY(check_is_about_rank(ctx, options));
    TRY(request_make(ctx, system, SIZE_MAX, options, &asked));
    TRY(call_reserve(ctx, 0));
    asked.moves.count = 0;
    TRY(refusal_at_any_horizon(ctx, &system->model, &asked));
    TRY(feasibility_least_sparsity(ctx, &system->model, &asked, schedules, sparsity));
    return *sparsity != 0 ? SS_OK : refusal_explain(ctx, &system->model, &asked);
}

ss_status ss_least_sparsity_for_horizon(const ss_system *system, const ss_options *options,
                                        ss_workspace *ws, size_t *sparsity) {
    call frame;
    context *ctx = call_begin(&frame, ws, options);
    return call_end(&frame, least_for_horizon(ctx, system, options, sparsity));
}
