/* The entry points that ask what a system can do: its reach, sparsities and horizons. */
#include "api/analysis.h"

#include "api/explain.h"
#include "api/job.h"
#include "api/remedies.h"
#include "gramian/numerical_rank.h"
#include "gramian/prior.h"
#include "matroid/feasibility.h"
#include "matroid/refusal.h"
#include "rank/reachable.h"
#include "rank/staircase.h"

/* With outputs the columns are stored. A search over horizons stops before they need more than this
 * many bytes. */
static const double MOST_STORED_BYTES = 2.5e8;

ss_status analysis_refuse(context *ctx, const solver *job) {
    refusal_limits least = {0};
    ss_status status = explain_refusal(ctx, job, &least);
    return remedies_append(ctx, job, solve_memory(ctx, job), status, least);
}

/* Refuses a job that no horizon can help. It takes half of the progress that is left. */
static ss_status check_any_horizon(context *ctx, const solver *job) {
    refusal_limits least = {0};
    arena_mark mark = context_mark(ctx);
    progress_span whole = ctx->stage;
    ctx->stage = progress_part(whole, 0, 0.5);
    ss_status status = refusal_at_any_horizon(ctx, job->system, &job->asked, &least);
    ctx->stage = progress_part(whole, 0.5, 1);
    return remedies_append(ctx, job, solve_memory(ctx, job), context_release(ctx, mark, status),
                           least);
}

/* A job with no options, over the longest horizon that is worth trying. */
static solver longest_job(const plant *model, size_t sparsity) {
    return attempt_by_default(
        model, &(request){.horizon = feasibility_longest_horizon(model, MOST_STORED_BYTES),
                          .sparsity = size_min(sparsity, model->m)});
}

/* Refuses a system that is not one pair (A, B), small enough to hold dense. `what` is the question
 * that was asked of it. */
static ss_status fixed_pair(context *ctx, const ss_system *system, const char *what) {
    TRY(call_check_one_plant(ctx, system));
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

/* Finds the least sparsity that controls the outputs at some horizon. */
static ss_status least(context *ctx, const ss_system *system, size_t *sparsity) {
    REQUIRE(ctx, sparsity);
    TRY(fixed_pair(ctx, system, "the least sparsity at any horizon"));
    TRY(request_check_system(ctx, &system->model, SS_FOR_ENERGY));
    const plant *model = &system->model;
    if (!model->c || model->continuous)
        return reachable_least_sparsity(ctx, model, sparsity);
    solver job = longest_job(model, model->m);
    TRY(check_any_horizon(ctx, &job));
    TRY(feasibility_least_sparsity(ctx, model, &job.asked, feasibility_exists, sparsity));
    return *sparsity != 0 ? SS_OK : analysis_refuse(ctx, &job);
}

ss_status ss_least_sparsity(const ss_system *system, ss_workspace *ws, size_t *sparsity) {
    call frame;
    return call_end(&frame, least(call_begin(&frame, ws, NULL), system, sparsity));
}

/* The paper's bounds on the shortest horizon, from the rank of B and the degree of A's minimal
 * polynomial. */
static ss_status bounds(context *ctx, const ss_system *system, size_t sparsity, size_t *lower,
                        size_t *upper) {
    size_t rank = 0;
    size_t degree = 0;
    REQUIRE(ctx, lower);
    REQUIRE(ctx, upper);
    if (sparsity == 0)
        return FAIL(ctx, SS_ERROR_ARGUMENT, "the sparsity is 0, and must be at least 1");
    TRY(fixed_pair(ctx, system, "the paper's bound on the horizon"));
    TRY(request_check_system(ctx, &system->model, SS_FOR_ENERGY));
    const plant *model = &system->model;
    if (model->c)
        return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                    "the paper's bound on the horizon is for the whole state, and has no meaning "
                    "with outputs; ask for the shortest horizon");
    solver job = longest_job(model, sparsity);
    TRY(check_any_horizon(ctx, &job));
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

/* Whether a scheduler would find a schedule. It runs one only if cheaper tests leave that open. */
static ss_status schedules(context *ctx, const plant *model, const request *asked, bool *yes) {
    size_t exact = prior_exact(prior_of(asked), model->p);
    bool impossible = false;
    *yes = exact == 0;
    if (exact == model->p)
        TRY(feasibility_works(ctx, model, asked, yes));
    if (!*yes && exact == model->p)
        TRY(feasibility_ruled_out(ctx, model, asked, &impossible));
    solver job = attempt_by_default(model, asked);
    return *yes || impossible ? SS_OK : attempt_succeeds(ctx, &job, yes);
}

static ss_status check_is_about_rank(context *ctx, const ss_options *options) {
    if (!options || request_task(&options->given) == SS_FOR_ENERGY)
        return SS_OK;
    return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                "this asks for a controllable schedule, which the quadratic cost does not need; "
                "choose another metric");
}

/* Finds the shortest horizon at which this sparsity has a schedule. */
static ss_status shortest(context *ctx, const ss_system *system, size_t sparsity,
                          const ss_options *options, size_t *horizon) {
    request asked = job_options(options);
    REQUIRE(ctx, horizon);
    TRY(check_is_about_rank(ctx, options));
    asked = request_without_tuning(&asked);
    if (request_steps_given(&asked) > 0)
        return FAIL(
            ctx, SS_ERROR_UNSUPPORTED,
            "budgets and masks fix the horizon, so the shortest one has no meaning with them");
    if (!stated_are_simple(&asked))
        return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                    "under duty rules a longer horizon can fail where a shorter one works, so the "
                    "shortest one is not sought");
    asked.horizon = 1;
    TRY(job_complete(ctx, system, sparsity, SS_FOR_ENERGY, &asked));
    TRY(call_reserve(ctx, 0));
    const plant *model = &system->model;
    asked.horizon = feasibility_longest_horizon(model, MOST_STORED_BYTES);
    solver job = attempt_by_default(model, &asked);
    TRY(check_any_horizon(ctx, &job));
    TRY(feasibility_shortest_horizon(ctx, model, &asked, schedules, 1, asked.horizon, horizon));
    return *horizon != 0 ? SS_OK : analysis_refuse(ctx, &job);
}

ss_status ss_shortest_horizon(const ss_system *system, size_t sparsity, const ss_options *options,
                              ss_workspace *ws, size_t *horizon) {
    call frame;
    context *ctx = call_begin(&frame, ws, options);
    return call_end(&frame, shortest(ctx, system, sparsity, options, horizon));
}

ss_status analysis_least_sparsity(context *ctx, const solver *job, size_t *sparsity) {
    request asked = job->asked;
    asked.option[OPTION_TRANSITION_START] = asked.option[OPTION_TRANSITION_END] = (option_value){0};
    TRY(call_reserve(ctx, 0));
    if (refusal_is_certain(ctx, job->system, &asked))
        return analysis_refuse(ctx, job);
    TRY(check_any_horizon(ctx, job));
    TRY(feasibility_least_sparsity(ctx, job->system, &asked, schedules, sparsity));
    return *sparsity != 0 ? SS_OK : analysis_refuse(ctx, job);
}

/* Under duty rules the rank alone does not tell, so the scheduler is tried at each sparsity. */
static ss_status least_by_trying(context *ctx, solver job, size_t *sparsity) {
    TRY(call_reserve(ctx, 0));
    for (job.asked.sparsity = 1;; job.asked.sparsity++) {
        bool works = false;
        TRY(attempt_succeeds(ctx, &job, &works));
        *sparsity = works ? job.asked.sparsity : 0;
        if (works || job.asked.sparsity == job.system->m)
            return works ? SS_OK : analysis_refuse(ctx, &job);
    }
}

static ss_status least_for_horizon(context *ctx, const ss_system *system, const ss_options *options,
                                   size_t *sparsity) {
    request asked;
    REQUIRE(ctx, sparsity);
    TRY(check_is_about_rank(ctx, options));
    TRY(job_request(ctx, system, SIZE_MAX, options, &asked));
    solver job = attempt_by_default(&system->model, &asked);
    return stated_are_simple(&asked) ? analysis_least_sparsity(ctx, &job, sparsity)
                                     : least_by_trying(ctx, job, sparsity);
}

ss_status ss_least_sparsity_for_horizon(const ss_system *system, const ss_options *options,
                                        ss_workspace *ws, size_t *sparsity) {
    call frame;
    context *ctx = call_begin(&frame, ws, options);
    return call_end(&frame, least_for_horizon(ctx, system, options, sparsity));
}
