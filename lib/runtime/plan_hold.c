/* SPDX-License-Identifier: 0BSD */
/* From the variables of actuators that hold to their commands, and back. */
#include "plan_hold.h"

const real *plan_hold_commands(plan_solver *plan, const box_point *point) {
    size_t m = plan->model->actuators;
    if (!plan->model->holds)
        return point->value;

    memcpy(plan->commands, point->value, plan->box.count * sizeof(real));
    for (size_t choice = 0; choice < plan->choices; choice++)
        if (plan_carries_over(plan->model, point->mode, choice))
            plan->commands[choice] =
                choice < m ? plan->past_commands[choice] : plan->commands[choice - m];
    return plan->commands;
}

void plan_hold_sum(const plan_solver *plan, const unsigned char *modes, real *entries) {
    const plan_model *model = plan->model;
    size_t m = model->actuators;
    for (size_t j = 0; model->holds && j < m; j++)
        for (size_t choice = plan->choices - m + j; model->holds[j] && choice >= m; choice -= m)
            if (modes[choice] == BOX_OFF)
                entries[choice - m] += entries[choice];
}

void plan_hold_prepare(plan_solver *plan, const unsigned char *modes) {
    const plan_model *model = plan->model;
    box_problem *box = &plan->box;
    size_t m = model->actuators;
    if (!model->holds || m == 0)
        return;

    memcpy(box->hessian, plan->command_hessian, box->count * box->count * sizeof(real));
    for (size_t row = box->count; row-- > 0;) {
        real *entries = box->hessian + row * box->count;
        if (row >= plan->choices || modes[row] != BOX_OFF)
            plan_hold_sum(plan, modes, entries);
        else if (row >= m && plan_carries_over(model, modes, row))
            real_add(entries - m * box->count, entries, box->count, 1);
    }
    for (size_t choice = 0; choice < plan->choices; choice++)
        box->price[choice] = model->prices[choice % m];
    plan_hold_sum(plan, modes, box->price);
    box->work += 2 * box->count * box->count;
}
