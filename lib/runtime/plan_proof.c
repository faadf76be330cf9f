/* SPDX-License-Identifier: 0BSD */
/* Depth first. At a node some choices are decided, and the others may all act at once, which gives
 * a cost that no plan below the node can beat. Each node goes on from the solution of the last. */
#include "plan_proof.h"

#include "plan_cost.h"
#include "plan_hold.h"

#define NONE ((size_t)-1)

/* A node must promise this share of the best cost. */
static const real LEAST_PROMISE = 10 * REAL_LEAST_GAIN;

/* The choice that decides this one: that of its group's first actuator, at the same step. */
static size_t leader_of(const plan_solver *plan, size_t choice) {
    size_t j = choice % plan->rules.actuators;
    return choice - j + rule_set_leader(&plan->rules, j);
}

/* Whether the choices that are on already break a rule which no others can mend. */
static bool is_hopeless(plan_solver *plan) {
    const rule_set *rules = &plan->rules;
    for (size_t i = 0; i < rules->quotas * rules->actuators; i++)
        if (rules->loads[i] < 0)
            return false;
    if (rule_set_is_simple(rules))
        return false;
    size_t decided_steps = 0;
    for (size_t choice = 0; choice < plan->choices && plan->current.mode[choice] != BOX_UNDECIDED;
         choice++)
        decided_steps += choice + 1 == (decided_steps + 1) * rules->actuators;
    plan->box.work += 2 * rule_set_work(rules);
    return rule_set_excess(rules, plan->current.mode) > 0 ||
           (decided_steps > 0 &&
            rule_set_check(rules, plan->current.mode, decided_steps, NULL) > 0);
}

/* An entry of plan->branches is twice a choice, and one more once it has been tried as on and is
 * now off. Sets every mode from the first `depth` of them. */
static void enter_node(plan_solver *plan, size_t depth) {
    const rule_set *rules = &plan->rules;
    unsigned char *modes = plan->wanted;
    for (size_t choice = 0; choice < plan->choices; choice++)
        modes[choice] = plan_requires(plan, choice) ? BOX_ON
                        : plan_offers(plan, choice) ? BOX_UNDECIDED
                                                    : BOX_OFF;
    for (size_t i = 0; i < depth; i++)
        modes[plan->branches[i] / 2] = plan->branches[i] % 2 ? BOX_OFF : BOX_ON;
    for (size_t choice = 0; rules->leader && choice < plan->choices; choice++)
        if (modes[choice] == BOX_UNDECIDED)
            modes[choice] = modes[leader_of(plan, choice)];
    bool capped = rule_set_room_in_all(rules, modes) == 0;
    for (size_t step = 0, choice = 0; step < rules->steps; step++) {
        bool full = capped || rule_set_room(rules, modes, step) == 0;
        for (size_t j = 0; j < rules->actuators; j++, choice++) {
            if (full && modes[choice] == BOX_UNDECIDED)
                modes[choice] = BOX_OFF;
            if (modes[choice] != plan->current.mode[choice] && !plan->model->holds)
                box_set_mode(&plan->box, &plan->current, choice, modes[choice]);
        }
    }
    if (plan->model->holds)
        plan_solve_afresh(plan, modes, plan_hold_commands(plan, &plan->current), &plan->current);
    plan->box.work += 30 * plan->choices;
}

/* If the node's solution is a plan as it stands, with the undecided choices that act taken as on,
 * offers it and returns true. */
static bool offer_if_allowed(plan_solver *plan) {
    box_point *point = &plan->current;
    for (size_t choice = 0; choice < plan->choices; choice++) {
        real u = point->value[choice];
        bool holds = plan->model->holds && plan->model->holds[choice % plan->model->actuators];
        bool on =
            point->mode[choice] == BOX_ON || u != 0 || (holds && point->mode[choice] != BOX_OFF);
        if (on && (u < plan->box.lower[choice] || u > plan->box.upper[choice]))
            return false;
        plan->wanted[choice] = on ? BOX_ON : BOX_OFF;
    }
    if (!rule_set_allows(&plan->rules, plan->wanted))
        return false;
    plan_refresh(plan, point);
    if (plan_keep(plan))
        memcpy(plan->best_modes, plan->wanted, plan->choices);
    return true;
}

/* The undecided choice that acts most strongly, or NONE if all are decided. Duty rules are about
 * what follows what, so under them it is the strongest of the earliest step that has one. */
static size_t strongest_undecided(const plan_solver *plan) {
    const box_point *point = &plan->current;
    size_t strongest = NONE;
    real most = -1;
    for (size_t choice = 0; choice < plan->choices; choice++) {
        if (strongest != NONE && choice % plan->rules.actuators == 0 &&
            !rule_set_is_simple(&plan->rules))
            break;
        real u = point->value[choice];
        real strength = u * u * plan->box.hessian[choice * plan->box.count + choice];
        if (point->mode[choice] == BOX_UNDECIDED && strength > most) {
            most = strength;
            strongest = choice;
        }
    }
    return strongest == NONE ? NONE : leader_of(plan, strongest);
}

real plan_prove(plan_solver *plan) {
    real at_root = 0;
    for (size_t depth = 0;;) {
        enter_node(plan, depth);
        bool hopeless = is_hopeless(plan);
        plan_refresh(plan, &plan->current);
        if (hopeless ? plan->box.work >= plan->box.work_limit
                     : !box_solve(&plan->box, &plan->current))
            return at_root;
        if (depth == 0 || plan->model->exact > 0)
            plan_refresh(plan, &plan->current);
        at_root = depth == 0 && !hopeless ? plan->current.cost : at_root;
        bool closed = hopeless || !(plan->current.cost < plan->best_cost * (1 - LEAST_PROMISE)) ||
                      offer_if_allowed(plan);
        size_t next = closed ? NONE : strongest_undecided(plan);
        if (next != NONE) {
            plan->branches[depth++] = 2 * next;
            continue;
        }
        while (depth > 0 && plan->branches[depth - 1] % 2 == 1)
            depth--;
        if (depth == 0)
            break;
        plan->branches[depth - 1]++;
    }
    plan->proved = true;
    return plan->best_cost;
}
