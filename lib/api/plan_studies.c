/* The entry points that use a planner away from real time: a simulation of its loop, the horizon
 * that reaches an end, the state that goes with given outputs, and the test of one-way actuators.
 */
#include "api/job.h"
#include "api/planner.h"
#include "base/decompose.h"
#include "base/random.h"
#include "planner/one_way.h"
#include "runtime/plan_cost.h"

/* A horizon is sought up to this many times the one that was given, while a plan has no more than
 * this many choices. That takes a few seconds. */
enum { MOST_LONGER = 64, MOST_CHOICES = 600 };

/* What picks one steady state out of many, as a share of the equations' own weight. */
static const double TIE_BREAK = 1e-10;

/* ---- The closed loop ---- */

typedef struct loop_run {
    size_t steps;
    plan_target given; /* with a row for each of those */
    double *states, *inputs, *cost;
} loop_run;

/* The rows that a plan made at this step looks at. The last one holds for all later steps. */
static const double *look_ahead(const plan_model *model, const double *table, size_t rows,
                                size_t step, double *window) {
    size_t n = model->own_states;
    for (size_t k = 0; table && k < model->steps; k++)
        memcpy(window + k * n, table + size_min(step + k, rows - 1) * n, n * sizeof *window);
    return table ? window : NULL;
}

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
            x, look_ahead(model, run.given.reference, run.steps, step, windows),
            look_ahead(model, run.given.disturbance, run.steps, step, windows + model->steps * n)};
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

/* ---- The horizon that reaches an end ---- */

/* `given` has one row, which holds at every step. */
static ss_status reaches_in(context *ctx, const plant *system, request asked, plan_target given,
                            size_t horizon, bool *reached) {
    arena_mark mark = context_mark(ctx);
    arena home = call_home(ctx);
    plan_solver *plan = NULL;
    double *windows = TAKE(ctx, double, 2 * horizon * system->n);
    double cost = 0;
    TRY(context_memory(ctx));
    TRY(context_poll(ctx));
    asked.horizon = horizon;
    ss_status status =
        call_settle_home(ctx, &home, planner_create(ctx, system, &asked, &home, &plan));
    *reached = false;
    if (status == SS_OK) {
        plan_target target = {
            given.x, look_ahead(plan->model, given.reference, 1, 0, windows),
            look_ahead(plan->model, given.disturbance, 1, 0, windows + horizon * system->n)};
        *reached = plan_solve(plan, target, &cost) == PLAN_DONE;
        home.host_mode = ctx->pool->host_mode;
        arena_clear(&home);
    }
    return context_release_attempt(ctx, mark, status);
}

/* Doubles the horizon until a plan reaches the end, and then bisects. */
static ss_status find_horizon(context *ctx, const ss_system *system, size_t sparsity,
                              const ss_options *options, plan_target given, size_t *horizon) {
    const double *x = given.x;
    request asked;
    TRY(planner_request(ctx, system, sparsity, options, &asked));
    REQUIRE(ctx, x);
    REQUIRE(ctx, horizon);
    const plant *model = &system->model;
    TRY(call_check_finite(ctx, "x", x, model->n));
    TRY(call_check_target(ctx, given, model->n));
    TRY(call_reserve(ctx, 0));
    size_t longest = size_min(MOST_LONGER * asked.horizon, MOST_CHOICES / model->m);
    longest = size_max(asked.horizon, model->steps ? size_min(longest, model->steps) : longest);
    size_t too_short = asked.horizon - 1;
    size_t enough = asked.horizon;
    for (bool reached = false;; too_short = enough, enough = size_min(2 * enough, longest)) {
        TRY(reaches_in(ctx, model, asked, given, enough, &reached));
        if (reached)
            break;
        if (enough == longest)
            return FAIL(ctx, SS_ERROR_OUT_OF_REACH,
                        "no plan of up to %zu steps was found that reaches the end", longest);
    }
    while (enough > too_short + 1) {
        size_t between = (too_short + enough) / 2;
        bool reached = false;
        TRY(reaches_in(ctx, model, asked, given, between, &reached));
        *(reached ? &enough : &too_short) = between;
    }
    *horizon = enough;
    return SS_OK;
}

ss_status ss_horizon_to_reach(const ss_system *system, size_t sparsity, const ss_options *options,
                              const double *x, const double *reference, const double *disturbance,
                              ss_workspace *ws, size_t *horizon) {
    call frame;
    context *ctx = call_begin(&frame, ws, options);
    return call_end(&frame, find_horizon(ctx, system, sparsity, options,
                                         (plan_target){x, reference, disturbance}, horizon));
}

/* ---- A steady state ---- */

/* With z = (x, u), it minimises |(A - I) x + B u|^2 subject to C x = y, through the equations of
 * that minimum and its multipliers. */
static ss_status solve_steady(context *ctx, const plant *model, const double *outputs, double *x) {
    size_t n = model->n;
    size_t width = n + model->m;
    size_t size = width + model->p;
    matrix drift = dense_take(ctx, n, size);
    matrix equations = dense_take(ctx, size, size);
    matrix right = dense_take(ctx, size, 1);
    double *scratch = TAKE(ctx, double, 2 * size);
    TRY(context_memory(ctx));
    operator_expand(model->a, SIDE_FORWARD, drift.data, drift.ld);
    operator_expand(model->b, SIDE_FORWARD, drift.data + n, drift.ld);
    for (size_t i = 0; i < n; i++)
        dense_row(drift, i)[i] -= 1;
    dense_multiply(ctx, dense_transposed(drift, SHAPE_FULL), drift, equations);
    for (size_t i = 0; i < width; i++) {
        double *own = &dense_row(equations, i)[i];
        *own += TIE_BREAK * (*own > 0 ? *own : 1);
    }
    for (size_t i = 0; i < model->p; i++) {
        plant_output_row(model, i, dense_row(equations, width + i));
        for (size_t j = 0; j < n; j++)
            dense_row(equations, j)[width + i] = dense_row(equations, width + i)[j];
        dense_row(right, width + i)[0] = outputs[i];
    }
    bool solved = decompose_solve(ctx, equations, right, scratch);
    dense_get_column(dense_rows(right, 0, n), 0, x);
    if (solved && isfinite(dense_largest(x, n)))
        return SS_OK;
    return FAIL(ctx, SS_ERROR_PRECISION, "no state with these outputs is within double precision");
}

static ss_status steady_state(context *ctx, const ss_system *system, const double *outputs,
                              double *x) {
    TRY(call_check_one_plant(ctx, system));
    REQUIRE(ctx, outputs);
    REQUIRE(ctx, x);
    const plant *model = &system->model;
    if (model->sensors)
        return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                    "a steady state has no meaning for a system of sensors");
    TRY(call_check_finite(ctx, "outputs", outputs, model->p));
    if (!model->c) {
        memmove(x, outputs, model->n * sizeof *x);
        return SS_OK;
    }
    TRY(job_check_cycle(ctx, model, model->steps));
    TRY(call_reserve(ctx, 0));
    return solve_steady(ctx, model, outputs, x);
}

ss_status ss_system_steady_state(const ss_system *system, const double *outputs, ss_workspace *ws,
                                 double *x) {
    call frame;
    return call_end(&frame, steady_state(call_begin(&frame, ws, NULL), system, outputs, x));
}

/* ---- One-way actuators ---- */

static ss_status find_blocked(context *ctx, const ss_system *system, const ss_options *options,
                              int *found, double *direction) {
    TRY(call_check_one_plant(ctx, system));
    REQUIRE(ctx, found);
    REQUIRE(ctx, direction);
    request asked = job_options(options);
    bool blocked = false;
    asked.option[OPTION_METRIC] = (option_value){0};
    TRY(job_complete(ctx, system, system->model.m, SS_FOR_ENERGY, &asked));
    TRY(call_reserve(ctx, 0));
    TRY(one_way_find_blocked(ctx, &system->model, &asked, &blocked, direction));
    *found = blocked;
    return SS_OK;
}

ss_status ss_blocked_direction(const ss_system *system, const ss_options *options, ss_workspace *ws,
                               int *found, double *direction) {
    call frame;
    return call_end(
        &frame, find_blocked(call_begin(&frame, ws, options), system, options, found, direction));
}
