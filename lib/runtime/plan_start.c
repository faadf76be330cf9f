/* SPDX-License-Identifier: 0BSD */
/* A table is built a step at a time, from an order of preference among the actuators. What that
 * leaves broken, because it does not look ahead, is then repaired a few steps at a time. */
#include "plan_start.h"

void plan_open_all(plan_state *plan) {
    const rule_set *rules = &plan->rules;
    for (size_t step = 0, choice = 0; step < rules->steps; step++) {
        for (size_t j = 0; j < rules->actuators; j++, choice++) {
            plan->on[choice] = rule_set_offers(rules, step, j) ? CHOICE_OPEN : CHOICE_OFF;
            if (rule_set_requires(rules, step, j))
                plan->on[choice] = CHOICE_ON;
        }
    }
}

/* Repairs the rows of one window, with up to this work. */
static bool repair_rows(plan_state *plan, const rule_set *rules, size_t first, work_count work) {
    size_t each = rule_moves_work(rules);
    real affordable = real_of_work(work) / (real)each;
    size_t allowed = affordable < (real)(SIZE_MAX / 2) ? (size_t)affordable : SIZE_MAX / 2;
    size_t tries = allowed;
    bool repaired = rule_moves_repair(rules, &plan->random, &tries,
                                      plan->on + first * rules->actuators, plan->spare);
    plan->work.done += (work_count)(allowed - tries + 1) * each;
    return repaired;
}

/* Half of the work is for overlapping windows, and half for what they leave. */
static bool repair(plan_state *plan) {
    size_t steps = plan->rules.steps;
    size_t half = rule_set_reach(&plan->rules) + plan->model->window_steps + 1;
    work_count work = plan->model->mending_work / 2;
    bool allowed = rule_set_allows(&plan->rules, plan->on);
    if (allowed || !USES_DUTY_RULES)
        return allowed;
    rule_window_begin(&plan->nearby, plan->on);
    for (size_t first = 0; half < steps / 2 && first + half < steps; first += half) {
        rule_window_move(&plan->nearby, plan->on, first,
                         steps - first > 2 * half ? first + 2 * half : steps);
        (void)repair_rows(plan, &plan->nearby.part, first,
                          work_share(work, (real)half / (real)steps));
    }
    return repair_rows(plan, &plan->rules, 0, work);
}

static void begin_table(plan_state *plan) {
    memset(plan->on, CHOICE_OFF, plan_choices(plan));
    rule_window_begin(&plan->nearby, plan->on);
}

/* Fills a step from plan->order, of which the first `wanted` are to be on. */
static void fill_step(plan_state *plan, size_t step, size_t wanted) {
    size_t m = plan->rules.actuators;
    rule_moves_fill_row(&plan->nearby.part, plan->rules.steps - step, plan->order, wanted,
                        plan->on + step * m);
    plan->work.done +=
        m * (rule_set_is_simple(&plan->rules) ? m + 20 : rule_moves_work(&plan->nearby.part));
}

void plan_fill(plan_state *plan, const unsigned char *wanted) {
    size_t m = plan->rules.actuators;
    begin_table(plan);
    for (size_t step = 0; step < plan->rules.steps; step++) {
        size_t first = 0;
        for (size_t j = 0, last = m; j < m; j++)
            plan->order[wanted[step * m + j] == CHOICE_ON ? first++ : --last] = j;
        rule_window_move(&plan->nearby, plan->on, step, step + 1);
        fill_step(plan, step, first);
    }
}

bool plan_mend(plan_state *plan, const unsigned char *wanted) {
    if (rule_set_allows(&plan->rules, wanted))
        memcpy(plan->on, wanted, plan_choices(plan));
    else
        plan_fill(plan, wanted);
    return repair(plan);
}

/* ---- Rounding ---- */
/* Each actuator is owed what the last solve had it do, less what it could have done at the steps
 * where it is on. Those that are owed most go first, so that none waits for ever. */

static real worth(const plan_state *plan, size_t j) {
    return plan->owed[j] * real_abs(plan->owed[j]) * solver_natural_weight(&plan->inputs, j);
}

static size_t steps_at_rest(const plan_state *plan, size_t j) {
    const rule_history *past = &plan->nearby.part.past;
    return past->doing[j] == RUNNING ? 0 : past->since[j] + 1;
}

static bool goes_before(const plan_state *plan, size_t j, size_t other) {
    if (worth(plan, j) != worth(plan, other))
        return worth(plan, j) > worth(plan, other);
    return steps_at_rest(plan, j) > steps_at_rest(plan, other);
}

/* Sorts the actuators into plan->order, with those that are not wanted last. Returns how many are.
 */
static size_t sort_actuators(plan_state *plan, size_t step, real least_worth) {
    size_t m = plan->rules.actuators;
    size_t wanted = 0;
    for (size_t j = 0, last = m; j < m; j++) {
        if (worth(plan, j) < least_worth ||
            (plan_may_harm(plan, step, j) &&
             !(2 * plan->owed[j] > stages_least_level(&plan->problem, step, j)))) {
            plan->order[--last] = j;
            continue;
        }
        size_t place = wanted++;
        for (; place > 0 && goes_before(plan, j, plan->order[place - 1]); place--)
            plan->order[place] = plan->order[place - 1];
        plan->order[place] = j;
    }
    return wanted;
}

/* Under a cap, what an actuator must be owed for the activations to last the horizon. */
static real worth_of_a_slot(const plan_state *plan) {
    real total = 0;
    if (plan->rules.cap == 0 || plan->rules.cap / plan->rules.sparsity >= plan->rules.steps)
        return -REAL_MAX;
    for (size_t step = 0; step < plan->rules.steps; step++)
        for (size_t j = 0; j < plan->rules.actuators; j++)
            total +=
                plan_activity(plan, step, j) * real_root(solver_natural_weight(&plan->inputs, j));
    real each = total / (real)(plan->rules.cap + plan->rules.actuators);
    return each * each / 2;
}

bool plan_round(plan_state *plan) {
    size_t m = plan->rules.actuators;
    real least_worth = worth_of_a_slot(plan);
    memset(plan->owed, 0, m * sizeof(real));
    begin_table(plan);
    for (size_t step = 0; step < plan->rules.steps; step++) {
        for (size_t j = 0; j < m; j++)
            plan->owed[j] += plan_activity(plan, step, j);
        rule_window_move(&plan->nearby, plan->on, step, step + 1);
        fill_step(plan, step, sort_actuators(plan, step, least_worth));
        for (size_t j = 0; j < m; j++) {
            range limits = stages_limits(&plan->problem, step, j);
            if (plan->on[step * m + j] == CHOICE_ON)
                plan->owed[j] -=
                    real_clamp(plan->owed[j], stages_least_level(&plan->problem, step, j),
                               real_max(-limits.lower, limits.upper));
        }
    }
    return repair(plan);
}
