/* SPDX-License-Identifier: 0BSD */
/* An integral winds up on any error that it cannot remove. So an output's shift rests while that
 * output is still on its way to a new set point, and while the set point is out of reach. */
#include "offset.h"

#if USES_PLANNER
#include "plan_steady.h"
#endif

enum { LOAD_RATE, SHIFT_RATE };

/* The flags: whether a step has been made, whether the set point is out of reach now, and for how
 * many steps in a row it has been. */
enum { OFFSET_STARTED, OFFSET_OUT_OF_REACH, OFFSET_STEPS_OUT, OFFSET_FLAGS };

/* The fates of a command. */
enum { COMMAND_NONE, COMMAND_FOLLOWED, COMMAND_IGNORED };

/* An output is on its way while its error keeps falling to this share, within the model's patience.
 */
static const real NEARER = (real)0.95;

/* A command counts as followed if what was applied is within this share of it. */
static const real FOLLOWED = (real)0.1;

/* Lost frames and noise block a shift for a few steps at a time, and stopping for those would bias
 * it. */
enum { BLOCKED_FOR_GOOD = 8 };

/* Should a cause of windup go unseen, a shift still stays within so many times the largest error.
 */
static const real WIDEST_SHIFT = 10;

void offset_take(memory_pools *kept, memory_pools *scratch, control_loop *own) {
    const loop_model *model = own->model;
    offset_state *at = &own->offset;
    size_t n = model->states;
    size_t p = model->offset.outputs;
    at->load = memory_reals(kept, n);
    at->past_load = memory_reals(kept, n);
    at->shift = memory_reals(kept, p);
    at->set_point = memory_reals(kept, p);
    at->approach = memory_reals(kept, p);
    at->largest = memory_reals(kept, p);
    at->waited = memory_counts(kept, p);
    at->delivery = memory_bytes(kept, model->actuators);
    at->ignored = memory_bytes(kept, model->actuators);
    at->flags = memory_bytes(kept, OFFSET_FLAGS);
    at->reference = memory_reals(scratch, model->preview * n);
    at->disturbance = memory_reals(scratch, model->preview * n);
    at->inputs = memory_reals(scratch, model->preview * model->actuators);
    at->drift = memory_reals(scratch, n + p);
    at->trial = memory_reals(scratch, USES_PLANNER ? model->actuators + n : 0);
}

void offset_reset(control_loop *own) {
    offset_state *at = &own->offset;
    for (size_t i = 0; i < own->model->states; i++)
        at->load[i] = at->past_load[i] = 0;
    for (size_t i = 0; i < own->model->offset.outputs; i++) {
        at->shift[i] = at->set_point[i] = at->approach[i] = at->largest[i] = 0;
        at->waited[i] = 0;
    }
    memset(at->delivery, COMMAND_NONE, own->model->actuators);
    memset(at->ignored, 0, own->model->actuators);
    memset(at->flags, 0, OFFSET_FLAGS);
}

void offset_learn_load(control_loop *own) {
    offset_state *at = &own->offset;
    real rate = at->flags[OFFSET_STARTED] ? own->model->offset.rates[LOAD_RATE] : 0;
    for (size_t i = 0; i < own->model->states; i++)
        at->load[i] = at->past_load[i] + rate * (own->z[i] - loop_prediction(own)[i]);
}

/* ---- The steady state ---- */

/* Moves x and u to the nearest steady state under this disturbance. Its outputs are those of x,
 * plus the shift unless that is NULL. */
static void make_steady(const control_loop *own, const real *disturbance, const real *shift,
                        real *x, real *u) {
    const loop_model *model = own->model;
    size_t n = model->states;
    size_t width = n + model->offset.outputs;
    real *drift = own->offset.drift;
    for (size_t i = 0; i < n; i++)
        drift[i] = real_dot(model->a + i * n, x, n) - x[i] + disturbance[i];
    loop_add_inputs(model, 0, u, drift);
    for (size_t i = n; i < width; i++)
        drift[i] = shift ? shift[i - n] : 0;
    for (size_t i = 0; i < n; i++)
        x[i] += real_dot(model->offset.steady + i * width, drift, width);
    for (size_t j = 0; j < model->actuators; j++)
        u[j] += real_dot(model->offset.steady + (n + j) * width, drift, width);
}

void offset_aim(control_loop *own) {
    const loop_model *model = own->model;
    offset_state *at = &own->offset;
    size_t n = model->states;
    size_t m = model->actuators;
    size_t rows = loop_preview(model);
    memcpy(at->reference, own->reference, rows * n * sizeof(real));
    memcpy(at->disturbance, own->disturbance, rows * n * sizeof(real));
    memset(at->inputs, 0, rows * m * sizeof(real));
#if USES_PLANNER
    if (model->plan)
        memcpy(at->inputs, own->plan->forecast.tables[FORECAST_INPUT_REFERENCE],
               rows * m * sizeof(real));
#endif
    for (size_t row = 0; row < rows; row++) {
        real_add(at->disturbance + row * n, at->load, n, 1);
        make_steady(own, at->disturbance + row * n, at->shift, at->reference + row * n,
                    at->inputs + row * m);
    }
}

#if USES_PLANNER
/* With more actuators than outputs, many inputs hold the set point. This goes back and forth
 * between those and the ones within the limits, for as long as that brings the two together. */
static bool has_steady_input(const control_loop *own) {
    enum { MOST_ROUNDS = 60 };
    static const real MET = (real)1e-6; /* of the first squared distance */
    static const real STUCK = (real)0.995;
    real *u = own->offset.trial;
    real *x = u + own->model->actuators;
    real first = 0;
    real before = REAL_MAX;
    memcpy(u, own->offset.inputs, own->model->actuators * sizeof(real));
    memcpy(x, own->reference, own->model->states * sizeof(real));
    for (size_t round = 0; round < MOST_ROUNDS; round++) {
        make_steady(own, own->offset.disturbance, NULL, x, u);
        real apart = plan_clamp_mean_inputs(own->plan, u);
        first = round == 0 ? apart : first;
        if (apart <= MET * first)
            return plan_has_slots_for(own->plan, u);
        if (apart > STUCK * before)
            break;
        before = apart;
    }
    return false;
}

void offset_check_reach(control_loop *own) {
    const offset_state *at = &own->offset;
    at->flags[OFFSET_OUT_OF_REACH] =
        own->result.outcome != PLAN_DONE ||
        !plan_keeps_constraints_at(own->plan, at->reference, at->inputs) || !has_steady_input(own);
}
#endif

/* ---- The shift ---- */

static void begin_approach(offset_state *at, size_t i, real error) {
    at->approach[i] = error;
    at->waited[i] = 0;
}

/* Whether an output is still on its way, going by this error. */
static bool is_approaching(const control_loop *own, size_t i, real error) {
    const offset_state *at = &own->offset;
    bool has_crossed = (error > 0) != (at->approach[i] > 0);
    if (at->approach[i] == 0)
        return false;
    if (!has_crossed && real_abs(error) < NEARER * real_abs(at->approach[i])) {
        at->approach[i] = error;
        at->waited[i] = 0;
    } else if (has_crossed || ++at->waited[i] > own->model->offset.patience) {
        at->approach[i] = 0;
        at->largest[i] = real_abs(at->shift[i]);
    }
    return true;
}

/* While it is blocked, a shift may only go back towards 0. */
static void move_shift(control_loop *own, size_t i, real error, bool is_blocked) {
    offset_state *at = &own->offset;
    real moved = at->shift[i] + own->model->offset.rates[SHIFT_RATE] * error;
    if (is_blocked) {
        at->shift[i] = real_clamp(moved, real_min(at->shift[i], 0), real_max(at->shift[i], 0));
        begin_approach(at, i, error);
    } else if (!is_approaching(own, i, error)) {
        at->largest[i] = real_max(at->largest[i], real_abs(error));
        at->shift[i] =
            real_clamp(moved, -WIDEST_SHIFT * at->largest[i], WIDEST_SHIFT * at->largest[i]);
    }
}

static void count_in_a_row(unsigned char *count, bool goes_on) {
    if (!goes_on)
        *count = 0;
    else if (*count < BLOCKED_FOR_GOOD)
        ++*count;
}

/* Whether the set point has been out of reach for some time, or too few actuators follow their
 * commands. */
static bool count_blocked(control_loop *own) {
    const loop_model *model = own->model;
    offset_state *at = &own->offset;
    size_t following = 0;
    for (size_t j = 0; j < model->actuators; j++) {
        if (at->delivery[j] != COMMAND_NONE)
            count_in_a_row(at->ignored + j, at->delivery[j] == COMMAND_IGNORED);
        at->delivery[j] =
            own->sent[j] != loop_idle_command(own, j) ? COMMAND_FOLLOWED : COMMAND_NONE;
        following += at->ignored[j] < BLOCKED_FOR_GOOD;
    }
    count_in_a_row(at->flags + OFFSET_STEPS_OUT, at->flags[OFFSET_OUT_OF_REACH]);
    return at->flags[OFFSET_STEPS_OUT] == BLOCKED_FOR_GOOD || following < model->offset.outputs;
}

void offset_integrate(control_loop *own) {
    const loop_model *model = own->model;
    offset_state *at = &own->offset;
    size_t n = model->states;
    bool is_blocked = count_blocked(own);
    for (size_t i = 0; i < n; i++) /* one that has overflowed starts afresh */
        at->past_load[i] = at->load[i] = real_is_usable(at->load[i]) ? at->load[i] : 0;
    for (size_t i = 0; i < model->offset.outputs; i++) {
        real output = real_dot(model->offset.c + i * n, own->z, n);
        real next = real_dot(model->offset.c + i * n, own->reference, n);
        real error = at->set_point[i] - output;
        if (!real_is_usable(output) || !real_is_usable(next))
            continue;
        if (model->offset.never_rests)
            at->shift[i] += model->offset.rates[SHIFT_RATE] * error;
        else if (!at->flags[OFFSET_STARTED] || real_abs(next - at->set_point[i]) > real_abs(error))
            begin_approach(at, i, next - output);
        else
            move_shift(own, i, error, is_blocked);
        at->set_point[i] = next;
    }
    at->flags[OFFSET_STARTED] = true;
}

void offset_note_applied(control_loop *own, size_t j, real sent, real applied) {
    if (real_abs(applied - sent) > FOLLOWED * real_max(real_abs(sent), real_abs(applied)))
        own->offset.delivery[j] = COMMAND_IGNORED;
}
