/* SPDX-License-Identifier: 0BSD */
/* Within a window, the search estimates every small change at a step, and tries the best. Single
 * steps cannot move under duty rules, so there it also tries what the rules propose. */
#include "plan_search.h"

/* In a hundred changes of an anneal, how many the rules propose, where they are simple and where
 * they are not. Of those, so many are in time, where there are several actuators and where there is
 * one. The costs of the benchmarks' plans move by under 0.5% when any of these moves by 20. */
enum { PROPOSED_IF_SIMPLE = 20, PROPOSED = 85, IN_TIME = 50, IN_TIME_IF_ALONE = 90 };

/* The anneal's first guess of its heat, as a share of one step's cost, and the share by which the
 * heat falls at each trial that goes uphill. A third of either, or three times, does about as well.
 */
static const real FIRST_HEAT = (real)0.3;
static const real COOLING = (real)0.1;

/* The search of one window. Its steps count from the start of the horizon. */
typedef struct window_search {
    plan_state *plan;                /* the problem, and the table that it is at */
    step_range steps;                /* of the window */
    size_t m, first_choice, choices; /* the last two are the window's part of a table */
    bool simple;                     /* the rules are kept by counting */
    real least_gain;                 /* a smaller one is rounding */
    real best_cost;                  /* of plan->window_best */
    small_change last_change;        /* the one that was last made */
} window_search;

/* The best change so far, if each estimate gets a random bonus of up to `noise`. */
typedef struct best_change {
    small_change change; /* the best so far */
    real estimate;       /* of what it adds to the cost */
    real with_noise;     /* the same, with the anneal's random term */
    real noise;          /* the size of that term */
} best_change;

static size_t random_below(window_search *own, size_t count) {
    return xorshift_below(&own->plan->random, count);
}

static real random_share(window_search *own) {
    return (real)random_below(own, 1024) / 1024;
}

static bool has_work(const window_search *own) {
    return work_left(&own->plan->work) > 0;
}

static bool is_chosen(const window_search *own, size_t step, size_t j) {
    return own->plan->on[step * own->m + j] == CHOICE_ON;
}

static void copy_window(const window_search *own, unsigned char *to, const unsigned char *from) {
    memcpy(to + own->first_choice, from + own->first_choice, own->choices);
}

static void flip_choices(const window_search *own, const small_change *change,
                         unsigned char *table) {
    for (size_t i = 0; i < change->count; i++)
        table[change->steps[i] * own->m + change->actuators[i]] ^= CHOICE_ON;
}

/* ---- Trials ---- */
/* Between trials, plan->wanted is the same as plan->on. */

static bool wanted_is_allowed(const window_search *own) {
    const rule_set *rules = &own->plan->nearby.part;
    own->plan->work.done += rule_set_work(rules);
    return rule_set_allows(rules, own->plan->wanted + own->first_choice);
}

/* Goes over to plan->wanted if the cost rises by less than `rise`. */
static bool try_wanted(window_search *own, real rise) {
    plan_state *plan = own->plan;
    real cost = window_cost(&plan->trials);
    bool accepted = cost < REAL_MAX && window_try(&plan->trials, plan->on, plan->wanted,
                                                  rise < REAL_MAX ? cost + rise : REAL_MAX);
    if (!accepted) {
        copy_window(own, plan->wanted, plan->on);
        return false;
    }
    copy_window(own, plan->on, plan->wanted);
    if (window_cost(&plan->trials) < own->best_cost) {
        own->best_cost = window_cost(&plan->trials);
        copy_window(own, plan->window_best, plan->on);
    }
    return true;
}

static bool try_change(window_search *own, const small_change *change, real rise) {
    flip_choices(own, change, own->plan->wanted);
    own->last_change = *change;
    return try_wanted(own, rise);
}

/* Says whether the rules allowed what they proposed. */
static bool try_proposal(window_search *own, real rise) {
    plan_state *plan = own->plan;
    rule_set of_window = plan->nearby.part;
    size_t same = own->first_choice;
    size_t end = own->first_choice + own->choices;
    of_window.steps = own->steps.last - own->steps.first;
    if (random_below(own, 100) < (own->m > 1 ? IN_TIME : IN_TIME_IF_ALONE))
        rule_moves_propose_in_time(&of_window, &plan->random, plan->wanted + own->first_choice);
    else
        rule_moves_propose(&of_window, &plan->random, plan->wanted + own->first_choice);
    plan->work.done += 300 + own->choices;
    while (same < end && plan->wanted[same] == plan->on[same])
        same++;
    bool allowed = same < end && wanted_is_allowed(own);
    if (allowed)
        (void)try_wanted(own, rise);
    else
        copy_window(own, plan->wanted, plan->on);
    return allowed;
}

/* ---- The changes that are estimated ---- */

static small_change toggle_of(size_t step, size_t j) {
    small_change change = {1, {step}, {j}};
    return change;
}

static small_change swap_of(size_t step, size_t leaving, size_t other_step, size_t entering) {
    small_change change = {2, {step, other_step}, {leaving, entering}};
    return change;
}

/* Whether it is the change that was last tried, or would only undo that. */
static bool is_like_the_last(const window_search *own, const small_change *change) {
    const small_change *last = &own->last_change;
    size_t shared = 0;
    for (size_t a = 0; a < change->count; a++)
        for (size_t b = 0; b < last->count; b++)
            shared +=
                change->steps[a] == last->steps[b] && change->actuators[a] == last->actuators[b];
    return shared == change->count && shared == last->count;
}

/* What a change would add to the cost of the starts. */
static real change_in_starts(const window_search *own, const small_change *change) {
    plan_state *plan = own->plan;
    real cost = 0;
    for (size_t i = 0; i < change->count; i++) {
        size_t step = change->steps[i];
        size_t j = change->actuators[i];
        size_t last = step + 2 < plan->rules.steps ? step + 2 : plan->rules.steps;
        cost -= stages_start_cost(&plan->problem, plan->wanted, step, last, j);
        plan->wanted[step * own->m + j] ^= CHOICE_ON;
        cost += stages_start_cost(&plan->problem, plan->wanted, step, last, j);
    }
    flip_choices(own, change, plan->wanted);
    return cost;
}

/* Estimates a change, and makes it the best so far if it is better and the rules allow it. */
static void consider(window_search *own, small_change change, best_change *best) {
    plan_state *plan = own->plan;
    real estimate = window_estimate(&plan->trials, plan->on, &change);
    if (plan->problem.model->start_costs)
        estimate += change_in_starts(own, &change);
    if (!(estimate - best->noise < best->with_noise) || is_like_the_last(own, &change))
        return;

    size_t last = change.count - 1;
    size_t key = ((change.steps[0] * own->m + change.actuators[0]) * own->choices +
                  change.steps[last] * own->m + change.actuators[last]) *
                     CHANGE_MOST_CHOICES +
                 last;
    uint32_t drawn = xorshift_seed(plan->random + (uint32_t)key);
    real with_noise = estimate - best->noise * (real)(drawn >> 22) / 1024;
    if (!(with_noise < best->with_noise))
        return;
    flip_choices(own, &change, plan->wanted);
    if (own->simple || wanted_is_allowed(own)) {
        best->change = change;
        best->estimate = estimate;
        best->with_noise = with_noise;
    }
    flip_choices(own, &change, plan->wanted);
}

static bool may_leave(const window_search *own, size_t step, size_t j) {
    return is_chosen(own, step, j) &&
           (own->simple || !rule_set_requires(&own->plan->rules, step, j));
}

static bool may_enter(const window_search *own, size_t step, size_t j) {
    return !is_chosen(own, step, j) && own->plan->offered[step * own->m + j];
}

static bool has_room(const window_search *own, size_t step) {
    return rule_set_room(&own->plan->rules, own->plan->on, step) > 0;
}

/* Under a cap that is used up, an addition takes the slot of any choice at another step. */
static void consider_moving_a_slot(window_search *own, size_t step, size_t j, best_change *best) {
    for (size_t other = own->steps.first; other < own->steps.last; other++)
        for (size_t i = 0; i < own->m && other != step; i++)
            if (may_leave(own, other, i))
                consider(own, swap_of(other, i, step, j), best);
}

/* Every drop, addition and swap at a step. */
static void consider_step(window_search *own, size_t step, best_change *best) {
    plan_state *plan = own->plan;
    bool room = has_room(own, step);
    bool capped = rule_set_room_in_all(&plan->nearby.part, plan->on + own->first_choice) == 0;
    for (size_t j = 0; j < own->m; j++) {
        bool harms = may_leave(own, step, j) && plan_may_harm(plan, step, j);
        if (harms)
            consider(own, toggle_of(step, j), best);
        for (size_t i = 0; i < own->m && may_leave(own, step, j) && (!room || capped || harms); i++)
            if (may_enter(own, step, i))
                consider(own, swap_of(step, j, step, i), best);
        if (room && capped && may_enter(own, step, j))
            consider_moving_a_slot(own, step, j, best);
        else if (room && may_enter(own, step, j))
            consider(own, toggle_of(step, j), best);
    }
    plan->work.done += 100 + 4 * own->m * own->m;
}

/* Two steps exchange an actuator each, or one gives an actuator to the other. Nearby steps have
 * much the same effect, so this often costs little where either half alone would cost much. */
static void consider_trades(window_search *own, size_t early, size_t late, best_change *best) {
    bool early_room = has_room(own, early);
    bool late_room = has_room(own, late);
    for (size_t j = 0; j < own->m; j++) {
        if (early_room && may_enter(own, early, j) && may_leave(own, late, j))
            consider(own, swap_of(late, j, early, j), best);
        if (!may_leave(own, early, j) || !may_enter(own, late, j))
            continue;
        if (late_room)
            consider(own, swap_of(early, j, late, j), best);
        for (size_t i = 0; i < own->m; i++) {
            small_change trade = {4, {early, late, late, early}, {j, i, j, i}};
            if (may_enter(own, early, i) && may_leave(own, late, i))
                consider(own, trade, best);
        }
    }
}

/* The best change at this step or, `with_trades`, between it and the next. */
static best_change best_change_at(window_search *own, size_t step, bool with_trades, real noise) {
    best_change best = {{0, {0}, {0}}, REAL_MAX, REAL_MAX, noise};
    consider_step(own, step, &best);
    if (with_trades && step + 1 < own->steps.last)
        consider_trades(own, step, step + 1, &best);
    return best;
}

/* ---- One window ---- */

/* Goes round the steps, making the best change at each, until none gains. Trades cost as much
 * again, so they wait until the other changes have stopped gaining. */
static void descend(window_search *own) {
    size_t steps = own->steps.last - own->steps.first;
    own->last_change.count = 0;
    for (size_t round = 0; round < 2; round++) {
        for (size_t i = 0, idle = 0; idle < steps && has_work(own); i = i + 1 < steps ? i + 1 : 0) {
            best_change best = best_change_at(own, own->steps.first + i, round == 1, 0);
            bool gains =
                best.estimate < -own->least_gain && try_change(own, &best.change, -own->least_gain);
            idle = gains ? 0 : idle + 1;
        }
    }
}

/* Makes random changes until the work runs out, accepting fewer and fewer that cost more. The
 * largest rise that it accepts follows the share of the trials that are to go uphill, so it needs
 * no scale of its own. */
static void anneal(window_search *own, real uphill_share, uint32_t seed) {
    plan_state *plan = own->plan;
    size_t steps = own->steps.last - own->steps.first;
    real span = real_of_work(work_left(&plan->work));
    for (uint32_t round = xorshift_seed(seed); has_work(own); round++) {
        plan->random = xorshift_seed(round);
        real left = real_of_work(work_left(&plan->work)) / span;
        real threshold = plan->heat * left;
        real rise = threshold * random_share(own) - own->least_gain;
        real before = window_cost(&plan->trials);
        if (random_below(own, 100) < (own->simple ? PROPOSED_IF_SIMPLE : PROPOSED)) {
            if (!try_proposal(own, rise))
                continue;
        } else {
            best_change best =
                best_change_at(own, own->steps.first + random_below(own, steps), true, threshold);
            if (best.estimate <= rise)
                (void)try_change(own, &best.change, rise);
        }
        bool went_uphill = window_cost(&plan->trials) > before + own->least_gain;
        plan->heat *= went_uphill ? 1 - COOLING : 1 + COOLING * uphill_share * left;
    }
}

/* Improves the table within some steps: a descent, an anneal if one is asked for, and a last
 * descent. */
static void search_window(plan_state *plan, step_range steps, sweep_settings settings) {
    size_t m = plan->rules.actuators;
    window_search own = {plan,
                         steps,
                         m,
                         steps.first * m,
                         (steps.last - steps.first) * m,
                         rule_set_is_simple(&plan->rules),
                         0,
                         0,
                         {0, {0}, {0}}};
    work_count opened = plan->work.done;
    if (!window_open(&plan->trials, plan->on, steps))
        return;
    opened =
        plan->work.done - opened; /* a window that has been opened always gets a short search */
    work_allow(&plan->work,
               settings.work > opened + opened / 4 ? settings.work - opened : opened / 4);
    real first_cost = own.best_cost = window_cost(&plan->trials);
    own.least_gain = PLAN_LEAST_GAIN * real_abs(solver_own_cost(&plan->inputs));
    copy_window(&own, plan->window_best, plan->on);
    copy_window(&own, plan->spare, plan->on);

    descend(&own);
    if (settings.uphill_share > 0) {
        if (!(plan->heat > own.least_gain))
            plan->heat = FIRST_HEAT *
                         real_abs(window_cost(&plan->trials) - solver_penalty(&plan->inputs)) /
                         (real)(steps.last - steps.first);
        work_count last_descent = work_left(&plan->work) / 8;
        plan->work.limit -= last_descent;
        anneal(&own, settings.uphill_share, settings.seed + (uint32_t)steps.first);
        copy_window(&own, plan->wanted, plan->window_best);
        if (window_cost(&plan->trials) > own.best_cost && !try_wanted(&own, REAL_MAX)) {
            copy_window(&own, plan->on, plan->window_best);
            copy_window(&own, plan->wanted, plan->window_best);
        } else {
            work_allow(&plan->work, last_descent);
            descend(&own);
        }
    }

    /* Rounding can mislead the window, and so the solver has the last word. */
    if (window_close(&plan->trials, plan->on) > first_cost + own.least_gain) {
        copy_window(&own, plan->on, plan->spare);
        copy_window(&own, plan->wanted, plan->spare);
        (void)solver_solve(&plan->inputs, plan->on, steps);
    }
}

/* Windows overlap by half, and where they begin varies from one sweep to the next. */
void plan_sweep(plan_state *plan, sweep_settings settings) {
    size_t steps = plan->rules.steps;
    size_t length = plan->model->window_steps;
    size_t stride = (length + 1) / 2;
    size_t reach = rule_set_reach(&plan->rules);
    work_count end = plan->work.done + settings.work;
    plan->random = xorshift_seed(settings.seed);
    memcpy(plan->wanted, plan->on, plan_choices(plan));
    rule_window_begin(&plan->nearby, plan->on);
    for (step_range at = {0, length}; !work_is_stopped(&plan->work);) {
        sweep_settings own = settings;
        real windows_left = 1 + (real)(steps - at.last) / (real)stride;
        own.work = end > plan->work.done ? work_share(end - plan->work.done, 1 / windows_left) : 0;
        rule_window_move(&plan->nearby, plan->on, at.first,
                         steps - at.last > reach ? at.last + reach : steps);
        search_window(plan, at, own);
        if (at.last == steps)
            break;
        size_t advance = at.first == 0 ? 1 + xorshift_below(&plan->random, stride) : stride;
        advance = advance < steps - at.last ? advance : steps - at.last;
        at.first += advance;
        at.last += advance;
    }
}
