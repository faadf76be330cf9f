/* SPDX-License-Identifier: 0BSD */
/* One solve of the planner: its starts, the search, the exact end, and what is kept for the next.
 */
#include "plan.h"

#include "plan_cost.h"
#include "plan_end.h"
#include "plan_hold.h"
#include "plan_proof.h"
#include "plan_search.h"

/* The limits are stretched by up to this factor, which this many halvings find to within 1%. */
static const real MOST_STRETCH = 1000000;
enum { STRETCH_HALVINGS = 11 };

/* The work of a second try at an exact end, as a multiple of a search from nothing. */
static const work_count SECOND_TRY = 8;

void plan_take(memory_block *block, const plan_model *model, plan_solver *plan) {
    size_t n = model->states;
    size_t choices = model->steps * model->actuators;
    size_t count = choices + model->steps * model->bands;
    plan->model = model;
    plan->choices = choices;
    box_take_problem(block, count, &plan->box);
    box_take_point(block, count, &plan->current);
    box_take_point(block, count, &plan->trial);
    plan->best_values = memory_take_reals(block, count);
    plan->best_modes = (unsigned char *)memory_take(block, choices, 1);
    plan->path = memory_take_reals(block, (model->steps + 1) * n);
    plan->past_commands = memory_take_reals(block, n - model->own_states);
    plan->commands = memory_take_reals(block, model->holds ? count : 0);
    plan->command_hessian = memory_take_reals(block, model->holds ? count * count : 0);
    plan->error = memory_take_reals(block, n);
    plan->costate = memory_take_reals(block, n);
    plan->spare = memory_take_reals(block, n);
    plan->end_rows = memory_take_reals(block, model->exact * choices);
    plan->end_factor = memory_take_reals(block, model->exact * model->exact);
    plan->end_offset = memory_take_reals(block, model->exact);
    plan->end_miss = memory_take_reals(block, model->exact);
    plan->end_weighted = memory_take_reals(block, model->exact);
    plan->projections = memory_take_reals(block, 2 * model->actuators * count);
    plan->curvatures = memory_take_reals(block, 2 * model->actuators);
    plan->losses = memory_take_reals(block, choices);
    plan->wanted = (unsigned char *)memory_take(block, choices, 1);
    plan->spare_modes = (unsigned char *)memory_take(block, choices, 1);
    plan->past = (rule_history *)memory_take(block, model->actuators, sizeof(rule_history));
    plan->rules = model->rules;
    plan->rules.past = plan->past;
    plan->branches = (size_t *)memory_take(block, choices, sizeof(size_t));
}

/* Gives each variable its limits, with the ends away from 0 taken `stretch` times as far. */
static void set_limits(plan_solver *plan, real stretch) {
    const plan_model *model = plan->model;
    box_problem *box = &plan->box;
    for (size_t choice = 0; choice < plan->choices; choice++) {
        size_t j = choice % model->actuators;
        box->lower[choice] = real_min(model->lower[j], stretch * model->lower[j]);
        box->upper[choice] = real_max(model->upper[j], stretch * model->upper[j]);
        box->price[choice] = model->prices[j];
        box->own_weight[choice] = model->couplings ? 0 : model->costs[j];
    }
    for (size_t point = plan->choices; point < box->count; point++) {
        box->lower[point] = model->band_lower[(point - plan->choices) % model->bands];
        box->upper[point] = model->band_upper[(point - plan->choices) % model->bands];
    }
}

static void forget_plan(plan_solver *plan) {
    memset(plan->best_values, 0, plan->box.count * sizeof(real));
    memset(plan->best_modes, BOX_OFF, plan->choices);
    memset(plan->losses, 0, plan->choices * sizeof(real));
    plan->best_cost = REAL_MAX;
    plan->advanced = plan->proved = false;
}

static void set_time(plan_solver *plan, size_t time) {
    const plan_model *model = plan->model;
    plan->hessian_holds &= time % model->plant_count == plan->rules.time % model->plant_count &&
                           time % model->terminal_count == plan->rules.time % model->terminal_count;
    plan->rules.time = time;
}

static void measure_end_by(plan_solver *plan, end_measure measure) {
    if (plan->hessian_holds && plan->measure == measure)
        return;
    plan->measure = measure;
    plan_build_hessian(plan);
}

void plan_reset_at(plan_solver *plan, size_t time) {
    forget_plan(plan);
    memset(plan->past, 0, plan->model->actuators * sizeof(rule_history));
    memset(plan->past_commands, 0, (plan->model->states - plan->model->own_states) * sizeof(real));
    set_time(plan, time % plan->model->period);
    set_limits(plan, 1);
    measure_end_by(plan, END_BY_EFFORT);
    plan->solves = plan->model->seed;
}

static void allow_work(plan_solver *plan, work_count work) {
    plan->box.work_limit = plan->box.work + work;
}

/* Writes to plan->trial.mode a plan that keeps the rules and is like these modes, if it finds one.
 */
static bool mend(plan_solver *plan, const unsigned char *modes) {
    unsigned char *mended = plan->trial.mode;
#if USES_DUTY_RULES
    if (!rule_set_is_simple(&plan->rules)) {
        size_t each = rule_moves_work(&plan->rules);
        size_t allowed = (size_t)(real_of_work(plan->model->reserve) / (real)each);
        size_t tries = allowed;
        if (plan->advanced || rule_set_allows(&plan->rules, modes))
            memcpy(mended, modes, plan->choices);
        else
            rule_moves_adopt(&plan->rules, modes, mended, plan->spare_modes);
        bool found =
            rule_moves_repair(&plan->rules, &plan->random, &tries, mended, plan->spare_modes);
        plan->box.work += (work_count)(allowed - tries) * each;
        return found;
    }
#endif
    rule_moves_adopt(&plan->rules, modes, mended, plan->spare_modes);
    return true;
}

/* Solves for as much of these modes as the rules allow, and offers the result. */
static bool try_start(plan_solver *plan, const unsigned char *modes) {
    if (!mend(plan, modes))
        return false;
    allow_work(plan, plan->model->reserve);
    plan_load(plan, plan->trial.mode, plan->best_values);
    (void)plan_keep(plan);
    return true;
}

static void return_to_best(plan_solver *plan) {
    allow_work(plan, plan->model->reserve);
    plan_load(plan, plan->best_modes, plan->best_values);
}

/* The user's schedule, where it stands at this time. One that does not repeat serves only the first
 * solve, after which the last plan does. */
static void try_users_start(plan_solver *plan) {
    const plan_model *model = plan->model;
    size_t m = model->actuators;
    real before = plan->best_cost;
    if (model->start.rows == 0 || (plan->advanced && !model->start_repeats))
        return;
    for (size_t choice = 0; choice < plan->choices; choice++)
        plan->wanted[choice] =
            step_table_at(model->start, m, plan->rules.time + choice / m, choice % m);
    if (try_start(plan, plan->wanted) && !(plan->best_cost < before) && before < REAL_MAX)
        return_to_best(plan);
}

/* Leaves the best plan as the current point. False if it found none that keeps the rules. */
static bool search(plan_solver *plan) {
    const plan_model *model = plan->model;
    work_count work = plan->advanced ? model->warm_work : model->cold_work;
    plan->best_cost = REAL_MAX;
    plan->proved = false;
    bool allowed = try_start(plan, plan->best_modes);
    try_users_start(plan);
#if USES_DUTY_RULES
    if (!allowed && !(plan->best_cost < REAL_MAX)) { /* branch and bound may still find one */
        memset(plan->best_modes, BOX_OFF, plan->choices);
        return_to_best(plan);
        allow_work(plan, model->proof_work + model->reserve);
        (void)plan_prove(plan);
        return_to_best(plan);
    }
#endif
    if (!(plan->best_cost < REAL_MAX))
        return allowed;
    allow_work(plan, work);
    plan_descend(plan);
    work = box_work_left(&plan->box);
#if USES_PROOF
    if (model->proof_work > 0) {
        allow_work(plan, model->proof_work);
        (void)plan_prove(plan);
        return_to_best(plan);
    }
#endif
    if (plan->proved || work == 0)
        return true;
    /* The last quarter is for a descent from the best that the anneal saw. */
    allow_work(plan, work * 3 / 4);
    plan_anneal(plan);
    if (plan->current.cost > plan->best_cost)
        return_to_best(plan);
    allow_work(plan, work / 4);
    plan_descend(plan);
    return true;
}

/* Whether a descent from the best plan reaches the end under stretched limits. The best is kept. */
static bool reaches_if_stretched(plan_solver *plan, real stretch) {
    set_limits(plan, stretch);
    return_to_best(plan);
    plan->best_cost = -1;
    allow_work(plan, plan->model->reserve);
    plan_descend(plan);
    allow_work(plan, plan->model->reserve);
    bool reached = plan_end_reach(plan);
    set_limits(plan, 1);
    return reached;
}

/* By what factor the limits must grow for the end to be reached, found by bisection. 0 if none
 * helps. */
static real least_stretch(plan_solver *plan) {
    real too_little = 1;
    real enough = MOST_STRETCH;
    if (!reaches_if_stretched(plan, enough))
        return 0;
    for (size_t i = 0; i < STRETCH_HALVINGS; i++) {
        real between = real_root(too_little * enough);
        if (reaches_if_stretched(plan, between))
            enough = between;
        else
            too_little = between;
    }
    return enough;
}

static bool finish_at_the_end(plan_solver *plan) {
    allow_work(plan, plan->model->reserve);
    return plan_end_reach(plan);
}

/* Few plans may reach an exact end, and a local search is then poor at finding one. Branch and
 * bound is good at it, since it leaves a branch as soon as the end is out of reach there. */
static bool reaches_on_a_second_try(plan_solver *plan) {
    if (plan->proved)
        return false;
    allow_work(plan, SECOND_TRY * plan->model->cold_work);
    (void)plan_prove(plan);
    return_to_best(plan);
    return finish_at_the_end(plan);
}

/* Brings the plan that was found to the exact end. Failing that, seeks the one that comes nearest.
 */
static plan_outcome reach_the_end(plan_solver *plan) {
    if (finish_at_the_end(plan) || reaches_on_a_second_try(plan))
        return PLAN_DONE;

    plan->limit_factor = least_stretch(plan);
    measure_end_by(plan, END_BY_DISTANCE);
    (void)search(plan);
    return_to_best(plan);
    plan->proved = false;
    return plan->best_cost < REAL_MAX ? PLAN_OUT_OF_REACH : PLAN_OVERFLOW;
}

static plan_outcome search_and_finish(plan_solver *plan) {
    measure_end_by(plan, END_BY_EFFORT);
    if (!search(plan))
        return PLAN_NONE_ALLOWED;
    if (!(plan->best_cost < REAL_MAX))
        return PLAN_OVERFLOW;
#if USES_EXACT_END
    if (plan->model->exact > 0)
        return reach_the_end(plan);
#endif
    allow_work(plan, plan->model->reserve);
    (void)plan_refine(plan);
    return PLAN_DONE;
}

plan_outcome plan_solve(plan_solver *plan, plan_target target, real *cost) {
    plan->target = target;
    plan->random = xorshift_seed(++plan->solves);
    plan->box.work = 0;
    plan->limit_factor = 0;
    plan_outcome outcome = search_and_finish(plan);
    plan->best_cost = REAL_MAX;
    plan->advanced = false;
    if (outcome <= PLAN_OUT_OF_REACH && plan_keep(plan)) {
        *cost = plan_simulate(plan, plan->best_values);
        return outcome;
    }
    forget_plan(plan);
    return outcome == PLAN_NONE_ALLOWED ? outcome : PLAN_OVERFLOW;
}

real plan_first_command(const plan_solver *plan, size_t j) {
    return plan_carries_over(plan->model, plan->best_modes, j) ? plan->past_commands[j]
                                                               : plan->best_values[j];
}

/* Moves a table up by a row. Its last row stays as it was. */
static void shift_rows(void *table, size_t rows, size_t row_bytes) {
    unsigned char *bytes = (unsigned char *)table;
    for (size_t row = 1; row < rows; row++)
        memcpy(bytes + (row - 1) * row_bytes, bytes + row * row_bytes, row_bytes);
}

/* The new last step is the cycle's. That is what makes the next plan cost no more than this one.
 * With no cycle it is empty or, under duty rules, its runs go on. */
void plan_advance(plan_solver *plan) {
    const plan_model *model = plan->model;
    size_t m = model->actuators;
    size_t last = plan->choices - m;
    rule_history_add(plan->past, plan->best_modes, m);
    for (size_t j = 0; j < m; j++)
        plan->best_values[j] = plan_first_command(plan, j);
    real_push(plan->past_commands, model->states - model->own_states, plan->best_values, m);
    shift_rows(plan->best_values, model->steps, m * sizeof(real));
    shift_rows(plan->best_values + plan->choices, model->steps, model->bands * sizeof(real));
    shift_rows(plan->best_modes, model->steps, m);
    shift_rows(plan->losses, model->steps, m * sizeof(real));
    for (size_t j = 0; j < m; j++) {
        plan->best_values[last + j] = 0;
        if (model->start_repeats || rule_set_is_simple(&plan->rules))
            plan->best_modes[last + j] =
                model->start_repeats &&
                step_table_at(model->start, m, plan->rules.time + model->steps, j);
    }
    set_time(plan, (plan->rules.time + 1) % model->period);
    plan->advanced = plan->best_cost < REAL_MAX;
    plan->proved = false;
}
