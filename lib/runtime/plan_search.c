/* SPDX-License-Identifier: 0BSD */
/* A change turns a few choices on or off. The search scores a few steps, estimates every change
 * among their choices (plan_estimate.h), and tries the best by solving the box again. */
#include "plan_search.h"

#include "plan_cost.h"
#include "plan_estimate.h"
#include "plan_hold.h"

/* The cost is refreshed once it has fallen to this share of what it was. */
static const real REFRESH_BELOW = (real)1e-3;

/* The anneal first accepts a rise of up to this share of one step's cost, and ends by accepting
 * none. Fitted on the benchmark's plans: from 0.05 to 1 their mean cost moves by under 0.1%. */
static const real FIRST_THRESHOLD = (real)0.3;

/* Under duty rules, this many proposals take about as long as scoring one step. */
enum { PROPOSALS_PER_STEP = 10 };

/* The best change seen so far, if each estimate gets a random bonus of up to `noise`. */
typedef struct contest {
    plan_change best;
    real estimate, shown, noise;
} contest;

static size_t random_below(plan_solver *plan, size_t count) {
    return xorshift_below(&plan->random, count);
}

static real random_share(plan_solver *plan) {
    return (real)random_below(plan, 1024) / 1024;
}

static bool has_work(const plan_solver *plan) {
    return plan->box.work < plan->box.work_limit;
}

/* Writes the current modes with this change to plan->wanted, and says whether the rules allow them.
 */
static bool is_allowed(plan_solver *plan, const plan_change *next) {
    memcpy(plan->wanted, plan->current.mode, plan->choices);
    for (size_t i = 0; i < next->count; i++)
        plan->wanted[next->toggles[i]] ^= BOX_ON;
    plan->box.work += rule_set_work(&plan->rules);
    return rule_set_allows(&plan->rules, plan->wanted);
}

/* Makes plan->trial the best inputs for the modes plan->wanted. */
static void solve_wanted(plan_solver *plan) {
    if (plan->model->holds) {
        plan_solve_afresh(plan, plan->wanted, plan_hold_commands(plan, &plan->current),
                          &plan->trial);
        return;
    }
    box_copy(&plan->box, &plan->current, &plan->trial);
    for (size_t choice = 0; choice < plan->choices; choice++)
        if (plan->wanted[choice] != plan->current.mode[choice])
            box_set_mode(&plan->box, &plan->trial, choice, plan->wanted[choice]);
    (void)box_solve(&plan->box, &plan->trial);
}

/* Goes over to those modes if the cost rises by less than `threshold`. */
static bool try_wanted(plan_solver *plan, real threshold) {
    box_point before = plan->current;
    solve_wanted(plan);
    if (!(plan->trial.cost < before.cost + threshold))
        return false;
    plan->current = plan->trial;
    plan->trial = before;
    if (plan->current.cost < REFRESH_BELOW * plan->refreshed_cost || plan->model->exact > 0)
        plan_refresh(plan, &plan->current);
    (void)plan_keep(plan);
    return true;
}

static bool try_change(plan_solver *plan, const plan_change *next, real threshold) {
    if (!is_allowed(plan, next) || !try_wanted(plan, threshold))
        return false;
    plan->last_change = *next;
    return true;
}

/* Under duty rules or with hold, a change that the rules themselves propose. */
static void try_proposal(plan_solver *plan, real threshold) {
    memcpy(plan->wanted, plan->current.mode, plan->choices);
    rule_moves_propose(&plan->rules, &plan->random, plan->wanted);
    plan->box.work += rule_moves_work(&plan->rules);
    size_t same = 0;
    while (same < plan->choices && plan->wanted[same] == plan->current.mode[same])
        same++;
    if (same < plan->choices && rule_set_allows(&plan->rules, plan->wanted))
        (void)try_wanted(plan, threshold);
}

/* ---- The changes that are considered ---- */

static plan_change toggle_of(size_t choice) {
    plan_change change = {1, {choice}};
    return change;
}

static plan_change swap_of(size_t leaving, size_t entering) {
    plan_change change = {2, {leaving, entering}};
    return change;
}

/* Whether it would only undo the last change. */
static bool undoes_last(const plan_solver *plan, const plan_change *next) {
    size_t shared = 0;
    for (size_t i = 0; i < next->count; i++)
        for (size_t j = 0; j < plan->last_change.count; j++)
            shared += next->toggles[i] == plan->last_change.toggles[j];
    return shared == next->count && shared == plan->last_change.count;
}

static void consider(plan_solver *plan, plan_change next, real estimate, contest *so_far) {
    if (!(estimate - so_far->noise < so_far->shown) || undoes_last(plan, &next))
        return;
    uint32_t drawn = xorshift_seed(
        plan->random + (uint32_t)((next.toggles[0] * plan->choices + next.toggles[next.count - 1]) *
                                      PLAN_MOST_TOGGLES +
                                  next.count));
    real shown = estimate - so_far->noise * (real)(drawn >> 22) / 1024;
    if (shown < so_far->shown && (rule_set_is_simple(&plan->rules) || is_allowed(plan, &next))) {
        so_far->best = next;
        so_far->estimate = estimate;
        so_far->shown = shown;
    }
}

/* With hold there is no estimate, so the change is solved. */
static real estimate_of(plan_solver *plan, const plan_change *next) {
    if (!plan->model->holds)
        return plan_estimate(plan, next);
    if (!has_work(plan) || !is_allowed(plan, next))
        return REAL_MAX;
    solve_wanted(plan);
    return plan->trial.cost - plan->current.cost;
}

static void consider_scored(plan_solver *plan, plan_change next, contest *so_far) {
    consider(plan, next, estimate_of(plan, &next), so_far);
}

static bool may_leave(const plan_solver *plan, size_t choice) {
    return plan->current.mode[choice] == BOX_ON && !plan_requires(plan, choice);
}

static bool may_enter(const plan_solver *plan, size_t choice) {
    return plan->current.mode[choice] == BOX_OFF && plan_offers(plan, choice);
}

/* Only such an actuator can do harm by being on. */
static bool has_least_level(const plan_solver *plan, size_t choice) {
    return plan->box.lower[choice] > 0 || plan->box.upper[choice] < 0;
}

/* Under a cap that is used up, an addition takes the slot of the choice at another step that last
 * seemed cheapest to drop. */
static void consider_with_a_donor(plan_solver *plan, size_t entering, contest *so_far) {
    size_t m = plan->model->actuators;
    size_t donor = entering;
    plan_change addition = toggle_of(entering);
    for (size_t choice = 0; choice < plan->choices; choice++)
        if (choice / m != entering / m && may_leave(plan, choice) &&
            (donor == entering || plan->losses[choice] < plan->losses[donor]))
            donor = choice;
    plan->box.work += plan->choices;
    if (donor != entering && plan->model->holds)
        consider_scored(plan, swap_of(donor, entering), so_far);
    else if (donor != entering)
        consider(plan, swap_of(donor, entering),
                 plan->losses[donor] + plan_estimate(plan, &addition), so_far);
}

/* Every drop, addition and swap at a step that has been scored. */
static void consider_changes(plan_solver *plan, size_t step, contest *so_far) {
    const rule_set *rules = &plan->rules;
    size_t first = step * rules->actuators;
    size_t last = first + rules->actuators;
    bool has_room = rule_set_room(rules, plan->current.mode, step) > 0;
    bool capped = rule_set_room_in_all(rules, plan->current.mode) == 0;
    for (size_t j = first; j < last && has_work(plan); j++) {
        if (may_leave(plan, j) && has_least_level(plan, j))
            consider_scored(plan, toggle_of(j), so_far);
        if (!may_enter(plan, j))
            continue;
        if (has_room && capped)
            consider_with_a_donor(plan, j, so_far);
        else if (has_room)
            consider_scored(plan, toggle_of(j), so_far);
        for (size_t o = first; o < last; o++)
            if (may_leave(plan, o) && (!has_room || capped || has_least_level(plan, o)))
                consider_scored(plan, swap_of(o, j), so_far);
    }
}

/* Two scored steps exchange an actuator each, or one gives an actuator to the other. Nearby steps
 * have much the same effect, so this often costs little where either half alone would cost much. */
static void consider_trades(plan_solver *plan, size_t early, size_t late, contest *so_far) {
    const rule_set *rules = &plan->rules;
    size_t m = rules->actuators;
    size_t apart = (late - early) * m;
    bool early_room = rule_set_room(rules, plan->current.mode, early) > 0;
    bool late_room = rule_set_room(rules, plan->current.mode, late) > 0;
    for (size_t j = early * m; j < (early + 1) * m && has_work(plan); j++) {
        if (early_room && may_enter(plan, j) && may_leave(plan, j + apart))
            consider_scored(plan, swap_of(j + apart, j), so_far);
        if (!may_leave(plan, j) || !may_enter(plan, j + apart))
            continue;
        if (late_room)
            consider_scored(plan, swap_of(j, j + apart), so_far);
        for (size_t i = early * m; i < (early + 1) * m; i++) {
            plan_change trade = {4, {j, i + apart, j + apart, i}};
            if (may_enter(plan, i) && may_leave(plan, i + apart))
                consider_scored(plan, trade, so_far);
        }
    }
}

/* The best change at this step, or between it and `other`. */
static contest best_change(plan_solver *plan, size_t step, size_t other, real noise) {
    contest so_far = {{0, {0}}, REAL_MAX, REAL_MAX, noise};
    if (!plan->model->holds)
        plan_score_steps(plan, step, other);
    consider_changes(plan, step, &so_far);
    if (other != step)
        consider_trades(plan, step < other ? step : other, step < other ? other : step, &so_far);
    return so_far;
}

/* ---- The two searches ---- */

/* A sweep without trades costs half as much, so they wait until it has stopped gaining. */
void plan_descend(plan_solver *plan) {
    size_t steps = plan->model->steps;
    plan->last_change.count = 0;
    for (size_t apart = 0; apart <= 1; apart++) {
        for (size_t step = steps - 1, idle = 0; idle < steps && has_work(plan);) {
            real least = REAL_LEAST_GAIN * plan->current.cost;
            contest found = best_change(plan, step, step + apart < steps ? step + apart : step, 0);
            idle = found.estimate < -least && try_change(plan, &found.best, -least) ? 0 : idle + 1;
            if (!(plan->advanced && idle == 0 && found.best.count == 1))
                step = (step + 1) % steps;
        }
    }
}

/* In a loop it looks most at the early steps, which a disturbance changes and which are applied. */
void plan_anneal(plan_solver *plan) {
    size_t steps = plan->model->steps;
    real span = real_of_work(box_work_left(&plan->box));
    for (uint32_t round = xorshift_seed(plan->solves); has_work(plan) && plan->best_cost > 0;
         round++) {
        plan->random = xorshift_seed(round);
        real left = real_of_work(box_work_left(&plan->box)) / span;
        real threshold = FIRST_THRESHOLD * left * plan->best_cost / (real)steps;
        real rise = threshold * random_share(plan);
#if USES_HOLD || USES_DUTY_RULES
        if (plan->model->holds || (!rule_set_is_simple(&plan->rules) &&
                                   random_below(plan, PROPOSALS_PER_STEP + 1) != 0)) {
            try_proposal(plan, rise);
            continue;
        }
#endif
        size_t step = random_below(plan, plan->advanced ? random_below(plan, steps) + 1 : steps);
        contest found = best_change(plan, step, step + 1 < steps ? step + 1 : step, threshold);
        if (found.estimate <= rise)
            (void)try_change(plan, &found.best, rise);
    }
}
