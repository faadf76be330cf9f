/* SPDX-License-Identifier: 0BSD */
/* The miss is measured by the effort that it would take to remove it with every actuator on. That
 * does not depend on the outputs' units, and it makes weak directions as stiff as strong ones. Only
 * for the nearest plan to an end that is out of reach is it measured by distance. */
#include "plan_end.h"

#include "plan_cost.h"
#include "plan_hold.h"

/* A miss costs this many times the effort of removing it. About half of the digits go to that, and
 * half are left for comparing plans. The nearest plan needs fewer. */
static const real STIFFNESS[] = {1e8, 1e11}; /* for each end_measure */

/* An output with less than this share of its effect left, after the earlier ones', has none. */
static const real DEPENDENT = 1e-11;

/* As shares of the terms that add up to an output: a miss that is only rounding, and one that
 * counts as none. */
static const real ROUNDING = 1e-14;
static const real REACHED = 1e-9;

enum { MOST_ROUNDS = 60, MOST_IDLE_ROUNDS = 4 };

/* The root of what one unit of this input costs. A price counts as at the input's full size. */
static real effort_of(const plan_solver *plan, size_t choice) {
    const plan_model *model = plan->model;
    size_t j = choice % model->actuators;
    real size = real_max(model->lower[j] <= -REAL_MAX ? 0 : real_abs(model->lower[j]),
                         model->upper[j] >= REAL_MAX ? 0 : real_abs(model->upper[j]));
    real cost = plan->box.hessian[choice * plan->box.count + choice] +
                (size > 0 ? model->prices[j] / size : 0);
    return cost > 0 ? real_root(cost) : 1; /* an input that is free may have any unit */
}

/* Gram-Schmidt on the rows, twice over: they become L^-1 times what they were. Row i of the factor
 * gets L's entries before the diagonal, and on it the inverse of L's, or 0 for a dependent row. */
static void orthonormalise(plan_solver *plan) {
    size_t count = plan->choices;
    for (size_t i = 0; i < plan->model->exact; i++) {
        real *row = plan->end_rows + i * count;
        real *factor = plan->end_factor + i * plan->model->exact;
        real before = real_dot(row, row, count);
        for (size_t pass = 0; pass < 2 * i; pass++) {
            real share = real_dot(row, plan->end_rows + pass % i * count, count);
            real_add(row, plan->end_rows + pass % i * count, count, -share);
            factor[pass % i] += share;
        }
        real left = real_dot(row, row, count);
        factor[i] = left > DEPENDENT * DEPENDENT * before ? 1 / real_root(left) : 0;
        for (size_t choice = 0; choice < count; choice++)
            row[choice] *= factor[i];
    }
}

/* The same form, with one scale for every row. */
static void normalise(plan_solver *plan) {
    size_t exact = plan->model->exact;
    real squares = real_dot(plan->end_rows, plan->end_rows, exact * plan->choices);
    real scale = squares > 0 ? 1 / real_root(squares) : 0;
    for (size_t i = 0; i < exact; i++)
        plan->end_factor[i * exact + i] = scale;
    for (size_t i = 0; i < exact * plan->choices; i++)
        plan->end_rows[i] *= scale;
}

void plan_end_add_to_hessian(plan_solver *plan) {
    size_t exact = plan->model->exact;
    size_t count = plan->choices;
    real *effort = plan->box.step;
    if (exact == 0)
        return;
    memset(plan->end_factor, 0, exact * exact * sizeof(real));
    for (size_t choice = 0; choice < count; choice++)
        effort[choice] = effort_of(plan, choice);
    for (size_t i = 0; i < exact * count; i++)
        plan->end_rows[i] /= effort[i % count];
    if (plan->measure == END_BY_EFFORT)
        orthonormalise(plan);
    else
        normalise(plan);
    for (size_t i = 0; i < exact * count; i++)
        plan->end_rows[i] *= effort[i % count];
    for (size_t choice = 0; choice < count; choice++)
        for (size_t i = 0; i < exact; i++)
            real_add(plan->box.hessian + choice * plan->box.count, plan->end_rows + i * count,
                     count, STIFFNESS[plan->measure] * plan->end_rows[i * count + choice]);
    plan->box.work += exact * count * (count + 4 * exact);
}

real plan_end_penalty(plan_solver *plan, real *gradient) {
    const plan_model *model = plan->model;
    size_t n = model->states;
    const real *reference = plan->target.reference;
    real stiffness = STIFFNESS[plan->measure];
    for (size_t i = 0; i < model->exact; i++) {
        const real *row = model->exact_rows + i * n;
        const real *factor = plan->end_factor + i * model->exact;
        plan->end_miss[i] =
            real_dot(row, plan->path + model->steps * n, n) -
            (reference ? real_dot(row, reference + (model->steps - 1) * model->own_states,
                                  model->own_states)
                       : 0);
        plan->end_weighted[i] = factor[i] * (plan->end_miss[i] + plan->end_offset[i] -
                                             real_dot(factor, plan->end_weighted, i));
        real_add(gradient, plan->end_rows + i * plan->choices, plan->choices,
                 stiffness * plan->end_weighted[i]);
    }
    plan->box.work += model->exact * (plan->choices + 2 * n + model->exact);
    return stiffness * real_dot(plan->end_weighted, plan->end_weighted, model->exact);
}

/* The sum of the sizes of the terms that make up each state, at its largest over the horizon. The
 * rounding of a simulation is in proportion to it. It is left in plan->spare. */
static void measure_terms(plan_solver *plan, const real *commands) {
    const plan_model *model = plan->model;
    size_t n = model->states;
    size_t m = model->actuators;
    for (size_t i = 0; i < n; i++) {
        real largest = 0;
        for (size_t k = 0; k < model->steps; k++) {
            size_t pair = (plan->rules.time + k) % model->plant_count;
            real sum = real_abs(plan->path[(k + 1) * n + i]);
            for (size_t j = 0; j < n; j++)
                sum += real_abs(model->a[(pair * n + i) * n + j] * plan->path[k * n + j]);
            for (size_t j = 0; j < m; j++)
                sum += real_abs(model->b_transposed[(pair * m + j) * n + i] * commands[k * m + j]);
            largest = real_max(largest, sum);
        }
        plan->spare[i] = largest;
    }
    plan->box.work += model->steps * n * (n + m);
}

/* The largest miss of an exact output, as a share of the terms that it is made of. An output that
 * hardly moves is held to the rounding of the inputs' effect on it instead. */
static real relative_miss(plan_solver *plan) {
    const plan_model *model = plan->model;
    real worst = 0;
    const real *commands = plan_hold_commands(plan, &plan->current);
    measure_terms(plan, commands);
    real inputs = 0;
    for (size_t i = 0; i < model->exact; i++)
        for (size_t choice = 0; choice < plan->choices; choice++)
            inputs = real_max(
                inputs, real_abs(plan->end_rows[i * plan->choices + choice] * commands[choice]));
    for (size_t i = 0; i < model->exact; i++) {
        real inverse_effect = plan->end_factor[i * model->exact + i];
        real size =
            real_abs(plan->end_miss[i]) + (inverse_effect > 0 ? inputs / inverse_effect : 0);
        for (size_t j = 0; j < model->states; j++)
            size += real_abs(model->exact_rows[i * model->states + j]) * plan->spare[j];
        if (!(real_abs(plan->end_miss[i]) <= worst * size))
            worst = real_abs(plan->end_miss[i]) / size;
    }
    return worst;
}

bool plan_end_reach(plan_solver *plan) {
    size_t exact = plan->model->exact;
    real least = REAL_MAX;
    real miss = 0;
    for (size_t round = 0, idle = 0; round < MOST_ROUNDS && idle < MOST_IDLE_ROUNDS; round++) {
        bool solved = plan_refine(plan);
        miss = relative_miss(plan);
        if (!solved || !(miss > ROUNDING))
            break;
        idle = miss < least * 9 / 10 ? 0 : idle + (miss < REACHED ? MOST_IDLE_ROUNDS : 1);
        least = real_min(least, miss);
        real_add(plan->end_offset, plan->end_miss, exact, 1);
    }
    memset(plan->end_offset, 0, exact * sizeof(real));
    return miss <= REACHED;
}
