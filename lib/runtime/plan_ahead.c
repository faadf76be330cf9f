/* SPDX-License-Identifier: 0BSD */
/* A way on is sought by a systematic search. If that runs out of work, it is mended as a plan's
 * first table is. */
#include "plan_ahead.h"

#include "plan_start.h"
#include "rule_search.h"

void plan_free_choices(plan_state *plan) {
    const rule_set *given = &plan->model->rules;
    size_t m = given->actuators;
    size_t rows = plan_table_rows(plan->model);
    step_table offered = {rows, plan->offered, plan->rules.time};
    plan->rules.mask = offered;
    plan->rules.required = given->required;
    plan->rules.then.rows = plan->rules.then_steps = 0;
    plan->narrowed = false;
    memcpy(plan->offered, plan->available, rows * m);
    for (size_t choice = 0; plan->model->steps_ahead > 0 && choice < rows * m; choice++)
        plan->demanded[choice] =
            step_table_at(given->required, m, plan->rules.time + choice / m, choice % m);
}

/* The terminal weight has no price for the value of an actuator that holds and that the cycle never
 * serves. So a plan may not move one. */
void plan_join_cycle(plan_state *plan) {
    const plan_model *model = plan->model;
    size_t m = plan->rules.actuators;
    plan->rules.then = model->start;
    plan->rules.then_steps = model->start.rows + plan->rules.start_memory + 1;
    plan->narrowed = !rule_set_is_simple(&plan->rules);
    for (size_t j = 0; j < m; j++) {
        if (!stages_holds(&model->stages, j) || step_table_has(model->start, m, j))
            continue;
        plan->narrowed = true;
        for (size_t step = 0; step < plan_table_rows(model); step++)
            plan->offered[step * m + j] = 0;
    }
}

static void pin(plan_state *plan, size_t choice, unsigned char on) {
    step_table demanded = {plan_table_rows(plan->model), plan->demanded, plan->rules.time};
    plan->rules.required = demanded;
    plan->offered[choice] &= on;
    plan->demanded[choice] |= on;
}

/* Seeks a table of all the steps ahead, starting from plan->wanted. */
static bool mend_ahead(plan_state *plan) {
    size_t steps = plan->rules.steps;
    plan->rules.plan_steps = steps;
    plan->rules.steps = plan->model->steps_ahead;
    rule_search tables = {&plan->nearby, plan->wanted,    plan->on,
                          plan->order,   plan->dead_ends, &plan->work};
    work_allow(&plan->work, plan->model->mending_work);
    rule_search_outcome outcome =
        rule_set_allows(&plan->rules, plan->wanted) ? TABLE_UNDECIDED : rule_search_run(&tables);
    bool found =
        outcome == TABLE_FOUND || (outcome == TABLE_UNDECIDED && plan_mend(plan, plan->wanted));
    if (found)
        memcpy(plan->way_on, plan->on, plan_choices(plan));
    plan->rules.steps = steps;
    plan->rules.plan_steps = 0;
    return found;
}

bool plan_find_way_on(plan_state *plan, bool from_best) {
    size_t m = plan->rules.actuators;
    size_t all = plan->model->steps_ahead * m;
    memcpy(plan->wanted, plan->way_on, all);
    if (!from_best)
        return mend_ahead(plan);

    /* The pins of the first step are only for this search, so what they replace is put aside. */
    step_table required = plan->rules.required;
    memcpy(plan->window_best, plan->offered, m);
    memcpy(plan->window_best + m, plan->demanded, m);
    bool begins_alike = true;
    for (size_t j = 0; j < m; j++) {
        begins_alike &= plan->best_on[j] == plan->way_on[j];
        pin(plan, j, plan->best_on[j]);
    }
    bool found = begins_alike && mend_ahead(plan);
    if (!found) {
        memset(plan->wanted, CHOICE_OFF, all);
        memcpy(plan->wanted, plan->best_on, all < plan_choices(plan) ? all : plan_choices(plan));
        found = mend_ahead(plan);
    }
    plan->rules.required = required;
    memcpy(plan->offered, plan->window_best, m);
    memcpy(plan->demanded, plan->window_best + m, m);
    return found;
}

void plan_pin_steps(plan_state *plan, size_t steps) {
    plan->narrowed = true;
    plan->rules.then_steps = 0;
    for (size_t choice = 0; choice < steps * plan->rules.actuators; choice++)
        pin(plan, choice, plan->way_on[choice]);
}

bool plan_pin_difference(plan_state *plan) {
    for (int choice = CHOICE_OFF; choice <= CHOICE_ON; choice++) {
        unsigned char on = (unsigned char)choice;
        for (size_t j = 0; j < plan->rules.actuators; j++) {
            if (plan->way_on[j] == on && plan->best_on[j] != on) {
                pin(plan, j, on);
                plan->narrowed = true;
                return true;
            }
        }
    }
    return false;
}
