/* SPDX-License-Identifier: 0BSD */
/* One solve of the planner: its starts, its sweeps, its hard rows, and what is kept for the next.
 */
#include "plan.h"

#include "plan_ahead.h"
#include "plan_proof.h"
#include "plan_search.h"
#include "plan_start.h"
#include "rule_search.h"

/* A plan that has been moved on is a poor start if it now costs this many times what it did. */
static const real SURPRISE = 100;

/* A long plan is swept this many times from nothing, and from the last plan. The sweep that makes
 * the first table gets this share of the work. */
enum { COLD_SWEEPS = 6, WARM_SWEEPS = 3 };
static const real FIRST_SWEEP = (real)0.3;

/* The share of its trials that the first sweep lets go uphill, from nothing and from the last plan,
 * and the factor by which each later one is cooler. The benchmarks' days cost the same to 0.5% for
 * half or twice any of these, or of the sweeps, and plants that they were not fitted on to 0.3%. */
static const real COLD_UPHILL = (real)0.4;
static const real WARM_UPHILL = (real)0.1;
static const real COOLER = (real)0.6;

/* The next sweep goes on from a worse table, unless that is worse by this many times the heat. */
static const real TOO_MUCH_WORSE = 30;

/* A first step that leads to a dead end has this many choices pinned one at a time, and then all.
 */
enum { MOST_SINGLE_PINS = 3 };

/* Takes the search's tables of steps by actuators, and its other scratch. */
static void take_tables(memory_pools *scratch, plan_state *plan) {
    const plan_model *model = plan->model;
    unsigned char **tables[] = {&plan->available, &plan->offered,     &plan->on,
                                &plan->wanted,    &plan->window_best, &plan->spare};
    for (size_t i = 0; i < sizeof tables / sizeof *tables; i++)
        *tables[i] = memory_bytes(scratch, plan_table_rows(model) * model->stages.actuators);
    plan->demanded = memory_bytes(
        scratch, model->steps_ahead > 0 ? plan_table_rows(model) * model->stages.actuators : 0);
    rule_history_take(scratch, &plan->rules, &plan->rules.past);
    plan->owed = memory_reals(scratch, model->stages.actuators);
    plan->order = memory_counts(scratch, model->stages.actuators);
    plan->branches = memory_counts(scratch, plan_choices(plan));
    plan->dead_ends = memory_counts(scratch, model->steps_ahead > 0 ? RULE_SEARCH_MEMORY : 0);
    rule_window_take(scratch, &plan->rules, &plan->nearby);
}

void plan_take(memory_pools *kept, memory_pools *scratch, const plan_model *model,
               plan_state *plan) {
    const stage_model *steps = &model->stages;
    memset(plan, 0, sizeof *plan);
    plan->model = model;
    plan->rules = model->rules;
    plan->best_on = memory_bytes(kept, plan_choices(plan));
    plan->left = memory_bytes(kept, 1);
    plan->inputs.pieces = memory_bytes(kept, stages_terms_before(steps, steps->steps));
    plan->solves = memory_counts(kept, 1);
    plan->last_cost = memory_reals(kept, 1);
    plan->commands = memory_reals(kept, plan_choices(plan));
    rule_history_take(kept, &plan->rules, &plan->earlier);
    plan->was_on = memory_bytes(kept, steps->actuators);
    plan->has_past = memory_bytes(kept, 1);
    plan->way_on = memory_bytes(kept, model->steps_ahead * steps->actuators);
    forecasts_take(kept, steps, model->defaults, &plan->forecast);

    take_tables(scratch, plan);
    stages_take(scratch, steps, &plan->problem);
    solver_take(scratch, &plan->problem, &plan->work, &plan->inputs);
    /* The barrier method and the window never hold their numbers at the same time. */
    size_t shared = scratch->reals_used;
    solver_take_barrier(scratch, &plan->inputs);
    size_t end_of_barrier = scratch->reals_used;
    scratch->reals_used = shared;
    window_take(scratch, &plan->inputs, model->window_steps, &plan->trials);
    if (scratch->reals_used < end_of_barrier)
        scratch->reals_used = end_of_barrier;
}

static void forget_pieces(plan_state *plan) {
    const stage_model *steps = &plan->model->stages;
    memset(plan->inputs.pieces, FREE_POSITIVE, stages_terms_before(steps, steps->steps));
}

void plan_reset(plan_state *plan) {
    memset(plan->best_on, CHOICE_OFF, plan_choices(plan));
    forget_pieces(plan);
    *plan->left = NO_PLAN;
    *plan->solves = 0;
    *plan->last_cost = 0;
    *plan->has_past = false;
    memset(plan->commands, 0, plan_choices(plan) * sizeof(real));
    memset(plan->was_on, 0, plan->rules.actuators);
    for (size_t i = 0, m = plan->rules.actuators; i < plan->model->steps_ahead * m; i++)
        plan->way_on[i] =
            plan->model->joins_start && step_table_at(plan->model->start, m, i / m, i % m);
    rule_history_copy(&plan->rules, NULL, &plan->earlier);
    for (size_t kind = 0; kind < FORECAST_KINDS; kind++)
        forecasts_set(&plan->forecast, (forecast_kind)kind, 0, NULL);
}

void plan_pose(plan_state *plan, plan_target target) {
    plan_stages *problem = &plan->problem;
    plan->work.done = plan->work.next_poll = 0;
    plan->work.stopped = false;
    plan->rules.time = problem->time = target.time;
    plan->rules.mask = plan->model->rules.mask;
    plan->rules.distinct = plan->model->rules.distinct;
    forecasts_availability(&plan->forecast, &plan->rules, plan_table_rows(plan->model),
                           plan->available);
    plan_free_choices(plan);
    rule_history_copy(&plan->rules, &plan->earlier, &plan->rules.past);
    if (*plan->has_past)
        rule_history_add(&plan->rules, plan->was_on, &plan->rules.past);
    rule_history_excuse(&plan->rules);
    problem->first_state = target.state;
    problem->reference = target.reference;
    problem->disturbance = target.disturbance;
    problem->was_on = plan->was_on;
    problem->available = plan->available;
    for (size_t kind = 0; kind < FORECAST_KINDS; kind++)
        problem->forecast[kind] = plan->forecast.tables[kind];
    if (target.input_reference)
        problem->forecast[FORECAST_INPUT_REFERENCE] = target.input_reference;
    solver_begin(&plan->inputs);
}

/* ---- The search ---- */

static uint32_t seed_of(const plan_state *plan, size_t part) {
    return xorshift_seed(xorshift_seed(plan->model->seed + (uint32_t)*plan->solves) +
                         (uint32_t)part);
}

/* Whether there is nothing to choose, since all that may be on can be, and none does harm by it. If
 * so, plan->on is that table. */
static bool is_convex(plan_state *plan) {
    size_t m = plan->rules.actuators;
    plan_open_all(plan);
    for (size_t choice = 0; choice < plan_choices(plan); choice++) {
        if (plan->on[choice] != CHOICE_OPEN)
            continue;
        if (plan_may_harm(plan, choice / m, choice % m))
            return false;
        plan->on[choice] = CHOICE_ON;
    }
    return rule_set_allows(&plan->rules, plan->on);
}

/* Solves for as much of this table as the rules allow. False if they allow nothing like it. */
static bool try_start(plan_state *plan, const unsigned char *wanted) {
    if (!plan_mend(plan, wanted))
        return false;
    if (!(plan_offer(plan) < REAL_MAX) && !(plan->best_cost < REAL_MAX))
        memcpy(plan->best_on, plan->on, plan_choices(plan));
    return true;
}

/* The user's schedule, where it stands at this time. One that does not repeat serves only the first
 * solve, after which the last plan does. */
static bool try_users_start(plan_state *plan) {
    const plan_model *model = plan->model;
    size_t m = plan->rules.actuators;
    if (model->start.rows == 0 || (*plan->left == ADVANCED_PLAN && !model->start_repeats))
        return false;
    for (size_t choice = 0; choice < plan_choices(plan); choice++)
        plan->wanted[choice] =
            step_table_at(model->start, m, plan->rules.time + choice / m, choice % m);
    return try_start(plan, plan->wanted);
}

/* Rounds the plan in which every choice is open. A first sweep then decides each window while the
 * later steps are still open, which makes it a predictive controller with a very good terminal
 * cost. */
static bool start_afresh(plan_state *plan, work_count work) {
    plan_open_all(plan);
    (void)solver_solve(&plan->inputs, plan->on, plan_all_steps(plan));
    if (!plan_round(plan))
        return false;
    if (plan->model->window_steps < plan->rules.steps) {
        sweep_settings first = {COLD_UPHILL, work, seed_of(plan, 0)};
        plan_sweep(plan, first);
    }
    memcpy(plan->wanted, plan->on, plan_choices(plan));
    return try_start(plan, plan->wanted);
}

/* Makes the best table the one that the search is at, and that the solver has solved. */
static void return_to_best(plan_state *plan, real present_cost) {
    bool same = present_cost == plan->best_cost;
    for (size_t choice = 0; choice < plan_choices(plan); choice++) {
        same &= plan->on[choice] == plan->best_on[choice];
        plan->on[choice] = plan->best_on[choice];
    }
    if (!same)
        (void)solver_solve(&plan->inputs, plan->on, plan_all_steps(plan));
}

/* Sweeps until the work is used up, each time with less heat. */
static void sweep_repeatedly(plan_state *plan, work_count work) {
    bool warm = *plan->left == ADVANCED_PLAN;
    size_t sweeps = warm ? WARM_SWEEPS : COLD_SWEEPS;
    if (plan->model->window_steps == plan->rules.steps)
        sweeps = 1;
    work_count end = plan->work.done + work;
    real share = warm ? WARM_UPHILL : COLD_UPHILL;
    for (size_t left = sweeps; left > 0 && plan->work.done < end && !work_is_stopped(&plan->work);
         left--) {
        sweep_settings settings = {share, work_share(end - plan->work.done, 1 / (real)left),
                                   seed_of(plan, left)};
        plan_sweep(plan, settings);
        share *= COOLER;
        plan->heat *= COOLER;
        real cost = plan_offer(plan);
        if (left > 1 && !(cost < plan->best_cost + TOO_MUCH_WORSE * plan->heat))
            return_to_best(plan, cost);
    }
}

static void descend_from_best(plan_state *plan, work_count work) {
    sweep_settings descent = {0, work, 0};
    return_to_best(plan, REAL_MAX);
    plan_sweep(plan, descent);
    (void)plan_offer(plan);
}

static void branch_and_bound(plan_state *plan, work_count work) {
    work_allow(&plan->work, work);
    plan->exhausted = plan_branch_and_bound(plan, NULL);
}

/* Leaves the best table in plan->best_on. False if it found none that keeps the rules. */
static bool search(plan_state *plan) {
    const plan_model *model = plan->model;
    bool warm = *plan->left == ADVANCED_PLAN;
    work_count work = warm ? model->warm_work : model->cold_work;
    work_count end = plan->work.done + work;
    plan->best_cost = REAL_MAX;
    plan->random = seed_of(plan, 0);
    plan->heat = 0;
    plan->exhausted = is_convex(plan);
    if (plan->exhausted) { /* the final solve is the only one that it needs */
        memcpy(plan->best_on, plan->on, plan_choices(plan));
        return true;
    }

    bool allowed = *plan->left != NO_PLAN && try_start(plan, plan->best_on);
    bool serves = warm && plan->best_cost <= SURPRISE * real_abs(*plan->last_cost);
    allowed |= try_users_start(plan);
    if (!serves)
        allowed |= start_afresh(plan, work_share(work, FIRST_SWEEP));
    if (USES_DUTY_RULES && !allowed) /* it may still find one */
        branch_and_bound(plan, model->proof_work + model->mending_work);
    if (!(plan->best_cost < REAL_MAX) || model->window_steps == 0)
        return allowed || plan->best_cost < REAL_MAX;

    if (USES_PROOF && model->proof_work > 0 && !plan->exhausted) {
        work_count before = plan->work.done;
        branch_and_bound(plan, model->proof_work);
        end += plan->work.done - before;
    }
    if (!plan->exhausted && plan->work.done < end) {
        return_to_best(plan, REAL_MAX);
        sweep_repeatedly(plan, end - plan->work.done);
    }
    return true;
}

/* ---- The time after the plan ---- */

/* A search for a table that the cycle can follow. Where the horizon is too short to get there, as
 * it may be from rest, the plan is the start of a longer way that does. */
static bool search_to_cycle(plan_state *plan) {
    plan_free_choices(plan);
    plan_join_cycle(plan);
    if (search(plan))
        return true;
    if (!USES_DUTY_RULES || plan->model->steps_ahead == 0 || !plan_find_way_on(plan, false))
        return false;
    plan_pin_steps(plan, plan->rules.steps);
    return search(plan);
}

/* A search for a table whose first step leaves a way on. Where the best one does not, it pins more
 * and more of that step as a known way has it. */
static bool search_with_way_on(plan_state *plan) {
    plan_free_choices(plan);
    bool found = search(plan);
    for (size_t round = 0; found && USES_DUTY_RULES && plan->model->steps_ahead > 0; round++) {
        if (plan_find_way_on(plan, true) || (round == 0 && !plan_find_way_on(plan, false)) ||
            !plan_pin_difference(plan))
            break;
        if (round == MOST_SINGLE_PINS)
            plan_pin_steps(plan, 1);
        if (!search(plan)) {
            plan_free_choices(plan);
            return search(plan);
        }
    }
    return found;
}

/* ---- Hard rows ---- */

static hard_rows finish(plan_state *plan, plan_result *result) {
    result->cost = plan->best_cost;
    return solver_finish(&plan->inputs, plan->best_on, &result->cost, &result->first_breach);
}

/* Whether the hard rows cannot be kept even with every choice open. */
static bool none_can_keep_rows(plan_state *plan) {
    plan_result of_all = {PLAN_DONE, REAL_MAX, {0, 0, 0}, false};
    plan_free_choices(plan);
    plan_open_all(plan);
    return solver_finish(&plan->inputs, plan->on, &of_all.cost, &of_all.first_breach) ==
           ROWS_OUT_OF_REACH;
}

/* The best table broke a hard row, or paid for one more than it had seemed to. The search goes on
 * with stiffer rows. Few tables may keep them at all, and a local search is then poor at finding
 * one. Branch and bound is good at it, since it leaves a branch as soon as they cannot be kept
 * there. */
static hard_rows search_again(plan_state *plan, plan_result *result) {
    solver_stiffen(&plan->inputs);
    (void)search_with_way_on(plan);
    hard_rows outcome = finish(plan, result);
    if (outcome <= ROWS_KEPT_AT_A_PRICE || plan->exhausted)
        return outcome;
    branch_and_bound(plan, 2 * plan->model->cold_work);
    return finish(plan, result);
}

/* Lets the end give way, and then the constraints, until the other hard rows can be kept. */
static void concede(plan_state *plan, plan_result *result) {
    const stage_model *steps = &plan->model->stages;
    bool has_rows[] = {false, stages_rows_of(steps, ROW_END) > 0, false};
    for (size_t row = steps->first_row[ROW_CONSTRAINT]; row < steps->first_row[ROW_BAND]; row++)
        has_rows[CONCEDE_CONSTRAINTS] |= steps->row_weights[row] >= REAL_MAX;
    for (size_t what = CONCEDE_END; what <= CONCEDE_CONSTRAINTS; what++) {
        if (!has_rows[what])
            continue;
        solver_concede(&plan->inputs, (concession)what);
        (void)search_with_way_on(plan);
        if (finish(plan, result) == ROWS_KEPT)
            return;
    }
}

/* Solves the best table with its hard rows kept. Failing that it searches again, and at last
 * settles for the least breach. */
static void keep_hard_rows(plan_state *plan, plan_result *result) {
    bool convex = plan->exhausted && !(plan->best_cost < REAL_MAX) && !plan->narrowed;
    hard_rows outcome = finish(plan, result);
    if (outcome == ROWS_KEPT || !(result->cost < REAL_MAX))
        return;
    *plan->left = *plan->left == NO_PLAN ? (unsigned char)SAME_PLAN : *plan->left;
    if (convex)
        result->none_exists = outcome == ROWS_OUT_OF_REACH;
    else if (outcome != ROWS_KEPT_AT_A_PRICE)
        result->none_exists = none_can_keep_rows(plan);
    if (!convex && !result->none_exists)
        outcome = search_again(plan, result);
    if (outcome <= ROWS_KEPT_AT_A_PRICE)
        return;
    concede(plan, result);
    result->outcome = result->first_breach.amount != 0 ? PLAN_OUT_OF_REACH : PLAN_DONE;
}

/* For want of a plan, each input is as near to 0 as its limits and its rate allow, or is held. */
static void write_idle_commands(plan_state *plan) {
    const plan_stages *problem = &plan->problem;
    size_t m = plan->rules.actuators;
    bool has_moves = stages_rows_of(problem->model, ROW_MOVE) > 0;
    const real *before = problem->first_state + problem->model->own_states;
    for (size_t step = 0; step < plan->rules.steps; before = plan->commands + step++ * m) {
        for (size_t j = 0; j < m; j++) {
            range limits = stages_input_range(problem, plan->best_on, step, j);
            real u = 0;
            if (has_moves) {
                range move = stages_move_range(problem, plan->best_on, step, j);
                u = real_clamp(0, before[j] + move.lower, before[j] + move.upper);
            }
            plan->commands[step * m + j] = real_clamp(u, limits.lower, limits.upper);
        }
    }
}

plan_result plan_solve(plan_state *plan, plan_target target) {
    plan_result result = {PLAN_DONE, REAL_MAX, {0, 0, 0}, false};
    *plan->solves = (*plan->solves + 1) % 65536;
    plan_pose(plan, target);
    if ((plan->model->joins_start && search_to_cycle(plan)) || search_with_way_on(plan)) {
        keep_hard_rows(plan, &result);
    } else {
        plan_free_choices(plan);
        plan_fill(plan, plan->best_on);
        memcpy(plan->best_on, plan->on, plan_choices(plan));
        (void)finish(plan, &result);
        result.outcome = PLAN_NONE_ALLOWED;
    }

    size_t m = plan->rules.actuators;
    *plan->left = SAME_PLAN;
    *plan->last_cost = result.cost < REAL_MAX ? result.cost : 0;
    for (size_t step = 0; step < plan->rules.steps; step++)
        memcpy(plan->commands + step * m, solver_inputs(&plan->inputs, step), m * sizeof(real));
    if (!(result.cost < REAL_MAX)) {
        result.outcome = PLAN_OVERFLOW;
        forget_pieces(plan);
        write_idle_commands(plan);
    }
    return result;
}

bool plan_serves(const plan_state *plan, size_t j, unsigned char choice, real command) {
    const stage_model *steps = &plan->model->stages;
    return choice == CHOICE_ON && (command != 0 || stages_holds(steps, j) || steps->start_costs ||
                                   !rule_set_is_simple(&plan->rules));
}

bool plan_reaches_if_stretched(plan_state *plan, real factor) {
    plan_result result = {PLAN_DONE, REAL_MAX, {0, 0, 0}, false};
    plan->problem.stretch = factor;
    solver_begin(&plan->inputs);
    plan->best_cost = REAL_MAX;
    if (plan->model->window_steps > 0 && !is_convex(plan))
        descend_from_best(plan, plan->model->warm_work);
    bool reached = finish(plan, &result) <= ROWS_KEPT_AT_A_PRICE;
    plan->problem.stretch = 1;
    return reached;
}

/* The new last step is the cycle's. That is what makes the next plan cost no more than this one.
 * With no cycle it repeats the step before, so that runs go on. */
void plan_advance(plan_state *plan, size_t time) {
    const plan_model *model = plan->model;
    size_t m = model->stages.actuators;
    size_t steps = model->stages.steps;
    if (*plan->has_past)
        rule_history_add(&plan->rules, plan->was_on, &plan->earlier);
    *plan->has_past = true;
    memcpy(plan->was_on, plan->best_on, m);
    rows_drop_first(plan->commands, steps, m * sizeof(real));
    for (size_t j = 0; j < m; j++)
        if (!stages_holds(&model->stages, j))
            plan->commands[(steps - 1) * m + j] = 0;
    rows_drop_first(plan->best_on, steps, m);
    rows_drop_first(plan->inputs.pieces, steps, stages_stride(&model->stages));
    forecasts_advance(&plan->forecast);
    if (model->start_repeats)
        memcpy(plan->best_on + (steps - 1) * m, step_table_row(model->start, m, time + steps), m);
    rows_drop_first(plan->way_on, model->steps_ahead, m);
    if (model->joins_start && model->steps_ahead > 0)
        memcpy(plan->way_on + (model->steps_ahead - 1) * m,
               step_table_row(model->start, m, time + model->steps_ahead), m);
    *plan->left = *plan->left == NO_PLAN ? NO_PLAN : ADVANCED_PLAN;
}

/* One that holds has used its slot all the same. */
void plan_note_applied(plan_state *plan, size_t j, real applied) {
    if (!stages_holds(&plan->model->stages, j))
        plan->was_on[j] = applied != 0;
    *plan->has_past = true;
}
