/* Simulates a planner's closed loop, under noise. */
#include "api/job.h"
#include "api/planner.h"
#include "base/decompose.h"
#include "base/random.h"
#include "runtime/plan_cost.h"

typedef struct loop_run {
    size_t steps;
    plan_target given; /* with a row for each of those */
    double *states, *inputs, *cost;
} loop_run;

static ss_status take_noise(context *ctx, const request *asked, size_t n, matrix *root) {
    const double *covariance = request_reals(asked, OPTION_PROCESS_NOISE);
    *root = dense_take(ctx, covariance ? n : 0, n);
    TRY(context_memory(ctx));
    if (covariance && asked->option[OPTION_PROCESS_NOISE].rows != n)
        return FAIL(ctx, SS_ERROR_ARGUMENT,
                    "the process noise V is for %zu states, and the job has %zu",
                    asked->option[OPTION_PROCESS_NOISE].rows, n);
    return covariance ? decompose_root(ctx, "the process noise V", covariance, *root) : SS_OK;
}

/* At each step: plans, applies the first inputs, moves the plant with noise, and adds up the cost.
 */
static ss_status run_loop(context *ctx, plan_solver *plan, const request *asked, loop_run run) {
    const plan_model *model = plan->model;
    size_t n = model->own_states;
    size_t missed = 0;
    random_stream stream = {request_seed(asked)};
    double *windows = TAKE(ctx, double, 2 * model->steps * n + model->states);
    matrix noise;
    TRY(take_noise(ctx, asked, n, &noise));
    double *error = windows + 2 * model->steps * n;
    memmove(run.states, run.given.x, n * sizeof(double));
    for (size_t step = 0; step < run.steps; step++) {
        double *x = run.states + step * n;
        double *u = run.inputs + step * model->actuators;
        double planned = 0;
        plan_target target = {
            x, planner_look_ahead(model, run.given.reference, run.steps, step, windows),
            planner_look_ahead(model, run.given.disturbance, run.steps, step,
                               windows + model->steps * n)};
        TRY(context_progress(ctx, (double)step / (double)run.steps));
        plan_outcome outcome = plan_solve(plan, target, &planned);
        if (outcome == PLAN_OVERFLOW)
            return FAIL(ctx, SS_ERROR_PRECISION,
                        "the loop diverges: at step %zu its cost overflows double precision", step);
        if (outcome == PLAN_NONE_ALLOWED)
            return planner_report(ctx, plan, outcome, 0);
        missed += outcome == PLAN_OUT_OF_REACH;
        memcpy(u, plan->best_values, model->actuators * sizeof *u);
        memcpy(x + n, plan->path + model->states, n * sizeof *x);
        for (size_t i = 0; i < noise.rows; i++)
            dense_add(x + n, dense_row(noise, i), n, random_normal(&stream));
        for (size_t i = 0; i < n; i++)
            error[i] = x[n + i] - (target.reference ? target.reference[i] : 0);
        *run.cost += plan_step_cost(model, model->q, u, error) / (double)run.steps;
        plan_advance(plan);
    }
    if (missed == 0)
        return SS_OK;
    return FAIL(
        ctx, SS_ERROR_OUT_OF_REACH,
        "at %zu of %zu steps the exact end was out of reach, and the nearest plan was applied",
        missed, run.steps);
}

/* Checks the arguments and runs the loop. The planner is reset before and after. */
static ss_status simulate(context *ctx, ss_planner *planner, const ss_options *options,
                          loop_run run) {
    const double *x0 = run.given.x;
    const double *states = run.states;
    const double *inputs = run.inputs;
    REQUIRE(ctx, planner);
    REQUIRE(ctx, x0);
    REQUIRE(ctx, states);
    REQUIRE(ctx, inputs);
    if (run.steps == 0 || run.steps > SS_MAX_COLUMNS)
        return FAIL(ctx, SS_ERROR_ARGUMENT, "a simulation takes from 1 to %d steps, not %zu",
                    SS_MAX_COLUMNS, run.steps);
    size_t n = planner->plan->model->own_states;
    plan_target given = run.given;
    request asked = job_options(options);
    double cost = 0;
    TRY(call_check_finite(ctx, "x0", x0, n));
    TRY(call_check_target(ctx, given, run.steps * n));
    TRY(call_reserve(ctx, 0));
    run.cost = run.cost ? run.cost : &cost;
    *run.cost = 0;
    ss_planner_reset(planner);
    ss_status status = run_loop(ctx, planner->plan, &asked, run);
    ss_planner_reset(planner);
    return status;
}

/* NOLINTBEGIN(readability-non-const-parameter): the results are written through `run` */
ss_status ss_planner_simulate(ss_planner *planner, size_t steps, const double *x0,
                              const double *reference, const double *disturbance,
                              const ss_options *options, ss_workspace *ws, double *states,
                              double *inputs, double *cost) {
    call frame;
    loop_run run = {steps, {x0, reference, disturbance}, states, inputs, cost};
    return call_end(&frame, simulate(call_begin(&frame, ws, options), planner, options, run));
}
/* NOLINTEND(readability-non-const-parameter) */
