/* SPDX-License-Identifier: 0BSD */
/* Depth first, a row at a time. Within a row the actuators are decided in order of urgency, so the
 * first row that is tried serves those whose longest rest ends soonest. */
#include "rule_search.h"

static bool must_run_on(const rule_set *rules, size_t j) {
    return rules->past.doing[j] == RUNNING && rules->least_on &&
           rules->past.since[j] < rules->least_on[j];
}

/* The steps for which an actuator may yet rest. */
static size_t slack_of(const rule_set *rules, size_t j) {
    if (must_run_on(rules, j) || rule_set_requires(rules, 0, j))
        return 0;
    if (!rules->longest_rest || rules->longest_rest[j] >= SIZE_MAX / 2)
        return SIZE_MAX;
    return rules->longest_rest[j] - (rules->past.doing[j] == RUNNING ? 0 : rules->past.since[j]);
}

static void sort_by_slack(const rule_search *own) {
    const rule_set *rules = &own->at->part;
    for (size_t j = 0; j < rules->actuators; j++) {
        size_t place = j;
        for (; place > 0 && slack_of(rules, j) < slack_of(rules, own->order[place - 1]); place--)
            own->order[place] = own->order[place - 1];
        own->order[place] = j;
    }
}

/* Goes through the choices of a row in order. Those before `turned` stay, that one takes its second
 * value, and the later ones their first. Returns the last that then still has a second value to
 * try, or SIZE_MAX. With `turned` SIZE_MAX, every choice takes its first value. A group goes by its
 * leader. */
static size_t write_row(const rule_search *own, size_t step, size_t turned) {
    const rule_set *rules = &own->at->part;
    unsigned char *row = own->on + step * rules->actuators;
    size_t room = rule_set_limit(rules, 0);
    size_t last_open = SIZE_MAX;
    for (size_t place = 0; place < rules->actuators; place++) {
        size_t j = own->order[place];
        if (rule_set_leader(rules, j) != j)
            continue;
        size_t slack = slack_of(rules, j);
        bool may_be_on = room > 0 && rule_set_offers(rules, 0, j);
        bool is_due = slack == 0 || (slack < SIZE_MAX && rules->then.rows == 0);
        bool first = may_be_on && (is_due || own->wanted[step * rules->actuators + j]);
        if (turned == SIZE_MAX || place >= turned)
            row[j] = place == turned ? !first : first;
        if (row[j] == first && may_be_on && slack > 0)
            last_open = place;
        room -= row[j];
    }
    for (size_t j = 0; j < rules->actuators; j++)
        row[j] = row[rule_set_leader(rules, j)];
    return last_open;
}

/* How long an actuator's run or rest has been, as far as any rule cares. */
static size_t length_that_matters(const rule_set *rules, size_t j) {
    const size_t *least = rules->past.doing[j] == RUNNING ? rules->least_on : rules->least_off;
    size_t since = rules->past.since[j];
    if (rules->past.doing[j] != RUNNING && slack_of(rules, j) < SIZE_MAX)
        return since;
    if (!least)
        return 0;
    return since < least[j] ? since : least[j];
}

/* A number that stands for the step and its history. Two that are alike by chance only hide a
 * table. */
static size_t history_key(const rule_set *rules, size_t step) {
    uint32_t key = (uint32_t)step;
    for (size_t j = 0; j < rules->actuators; j++)
        key = (key ^ key >> 15) * 0x2C1B3C6DU +
              (uint32_t)(4 * length_that_matters(rules, j) + rules->past.doing[j]);
    for (size_t i = 0; i < rules->start_memory * rules->actuators; i++)
        key = key * 33 + rules->past.starts[i];
    key = (key ^ key >> 15) * 0x2C1B3C6DU;
    return (size_t)(key ^ key >> 16) | 1U;
}

static size_t *place_of(const rule_search *own, size_t key) {
    return own->dead_ends + key / 2 % RULE_SEARCH_MEMORY;
}

static bool counts_within_plans(const rule_set *rules) {
    return rules->least_uses || rules->most_uses || rules->cap > 0;
}

/* Whether the table keeps the rules up to and including this step. */
static bool row_is_allowed(const rule_search *own, size_t step) {
    const rule_set *whole = own->at->whole;
    rule_set from_here = own->at->part;
    own->work->done += 2 * rule_set_work(&from_here) + 30 * whole->actuators;
    from_here.steps = whole->steps - step;
    if (rule_set_check(&from_here, own->on + step * whole->actuators, 1, NULL) > 0)
        return false;
    if (!counts_within_plans(whole))
        return true;
    own->work->done += rule_set_work(whole) / 2;
    return rule_set_check(whole, own->on, step + 1, NULL) == 0;
}

/* Writes the first row for this step that is allowed, or the next such after the one that is there.
 */
static bool next_allowed_row(const rule_search *own, size_t step, bool is_first) {
    size_t m = own->at->whole->actuators;
    sort_by_slack(own);
    size_t open = write_row(own, step, is_first ? SIZE_MAX : m);
    if (is_first && row_is_allowed(own, step))
        return true;
    while (open != SIZE_MAX && own->work->done < own->work->limit) {
        open = write_row(own, step, open);
        if (row_is_allowed(own, step))
            return true;
    }
    return false;
}

rule_search_outcome rule_search_run(const rule_search *own) {
    const rule_set *whole = own->at->whole;
    memset(own->dead_ends, 0, RULE_SEARCH_MEMORY * sizeof(size_t));
    memset(own->on, 0, whole->steps * whole->actuators);
    rule_window_begin(own->at, own->on);
    bool is_first = true;
    for (size_t step = 0; step < whole->steps;) {
        rule_window_move(own->at, own->on, step, step + 1);
        own->at->part.uses_elsewhere = NULL; /* they count within each plan, by the whole table */
        size_t key = history_key(&own->at->part, step);
        is_first = *place_of(own, key) != key && next_allowed_row(own, step, is_first);
        if (is_first) {
            step++;
            continue;
        }
        if (own->work->done >= own->work->limit)
            return TABLE_UNDECIDED;
        if (step == 0)
            return counts_within_plans(whole) ? TABLE_UNDECIDED : TABLE_NONE;
        *place_of(own, key) = key;
        own->work->done += 8 * whole->steps * whole->actuators;
        rule_window_begin(own->at, own->on);
        step--;
    }
    return TABLE_FOUND;
}
