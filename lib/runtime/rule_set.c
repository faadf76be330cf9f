/* SPDX-License-Identifier: 0BSD */
/* The check goes along each step for the rules about steps, and then along each actuator. */
#include "rule_set.h"

/* Loads such as 0.1 + 0.2 meet a quota of 0.3. This is a share of the loads' sizes. */
static const real LOAD_ROUNDING = 64 * REAL_EPSILON;

/* A check under way. */
typedef struct table_check {
    const rule_set *rules;   /* that it must keep */
    const unsigned char *on; /* the table */
    size_t steps;            /* the rows that it has so far */
    bool whole;              /* all the rows are there */
    rule_findings *found;    /* with NULL, the first finding ends the check */
    size_t total;            /* of all that has been found */
} table_check;

/* A run or a rest of one actuator. */
typedef struct run_or_rest {
    bool on, ever_on; /* the second is whether the actuator has been on by then */
    size_t length;    /* in steps */
} run_or_rest;

static void note(table_check *so_far, rule_kind kind, size_t amount, size_t step, size_t which) {
    so_far->total += amount;
    if (amount == 0 || !so_far->found)
        return;
    so_far->found->amount[kind] += amount;
    so_far->found->step[kind] = step < so_far->steps ? step : so_far->steps - 1;
    so_far->found->which[kind] = which;
}

static bool is_settled(const table_check *so_far) {
    return !so_far->found && so_far->total > 0;
}

static size_t beyond(size_t count, size_t limit) {
    return count > limit ? count - limit : 0;
}

/* ---- One step ---- */

static size_t count_groups(const rule_set *rules, const unsigned char *row) {
    size_t count = 0;
    for (size_t j = 0; j < rules->actuators && !rules->leader; j++)
        count += row[j] == 1;
    for (size_t j = 0; j < rules->actuators && rules->leader; j++)
        count += row[j] == 1 && rules->leader[j] == j;
    return count;
}

static size_t budget_at(const rule_set *rules, size_t step) {
    return rules->budgets ? rules->budgets[rule_set_time(rules, step) % rules->budget_rows]
                          : SIZE_MAX;
}

size_t rule_set_limit(const rule_set *rules, size_t step) {
    size_t budget = budget_at(rules, step);
    return budget < rules->sparsity ? budget : rules->sparsity;
}

bool rule_set_offers(const rule_set *rules, size_t step, size_t j) {
    return budget_at(rules, step) > 0 &&
           (rules->mask.rows == 0 ||
            step_table_at(rules->mask, rules->actuators, rule_set_time(rules, step), j));
}

bool rule_set_requires(const rule_set *rules, size_t step, size_t j) {
    return step_table_at(rules->required, rules->actuators, rule_set_time(rules, step), j);
}

size_t rule_set_room(const rule_set *rules, const unsigned char *on, size_t step) {
    return beyond(rule_set_limit(rules, step), count_groups(rules, on + step * rules->actuators));
}

/* The activations that count against the cap in the rest of a longer table. */
static size_t groups_elsewhere(const rule_set *rules) {
    size_t total = 0;
    for (size_t j = 0; rules->cap > 0 && rules->uses_elsewhere && j < rules->actuators; j++)
        total += rule_set_leader(rules, j) == j ? rules->uses_elsewhere[j] : 0;
    return total;
}

size_t rule_set_room_in_all(const rule_set *rules, const unsigned char *on) {
    if (rules->cap == 0 || rules->plan_steps > 0)
        return SIZE_MAX;
    size_t total = groups_elsewhere(rules);
    for (size_t step = 0; step < rules->steps; step++)
        total += count_groups(rules, on + step * rules->actuators);
    return beyond(rules->cap, total);
}

/* A quota is missed by 1, and by 1 more for each quarter of its largest load. */
static void check_quota(table_check *so_far, size_t step, size_t quota) {
    const rule_set *rules = so_far->rules;
    const unsigned char *row = so_far->on + step * rules->actuators;
    const real *loads = rules->loads + quota * rules->actuators;
    real sum = 0;
    real size = 0;
    real largest = 0;
    for (size_t j = 0; j < rules->actuators; j++) {
        if (row[j] == 1) {
            sum += loads[j];
            size += real_abs(loads[j]);
        }
    }
    real over = rules->most_load ? sum - rules->most_load[quota] : 0;
    real under = rules->least_load ? rules->least_load[quota] - sum : 0;
    if (real_max(over, under) <= LOAD_ROUNDING * size)
        return;
    for (size_t j = 0; j < rules->actuators; j++)
        largest = real_max(largest, real_abs(loads[j]));
    real quarters = largest > 0 ? real_min(4 * real_max(over, under) / largest, 1000) : 0;
    note(so_far, over > under ? RULE_QUOTA_MOST : RULE_QUOTA_LEAST, 1 + (size_t)quarters, step,
         quota);
}

static const unsigned char *row_at(const rule_set *rules, step_table table, size_t step) {
    return step_table_row(table, rules->actuators, rule_set_time(rules, step));
}

/* Returns the groups that are on. */
static size_t check_row(table_check *so_far, size_t step) {
    const rule_set *rules = so_far->rules;
    const unsigned char *row = so_far->on + step * rules->actuators;
    const unsigned char *mask = row_at(rules, rules->mask, step);
    const unsigned char *required = row_at(rules, rules->required, step);
    size_t count = count_groups(rules, row);
    note(so_far, RULE_SPARSITY, beyond(count, rules->sparsity), step, count);
    note(so_far, RULE_BUDGETS, beyond(count, budget_at(rules, step)), step, count);
    for (size_t j = 0; mask && j < rules->actuators; j++)
        note(so_far, RULE_MASK, row[j] == 1 && !mask[j], step, j);
    for (size_t j = 0; required && j < rules->actuators; j++)
        note(so_far, RULE_REQUIRED, row[j] != 1 && required[j], step, j);
    for (size_t j = 0; rules->leader && j < rules->actuators; j++)
        note(so_far, RULE_GROUPS, (row[j] == 1) != (row[rules->leader[j]] == 1), step, j);
    for (size_t quota = 0; USES_DUTY_RULES && quota < rules->quotas && !is_settled(so_far); quota++)
        check_quota(so_far, step, quota);
    return count;
}

/* ---- One actuator ---- */

static bool is_on(const table_check *so_far, size_t step, size_t j) {
    const rule_set *rules = so_far->rules;
    if (step >= so_far->steps)
        return step_table_at(rules->then, rules->actuators, rules->time + step, j);
    return so_far->on[step * rules->actuators + j] == 1;
}

/* The table's steps, and those of the cycle that follows it. */
static size_t steps_followed(const table_check *so_far) {
    return so_far->steps + (so_far->whole ? so_far->rules->then_steps : 0);
}

/* A run or a rest that ends before this step. One that may yet go on is not held to a least length,
 * and a rest is held to one only between two runs. */
static void check_length(table_check *so_far, size_t j, run_or_rest now, bool closed, size_t step) {
    const rule_set *rules = so_far->rules;
    if (now.on && closed && rules->least_on)
        note(so_far, RULE_LEAST_ON, beyond(rules->least_on[j], now.length) > 0, step, j);
    if (!now.on && closed && now.ever_on && rules->least_off)
        note(so_far, RULE_LEAST_OFF, beyond(rules->least_off[j], now.length) > 0, step, j);
    if (!now.on && rules->longest_rest)
        note(so_far, RULE_LONGEST_REST, beyond(now.length, rules->longest_rest[j]), step, j);
}

static run_or_rest new_run_or_rest(bool on) {
    run_or_rest begun = {on, true, 0};
    return begun;
}

/* A whole cycle is read from a step where the actuator changes, so that no run or rest wraps round.
 * In a part of one, the first of those may have begun earlier. */
static void check_runs_and_rests(table_check *so_far, size_t j) {
    const rule_set *rules = so_far->rules;
    size_t steps = steps_followed(so_far);
    bool wraps = rules->ends == ENDS_WRAP;
    size_t first = 0;
    run_or_rest now = {false, false, 0};
    while (wraps && so_far->whole && first < steps &&
           is_on(so_far, first, j) == is_on(so_far, (first + steps - 1) % steps, j))
        first++;
    if (first == steps) { /* it never changes */
        bool rests_for_ever =
            !is_on(so_far, 0, j) && rules->longest_rest && rules->longest_rest[j] < SIZE_MAX;
        note(so_far, RULE_LONGEST_REST, rests_for_ever ? steps + 1 : 0, 0, j);
        return;
    }
    if (wraps) {
        now = new_run_or_rest(is_on(so_far, first, j));
    } else if (rules->past.doing) {
        now.on = rules->past.doing[j] == RUNNING;
        now.ever_on = rules->past.doing[j] != NEVER_ON;
        now.length = rules->past.since[j];
    }
    bool begun_here = !wraps || so_far->whole;
    for (size_t i = 0, step = first; i < steps; i++, step = step + 1 < steps ? step + 1 : 0) {
        if (is_on(so_far, step, j) != now.on) {
            check_length(so_far, j, now, begun_here, step);
            now = new_run_or_rest(!now.on);
            begun_here = true;
        }
        now.length++;
    }
    bool closed = so_far->whole && (wraps || (rules->ends == ENDS_REST && now.on));
    check_length(so_far, j, now, closed, (first + steps - 1) % steps);
}

/* Whether the actuator starts at this step, counted from the oldest step of the history. */
static bool starts_at(const table_check *so_far, size_t step_from_oldest, size_t j) {
    const rule_set *rules = so_far->rules;
    if (step_from_oldest < rules->start_memory)
        return rules->past.doing && rules->past.starts[step_from_oldest * rules->actuators + j];
    size_t step = step_from_oldest - rules->start_memory;
    bool was_on = step > 0 ? is_on(so_far, step - 1, j)
                           : rules->past.doing && rules->past.doing[j] == RUNNING;
    return is_on(so_far, step, j) && !was_on;
}

/* Slides the actuator's window along the table, and counts each start that is one too many. */
static void check_starts(table_check *so_far, size_t j) {
    const rule_set *rules = so_far->rules;
    size_t now = rules->start_memory;
    size_t window = rules->start_window[j];
    size_t count = 0;
    for (size_t step = now - window; step < now; step++)
        count += starts_at(so_far, step, j);
    for (size_t step = 0; step < steps_followed(so_far) && window > 0; step++) {
        bool starts = starts_at(so_far, now + step, j);
        count = count + starts - starts_at(so_far, now + step - window, j);
        note(so_far, RULE_MOST_STARTS, starts && count > rules->most_starts[j], step, j);
    }
}

/* A fixed support is on wherever its whole group is offered, or nowhere. */
static size_t count_idle_offers(const table_check *so_far, size_t j) {
    const rule_set *rules = so_far->rules;
    size_t idle = 0;
    for (size_t step = 0; step < so_far->steps; step++) {
        bool offered = !is_on(so_far, step, j);
        for (size_t i = j; offered && i < (rules->leader ? rules->actuators : j + 1); i++)
            offered = rule_set_leader(rules, i) != j || rule_set_offers(rules, step, i);
        idle += offered;
    }
    return idle;
}

/* The rules on whole-horizon counts: least and most uses, a fixed support, and distinct actuators.
 */
static void check_uses(table_check *so_far) {
    const rule_set *rules = so_far->rules;
    size_t distinct = 0;
    size_t supporting = 0;
    size_t last_used = 0;
    for (size_t j = 0; j < rules->actuators; j++) {
        size_t uses = rules->uses_elsewhere ? rules->uses_elsewhere[j] : 0;
        for (size_t step = 0; step < so_far->steps; step++)
            uses += is_on(so_far, step, j);
        if (rules->most_uses && rules->plan_steps == 0)
            note(so_far, RULE_MOST_USES, beyond(uses, rules->most_uses[j]), 0, j);
        if (rules->least_uses && rules->plan_steps == 0)
            note(so_far, RULE_LEAST_USES,
                 beyond(rules->least_uses[j], uses + rules->steps - so_far->steps), 0, j);
        if (rules->fixed_support && uses > 0 && rule_set_leader(rules, j) == j) {
            note(so_far, RULE_FIXED_SUPPORT, count_idle_offers(so_far, j), 0, j);
            supporting++;
        }
        distinct += uses > 0 || (rules->past.doing && rules->past.doing[j] != NEVER_ON) ||
                    step_table_has(rules->then, rules->actuators, j);
        last_used = uses > 0 ? j : last_used;
    }
    note(so_far, RULE_FIXED_SUPPORT, beyond(supporting, rules->sparsity), 0, last_used);
    if (rules->distinct > 0)
        note(so_far, RULE_DISTINCT, beyond(distinct, rules->distinct), distinct, last_used);
}

/* The uses and the cap within each plan of a longer table, by sums that slide along it. */
static void check_each_plan(table_check *so_far) {
    const rule_set *rules = so_far->rules;
    size_t m = rules->actuators;
    size_t length = rules->plan_steps;
    for (size_t j = 0; j < m && (rules->most_uses || rules->least_uses); j++) {
        for (size_t step = 0, uses = 0; step < so_far->steps; step++) {
            uses += is_on(so_far, step, j);
            uses -= step >= length && is_on(so_far, step - length, j);
            if (rules->most_uses)
                note(so_far, RULE_MOST_USES, beyond(uses, rules->most_uses[j]), step, j);
            if (rules->least_uses && step + 1 >= length)
                note(so_far, RULE_LEAST_USES, beyond(rules->least_uses[j], uses), step, j);
        }
    }
    for (size_t step = 0, total = 0; step < so_far->steps && rules->cap > 0; step++) {
        total += count_groups(rules, so_far->on + step * m);
        total -= step >= length ? count_groups(rules, so_far->on + (step - length) * m) : 0;
        note(so_far, RULE_CAP, beyond(total, rules->cap), step, m);
    }
}

/* ---- The whole table ---- */

static bool has_lengths(const rule_set *rules) {
    return rules->least_on || rules->least_off || rules->longest_rest;
}

static bool has_uses(const rule_set *rules) {
    return rules->least_uses || rules->most_uses || rules->distinct > 0 || rules->fixed_support;
}

bool rule_set_is_simple(const rule_set *rules) {
    return !has_lengths(rules) && !has_uses(rules) && !rules->leader && rules->quotas == 0 &&
           rules->required.rows == 0 && !rules->most_starts;
}

size_t rule_set_check(const rule_set *rules, const unsigned char *on, size_t steps,
                      rule_findings *found) {
    table_check so_far = {rules, on, steps, steps == rules->steps, found, 0};
    size_t total = groups_elsewhere(rules);
    if (found)
        memset(found, 0, sizeof *found);
    for (size_t step = 0; step < steps && !is_settled(&so_far); step++)
        total += check_row(&so_far, step);
    if (rules->cap > 0 && rules->plan_steps == 0)
        note(&so_far, RULE_CAP, beyond(total, rules->cap), 0, total);
    if (!USES_DUTY_RULES)
        return so_far.total;
    if (rules->plan_steps > 0)
        check_each_plan(&so_far);
    if (has_uses(rules) && !is_settled(&so_far))
        check_uses(&so_far);
    for (size_t j = 0; j < rules->actuators && has_lengths(rules) && !is_settled(&so_far); j++)
        check_runs_and_rests(&so_far, j);
    for (size_t j = 0; j < rules->actuators && rules->most_starts && !is_settled(&so_far); j++)
        check_starts(&so_far, j);
    return so_far.total;
}

bool rule_set_allows(const rule_set *rules, const unsigned char *on) {
    return rule_set_check(rules, on, rules->steps, NULL) == 0;
}

size_t rule_set_excess(const rule_set *rules, const unsigned char *on) {
    rule_findings found;
    size_t excess = 0;
    (void)rule_set_check(rules, on, rules->steps, &found);
    for (size_t kind = 0; kind <= RULE_DISTINCT; kind++)
        excess += found.amount[kind];
    return excess;
}

size_t rule_set_work(const rule_set *rules) {
    size_t passes = 1 + rules->quotas + (rules->leader ? 3 : 0) + (has_uses(rules) ? 2 : 0) +
                    (has_lengths(rules) ? 4 : 0);
    size_t starts = rules->most_starts ? 4 * rules->steps + rules->start_memory : 0;
    return (rules->steps * passes + 4 * rules->then_steps + starts) * (rules->actuators + 8);
}

size_t rule_set_reach(const rule_set *rules) {
    const size_t *lengths[] = {rules->least_on, rules->least_off, rules->longest_rest};
    size_t reach = rules->start_memory;
    for (size_t kind = 0; kind < 3; kind++)
        for (size_t j = 0; lengths[kind] && j < rules->actuators; j++)
            if (lengths[kind][j] < SIZE_MAX / 2 && lengths[kind][j] >= reach)
                reach = lengths[kind][j] + 1;
    return reach;
}

/* ---- The history ---- */

void rule_history_take(memory_pools *pools, const rule_set *rules, rule_history *past) {
    past->doing = memory_bytes(pools, rules->actuators);
    past->since = memory_counts(pools, rules->actuators);
    past->starts = memory_bytes(pools, rules->start_memory * rules->actuators);
}

void rule_history_copy(const rule_set *rules, const rule_history *from, rule_history *to) {
    for (size_t j = 0; j < rules->actuators; j++) {
        to->doing[j] = from ? from->doing[j] : (unsigned char)NEVER_ON;
        to->since[j] = from ? from->since[j] : 0;
    }
    for (size_t i = 0; i < rules->start_memory * rules->actuators; i++)
        to->starts[i] = from && from->starts[i];
}

void rule_history_excuse(rule_set *rules) {
    rule_history *past = &rules->past;
    size_t used = 0;
    for (size_t j = 0; j < rules->actuators; j++) {
        used += past->doing[j] != NEVER_ON;
        if (rules->longest_rest && past->doing[j] != RUNNING &&
            past->since[j] > rules->longest_rest[j])
            past->since[j] = rules->longest_rest[j];
    }
    if (rules->distinct > 0 && used > rules->distinct)
        rules->distinct = used;
}

void rule_history_add(const rule_set *rules, const unsigned char *on, rule_history *past) {
    size_t m = rules->actuators;
    for (size_t step = 1; step < rules->start_memory; step++)
        memcpy(past->starts + (step - 1) * m, past->starts + step * m, m);
    for (size_t j = 0; j < m; j++) {
        bool runs = on[j] == 1;
        bool changes = runs != (past->doing[j] == RUNNING);
        /* A count that has gone this far can stop, since no rule is that long. */
        past->since[j] = changes ? 1 : past->since[j] + (past->since[j] < SIZE_MAX / 2);
        if (changes)
            past->doing[j] = runs ? RUNNING : RESTING;
        if (rules->start_memory > 0)
            past->starts[(rules->start_memory - 1) * m + j] = runs && changes;
    }
}
