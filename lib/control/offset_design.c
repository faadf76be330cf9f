/* The steady state comes from (I - A) dx - B du = drift and C dx = shift, with the cheapest du.
 *
 * The shift is an integral around the closed loop. If that loop's step response is E(k) short of
 * its end at step k, a gain below 1 / sum |E| keeps the whole stable. That sum is the loop's "lag".
 */
#include "control/offset_design.h"

#include <math.h>

#include "base/decompose.h"
#include "base/span.h"
#include "control/law.h"
#include "riccati/cost.h"
#include "riccati/weights.h"

/* Among steady states with the same inputs, this weight picks the one nearest to the reference. */
static const double TIE_BREAK = 1e-9;

/* The shift's gain is this share of the load's rate, or of the most that is sure to be stable. The
 * margin is for what a planner's limits add to the lag, and for a model that is wrong. */
static const double SAFE_SHARE = 0.3;

/* A step response is followed for so many steps. Where there is no linear loop, the lag is the
 * second. */
enum { RESPONSE_STEPS = 2000, UNKNOWN_LAG = 100, LEAST_PATIENCE = 8 };

typedef struct offset_job {
    context *ctx;
    const loop_model *model;      /* the loop that is to lose its offset */
    const riccati_model *weights; /* whose prices and gains give each state and input a like size */
    size_t p;                     /* the number of outputs to hold */
    double *c;                    /* their rows */
    double *steady;               /* the steady state and inputs that they need */
    double *sizes;                /* of the outputs, to match */
} offset_job;

static double size_of_variable(const offset_job *own, size_t variable) {
    size_t n = own->model->states;
    return variable < n ? 1 / sqrt(own->weights->price[variable])
                        : own->weights->gain[variable - n];
}

static double size_of_equation(const offset_job *own, size_t row) {
    return row < own->model->states ? size_of_variable(own, row)
                                    : own->sizes[row - own->model->states];
}

/* An entry of [I - A  -B; C  0], in those sizes. */
static double entry_of(const offset_job *own, size_t row, size_t variable) {
    const loop_model *model = own->model;
    size_t n = model->states;
    double entry = 0;
    if (variable < n)
        entry = row < n ? (row == variable) - model->a[row * n + variable]
                        : own->c[(row - n) * n + variable];
    else if (row < n && gains_have(&model->commands, model->period, variable - n))
        entry = -model->b_transposed[(variable - n) * n + row];
    return entry * size_of_variable(own, variable) / size_of_equation(own, row);
}

static ss_status refuse_outputs(const offset_job *own, size_t held) {
    return FAIL(
        own->ctx, SS_ERROR_UNSUPPORTED,
        "%zu outputs are to have no offset, but the actuators%s can hold only %zu of them at set "
        "points of "
        "their own; name fewer outputs or target states%s",
        own->p, own->model->plan ? "" : " that the cycle serves", held,
        own->model->plan ? "" : ", or make the cycle serve more actuators, as by their least uses");
}

/* Refuses outputs that the actuators cannot hold independently, by the rank of [I - A, -B; C,
 * 0]. */
static ss_status check_rank(const offset_job *own) {
    size_t n = own->model->states;
    span reached = span_take(own->ctx, n + own->p);
    TRY(context_memory(own->ctx));
    for (size_t variable = 0; variable < n + own->model->actuators; variable++) {
        double *column = span_candidate(&reached);
        for (size_t row = 0; row < n + own->p; row++)
            column[row] = entry_of(own, row, variable);
        (void)span_add(&reached);
    }
    return reached.rank == n + own->p ? SS_OK : refuse_outputs(own, size_max(reached.rank, n) - n);
}

/* By the equations of the minimum and its multipliers. */
static ss_status find_steady(const offset_job *own) {
    size_t n = own->model->states;
    size_t variables = n + own->model->actuators;
    size_t width = n + own->p;
    matrix equations = dense_take(own->ctx, variables + width, variables + width);
    matrix right = dense_take(own->ctx, variables + width, width);
    double *scratch = TAKE(own->ctx, double, 2 * (variables + width));
    bool solved = false;
    TRY(context_memory(own->ctx));
    for (size_t variable = 0; variable < variables; variable++) {
        dense_row(equations, variable)[variable] = variable < n ? TIE_BREAK : 1;
        for (size_t row = 0; row < width; row++)
            dense_row(equations, variable)[variables + row] =
                dense_row(equations, variables + row)[variable] = entry_of(own, row, variable);
    }
    for (size_t row = 0; row < width; row++)
        dense_row(right, variables + row)[row] = 1 / size_of_equation(own, row);
    TRY(decompose_solve(own->ctx, equations, right, scratch, &solved));
    for (size_t variable = 0; variable < variables; variable++)
        dense_add(own->steady + variable * width, dense_row(right, variable), width,
                  size_of_variable(own, variable));
    if (solved && isfinite(dense_largest(own->steady, variables * width)))
        return SS_OK;
    return FAIL(own->ctx, SS_ERROR_PRECISION,
                "the steady state that holds the outputs is beyond double precision");
}

/* ---- The lag ---- */

/* Shifts one set point of a linear loop, which runs on its own model. Writes the outputs' means
 * over the last period, and returns how far all those means were from that shift, in sum over the
 * steps. */
static double follow_shift(const offset_job *own, control_loop *linear, size_t shifted,
                           double *scratch, double *means) {
    size_t n = own->model->states;
    size_t period = linear->model->period;
    double *reference = scratch;
    double *x = scratch + n;
    double lag = 0;
    for (size_t i = 0; i < n; i++)
        reference[i] = own->steady[i * (n + own->p) + n + shifted];
    loop_reset(linear, NULL);
    for (size_t step = 0; step < size_divide_up(RESPONSE_STEPS, period) * period; step++) {
        if (step % period == 0)
            memset(means, 0, own->p * sizeof *means);
        memcpy(x, loop_prediction(linear), n * sizeof *x);
        (void)loop_step(linear, (loop_sample){x, reference, NULL, 1}, x + n);
        for (size_t i = 0; i < own->p; i++) {
            means[i] += dense_dot(own->c + i * n, x, n) / (double)period;
            if (step % period == period - 1)
                lag += (double)period * fabs(means[i] - (i == shifted)) * own->sizes[shifted] /
                       own->sizes[i];
        }
    }
    return lag;
}

/* A cycle that acts in pulses gives only a part of a shift. This scales the shifts to make up for
 * that. */
static ss_status make_shifts_whole(const offset_job *own, control_loop *linear, double *scratch) {
    size_t n = own->model->states;
    size_t p = own->p;
    matrix reached = dense_take(own->ctx, p, p);
    matrix shifts = dense_take(own->ctx, p, n + own->model->actuators);
    double *spare = TAKE(own->ctx, double, 2 * p);
    bool solved = false;
    TRY(context_memory(own->ctx));
    for (size_t i = 0; i < p; i++) {
        (void)follow_shift(own, linear, i, scratch, dense_row(reached, i));
        for (size_t variable = 0; variable < n + own->model->actuators; variable++)
            dense_row(shifts, i)[variable] = own->steady[variable * (n + p) + n + i];
    }
    TRY(decompose_solve(own->ctx, reached, shifts, spare, &solved));
    for (size_t i = 0; i < p; i++)
        for (size_t variable = 0; variable < n + own->model->actuators; variable++)
            own->steady[variable * (n + p) + n + i] = dense_row(shifts, i)[variable];
    return solved ? SS_OK : refuse_outputs(own, p - 1);
}

/* Measures how many steps the slowest output takes to follow a shift of its set point. */
static ss_status find_lag(const offset_job *own, const loop_model *gains, double *lag) {
    own_loop linear = {.model = *gains};
    double *scratch = TAKE(own->ctx, double, 2 * gains->states + gains->actuators);
    double *means = TAKE(own->ctx, double, own->p);
    linear.model.sensors = 0;
    TRY(own_loop_start(own->ctx->pool, &linear));
    TRY(own->model->plan ? SS_OK : make_shifts_whole(own, &linear.run, scratch));
    *lag = 1;
    for (size_t i = 0; i < own->p; i++) {
        TRY(context_poll(own->ctx));
        *lag = fmax(*lag, follow_shift(own, &linear.run, i, scratch, means));
    }
    return SS_OK;
}

/* A planner lags about as the regulator of all its actuators does, times the share of them that
 * must wait. */
static ss_status find_lag_of_planner(const offset_job *own, const request *linear, double *lag) {
    context *ctx = own->ctx;
    size_t m = own->model->actuators;
    selection all = selection_take(ctx, 1, m);
    closed_loop solved;
    loop_model gains;
    verdict found;
    TRY(loop_create(ctx, own->weights, 1, m, false, &solved));
    for (size_t j = 0; j < m; j++)
        selection_add(&all, j);
    TRY(cost_measure(&solved, &all, &found));
    *lag = UNKNOWN_LAG;
    ss_status status =
        found.sound ? law_create(&solved, linear, &all, ctx->pool, &gains) : SS_ERROR_PRECISION;
    if (status != SS_OK)
        return status == SS_ERROR_PRECISION ? SS_OK : status;
    TRY(find_lag(own, &gains, lag));
    *lag *= (double)m / (double)own->model->plan->rules.sparsity;
    return SS_OK;
}

/* The weights of a linear loop. A cost of moves slows it as a cost of the inputs would. */
static request linear_request(const plant *system, const request *asked, double *costs) {
    request linear = {.horizon = 1};
    const double *of_moves = request_reals(asked, OPTION_MOVE_COSTS);
    for (size_t j = 0; j < system->m; j++)
        costs[j] = weights_of_inputs(asked, j, j) + (of_moves ? of_moves[j] : 0);
    linear.option[OPTION_STATE_WEIGHT] = asked->option[OPTION_STATE_WEIGHT];
    linear.option[OPTION_COSTS] = (option_value){system->m, 1, .entries = costs};
    return linear;
}

ss_status offset_design(context *ctx, const plant *system, const request *asked, arena *home,
                        loop_model *model) {
    double rate = request_real(asked, OPTION_OFFSET_FREE, 0);
    size_t n = system->n;
    size_t p = system->p;
    if (rate == 0)
        return SS_OK;
    plant informed = *system;
    riccati_model weights;
    offset_job own = {ctx, model, &weights, p, .c = arena_take(home, p, n * sizeof(double))};
    own.steady = arena_take(home, n + system->m, (n + p) * sizeof(double));
    own.sizes = TAKE(ctx, double, p);
    double *rates = arena_take(home, 2, sizeof *rates);
    double *costs = TAKE(ctx, double, system->m);
    TRY(home->refused ? SS_ERROR_NO_MEMORY : context_memory(ctx));
    informed.filter = NULL;
    request linear = linear_request(system, asked, costs);
    TRY(riccati_model_create(ctx, &informed, &linear, &weights));
    for (size_t i = 0; i < p; i++) {
        plant_output_row(system, i, own.c + i * n);
        for (size_t l = 0; l < n; l++)
            own.sizes[i] = hypot(own.sizes[i], own.c[i * n + l] * size_of_variable(&own, l));
    }

    double lag = 0;
    TRY(check_rank(&own));
    TRY(find_steady(&own));
    TRY(model->plan ? find_lag_of_planner(&own, &linear, &lag) : find_lag(&own, model, &lag));
    lag = fmin(lag + (model->plan ? 0 : (double)model->period / 2), 10 * RESPONSE_STEPS);
    rates[0] = rate;
    rates[1] = SAFE_SHARE * fmin(rate, 1 / lag);
    size_t patience = size_max(size_max(LEAST_PATIENCE, model->preview), (size_t)(2 * lag));
    model->offset = (offset_model){p, patience, false, rates, own.c, own.steady};
    return SS_OK;
}
