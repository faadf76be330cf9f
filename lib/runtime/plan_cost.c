/* SPDX-License-Identifier: 0BSD */
/* With l_k the half gradient of step k's cost in its state, the costate is p_k = l_k + A^T p_(k+1),
 * and the half gradient in u(k) is cost u + B^T p_(k+1). The same sweep, from rest and with one
 * unit input, gives a column of H. */
#include "plan_cost.h"

#include "plan_end.h"
#include "plan_hold.h"

static const real *a_at(const plan_model *model, size_t time) {
    return model->a + time % model->plant_count * model->states * model->states;
}

static const real *b_at(const plan_model *model, size_t time) {
    return model->b_transposed + time % model->plant_count * model->states * model->actuators;
}

/* The weight on the state that follows this step. */
static const real *weight_after(const plan_solver *plan, size_t step) {
    const plan_model *model = plan->model;
    size_t end = (plan->rules.time + model->steps) % model->terminal_count;
    return step + 1 < model->steps ? model->q
                                   : model->terminal + end * model->states * model->states;
}

/* next = A x + B u + disturbance, at this time. `disturbance` may be NULL. */
static void step_plant(const plan_model *model, size_t time, const real *x, const real *u,
                       const real *disturbance, real *next) {
    size_t n = model->states;
    const real *a = a_at(model, time);
    const real *b = b_at(model, time);
    for (size_t i = 0; i < n; i++)
        next[i] =
            real_dot(a + i * n, x, n) + (disturbance && i < model->own_states ? disturbance[i] : 0);
    for (size_t j = 0; j < model->actuators; j++)
        if (u[j] != 0)
            real_add(next, b + j * n, n, u[j]);
}

/* Entry j of R u. */
static real input_pull(const plan_model *model, const real *u, size_t j) {
    size_t m = model->actuators;
    return model->costs[j] * u[j] +
           (model->couplings ? real_dot(model->couplings + j * m, u, m) : 0);
}

static real input_cost(const plan_model *model, const real *u) {
    real cost = 0;
    for (size_t j = 0; j < model->actuators; j++)
        cost += input_pull(model, u, j) * u[j] + model->prices[j] * real_abs(u[j]);
    return cost;
}

real plan_step_cost(const plan_model *model, const real *weight, const real *u, const real *error) {
    size_t n = model->states;
    real cost = input_cost(model, u);
    for (size_t i = 0; i < n; i++)
        cost += error[i] * real_dot(weight + i * n, error, n);
    for (size_t band = 0; band < model->bands; band++) {
        real y = real_dot(model->band_rows + band * n, error, n);
        real outside = y - real_clamp(y, model->band_lower[band], model->band_upper[band]);
        cost += model->band_weights[band] * outside * outside;
    }
    return cost;
}

/* Fills the path after step `first`, from the state there. */
static void run_forwards(plan_solver *plan, size_t first, const real *inputs,
                         const real *disturbance) {
    const plan_model *model = plan->model;
    size_t n = model->states;
    for (size_t k = first; k < model->steps; k++)
        step_plant(model, plan->rules.time + k, plan->path + k * n, inputs + k * model->actuators,
                   disturbance ? disturbance + k * model->own_states : NULL,
                   plan->path + (k + 1) * n);
    plan->box.work += (model->steps - first) * n * (n + model->actuators);
}

/* Leaves the error after this step in plan->error. */
static void take_error(plan_solver *plan, size_t step, const real *reference) {
    size_t n = plan->model->states;
    size_t own = plan->model->own_states;
    for (size_t i = 0; i < n; i++)
        plan->error[i] =
            plan->path[(step + 1) * n + i] - (reference && i < own ? reference[step * own + i] : 0);
}

/* Fills the whole path, from the state that was given and the past commands. */
static void run_from_start(plan_solver *plan, const real *inputs) {
    size_t own = plan->model->own_states;
    memcpy(plan->path, plan->target.x, own * sizeof(real));
    memcpy(plan->path + own, plan->past_commands, (plan->model->states - own) * sizeof(real));
    run_forwards(plan, 0, inputs, plan->target.disturbance);
}

real plan_simulate(plan_solver *plan, const real *inputs) {
    const plan_model *model = plan->model;
    real cost = 0;
    run_from_start(plan, inputs);
    for (size_t k = 0; k < model->steps; k++) {
        take_error(plan, k, plan->target.reference);
        cost += plan_step_cost(model, weight_after(plan, k), inputs + k * model->actuators,
                               plan->error);
    }
    return cost;
}

/* Adds the cost of the error after this step to the costate, and returns that cost. It writes the
 * gradient in the step's band points. */
static real weigh_error(plan_solver *plan, size_t step, const real *values, real *gradient) {
    const plan_model *model = plan->model;
    const real *weight = weight_after(plan, step);
    size_t n = model->states;
    real cost = 0;
    for (size_t i = 0; i < n; i++) {
        real pull = real_dot(weight + i * n, plan->error, n);
        plan->costate[i] += pull;
        cost += pull * plan->error[i];
    }
    for (size_t band = 0; band < model->bands; band++) {
        size_t point = plan->choices + step * model->bands + band;
        real outside = real_dot(model->band_rows + band * n, plan->error, n) - values[point];
        gradient[point] = -model->band_weights[band] * outside;
        real_add(plan->costate, model->band_rows + band * n, n, -gradient[point]);
        cost -= gradient[point] * outside;
    }
    return cost;
}

/* Along the path, writes the gradient in the variables of the steps from `first` on. Returns the
 * cost of those steps. */
static real run_backwards(plan_solver *plan, size_t first, const real *values,
                          const real *reference, real *gradient) {
    const plan_model *model = plan->model;
    size_t n = model->states;
    size_t m = model->actuators;
    real cost = 0;
    memset(plan->costate, 0, n * sizeof(real));
    for (size_t k = model->steps; k-- > first;) {
        const real *a = a_at(model, plan->rules.time + k);
        const real *b = b_at(model, plan->rules.time + k);
        take_error(plan, k, reference);
        cost += weigh_error(plan, k, values, gradient) + input_cost(model, values + k * m);
        for (size_t j = 0; j < m; j++)
            gradient[k * m + j] =
                input_pull(model, values + k * m, j) + real_dot(b + j * n, plan->costate, n);
        memcpy(plan->spare, plan->costate, n * sizeof(real));
        memset(plan->costate, 0, n * sizeof(real));
        for (size_t i = 0; i < n && k > first; i++)
            real_add(plan->costate, a + i * n, n, plan->spare[i]);
    }
    plan->box.work += (model->steps - first) * n * (2 * n + m + 2 * model->bands);
    return cost;
}

void plan_refresh(plan_solver *plan, box_point *point) {
    const real *commands = plan_hold_commands(plan, point);
    run_from_start(plan, commands);
    point->cost = run_backwards(plan, 0, commands, plan->target.reference, point->gradient);
#if USES_EXACT_END
    point->cost += plan_end_penalty(plan, point->gradient);
#endif
#if USES_HOLD
    plan_hold_sum(plan, point->mode, point->gradient);
#endif
    plan->refreshed_cost = point->cost;
}

void plan_build_hessian(plan_solver *plan) {
    const plan_model *model = plan->model;
    size_t count = plan->box.count;
    size_t n = model->states;
    real *hessian = plan->box.hessian;
    real *unit = plan->box.step;
    memset(hessian, 0, count * count * sizeof(real));
    memset(unit, 0, count * sizeof(real));
    for (size_t choice = 0; choice < plan->choices; choice++) {
        size_t step = choice / model->actuators;
        memset(plan->path + step * n, 0, n * sizeof(real));
        unit[choice] = 1;
        run_forwards(plan, step, unit, NULL);
        (void)run_backwards(plan, step, unit, NULL, hessian + choice * count);
        unit[choice] = 0;
        for (size_t i = 0; i < model->exact; i++)
            plan->end_rows[i * plan->choices + choice] =
                real_dot(model->exact_rows + i * n, plan->path + model->steps * n, n);
    }
    for (size_t i = 0; i < plan->choices; i++)
        for (size_t j = i + 1; j < count; j++)
            hessian[j * count + i] = hessian[i * count + j];
    for (size_t point = plan->choices; point < count; point++)
        hessian[point * count + point] =
            model->band_weights[(point - plan->choices) % model->bands];
#if USES_EXACT_END
    plan_end_add_to_hessian(plan);
#endif
    if (model->holds)
        memcpy(plan->command_hessian, hessian, count * count * sizeof(real));
    plan->hessian_holds = true;
}

void plan_solve_afresh(plan_solver *plan, const unsigned char *modes, const real *values,
                       box_point *point) {
    for (size_t j = 0; j < plan->box.count; j++) {
        point->mode[j] = j < plan->choices ? modes[j] : (unsigned char)BOX_ON;
        point->value[j] = values[j];
    }
#if USES_HOLD
    plan_hold_prepare(plan, modes);
#endif
    box_restart(&plan->box, point);
    plan_refresh(plan, point);
    (void)box_solve(&plan->box, point);
}

/* The second solve corrects the rounding of the first, whose cost may have fallen by many digits.
 */
void plan_load(plan_solver *plan, const unsigned char *modes, const real *values) {
    plan_solve_afresh(plan, modes, values, &plan->current);
    plan_refresh(plan, &plan->current);
    (void)box_solve(&plan->box, &plan->current);
}

bool plan_refine(plan_solver *plan) {
    if (plan->model->holds) /* the Hessian may be that of a trial */
        plan_solve_afresh(plan, plan->current.mode, plan->current.value, &plan->current);
    plan_refresh(plan, &plan->current);
    bool solved = box_solve(&plan->box, &plan->current);
    plan_refresh(plan, &plan->current);
    return solved;
}

bool plan_keep(plan_solver *plan) {
    if (!(plan->current.cost < plan->best_cost))
        return false;
    plan->best_cost = plan->current.cost;
    memcpy(plan->best_values, plan_hold_commands(plan, &plan->current),
           plan->box.count * sizeof(real));
    memcpy(plan->best_modes, plan->current.mode, plan->choices);
    return true;
}
