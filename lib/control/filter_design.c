/* The filter starts from its steady covariance, so while every reading comes it has the steady
 * gains.
 *
 * For control with no offset it gets as many loads as the sensors can tell apart. The readings then
 * agree with the estimate in the mean, whatever is wrong with the model. */
#include "control/filter_design.h"

#include <math.h>

#include "base/decompose.h"
#include "base/span.h"
#include "planner/planner.h"
#include "planner/stage_tables.h"
#include "riccati/cost.h"

/* A sensor counts as dead once it has missed so many readings that chance would do that this
 * rarely. */
static const double TOO_RARE = 1e-9;
enum { LEAST_MISSED = 3, MOST_MISSED = 1000 };

/* The loads' noise is tuned over so many steps of the filter, or fewer within this work. */
enum { TUNING_STEPS = 200, LEAST_TUNING_STEPS = 20 };
static const double TUNING_WORK = 2e9;

/* At first a load is taken to be this many times the noise of a step, which stands for unknown. */
static const double UNKNOWN = 1e4;

typedef struct filter_job {
    context *ctx;
    const riccati_model
        *dual; /* of the sensors: its Q is the process noise, and its prices are variances */
    loop_model *model;
    double *load_effects, *process_root, *first_root;
} filter_job;

/* ---- The loads ---- */

static bool is_ever_read(const loop_model *model, size_t sensor) {
    return gains_have(&model->readings, model->period, sensor);
}

/* These write a row of C, and a column of [I - A; C], with every state and reading scaled to a like
 * size. */
static void write_scaled_row(const filter_job *own, const double *row, double *scaled) {
    for (size_t i = 0; i < own->model->states; i++)
        scaled[i] = row[i] * sqrt(own->dual->price[i]);
}

/* Writes one state's column of [I - A; C], with the rows scaled to like sizes. */
static void write_state_column(const filter_job *own, size_t state, double *row, double *column) {
    const loop_model *model = own->model;
    size_t n = model->states;
    for (size_t i = 0; i < n; i++)
        column[i] = ((i == state) - model->a[i * n + state]) / sqrt(own->dual->price[i]);
    for (size_t i = 0; i < model->sensors; i++) {
        write_scaled_row(own, model->c + i * n, row);
        if (model->c[i * n + state] != 0 && is_ever_read(model, i))
            column[n + i] = model->c[i * n + state] / dense_length(row, n);
    }
}

/* A load may act as an input does, or on one state. Writes its scaled effect. */
static void write_load(const filter_job *own, size_t candidate, double *column) {
    const loop_model *model = own->model;
    size_t n = model->states;
    if (candidate >= model->actuators)
        column[candidate - model->actuators] = 1;
    for (size_t i = 0; i < n && candidate < model->actuators; i++)
        column[i] = model->b_transposed[candidate * n + i] / sqrt(own->dual->price[i]);
}

/* Loads can be told apart if their columns add to the rank of [I - A; C]. This takes those among
 * some candidates that add most, while any does. */
static void choose_loads(filter_job *own, span *seen, size_t first, size_t last) {
    size_t n = own->model->states;
    for (;;) {
        size_t best = last;
        double most = 0;
        for (size_t candidate = first; candidate < last; candidate++) {
            write_load(own, candidate, span_candidate(seen));
            double outside = span_outside(seen);
            best = outside > most ? candidate : best;
            most = fmax(most, outside);
        }
        if (best == last || own->model->filter.loads == own->model->sensors)
            return;
        double *effect = own->load_effects + n * own->model->filter.loads++;
        write_load(own, best, span_candidate(seen));
        (void)span_add(seen);
        write_load(own, best, effect);
        double length = dense_length(effect, n);
        for (size_t i = 0; i < n; i++)
            effect[i] *= sqrt(own->dual->price[i]) / length;
    }
}

/* An output that the sensors do not measure is right only as far as the model is. */
static ss_status warn_of_unmeasured(const filter_job *own) {
    const loop_model *model = own->model;
    size_t n = model->states;
    span measured = span_take(own->ctx, n);
    TRY(context_memory(own->ctx));
    for (size_t i = 0; i < model->sensors; i++) {
        write_scaled_row(own, model->c + i * n, span_candidate(&measured));
        if (is_ever_read(model, i))
            (void)span_add(&measured);
    }
    for (size_t i = 0; i < model->offset.outputs; i++) {
        write_scaled_row(own, model->offset.c + i * n, span_candidate(&measured));
        if (span_outside(&measured) > 0) {
            context_warn(own->ctx,
                         "no sensor that is read measures output %zu (counting from 0), so it is "
                         "free of offset "
                         "only under loads that act as the inputs do",
                         i);
            break;
        }
    }
    return SS_OK;
}

/* Chooses constant loads that the sensors can tell apart: first at the inputs, and then at the
 * states. */
static ss_status add_loads(filter_job *own) {
    const loop_model *model = own->model;
    size_t n = model->states;
    span seen = span_take(own->ctx, n + model->sensors);
    double *row = TAKE(own->ctx, double, n);
    TRY(context_memory(own->ctx));
    for (size_t i = 0; i < n; i++) {
        write_state_column(own, i, row, span_candidate(&seen));
        (void)span_add(&seen);
    }
    choose_loads(own, &seen, 0, model->actuators);
    choose_loads(own, &seen, model->actuators, model->actuators + n);
    if (model->filter.loads < model->offset.outputs)
        return FAIL(own->ctx, SS_ERROR_UNSUPPORTED,
                    "%zu outputs are to have no offset, but the sensors that are read give only "
                    "%zu independent "
                    "readings; name fewer outputs, or read more sensors",
                    model->offset.outputs, model->filter.loads);
    return warn_of_unmeasured(own);
}

/* ---- Their noise ---- */

/* Runs the covariance alone from its first value, with every reading coming. */
static ss_status run_covariance(const filter_job *own, kalman_filter *filter, size_t steps) {
    const loop_model *model = own->model;
    const gain_table *table = &model->readings;
    double *zeros = TAKE(own->ctx, double, model->states + model->sensors);
    TRY(context_memory(own->ctx));
    filter_reset(filter);
    for (size_t step = 0; step < steps; step++) {
        size_t time = step % model->period;
        TRY(context_poll(own->ctx));
        filter->count =
            table->starts ? table->starts[time + 1] - table->starts[time] : model->sensors;
        for (size_t k = 0; k < filter->count; k++)
            filter->came[k] = table->starts ? table->devices[table->starts[time] + k] : k;
        filter_read(filter, model->c, zeros, zeros, zeros);
        filter_advance(filter, model->a);
    }
    return SS_OK;
}

/* Constant loads are known after N steps to a covariance of J^-1 / N, where J is what one step
 * tells of them. Loads that drift by rate^2 J^-1 at each step are then followed at about that rate.
 */
static ss_status tune_loads(filter_job *own, double rate) {
    context *ctx = own->ctx;
    const loop_model *model = own->model;
    size_t n = model->states;
    size_t loads = model->filter.loads;
    size_t size = n + loads;
    size_t round = model->readings.starts ? model->period : 1;
    size_t steps = (size_t)real_clamp(TUNING_WORK / pow(2.0 * (double)size, 3), LEAST_TUNING_STEPS,
                                      TUNING_STEPS);
    steps = size_divide_up(steps, round) * round;
    memory_pools pools = {0};
    kalman_filter filter;
    filter_take(&pools, &pools, &model->filter, &filter);
    planner_fill_pools(ctx->pool, &pools);
    matrix drift = dense_take(ctx, loads, loads);
    TRY(context_memory(ctx));
    filter_take(&pools, &pools, &model->filter, &filter);

    for (size_t i = n; i < size; i++)
        own->first_root[triangle_row(size, i) + i] = UNKNOWN;
    TRY(run_covariance(own, &filter, steps));
    for (size_t i = 0; i < size; i++) {
        const double *row = filter.root + triangle_row(size, i);
        for (size_t a = size_max(i, n); a < size; a++)
            for (size_t b = size_max(i, n); b < size; b++)
                dense_row(drift, a - n)[b - n] +=
                    row[a] * row[b] * (double)steps * rate * rate / (1 - rate / 2);
    }
    size_t corner = triangle_row(size, n) + n;
    TRY(stage_tables_root(ctx, drift, loads, own->process_root + corner));
    for (size_t i = corner; i < triangle_size(size); i++)
        own->first_root[i] = own->process_root[i] / sqrt(rate);
    TRY(run_covariance(own, &filter, steps));
    memcpy(own->first_root, filter.root, triangle_size(size) * sizeof(double));
    return SS_OK;
}

/* ---- The tables ---- */

/* Writes the triangular root of the sensors' noise as a full square. */
static ss_status take_sensor_root(context *ctx, const riccati_model *dual, double *root) {
    size_t q = dual->system->m;
    matrix noise = dense_take(ctx, q, q);
    double *triangle = TAKE(ctx, double, triangle_size(q));
    TRY(context_memory(ctx));
    for (size_t i = 0; i < q; i++)
        for (size_t j = 0; j < q; j++)
            dense_row(noise, i)[j] = (dual->coupled ? dense_row(dual->r, i)[j] : i == j) /
                                     (dual->gain[i] * dual->gain[j]);
    TRY(stage_tables_root(ctx, noise, q, triangle));
    for (size_t i = 0; i < q; i++)
        memcpy(root + i * q + i, triangle + triangle_row(q, i) + i, (q - i) * sizeof *root);
    return SS_OK;
}

/* Adds the user's doubt about the first state, as further rows of the root. */
static ss_status add_prior(const filter_job *own, const request *asked) {
    size_t n = own->model->states;
    matrix prior = {asked->option[OPTION_PRIOR].entries, n, n, n};
    matrix checked = dense_take(own->ctx, n, n);
    TRY(context_memory(own->ctx));
    if (asked->option[OPTION_PRIOR].rows != n)
        return FAIL(own->ctx, SS_ERROR_ARGUMENT,
                    "the prior covariance is for %zu states, and the job has %zu",
                    asked->option[OPTION_PRIOR].rows, n);
    TRY(decompose_root(own->ctx, "the prior covariance", prior.data, checked));
    if (own->model->filter.loads == 0)
        memset(own->first_root, 0, triangle_size(n) * sizeof(double));
    return stage_tables_root(own->ctx, prior, filter_size(&own->model->filter), own->first_root);
}

/* Fills in the filter's tables: its loads, and the roots of its noises and of its first error. */
static ss_status design(const closed_loop *solved, const request *asked, arena *home,
                        loop_model *model) {
    context *ctx = solved->ctx;
    size_t n = model->states;
    size_t q = model->sensors;
    size_t most_loads = model->offset.outputs > 0 ? q : 0;
    filter_job own = {ctx, solved->model, model,
                      .load_effects = arena_take(home, most_loads, n * sizeof(double))};
    double *sensor_root = arena_take(home, q, q * sizeof(double));
    own.process_root = arena_take(home, triangle_size(n + most_loads), sizeof(double));
    own.first_root = arena_take(home, triangle_size(n + most_loads), sizeof(double));
    if (home->refused)
        return SS_ERROR_NO_MEMORY;
    model->filter =
        (filter_model){n, 0, q, own.load_effects, own.process_root, sensor_root, own.first_root};
    TRY(most_loads > 0 ? add_loads(&own) : SS_OK);

    size_t size = filter_size(&model->filter);
    TRY(take_sensor_root(ctx, own.dual, sensor_root));
    TRY(stage_tables_root(ctx, own.dual->q, size, own.process_root));
    TRY(stage_tables_root(ctx, loop_square(solved, solved->p, solved->period), size,
                          own.first_root));
    TRY(most_loads > 0 ? tune_loads(&own, request_real(asked, OPTION_OFFSET_FREE, 0)) : SS_OK);
    return model->plan && request_has(asked, OPTION_PRIOR) ? add_prior(&own, asked) : SS_OK;
}

ss_status filter_design_for_cycle(const closed_loop *solved, const request *asked, arena *home,
                                  loop_model *model) {
    const double *loss = request_reals(asked, OPTION_LOSS);
    if (request_has(asked, OPTION_RUNNING_FILTER) || model->offset.outputs > 0)
        return design(solved, asked, home, model);
    if (!loss)
        return SS_OK;
    size_t *dead_after = arena_take(home, model->sensors, sizeof *dead_after);
    for (size_t i = 0; dead_after && i < model->sensors; i++)
        dead_after[i] = (size_t)real_clamp(ceil(log(TOO_RARE) / log(loss[model->actuators + i])),
                                           LEAST_MISSED, MOST_MISSED);
    model->dead_after = dead_after;
    return design(solved, asked, home, model);
}

ss_status filter_design_for_all(context *ctx, const plant *system, const request *asked,
                                arena *home, loop_model *model) {
    request of_noise = {.option[OPTION_PROCESS_NOISE] = asked->option[OPTION_PROCESS_NOISE]};
    riccati_model both;
    closed_loop solved;
    verdict found;
    selection all = selection_take(ctx, plant_pairs(system), model->sensors);
    TRY(riccati_model_create(ctx, system, &of_noise, &both));
    for (size_t index = 0; index < selection_columns(&all); index++)
        selection_add(&all, index);
    TRY(loop_create(ctx, both.filter, all.horizon, all.m, true, &solved));
    TRY(cost_measure(&solved, &all, &found));
    if (!found.sound)
        return FAIL(ctx, SS_ERROR_NOT_CONTROLLABLE,
                    "the system is not detectable: as far as double precision can tell, no sensor "
                    "sees one of its "
                    "modes that do not decay, which involves state %zu (counting from 0); add one "
                    "that does",
                    solved.worst);
    return design(&solved, asked, home, model);
}
