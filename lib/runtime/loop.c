/* SPDX-License-Identifier: 0BSD */
/* One sample of any controller. */
#include "loop.h"

void loop_take(memory_pools *kept, memory_pools *scratch, const loop_model *model,
               control_loop *own) {
    own->model = model;
    own->reference = memory_reals(kept, model->preview * model->reference_length);
    own->disturbance = memory_reals(kept, model->preview * model->states);
    own->sent = memory_reals(kept, model->actuators);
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
#if USES_PLANNER
    if (model->plan)
        plan_reset(own->plan);
#endif
}

/* ---- Observing ---- */

/* Copies the values that are usable, or zeros if there are none. Says whether they all were. */
static bool screen(const real *given, size_t count, real *kept) {
    bool all_usable = true;
    for (size_t i = 0; i < count; i++) {
        real value = given ? given[i] : 0;
        if (real_is_usable(value))
            kept[i] = value;
        else
            all_usable = false;
    }
    return all_usable;
}

static bool screen_rows(const control_loop *own, const real *given, size_t rows, size_t width,
                        real *kept) {
    bool all_usable = true;
    for (size_t row = 0; row < (USES_PLANNER ? own->model->preview : 1); row++)
        all_usable &= screen(given ? given + (row < rows ? row : rows - 1) * width : NULL, width,
                             kept + row * width);
    return all_usable;
}

/* Whether a measurement is usable, or was only lost. */
static bool is_sound(const loop_model *model, real value) {
    return real_is_usable(value) || (model->expects_losses && value != value);
}

loop_status loop_observe(control_loop *own, loop_sample sample) {
    const loop_model *model = own->model;
    const gain_table *readings = &model->readings;
    bool sound =
        screen_rows(own, sample.reference, sample.rows, model->reference_length, own->reference);
    sound &= screen_rows(own, sample.disturbance, sample.rows, model->states, own->disturbance);
    own->has_reference = sample.reference != NULL;
    own->has_disturbance = sample.disturbance != NULL;

    memcpy(own->z, loop_prediction(own), model->states * sizeof(real));
    if (USES_SENSORS && model->sensors > 0) {
        for (size_t row = readings->starts[*own->time]; row < readings->starts[*own->time + 1];
             row++)
            sound &= is_sound(model, sample.measured[readings->devices[row]]);
        gains_add_readings(readings, *own->time, model->c, loop_prediction(own), sample.measured,
                           own->z);
    } else if (!screen(sample.measured, model->states, own->z)) {
        for (size_t i = 0; i < model->states; i++)
            sound &= is_sound(model, sample.measured[i]);
    }
#if USES_PLANNER
    if (model->plan)
        sound &= forecasts_check(&own->plan->forecast).what == FORECAST_SOUND;
#endif
    return sound ? LOOP_OK : LOOP_BAD_SAMPLE;
}

/* ---- Deciding ---- */

/* What an actuator does when it gets no command. */
static real idle_command(const control_loop *own, size_t j) {
    const loop_model *model = own->model;
    return model->holds && model->holds[j] ? own->z[model->states + j] : 0;
}

static void decide_by_gains(control_loop *own) {
    const gain_table *table = &own->model->commands;
    size_t n = own->model->states;
    size_t extended = loop_extended(own->model);
    size_t step = *own->time;
    for (size_t j = 0; j < own->model->actuators; j++)
        own->sent[j] = idle_command(own, j);
    for (size_t row = table->starts[step]; own->model->holds && row < table->starts[step + 1];
         row++)
        own->sent[table->devices[row]] = 0;
    gains_add_commands(table, step, 0, extended, own->z, -1, own->sent);
    if (own->has_reference)
        gains_add_commands(table, step, extended, n, own->reference, 1, own->sent);
    if (own->has_disturbance)
        gains_add_commands(table, step, extended + n, n, own->disturbance, 1, own->sent);
}

#if USES_PLANNER
static loop_status decide_by_plan(control_loop *own) {
    static const loop_status statuses[] = {LOOP_OK, LOOP_OUT_OF_REACH, LOOP_BAD_SAMPLE,
                                           LOOP_NONE_ALLOWED};
    plan_target target = {*own->time, own->z, own->reference, own->disturbance, NULL};
    own->result = plan_solve(own->plan, target);
    memcpy(own->sent, own->plan->commands, own->model->actuators * sizeof(real));
    return statuses[own->result.outcome];
}
#endif

loop_status loop_decide(control_loop *own) {
    const loop_model *model = own->model;
    bool sound = true;
#if USES_PLANNER
    if (model->plan)
        return decide_by_plan(own);
#endif
#if USES_DECIDER
    if (model->decider.decide)
        sound = model->decider.decide(model->decider.data, *own->time, own->z, own->reference,
                                      own->sent);
    else
#endif
        if (USES_GAINS)
        decide_by_gains(own);
    for (size_t j = 0; j < model->actuators; j++) {
        if (!real_is_finite(own->sent[j])) {
            own->sent[j] = idle_command(own, j);
            sound = false;
        }
    }
    return sound ? LOOP_OK : LOOP_BAD_SAMPLE;
}

/* ---- Committing ---- */

static void predict(const control_loop *own, const real *acting, real *next) {
    const loop_model *model = own->model;
    size_t n = model->states;
    size_t pair = *own->time % model->plant_count;
#if USES_DECIDER
    if (model->decider.predict) {
        model->decider.predict(model->decider.data, *own->time, own->z, acting, next);
        return;
    }
#endif
    for (size_t i = 0; i < n; i++)
        next[i] = real_dot(model->a + (pair * n + i) * n, own->z, n) + own->disturbance[i];
    for (size_t j = 0; j < model->actuators; j++)
        if (acting[j] != 0)
            real_add(next, model->b_transposed + (pair * model->actuators + j) * n, n, acting[j]);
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
    predict(own, model->delay > 0 ? past + (model->delay - 1) * m : own->sent, next);
    for (size_t i = 0; i < model->states; i++) /* one that has overflowed starts afresh */
        next[i] = real_is_usable(next[i]) ? next[i] : 0;
    real_push(past, model->past_steps * m, own->sent, m);
    if (USES_PLANNER) {
        rows_drop_first(own->reference, model->preview, model->reference_length * sizeof(real));
        rows_drop_first(own->disturbance, model->preview, model->states * sizeof(real));
    }
    *own->time = *own->time + 1 < model->period ? *own->time + 1 : 0;
}

loop_status loop_step(control_loop *own, loop_sample sample, real *u) {
    loop_status observed = loop_observe(own, sample);
    loop_status decided = loop_decide(own);
    loop_commit(own);
    memcpy(u, own->sent, own->model->actuators * sizeof(real));
    return observed != LOOP_OK ? observed : decided;
}
