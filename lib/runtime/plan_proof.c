/* SPDX-License-Identifier: 0BSD */
/* Depth first. At a node some choices are decided and the others are open, which gives a cost that
 * no plan below the node can beat. Each node's solve goes on from the pieces of the last. */
#include "plan_proof.h"

#include "plan_start.h"

#define NO_CHOICE SIZE_MAX

/* A node must promise this share of the best cost. */
static const real LEAST_PROMISE = 10 * PLAN_LEAST_GAIN;

/* One search of the tree. */
typedef struct tree_search {
    plan_state *plan;              /* the problem, and the best table so far */
    const branch_witness *witness; /* hears of each branch that is closed, or NULL */
    bool in_window; /* the window solves the nodes, and plan->window_best is the table that it is at
                     */
} tree_search;

/* The value of an input or a move at the node. */
static real value_at(const tree_search *own, size_t step, size_t place) {
    return own->in_window ? window_value(&own->plan->trials, step, place)
                          : solver_inputs(&own->plan->inputs, step)[place];
}

static real activity_at(const tree_search *own, size_t step, size_t j) {
    return real_abs(value_at(own, step, stages_switch(own->plan->problem.model, j)));
}

/* The choice that decides this one: that of its group's first actuator, at the same step. */
static size_t leader_of(const plan_state *plan, size_t choice) {
    size_t j = choice % plan->rules.actuators;
    return choice - j + rule_set_leader(&plan->rules, j);
}

/* Whether the choices that are on already break a rule which no others can mend. */
static bool is_hopeless(plan_state *plan) {
    const rule_set *rules = &plan->rules;
    bool more_can_mend = false;
    size_t decided = 0;
    if (rule_set_is_simple(rules) || rules->actuators == 0)
        return false;
    for (size_t i = 0; i < rules->quotas * rules->actuators; i++)
        more_can_mend |= rules->loads[i] < 0;
    while (decided < plan_choices(plan) && plan->on[decided] != CHOICE_OPEN)
        decided++;
    plan->work.done += 2 * rule_set_work(rules);
    return (!more_can_mend && rule_set_excess(rules, plan->on) > 0) ||
           (decided >= rules->actuators &&
            rule_set_check(rules, plan->on, decided / rules->actuators, NULL) > 0);
}

/* An entry of plan->branches is twice a choice, and one more once it has been tried as on and is
 * now off. Makes the table of the first `depth` of them. */
static void enter_node(plan_state *plan, size_t depth) {
    const rule_set *rules = &plan->rules;
    unsigned char *on = plan->on;
    plan_open_all(plan);
    for (size_t i = 0; i < depth; i++)
        on[plan->branches[i] / 2] = plan->branches[i] % 2 ? CHOICE_OFF : CHOICE_ON;
    for (size_t choice = 0; rules->leader && choice < plan_choices(plan); choice++)
        if (on[choice] == CHOICE_ON)
            on[leader_of(plan, choice)] = CHOICE_ON;
    for (size_t choice = 0; rules->leader && choice < plan_choices(plan); choice++)
        if (on[choice] == CHOICE_OPEN)
            on[choice] = on[leader_of(plan, choice)];
    bool capped = rule_set_room_in_all(rules, on) == 0;
    for (size_t step = 0, choice = 0; step < rules->steps; step++) {
        bool full = capped || rule_set_room(rules, on, step) == 0;
        for (size_t j = 0; j < rules->actuators; j++, choice++)
            if (full && on[choice] == CHOICE_OPEN)
                on[choice] = CHOICE_OFF;
    }
    plan->work.done += 30 * plan_choices(plan);
}

static bool is_within(real value, range allowed) {
    return value >= allowed.lower && value <= allowed.upper;
}

/* Whether the node's solution is also that of the table plan->wanted, at the same cost. */
static bool fits_wanted(const tree_search *own) {
    const plan_state *plan = own->plan;
    const plan_stages *problem = &plan->problem;
    size_t m = plan->rules.actuators;
    bool has_moves = stages_rows_of(problem->model, ROW_MOVE) > 0;
    for (size_t j = 0; j < m; j++) {
        if (stages_start_cost(problem, plan->wanted, 0, plan->rules.steps, j) >
            stages_start_cost(problem, plan->on, 0, plan->rules.steps, j))
            return false;
        for (size_t step = 0; step < plan->rules.steps; step++) {
            if (!is_within(value_at(own, step, j),
                           stages_input_range(problem, plan->wanted, step, j)))
                return false;
            if (!has_moves)
                continue;
            range move = stages_move_range(problem, plan->wanted, step, j);
            if (move.upper < stages_move_range(problem, plan->on, step, j).upper &&
                !is_within(value_at(own, step, m + j), move))
                return false;
        }
    }
    return true;
}

/* If the node's solution is a plan as it stands, with the open choices that act taken as on, offers
 * it and returns true. */
static bool offer_if_allowed(const tree_search *own, real cost) {
    plan_state *plan = own->plan;
    size_t m = plan->rules.actuators;
    for (size_t choice = 0; choice < plan_choices(plan); choice++)
        plan->wanted[choice] = plan->on[choice] == CHOICE_OPEN
                                   ? activity_at(own, choice / m, choice % m) > 0
                                   : plan->on[choice];
    if (!rule_set_allows(&plan->rules, plan->wanted) || !fits_wanted(own))
        return false;
    (void)plan_keep(plan, plan->wanted, cost);
    return true;
}

/* The open choice that acts most strongly, or NO_CHOICE if all are decided. Duty rules are about
 * what follows what, so under them it is the strongest of the earliest step that has one. Under the
 * others it is the strongest of those that cannot stay as they are. */
static size_t strongest_open(const tree_search *own) {
    const plan_state *plan = own->plan;
    const rule_set *rules = &plan->rules;
    size_t strongest = NO_CHOICE;
    real most = -1;
    for (size_t step = 0; step < rules->steps; step++) {
        const unsigned char *row = plan->on + step * rules->actuators;
        size_t acting = 0;
        for (size_t j = 0; j < rules->actuators; j++)
            acting +=
                row[j] == CHOICE_ON || (row[j] == CHOICE_OPEN && activity_at(own, step, j) > 0);
        bool too_many = acting > rule_set_limit(rules, step) || rules->cap > 0;
        for (size_t j = 0; j < rules->actuators; j++) {
            real u = too_many || plan_may_harm(plan, step, j) ? activity_at(own, step, j) : 0;
            real strength =
                u * u * solver_natural_weight(&plan->inputs, j) * (real)(rules->steps - step);
            if (row[j] == CHOICE_OPEN && strength > most) {
                most = strength;
                strongest = step * rules->actuators + j;
            }
        }
        if (strongest != NO_CHOICE && !rule_set_is_simple(rules))
            break;
    }
    return strongest == NO_CHOICE ? NO_CHOICE : leader_of(plan, strongest);
}

/* The node's cost, or REAL_MAX if it is known only to be above the ceiling. */
static real solve_node(const tree_search *own, real ceiling) {
    plan_state *plan = own->plan;
    if (!own->in_window)
        return solver_solve(&plan->inputs, plan->on, plan_all_steps(plan));
    if (!window_try(&plan->trials, plan->window_best, plan->on, ceiling))
        return REAL_MAX;
    memcpy(plan->window_best, plan->on, plan_choices(plan));
    return window_cost(&plan->trials);
}

/* Returns the choice to branch on, or NO_CHOICE if the node is closed. */
static size_t visit_node(const tree_search *own) {
    real ceiling = own->plan->best_cost - LEAST_PROMISE * real_abs(own->plan->best_cost);
    if (is_hopeless(own->plan))
        return NO_CHOICE;
    real cost = solve_node(own, ceiling);
    if (cost < ceiling && !offer_if_allowed(own, cost))
        return strongest_open(own);
    if (own->witness)
        own->witness->closed(own->witness->listener);
    return NO_CHOICE;
}

bool plan_branch_and_bound(plan_state *plan, const branch_witness *witness) {
    tree_search own = {plan, witness, false};
    if (!witness && plan->model->window_steps == plan->rules.steps &&
        window_is_accurate(&plan->trials)) {
        enter_node(plan, 0);
        memcpy(plan->window_best, plan->on, plan_choices(plan));
        own.in_window = window_open(&plan->trials, plan->on, plan_all_steps(plan));
    }
    for (size_t depth = 0; work_left(&plan->work) > 0;) {
        enter_node(plan, depth);
        size_t next = visit_node(&own);
        if (next != NO_CHOICE) {
            plan->branches[depth++] = 2 * next;
            continue;
        }
        while (depth > 0 && plan->branches[depth - 1] % 2 == 1)
            depth--;
        if (depth == 0)
            return !plan->work.stopped;
        plan->branches[depth - 1]++;
    }
    return false;
}
