/* The entry points that bound the energy: full actuation, the lower bound and the paper's
 * guarantee. */
#include <math.h>

#include "api/job.h"
#include "api/solve.h"
#include "gramian/factor.h"
#include "gramian/metric.h"
#include "gramian/prior.h"
#include "gramian/rounding_error.h"

/* Sets up the columns, and a budget that lets every actuator be on at every step. */
static ss_status everything(context *ctx, const ss_system *system, const ss_options *options,
                            request *asked, column_source *source, budget *matroid) {
    TRY(call_check_one_plant(ctx, system));
    TRY(job_request(ctx, system, SIZE_MAX, options, asked));
    TRY(request_check_system(ctx, &system->model, SS_FOR_ENERGY));
    TRY(request_check_costs(ctx, asked, SS_FOR_ENERGY));
    TRY(call_reserve(ctx, 0));
    asked->option[OPTION_MAX_ACTIVATIONS] = (option_value){0};
    TRY(budget_create(ctx, &system->model, asked, matroid));
    TRY(columns_create(ctx, &system->model, asked->horizon, request_reals(asked, OPTION_COSTS),
                       true, source));
    return prior_add(ctx, prior_of(asked), source);
}

/* The average energy with every allowed actuator on at every step. */
static ss_status full_energy(context *ctx, const ss_system *system, const ss_options *options,
                             double *energy) {
    request asked;
    column_source source;
    budget matroid;
    verdict full;
    REQUIRE(ctx, energy);
    TRY(everything(ctx, system, options, &asked, &source, &matroid));
    TRY(verdict_on(ctx, &source, &matroid.allowed, (verdict_reader){0}, &full));
    if (!full.sound)
        return refusal_explain(ctx, &system->model, &asked, &(refusal_limits){0});
    metric_definition plain = metric_of(SS_METRIC_AVERAGE_ENERGY);
    TRY(metric_check_range(ctx, &plain, &source, full.energy));
    *energy = verdict_unscaled(&source, full.energy);
    return SS_OK;
}

ss_status ss_fully_actuated_energy(const ss_system *system, const ss_options *options,
                                   ss_workspace *ws, double *energy) {
    call frame;
    return call_end(&frame, full_energy(call_begin(&frame, ws, options), system, options, energy));
}

/* Runs the optimizer's bounds without its search. */
static ss_status lower_bound(context *ctx, const ss_system *system, size_t sparsity,
                             const ss_options *options, double *bound) {
    problem work;
    REQUIRE(ctx, bound);
    solver how;
    TRY(attempt_prepare(ctx, system, SS_METHOD_OPTIMIZE, sparsity, options, &how));
    how.extent = SOLVE_BOUND;
    TRY(call_reserve(ctx, solve_memory(ctx, &how)));
    TRY(solve_run(ctx, &how, &work));
    *bound = work.goal.kind->report(&work, work.best.bound);
    if (*bound == INFINITY)
        return FAIL(ctx, SS_ERROR_PRECISION,
                    "the bound is outside the range of a double; rescale B or the costs");
    return SS_OK;
}

ss_status ss_lower_bound(const ss_system *system, size_t sparsity, const ss_options *options,
                         ss_workspace *ws, double *bound) {
    call frame;
    context *ctx = call_begin(&frame, ws, options);
    return call_end(&frame, lower_bound(ctx, system, sparsity, options, bound));
}

/* Of the Gramian with every allowed actuator on at every step. */
static ss_status largest_eigenvalue(context *ctx, const ss_system *system,
                                    const ss_options *options, double *largest) {
    request asked;
    column_source source;
    budget matroid;
    TRY(everything(ctx, system, options, &asked, &source, &matroid));
    matrix t = dense_take(ctx, source.n, source.n);
    matrix scratch = dense_take(ctx, decompose_norm_rows(source.n), source.n);
    TRY(context_memory(ctx));
    TRY(rounding_of_states(ctx, &source, &matroid.allowed, scratch.data)); /* refuses an overflow */
    TRY(factor_build(ctx, &source, &matroid.allowed, t));
    *largest = ldexp(decompose_norm(ctx, t, scratch), 2 * source.exponent);
    return SS_OK;
}

/* The paper's alpha, beta and bound on the greedy's energy, in that order. */
static ss_status guarantee(context *ctx, const ss_system *system, const ss_options *options,
                           double epsilon, double optimal_energy, double *const outputs[3]) {
    double largest = 0;
    if (!(epsilon > 0 && isfinite(epsilon) && optimal_energy >= 0 && isfinite(optimal_energy)))
        return FAIL(
            ctx, SS_ERROR_ARGUMENT,
            "epsilon must be positive and the optimal energy not negative, both finite, not "
            "%g and %g",
            epsilon, optimal_energy);
    if (options && (request_metric(&options->given) != SS_METRIC_AVERAGE_ENERGY ||
                    request_has(&options->given, OPTION_TRANSITION_END)))
        return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                    "the paper's guarantee is for the average energy, and has no meaning for "
                    "another metric or for transitions");
    TRY(largest_eigenvalue(ctx, system, options, &largest));
    double alpha = epsilon / (epsilon + largest);
    double beta = fmin(alpha / 2, alpha / (1 + alpha));
    double values[] = {alpha, beta,
                       (1 - beta) * (double)system->model.p / epsilon + beta * optimal_energy};
    for (size_t i = 0; i < 3; i++)
        if (outputs[i])
            *outputs[i] = values[i];
    return SS_OK;
}

ss_status ss_greedy_guarantee(const ss_system *system, const ss_options *options, double epsilon,
                              double optimal_energy, ss_workspace *ws, double *alpha, double *beta,
                              double *bound) {
    call frame;
    context *ctx = call_begin(&frame, ws, options);
    return call_end(&frame, guarantee(ctx, system, options, epsilon, optimal_energy,
                                      (double *[]){alpha, beta, bound}));
}
