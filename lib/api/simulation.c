/* Simulates a planner's closed loop, under noise. */
#include "api/job.h"
#include "api/planner.h"
#include "base/decompose.h"
#include "base/random.h"

typedef struct loop_run {
    size_t steps;
    loop_sample given; /* with a row for each of those */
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

/* What the last step cost, with Q on the error of the state x that it led to. */
static double step_cost(const control_loop *controls, loop_sample sample, const double *x) {
    const stage_model *model = &controls->model->plan->stages;
    size_t n = model->own_states;
    double cost = 0;
    for (size_t j = 0; j < model->actuators; j++)
        cost += model->costs[j] * controls->sent[j] * controls->sent[j] +
                controls->model->plan->defaults[FORECAST_FUEL][j] * fabs(controls->sent[j]);
    for (size_t i = 0; i < n; i++) {
        double weighted = 0;
        for (size_t l = i; l < n; l++)
            weighted += model->q_root[triangle_row(model->states, i) + l] *
                        (x[l] - (sample.reference ? sample.reference[l] : 0));
        cost += weighted * weighted;
    }
    for (size_t row = model->first_row[ROW_BAND]; row < model->first_row[ROW_END]; row++) {
        size_t band = row - model->first_row[ROW_BAND];
        double y = solver_inputs(&controls->plan->inputs, 0)[model->actuators + row];
        if (row < model->first_row[ROW_SQUARE]) {
            y = dense_dot(model->on_next + row * n, x, n) -
                (sample.reference ? dense_dot(model->on_next + row * n, sample.reference, n) : 0);
            y -= real_clamp(y, model->band_lower[band], model->band_upper[band]);
        }
        cost += model->row_weights[row] * y * y;
    }
    return cost;
}

/* At each step: plans, applies the first inputs, moves the plant with noise, and adds up the cost.
 */
static ss_status run_loop(context *ctx, control_loop *controls, const request *asked,
                          loop_run run) {
    size_t n = controls->model->states;
    size_t missed = 0;
    random_stream stream = {request_seed(asked)};
    matrix noise;
    TRY(take_noise(ctx, asked, n, &noise));
    memmove(run.states, run.given.measured, n * sizeof(double));
    for (size_t step = 0; step < run.steps; step++) {
        double *x = run.states + step * n;
        loop_sample sample = {x, run.given.reference ? run.given.reference + step * n : NULL,
                              run.given.disturbance ? run.given.disturbance + step * n : NULL,
                              run.steps - step};
        TRY(context_progress(ctx, (double)step / (double)run.steps));
        loop_status status =
            loop_step(controls, sample, run.inputs + step * controls->model->actuators);
        if (status == LOOP_BAD_SAMPLE)
            return FAIL(ctx, SS_ERROR_PRECISION,
                        "the loop diverges: at step %zu its cost overflows double precision", step);
        if (status == LOOP_NONE_ALLOWED)
            return planner_report(ctx, controls->plan, controls->result, 0, NAN);
        missed += status == LOOP_OUT_OF_REACH;
        memcpy(x + n, solver_state(&controls->plan->inputs, 1), n * sizeof *x);
        for (size_t i = 0; i < noise.rows; i++)
            dense_add(x + n, dense_row(noise, i), n, random_normal(&stream));
        *run.cost += step_cost(controls, sample, x + n) / (double)run.steps;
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
    const double *x0 = run.given.measured;
    const double *states = run.states;
    const double *inputs = run.inputs;
    REQUIRE(ctx, planner);
    REQUIRE(ctx, x0);
    REQUIRE(ctx, states);
    REQUIRE(ctx, inputs);
    if (run.steps == 0 || run.steps > SS_MAX_COLUMNS)
        return FAIL(ctx, SS_ERROR_ARGUMENT, "a simulation takes from 1 to %d steps, not %zu",
                    SS_MAX_COLUMNS, run.steps);
    size_t n = planner->loop.model.states;
    loop_sample given = run.given;
    request asked = job_options(options);
    double cost = 0;
    TRY(call_check_finite(ctx, "x0", x0, n));
    TRY(call_check_target(ctx, given, run.steps * n));
    TRY(call_reserve(ctx, 0));
    run.cost = run.cost ? run.cost : &cost;
    *run.cost = 0;
    ss_planner_reset(planner);
    solve_watch watch = {.ctx = ctx, .plan = planner->loop.run.plan};
    planner_watch(&watch);
    ss_status status = run_loop(ctx, &planner->loop.run, &asked, run);
    planner_unwatch(&watch);
    ss_planner_reset(planner);
    return status;
}

/* NOLINTBEGIN(readability-non-const-parameter): the results are written through `run` */
ss_status ss_planner_simulate(ss_planner *planner, size_t steps, const double *x0,
                              const double *reference, const double *disturbance,
                              const ss_options *options, ss_workspace *ws, double *states,
                              double *inputs, double *cost) {
    call frame;
    loop_run run = {steps, {x0, reference, disturbance, steps}, states, inputs, cost};
    return call_end(&frame, simulate(call_begin(&frame, ws, options), planner, options, run));
}
/* NOLINTEND(readability-non-const-parameter) */
