/* SPDX-License-Identifier: 0BSD */
/* One sample of any controller. */
#include "loop.h"

#if USES_OFFSET
#include "offset.h"
#endif

void loop_take(memory_pools *kept, memory_pools *scratch, const loop_model *model,
               control_loop *own) {
    own->model = model;
    own->reference = memory_reals(kept, model->preview * model->reference_length);
    own->disturbance = memory_reals(kept, model->preview * model->states);
    own->sent = memory_reals(kept, model->actuators);
#if USES_FILTER
    own->missed = memory_counts(kept, model->dead_after ? model->sensors : 0);
    if (model->filter.states > 0)
        filter_take(kept, scratch, &model->filter, &own->filter);
#endif
#if USES_OFFSET
    if (model->offset.outputs > 0)
        offset_take(kept, scratch, own);
#endif
#if USES_PLANNER
    if (model->plan)
        plan_take(kept, scratch, model->plan, own->plan);
#endif
    (void)scratch;
}

void loop_reset(control_loop *own, const real *x) {
    const loop_model *model = own->model;
    *own->time = 0;
    memset(own->z, 0, (loop_extended(model) + model->states) * sizeof(real));
    memset(own->reference, 0, model->preview * model->reference_length * sizeof(real));
    memset(own->disturbance, 0, model->preview * model->states * sizeof(real));
    memset(own->sent, 0, model->actuators * sizeof(real));
    for (size_t i = 0; x && i < model->states; i++)
        own->z[i] = loop_prediction(own)[i] = x[i];
#if USES_FILTER
    for (size_t i = 0; model->dead_after && i < model->sensors; i++)
        own->missed[i] = 0;
    if (model->filter.states > 0)
        filter_reset(&own->filter);
#endif
#if USES_OFFSET
    if (model->offset.outputs > 0)
        offset_reset(own);
#endif
#if USES_PLANNER
    if (model->plan)
        plan_reset(own->plan);
#endif
}

/* ---- Observing ---- */

/* Copies the values that are usable, or zeros if none are given. False if one is not, unless it is
 * a NaN and `may_be_lost`. */
RUNTIME_LEAF bool screen(const real *given, size_t count, bool may_be_lost, real *kept) {
    bool sound = true;
    for (size_t i = 0; i < count; i++) {
        real value = given ? given[i] : 0;
        if (real_is_usable(value))
            kept[i] = value;
        else
            sound &= may_be_lost && value != value;
    }
    return sound;
}

static bool screen_rows(const loop_model *model, const real *given, size_t rows, size_t width,
                        real *kept) {
    bool sound = true;
    for (size_t row = 0; row < loop_preview(model); row++) {
        size_t from = row < rows ? row : rows - 1;
        sound &= screen(given ? given + from * width : NULL, width, false, kept + row * width);
    }
    return sound;
}

#if USES_FILTER
/* Whether the filter's covariance runs, and not the fixed gains. */
static bool runs_covariance(const control_loop *own) {
    const loop_model *model = own->model;
    bool runs = model->filter.states > 0 && !model->dead_after;
    for (size_t i = 0; model->dead_after && i < model->sensors; i++)
        runs |= own->missed[i] >= model->dead_after[i];
    return runs;
}

static void note_reading(control_loop *own, size_t sensor, bool came) {
    const size_t *dead_after = own->model->dead_after;
    if (own->model->filter.states > 0 && came)
        own->filter.came[own->filter.count++] = sensor;
    if (dead_after)
        own->missed[sensor] =
            came ? 0 : own->missed[sensor] + (own->missed[sensor] < dead_after[sensor]);
}

static void run_filter(control_loop *own, const real *readings) {
    real *load = NULL;
#if USES_OFFSET
    load = own->model->offset.outputs > 0 ? own->offset.load : NULL;
#endif
    filter_read(&own->filter, own->model->c, readings, own->z, load);
}
#endif

/* Corrects the prediction, which is in z, by those of this step's readings that came. */
static bool read_sensors(control_loop *own, const real *readings) {
    const loop_model *model = own->model;
    const gain_table *table = &model->readings;
    size_t first = table->starts ? table->starts[*own->time] : 0;
    size_t last = table->starts ? table->starts[*own->time + 1] : model->sensors;
    bool sound = true;
#if USES_FILTER
    own->filter.count = 0;
#endif
    for (size_t row = first; row < last; row++) {
        size_t sensor = table->starts ? table->devices[row] : row;
        real unused = 0;
        sound &= screen(readings + sensor, 1, true, &unused);
#if USES_FILTER
        note_reading(own, sensor, real_is_usable(readings[sensor]));
#endif
    }
#if USES_FILTER
    if (runs_covariance(own)) {
        run_filter(own, readings);
        return sound;
    }
#endif
    gains_add_readings(table, *own->time, model->c, loop_prediction(own), readings, own->z);
    return sound;
}

loop_status loop_observe(control_loop *own, loop_sample sample) {
    const loop_model *model = own->model;
    bool sound =
        screen_rows(model, sample.reference, sample.rows, model->reference_length, own->reference);
    sound &= screen_rows(model, sample.disturbance, sample.rows, model->states, own->disturbance);
    memcpy(own->z, loop_prediction(own), model->states * sizeof(real));
    if (USES_SENSORS && model->sensors > 0) {
        sound &= read_sensors(own, sample.measured);
    } else {
        sound &= screen(sample.measured, model->states, model->expects_losses, own->z);
#if USES_OFFSET
        if (model->offset.outputs > 0)
            offset_learn_load(own);
#endif
    }
#if USES_PLANNER
    if (model->plan)
        sound &= forecasts_check(&own->plan->forecast).what == FORECAST_SOUND;
#endif
    own->has_reference = sample.reference != NULL;
    own->has_disturbance = sample.disturbance != NULL;
    return sound ? LOOP_OK : LOOP_BAD_SAMPLE;
}

/* ---- Deciding ---- */

/* Computes the commands of the actuators that this step serves. The others hold or rest. */
static void decide_by_gains(control_loop *own) {
    const gain_table *table = &own->model->commands;
    size_t n = own->model->states;
    size_t extended = loop_extended(own->model);
    size_t step = *own->time;
    const real *reference = own->has_reference ? own->reference : NULL;
    const real *disturbance = own->has_disturbance ? own->disturbance : NULL;
#if USES_OFFSET
    if (own->model->offset.outputs > 0) {
        reference = own->offset.reference;
        disturbance = own->offset.disturbance;
    }
#endif
    for (size_t j = 0; j < own->model->actuators; j++)
        own->sent[j] = loop_idle_command(own, j);
    for (size_t row = table->starts[step]; row < table->starts[step + 1]; row++) {
        real command = -gains_times(table, row, 0, extended, own->z);
        if (reference)
            command += gains_times(table, row, extended, n, reference);
        if (disturbance)
            command += gains_times(table, row, extended + n, n, disturbance);
        own->sent[table->devices[row]] = command;
    }
}

#if USES_PLANNER
plan_target loop_target(const control_loop *own) {
    plan_target target = {*own->time, own->z, own->reference, own->disturbance, NULL};
#if USES_OFFSET
    if (own->model->offset.outputs > 0) {
        target.reference = own->offset.reference;
        target.disturbance = own->offset.disturbance;
        target.input_reference = own->offset.inputs;
    }
#endif
    return target;
}

/* Solves a plan from the estimate, and takes its first step as the commands. */
static loop_status decide_by_plan(control_loop *own) {
    static const loop_status statuses[] = {LOOP_OK, LOOP_OUT_OF_REACH, LOOP_BAD_SAMPLE,
                                           LOOP_NONE_ALLOWED};
    own->result = plan_solve(own->plan, loop_target(own));
    memcpy(own->sent, own->plan->commands, own->model->actuators * sizeof(real));
#if USES_OFFSET
    if (own->model->offset.outputs > 0)
        offset_check_reach(own);
#endif
    return statuses[own->result.outcome];
}
#endif

loop_status loop_decide(control_loop *own) {
    const loop_model *model = own->model;
    bool sound = true;
#if USES_OFFSET
    if (model->offset.outputs > 0)
        offset_aim(own);
#endif
#if USES_PLANNER
    if (model->plan)
        return decide_by_plan(own);
#endif
#if USES_DECIDER
    if (model->decider.decide)
        sound = model->decider.decide(model->decider.data, *own->time, own->z, own->reference,
                                      own->sent);
#endif
    if (USES_GAINS && model->commands.starts)
        decide_by_gains(own);
    for (size_t j = 0; j < model->actuators; j++) {
        if (!real_is_finite(own->sent[j])) {
            own->sent[j] = loop_idle_command(own, j);
            sound = false;
        }
    }
    return sound ? LOOP_OK : LOOP_BAD_SAMPLE;
}

/* ---- Committing ---- */

static const real *plant_matrix(const control_loop *own) {
    const loop_model *model = own->model;
    return model->a + *own->time % model->plant_count * model->states * model->states;
}

/* Predicts the next state from the estimate, the inputs that act now, the disturbance and any
 * load. */
static void predict(const control_loop *own, const real *acting, real *next) {
    const loop_model *model = own->model;
    size_t n = model->states;
#if USES_DECIDER
    if (model->decider.predict) {
        model->decider.predict(model->decider.data, acting, next);
        return;
    }
#endif
    for (size_t i = 0; i < n; i++)
        next[i] = real_dot(plant_matrix(own) + i * n, own->z, n) + own->disturbance[i];
    loop_add_inputs(model, *own->time, acting, next);
#if USES_OFFSET
    if (model->offset.outputs > 0)
        real_add(next, own->offset.load, n, 1);
#endif
}

void loop_commit(control_loop *own) {
    const loop_model *model = own->model;
    size_t m = model->actuators;
    real *past = own->z + model->states;
    real *next = loop_prediction(own);
#if USES_PLANNER
    if (model->plan) { /* if no plan was made at this step, the last one goes on */
        memcpy(own->sent, own->plan->commands, m * sizeof(real));
        plan_advance(own->plan, *own->time);
    }
#endif
#if USES_OFFSET
    if (model->offset.outputs > 0)
        offset_integrate(own);
#endif
#if USES_FILTER
    if (runs_covariance(own))
        filter_advance(&own->filter, plant_matrix(own));
    else if (model->filter.states > 0)
        filter_reset(&own->filter);
#endif
    predict(own, model->delay > 0 ? past + (model->delay - 1) * m : own->sent, next);
    for (size_t i = 0; i < model->states; i++) /* one that has overflowed starts afresh */
        next[i] = real_is_usable(next[i]) ? next[i] : 0;
    real_push(past, model->past_steps * m, own->sent, m);
    rows_drop_first(own->reference, loop_preview(model), model->reference_length * sizeof(real));
    rows_drop_first(own->disturbance, loop_preview(model), model->states * sizeof(real));
    *own->time = *own->time + 1 < model->period ? *own->time + 1 : 0;
}

loop_status loop_step(control_loop *own, loop_sample sample, real *u) {
    loop_status observed = loop_observe(own, sample);
    loop_status decided = loop_decide(own);
    loop_commit(own);
    memcpy(u, own->sent, own->model->actuators * sizeof(real));
    return observed != LOOP_OK ? observed : decided;
}

loop_status loop_applied(control_loop *own, const real *u) {
    const loop_model *model = own->model;
    size_t n = model->states;
    size_t last_time = (*own->time > 0 ? *own->time : model->period) - 1;
    const real *b = model->b_transposed + last_time % model->plant_count * model->actuators * n;
    bool sound = true;
    for (size_t j = 0; j < model->actuators; j++) {
        real sent = own->sent[j];
        sound &= screen(u + j, 1, false, own->sent + j);
        if (own->sent[j] == sent)
            continue;
        if (model->past_steps > 0)
            own->z[n + j] = own->sent[j];
        if (model->delay == 0)
            real_add(loop_prediction(own), b + j * n, n, own->sent[j] - sent);
#if USES_OFFSET
        if (model->offset.outputs > 0)
            offset_note_applied(own, j, sent, own->sent[j]);
#endif
#if USES_PLANNER
        if (model->plan)
            plan_note_applied(own->plan, j, own->sent[j]);
#endif
    }
    return sound ? LOOP_OK : LOOP_BAD_SAMPLE;
}
