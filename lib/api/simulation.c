/* The simulation handle, and a planner's simulation on its own model. */
#include "control/simulation.h"

#include <math.h>

#include "api/job.h"
#include "api/planner.h"
#include "request/option_store.h"

/* The tables that a run gives. */
enum {
    STATES,
    INPUTS,
    COMMANDS,
    ESTIMATES,
    OUTPUTS,
    SET_POINTS,
    STATUSES,
    COSTS,
    BREACHES,
    OFFSET,
    COST,
    RESULTS
};
static const char *const RESULT_NAMES[RESULTS] = {"states",   "inputs",     "commands", "estimates",
                                                  "outputs",  "set_points", "statuses", "costs",
                                                  "breaches", "offset",     "cost"};

static const char *const CONDITION_NAMES[GIVEN_FORECASTS] = {
    "x0",           "estimate", "reference", "disturbance", "load", "process_noise",
    "sensor_noise", "loss",     "fails_at"};

struct ss_simulation {
    arena home;                    /* the memory that it owns */
    simulation_job job;            /* the conditions, and where the results go */
    loop_model truth;              /* the tables of the true plant, if one was given */
    arena conditions[GIVEN_KINDS]; /* each holds one table */
    arena of_results;              /* holds the results of the last run */
    series results[RESULTS];       /* their sizes and values, by kind */
};

static ss_status check_steps(context *ctx, size_t steps) {
    if (steps == 0 || steps > SS_MAX_COLUMNS)
        return FAIL(ctx, SS_ERROR_ARGUMENT, "a simulation takes from 1 to %d steps, not %zu",
                    SS_MAX_COLUMNS, steps);
    return SS_OK;
}

/* Makes the handle, with a copy of the true plant if one is given. */
static ss_status create(context *ctx, const ss_system *truth, size_t steps, ss_simulation **out) {
    REQUIRE(ctx, out);
    *out = NULL;
    TRY(check_steps(ctx, steps));
    TRY(truth ? call_check_one_plant(ctx, truth) : SS_OK);
    if (truth && truth->model.sensors)
        return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                    "a system of sensors alone has no inputs to simulate a loop with");
    arena home = call_home(ctx);
    ss_simulation *own = arena_take(&home, 1, sizeof *own);
    if (own && truth)
        own_loop_take_plant(&truth->model, &home, &own->truth);
    TRY(call_settle_home(ctx, &home, SS_OK));
    /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): a home that refused has failed above */
    own->home = home;
    own->job = (simulation_job){steps, .truth = truth ? &own->truth : NULL};
    *out = own;
    return SS_OK;
}

ss_status ss_simulation_create(const ss_system *truth, size_t steps, ss_workspace *ws,
                               ss_simulation **out) {
    call frame;
    return call_end(&frame, create(call_begin(&frame, ws, NULL), truth, steps, out));
}

/* ---- The conditions ---- */

static const char *name_of(size_t kind) {
    if (kind < GIVEN_FORECASTS)
        return CONDITION_NAMES[kind];
    return option_row_of(planner_forecast_option((forecast_kind)(kind - GIVEN_FORECASTS)))
        ->info.name;
}

/* Looks a condition of the simulation up by its name. A refusal lists the names. */
static ss_status find_condition(context *ctx, const char *name, size_t *kind) {
    REQUIRE(ctx, name);
    for (*kind = 0; *kind < GIVEN_KINDS; ++*kind)
        if (strcmp(name, name_of(*kind)) == 0)
            return SS_OK;
    context_describe(ctx->message, "a simulation has no \"%.100s\"; the names are", name);
    for (size_t known = 0; known < GIVEN_KINDS; known++)
        context_add_text(ctx->message, "%s %s", known > 0 ? "," : "", name_of(known));
    return SS_ERROR_ARGUMENT;
}

/* A forecast's values are checked by the planner, as their steps come. */
static ss_status check_entries(context *ctx, size_t kind, series given) {
    for (size_t i = 0; i < given.rows * given.columns && kind < GIVEN_FORECASTS; i++) {
        double value = given.values[i];
        const char *wanted = NULL;
        if (kind == GIVEN_LOSS && !(value >= 0 && value <= 1))
            wanted = "a chance from 0 to 1";
        else if (kind == GIVEN_FAILS_AT && !(value >= 0))
            wanted = "a step from 0, or infinity for never";
        else if (kind != GIVEN_FAILS_AT && !real_is_usable(value))
            wanted = "finite";
        if (wanted)
            return FAIL(ctx, isfinite(value) ? SS_ERROR_ARGUMENT : SS_ERROR_NOT_FINITE,
                        "the %s is %g at row %zu, column %zu (counting from 0), and must be %s",
                        name_of(kind), value, i / given.columns, i % given.columns, wanted);
    }
    return SS_OK;
}

/* Keeps a copy of one condition's table. NULL clears it. */
static ss_status set_condition(context *ctx, ss_simulation *simulation, const char *name,
                               series given) {
    size_t kind = 0;
    REQUIRE(ctx, simulation);
    TRY(find_condition(ctx, name, &kind));
    if (given.values && (given.rows == 0 || given.columns == 0 || given.columns > SS_MAX_COLUMNS))
        return FAIL(ctx, SS_ERROR_ARGUMENT, "the %s is %zu by %zu; pass NULL to clear it", name,
                    given.rows, given.columns);
    arena home = call_home(ctx);
    double *copy =
        given.values ? arena_take(&home, given.rows, given.columns * sizeof *copy) : NULL;
    TRY(call_settle_home(ctx, &home, copy ? check_entries(ctx, kind, given) : SS_OK));
    arena_clear(&simulation->conditions[kind]);
    simulation->conditions[kind] = home;
    simulation->job.given[kind] = (series){0};
    if (copy)
        simulation->job.given[kind] =
            (series){given.rows, given.columns,
                     memcpy(copy, given.values, given.rows * given.columns * sizeof *copy)};
    return SS_OK;
}

ss_status ss_simulation_set(ss_simulation *simulation, const char *name, size_t rows,
                            size_t columns, const double *values, ss_workspace *ws) {
    call frame;
    return call_end(&frame, set_condition(call_begin(&frame, ws, NULL), simulation, name,
                                          (series){rows, columns, values}));
}

/* Refuses a forecast that the controller cannot take. */
static ss_status check_forecast(context *ctx, const loop_model *model, size_t kind, series given) {
    forecast_kind unused = FORECAST_FUEL;
    if (model->plan)
        return planner_check_forecast(ctx, &model->plan->stages, name_of(kind), given.columns,
                                      &unused);
    return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                "a forecast of %s has no meaning for a cycle; use the planner "
                "(ss_controller_create_predictive)",
                name_of(kind));
}

/* Refuses a condition whose size does not fit the controller. */
static ss_status check_shape(context *ctx, const loop_model *model, size_t kind, series given) {
    size_t measurements = model->sensors > 0 ? model->sensors : model->states;
    size_t columns = kind == GIVEN_SENSOR_NOISE ? measurements : model->states;
    size_t rows =
        kind == GIVEN_X0 || kind == GIVEN_ESTIMATE || kind == GIVEN_FAILS_AT ? 1 : given.rows;
    bool is_covariance = kind == GIVEN_PROCESS_NOISE || kind == GIVEN_SENSOR_NOISE;
    if (kind == GIVEN_LOSS || kind == GIVEN_FAILS_AT)
        columns = model->actuators + (given.columns > model->actuators ? measurements : 0);
    rows = is_covariance ? columns : rows;
    if (given.rows != rows || given.columns != columns)
        return FAIL(ctx, SS_ERROR_ARGUMENT, "the %s is %zu by %zu, and must be %zu by %zu",
                    name_of(kind), given.rows, given.columns, rows, columns);
    return is_covariance ? option_check_symmetric(ctx->message, name_of(kind), rows, given.values)
                         : SS_OK;
}

/* Checks the true plant and every condition against the controller. */
static ss_status check_fit(context *ctx, const simulation_job *job, const loop_model *model) {
    const loop_model *truth = job->truth;
    if (truth && (truth->states != model->states || truth->actuators != model->actuators ||
                  (truth->sensors > 0 && truth->sensors != model->sensors)))
        return FAIL(ctx, SS_ERROR_ARGUMENT,
                    "the true plant has %zu states, %zu actuators and %zu sensors, and the "
                    "controller's has %zu, %zu and %zu",
                    truth->states, truth->actuators, truth->sensors, model->states,
                    model->actuators, model->sensors);
    for (size_t kind = 0; kind < GIVEN_KINDS; kind++)
        if (job->given[kind].rows > 0)
            TRY((kind < GIVEN_FORECASTS ? check_shape : check_forecast)(ctx, model, kind,
                                                                        job->given[kind]));
    return SS_OK;
}

/* ---- The run ---- */

/* Every entry starts as NaN, which is what the steps after a divergence keep. */
static void take_results(ss_simulation *own, const own_loop *loop, double *tables[RESULTS]) {
    const loop_model *model = &loop->model;
    size_t steps = own->job.steps;
    size_t constraints = model->plan ? stages_rows_of(&model->plan->stages, ROW_CONSTRAINT) : 0;
    const series shapes[RESULTS] = {[STATES] = {steps + 1, model->states, NULL},
                                    [INPUTS] = {steps, model->actuators, NULL},
                                    [COMMANDS] = {steps, model->actuators, NULL},
                                    [ESTIMATES] = {steps, model->states, NULL},
                                    [OUTPUTS] = {steps + 1, loop->outputs, NULL},
                                    [SET_POINTS] = {steps, loop->outputs, NULL},
                                    [STATUSES] = {steps, 1, NULL},
                                    [COSTS] = {steps, 1, NULL},
                                    [BREACHES] = {steps, constraints, NULL},
                                    [OFFSET] = {1, loop->outputs, NULL},
                                    [COST] = {1, 1, NULL}};
    for (size_t i = 0; i < RESULTS; i++) {
        own->results[i] = shapes[i];
        own->results[i].values = tables[i] =
            arena_take(&own->of_results, shapes[i].rows, shapes[i].columns * sizeof(double));
        for (size_t entry = 0; tables[i] && entry < shapes[i].rows * shapes[i].columns; entry++)
            tables[i][entry] = NAN;
    }
    own->job.states = tables[STATES];
    own->job.inputs = tables[INPUTS];
    own->job.commands = tables[COMMANDS];
    own->job.estimates = tables[ESTIMATES];
    own->job.statuses = tables[STATUSES];
    own->job.costs = tables[COSTS];
    own->job.breaches = tables[BREACHES];
}

static double output_of(const own_loop *loop, size_t i, const double *x) {
    size_t n = loop->model.states;
    if (!x)
        return 0;
    return loop->output_rows ? dense_dot(loop->output_rows + i * n, x, n) : x[i];
}

/* The offset is the mean error over the second half of the run, cut to whole periods where it has
 * some. */
static void sum_up(const simulation_job *job, const own_loop *loop, double *const tables[RESULTS]) {
    static const ss_status statuses[] = {SS_OK, SS_ERROR_OUT_OF_REACH, SS_ERROR_NOT_FINITE,
                                         SS_ERROR_NONE_FOUND};
    size_t p = loop->outputs;
    size_t half = size_divide_up(job->steps, 2);
    half -= half >= loop->model.period ? half % loop->model.period : 0;
    for (size_t i = 0; i < p; i++) {
        tables[OFFSET][i] = 0;
        tables[OUTPUTS][i] = output_of(loop, i, job->states);
        for (size_t step = 0; step < job->steps; step++) {
            double y = tables[OUTPUTS][(step + 1) * p + i] =
                output_of(loop, i, job->states + (step + 1) * loop->model.states);
            double wanted = tables[SET_POINTS][step * p + i] =
                output_of(loop, i, series_row(job->given[GIVEN_REFERENCE], step));
            tables[OFFSET][i] += step + half >= job->steps ? (y - wanted) / (double)half : 0;
        }
    }
    for (size_t step = 0; step < job->steps_done; step++)
        job->statuses[step] = statuses[(size_t)job->statuses[step]];
    *tables[COST] = job->mean_cost;
}

/* Runs it under the call's time limit and progress. */
static ss_status run_watched(context *ctx, own_loop *loop, const law_weights *weights,
                             simulation_job *job) {
    solve_watch watch = {.ctx = ctx, .plan = loop->run.plan};
    if (watch.plan)
        planner_watch(&watch);
    ss_status status = simulation_run(ctx, loop, weights, job);
    if (watch.plan)
        planner_unwatch(&watch);
    return status;
}

/* Simulates the loop, and then puts the controller back as it was. */
static ss_status run(context *ctx, ss_simulation *simulation, ss_controller *controller,
                     const ss_options *options) {
    REQUIRE(ctx, simulation);
    REQUIRE(ctx, controller);
    own_loop *loop = controller->loop;
    request asked = job_options(options);
    simulation_job *job = &simulation->job;
    double *tables[RESULTS];
    arena_clear(&simulation->of_results);
    memset(simulation->results, 0, sizeof simulation->results);
    TRY(check_fit(ctx, job, &loop->model));
    TRY(call_reserve(ctx, 0));
    memory_pools before = own_loop_take_copy(ctx->pool, loop);
    TRY(context_memory(ctx));
    simulation->of_results = call_home(ctx);
    take_results(simulation, loop, tables);
    ss_status status = call_settle_home(ctx, &simulation->of_results, SS_OK);
    if (status == SS_OK) {
        job->seed = request_seed(&asked);
        job->steps_done = 0;
        own_loop_copy(&loop->kept, &before);
        status = run_watched(ctx, loop, &controller->weights, job);
        own_loop_copy(&before, &loop->kept);
        sum_up(job, loop, tables);
    }
    if (controller->planner)
        controller->planner->has_plan = false;
    if (status != SS_OK && status != SS_ERROR_OUT_OF_REACH && status != SS_ERROR_NONE_FOUND &&
        status != SS_ERROR_PRECISION)
        memset(simulation->results, 0, sizeof simulation->results);
    return status;
}

ss_status ss_simulation_run(ss_simulation *simulation, ss_controller *controller,
                            const ss_options *options, ss_workspace *ws) {
    call frame;
    return call_end(&frame, run(call_begin(&frame, ws, options), simulation, controller, options));
}

const double *ss_simulation_result(const ss_simulation *simulation, const char *name, size_t *rows,
                                   size_t *columns) {
    series found = {0};
    for (size_t i = 0; simulation && name && i < RESULTS; i++)
        if (strcmp(name, RESULT_NAMES[i]) == 0)
            found = simulation->results[i];
    if (rows)
        *rows = found.rows;
    if (columns)
        *columns = found.columns;
    return found.columns > 0 ? found.values : NULL;
}

void ss_simulation_destroy(ss_simulation *simulation) {
    if (!simulation)
        return;
    for (size_t kind = 0; kind < GIVEN_KINDS; kind++)
        arena_clear(&simulation->conditions[kind]);
    arena_clear(&simulation->of_results);
    arena home = simulation->home;
    arena_clear(&home);
}

/* ---- A planner on its own model ---- */

/* Simulates a planner on its own model, with the options' process noise. */
static ss_status simulate_planner(context *ctx, ss_planner *planner, const ss_options *options,
                                  simulation_job *job) {
    const double *x0 = job->given[GIVEN_X0].values;
    const double *states = job->states;
    const double *inputs = job->inputs;
    REQUIRE(ctx, planner);
    REQUIRE(ctx, x0);
    REQUIRE(ctx, states);
    REQUIRE(ctx, inputs);
    TRY(planner_check_free(ctx, planner));
    TRY(check_steps(ctx, job->steps));
    size_t n = planner->loop.model.states;
    request asked = job_options(options);
    option_value noise = asked.option[OPTION_PROCESS_NOISE];
    if (noise.rows > 0 && noise.rows != n)
        return FAIL(ctx, SS_ERROR_ARGUMENT,
                    "the process noise V is for %zu states, and the job has %zu", noise.rows, n);
    job->seed = request_seed(&asked);
    job->given[GIVEN_PROCESS_NOISE] = (series){noise.rows, noise.rows, noise.entries};
    for (condition kind = GIVEN_X0; kind <= GIVEN_DISTURBANCE; kind++) {
        series *given = &job->given[kind];
        *given =
            (series){kind == GIVEN_X0 ? 1 : job->steps * (given->values != NULL), n, given->values};
        TRY(call_check_finite(ctx, name_of(kind), given->values, given->rows * n));
    }
    TRY(call_reserve(ctx, 0));
    ss_status status = run_watched(ctx, &planner->loop, NULL, job);
    ss_planner_reset(planner);
    return status;
}

/* NOLINTBEGIN(readability-non-const-parameter): the results are written through `job` */
ss_status ss_planner_simulate(ss_planner *planner, size_t steps, const double *x0,
                              const double *reference, const double *disturbance,
                              const ss_options *options, ss_workspace *ws, double *states,
                              double *inputs, double *cost) {
    call frame;
    simulation_job job = {steps,
                          .given = {[GIVEN_X0].values = x0,
                                    [GIVEN_REFERENCE].values = reference,
                                    [GIVEN_DISTURBANCE].values = disturbance},
                          .states = states, .inputs = inputs};
    ss_status status = simulate_planner(call_begin(&frame, ws, options), planner, options, &job);
    if (cost && job.steps_done == steps)
        *cost = job.mean_cost;
    return call_end(&frame, status);
}
/* NOLINTEND(readability-non-const-parameter) */
