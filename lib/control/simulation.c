/* At each step: the sensors are read, the loop decides, the frames that are not lost arrive, and
 * the true plant moves. The noise, the readings and the frames each have a random stream of their
 * own, so that two controllers meet the same of each. */
#include "control/simulation.h"

#include <math.h>

#include "base/decompose.h"
#include "base/random.h"
#include "control/step_cost.h"
#include "planner/planner.h"

typedef struct simulated_loop {
    context *ctx;
    simulation_job *job;                     /* the conditions and the results */
    control_loop *run;                       /* the controller */
    const law_weights *weights;              /* of the cost */
    loop_model truth;                        /* the tables of the true plant */
    size_t measurements;                     /* how many the controller takes at a step */
    matrix process_root, sensor_root;        /* with no rows where there is no such noise */
    random_stream process, readings, frames; /* a generator for each kind of chance */
    double *measured;                        /* what the controller gets at this step */
    double *arrived;                         /* the commands as the actuators have them */
    double *in_force; /* what those that work made of them, at this step and those before */
    size_t line;      /* the length of that */
    size_t out_of_reach, rules_broken; /* counts of steps */
} simulated_loop;

static ss_status take_root(context *ctx, const char *name, series covariance, matrix *root) {
    *root = dense_take(ctx, covariance.rows, covariance.rows);
    TRY(context_memory(ctx));
    return covariance.rows > 0 ? decompose_root(ctx, name, covariance.values, *root) : SS_OK;
}

static void add_noise(matrix root, random_stream *stream, double *x) {
    for (size_t i = 0; i < root.rows; i++)
        dense_add(x, dense_row(root, i), root.rows, random_normal(stream));
}

/* Devices count the actuators, and then the measurements. */
static bool is_lost(simulated_loop *own, size_t step, size_t device) {
    series loss = own->job->given[GIVEN_LOSS];
    return device < loss.columns && random_unit(&own->frames) < series_row(loss, step)[device];
}

static bool has_failed(const simulated_loop *own, size_t step, size_t device) {
    series fails_at = own->job->given[GIVEN_FAILS_AT];
    return device < fails_at.columns && (double)step >= fails_at.values[device];
}

/* Reads the true state or the sensors, with noise. A reading that is lost, or of a dead sensor,
 * is NaN. */
static void measure(simulated_loop *own, size_t step, const double *x) {
    const loop_model *truth = &own->truth;
    for (size_t i = 0; i < own->measurements; i++)
        own->measured[i] =
            truth->sensors > 0 ? dense_dot(truth->c + i * truth->states, x, truth->states) : x[i];
    add_noise(own->sensor_root, &own->readings, own->measured);
    for (size_t i = 0; i < own->measurements; i++)
        if (is_lost(own, step, truth->actuators + i) || has_failed(own, step, truth->actuators + i))
            own->measured[i] = NAN;
}

/* Gives the planner the rows from this step on. Prices come last, since they are checked by the
 * limits. */
static ss_status pass_forecasts(const simulated_loop *own, size_t step) {
    forecasts *tables = &own->run->plan->forecast;
    size_t first_row = step;
    for (size_t kind = FORECAST_KINDS; kind-- > 0;) {
        series given = own->job->given[GIVEN_FORECASTS + kind];
        if (given.rows == 0)
            continue;
        first_row = size_min(step, given.rows - 1);
        size_t rows = size_min(given.rows - first_row, tables->model->steps);
        forecast_fault fault =
            forecasts_check_rows(tables, (forecast_kind)kind, rows, series_row(given, step));
        TRY(planner_refuse_forecast(own->ctx, tables, fault, series_row(given, step), first_row));
        forecasts_set(tables, (forecast_kind)kind, rows, series_row(given, step));
    }
    return planner_refuse_forecast(own->ctx, tables, forecasts_check(tables), NULL, step);
}

/* The loop takes the same number of rows of both, so each is written out over its horizon. */
static const double *rows_ahead(series given, size_t step, size_t rows, double *room) {
    for (size_t row = 0; row < rows && given.rows > 0; row++)
        memcpy(room + row * given.columns, series_row(given, step + row),
               given.columns * sizeof *room);
    return given.rows > 0 ? room : NULL;
}

/* A lost frame leaves an actuator as if it were not served. One that has failed does nothing. */
static void deliver(simulated_loop *own, size_t step) {
    size_t m = own->truth.actuators;
    for (size_t j = 0; j < m; j++) {
        if (!is_lost(own, step, j))
            own->arrived[j] = own->run->sent[j];
        else if (!own->truth.holds || !own->truth.holds[j])
            own->arrived[j] = 0;
    }
    real_push(own->in_force, own->line, own->arrived, m);
    for (size_t j = 0; j < m; j++)
        own->in_force[j] = has_failed(own, step, j) ? 0 : own->in_force[j];
}

/* Takes the true plant one step on, with its disturbance, load and noise. */
static true_step move_plant(simulated_loop *own, size_t step) {
    const loop_model *truth = &own->truth;
    size_t n = truth->states;
    const double *x = own->job->states + step * n;
    double *next = own->job->states + (step + 1) * n;
    const double *acting = own->in_force + truth->delay * truth->actuators;
    for (size_t i = 0; i < n; i++)
        next[i] = dense_dot(truth->a + (step % truth->plant_count * n + i) * n, x, n);
    loop_add_inputs(truth, step, acting, next);
    for (condition kind = GIVEN_DISTURBANCE; kind <= GIVEN_LOAD; kind++)
        if (own->job->given[kind].rows > 0)
            dense_add(next, series_row(own->job->given[kind], step), n, 1);
    add_noise(own->process_root, &own->process, next);
    return (true_step){x, next, own->in_force, acting};
}

/* Keeps one step's results, and adds its cost to the mean. */
static void record(const simulated_loop *own, size_t step, loop_status status, true_step moved) {
    simulation_job *job = own->job;
    const loop_model *model = own->run->model;
    size_t m = model->actuators;
    double *breaches = NULL;
    if (model->plan && job->breaches)
        breaches = job->breaches + step * stages_rows_of(&model->plan->stages, ROW_CONSTRAINT);
    double cost = model->plan ? step_cost_of_plan(own->run, moved, breaches)
                              : step_cost_of_cycle(own->run, own->weights, moved);
    job->mean_cost += cost / (double)job->steps;
    job->steps_done = step + 1;
    memcpy(job->inputs + step * m, own->in_force, m * sizeof(double));
    if (!job->commands)
        return;
    memcpy(job->commands + step * m, own->run->sent, m * sizeof(double));
    memcpy(job->estimates + step * model->states, own->run->z, model->states * sizeof(double));
    job->statuses[step] = status;
    job->costs[step] = cost;
}

/* Simulates one sample. `ahead` is scratch for the coming rows of the reference and the
 * disturbance. */
static ss_status run_step(simulated_loop *own, size_t step, double *ahead) {
    const simulation_job *job = own->job;
    const loop_model *model = own->run->model;
    size_t n = model->states;
    loop_sample sample = {
        own->measured, rows_ahead(job->given[GIVEN_REFERENCE], step, model->preview, ahead),
        rows_ahead(job->given[GIVEN_DISTURBANCE], step, model->preview, ahead + model->preview * n),
        model->preview};
    TRY(context_progress(own->ctx, (double)step / (double)job->steps));
    TRY(model->plan ? pass_forecasts(own, step) : SS_OK);
    measure(own, step, job->states + step * n);
    bool sound = loop_observe(own->run, sample) == LOOP_OK;
    loop_status status = loop_decide(own->run);
    TRY((ss_status)own->ctx->stop);
    if (!sound || status == LOOP_BAD_SAMPLE ||
        !real_is_usable(dense_largest(job->states + step * n, n))) {
        own->job->mean_cost = INFINITY;
        return FAIL(own->ctx, SS_ERROR_PRECISION,
                    "the loop diverges: at step %zu its cost overflows double precision", step);
    }
    own->out_of_reach += status == LOOP_OUT_OF_REACH;
    own->rules_broken += status == LOOP_NONE_ALLOWED;
    deliver(own, step);
    record(own, step, status, move_plant(own, step));
    loop_commit(own->run);
    (void)loop_applied(own->run, own->arrived);
    return SS_OK;
}

/* The true plant has the model's hardware and sensors, unless it has any of its own. */
static loop_model true_plant(const loop_model *model, const loop_model *given) {
    loop_model truth = given ? *given : *model;
    if (truth.past_steps == 0) {
        truth.holds = model->holds;
        truth.delay = model->delay;
    }
    if (truth.sensors == 0) {
        truth.sensors = model->sensors;
        truth.c = model->c;
    }
    return truth;
}

/* Resets the loop to this estimate, but keeps the forecasts that the user gave it. */
static ss_status start_afresh(context *ctx, own_loop *loop, const double *estimate) {
    memory_pools before = own_loop_take_copy(ctx->pool, loop);
    TRY(context_memory(ctx));
    own_loop_copy(&loop->kept, &before);
    loop_reset(&loop->run, estimate);
    for (size_t kind = 0; kind < FORECAST_KINDS && loop->model.plan; kind++) {
        forecasts *tables = &loop->run.plan->forecast;
        if (before.bytes[tables->given + kind - loop->kept.bytes])
            forecasts_set(tables, (forecast_kind)kind, loop->model.preview,
                          before.reals + (tables->tables[kind] - loop->kept.reals));
    }
    return SS_OK;
}

/* The status of a finished run, which counts the steps at which a rule or a hard row was broken. */
static ss_status report(const simulated_loop *own) {
    const plan_model *plan = own->run->model->plan;
    if (own->rules_broken > 0)
        return FAIL(own->ctx, SS_ERROR_NONE_FOUND,
                    "at %zu of %zu steps no plan was found that keeps every duty rule",
                    own->rules_broken, own->job->steps);
    if (own->out_of_reach == 0)
        return SS_OK;
    return FAIL(own->ctx, SS_ERROR_OUT_OF_REACH,
                "at %zu of %zu steps %s out of reach, and the nearest plan was applied",
                own->out_of_reach, own->job->steps,
                stages_rows_of(&plan->stages, ROW_END) > 0 ? "the exact end was"
                                                           : "the hard constraints were");
}

ss_status simulation_run(context *ctx, own_loop *loop, const law_weights *weights,
                         simulation_job *job) {
    const loop_model *model = &loop->model;
    size_t n = model->states;
    simulated_loop own = {ctx,
                          job,
                          &loop->run,
                          weights,
                          true_plant(model, job->truth),
                          .measurements = model->sensors > 0 ? model->sensors : n,
                          .process = {job->seed}};
    random_stream seeds = {~job->seed};
    own.readings.state = random_bits(&seeds);
    own.frames.state = random_bits(&seeds);
    own.line = (size_max(model->past_steps, own.truth.delay) + 1) * model->actuators;
    own.measured = TAKE(ctx, double, own.measurements);
    own.arrived = TAKE(ctx, double, model->actuators);
    own.in_force = TAKE(ctx, double, own.line);
    double *ahead = TAKE(ctx, double, 2 * model->preview * n);
    TRY(take_root(ctx, "the process noise V", job->given[GIVEN_PROCESS_NOISE], &own.process_root));
    TRY(take_root(ctx, "the sensor noise", job->given[GIVEN_SENSOR_NOISE], &own.sensor_root));

    const double *estimate = job->given[GIVEN_ESTIMATE].values;
    for (size_t i = 0; i < n; i++)
        job->states[i] = job->given[GIVEN_X0].rows > 0 ? job->given[GIVEN_X0].values[i] : 0;
    TRY(start_afresh(ctx, loop, estimate ? estimate : job->states));
    job->mean_cost = 0;
    job->steps_done = 0;
    for (size_t step = 0; step < job->steps; step++)
        TRY(run_step(&own, step, ahead));
    return report(&own);
}
