/* SPDX-License-Identifier: 0BSD */
/* An actuator that switches can make any mean between 0 and its limit, by the share of time it is
 * on. */
#include "plan_steady.h"

/* The means that actuator j can make if it is on wherever it may be. */
static range mean_range(const plan_state *plan, size_t j) {
    const rule_set *rules = &plan->model->rules;
    bool holds = stages_holds(plan->problem.model, j);
    real share = 1 / (real)rules->steps;
    range mean = {0, 0};
    for (size_t step = 0; step < rules->steps; step++) {
        range limits = stages_limits(&plan->problem, step, j);
        bool must_act =
            step_table_at(rules->required, rules->actuators, plan->rules.time + step, j);
        if (!holds && !plan->available[step * rules->actuators + j])
            continue;
        mean.lower += share * (must_act ? limits.lower : real_min(limits.lower, 0));
        mean.upper += share * (must_act ? limits.upper : real_max(limits.upper, 0));
    }
    return mean;
}

real plan_clamp_mean_inputs(const plan_state *plan, real *u) {
    const rule_set *rules = &plan->model->rules;
    real squares = 0;
    for (size_t j = 0; j < rules->actuators; j++) {
        range mean = mean_range(plan, j);
        real share = 1;
        if (rules->most_uses && rules->most_uses[j] < rules->steps &&
            !stages_holds(plan->problem.model, j))
            share = (real)rules->most_uses[j] / (real)rules->steps;
        real inside = share > 0 ? real_clamp(u[j], share * mean.lower, share * mean.upper) : 0;
        squares += (u[j] - inside) * (u[j] - inside) * solver_natural_weight(&plan->inputs, j);
        u[j] = inside;
    }
    return squares;
}

/* The share of the steps for which an actuator must be on. One that holds needs next to none. */
static real duty_of(const plan_state *plan, const real *u, size_t j) {
    if (u[j] == 0 || stages_holds(plan->problem.model, j))
        return 0;
    range limits = stages_limits(&plan->problem, 0, j);
    real furthest = u[j] > 0 ? limits.upper : limits.lower;
    return real_abs(u[j]) < real_abs(furthest) ? real_abs(u[j] / furthest) : 1;
}

bool plan_has_slots_for(const plan_state *plan, const real *u) {
    const rule_set *rules = &plan->rules;
    size_t m = rules->actuators;
    size_t slots = 0;
    real needed = 0;
    for (size_t step = 0; step < rules->steps; step++)
        slots += rule_set_limit(rules, step);
    slots = rules->cap > 0 && rules->cap < slots ? rules->cap : slots;
    for (size_t j = 0; j < m; j++)
        needed += rule_set_leader(rules, j) == j ? duty_of(plan, u, j) : 0;
    bool has_slots = needed * (real)rules->steps <= (real)slots;
    for (size_t quota = 0; rules->most_load && quota < rules->quotas; quota++) {
        real load = 0;
        for (size_t j = 0; j < m; j++)
            load += rules->loads[quota * m + j] * duty_of(plan, u, j);
        has_slots &= load <= rules->most_load[quota];
    }
    return has_slots;
}

/* A constraint does not involve the past commands, but through the state that they lead to. */
bool plan_keeps_constraints_at(const plan_state *plan, const real *x, const real *u) {
    const plan_stages *problem = &plan->problem;
    const stage_model *model = problem->model;
    size_t m = model->actuators;
    for (size_t row = model->first_row[ROW_CONSTRAINT]; row < model->first_row[ROW_BAND]; row++) {
        const real *entries =
            stages_matrix(problem, 0) + (model->states + row) * (m + model->states);
        real value = real_dot(entries, u, m) + real_dot(entries + m, x, model->own_states);
        for (size_t past = model->own_states; past < model->states; past += m)
            value += real_dot(entries + m + past, u, m);
        if (value < problem->lower[m + row] || value > problem->upper[m + row])
            return false;
    }
    return true;
}
