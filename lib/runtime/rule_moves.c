/* SPDX-License-Identifier: 0BSD */
/* No change here knows which rule it serves. Single swaps cannot move under a dwell time, so
 * intervals are drawn to match the runs that are there. */
#include "rule_moves.h"

/* Steps from `first` on, which wrap round in a cycle and are otherwise cut off at the ends. */
typedef struct interval {
    size_t first, length;
} interval;

static size_t cells_of(const rule_set *rules) {
    return rules->steps * rules->actuators;
}

/* The interval's step number i. */
static size_t step_in(const rule_set *rules, interval span, size_t i) {
    return span.first + i < rules->steps ? span.first + i : span.first + i - rules->steps;
}

/* Sets j's whole group at this step. A group with a member that is not offered stays off. */
static void set_group(const rule_set *rules, unsigned char *on, size_t step, size_t j, bool value) {
    size_t leader = rule_set_leader(rules, j);
    size_t end = rules->leader ? rules->actuators : j + 1;
    for (size_t i = leader; value && i < end; i++)
        value = rule_set_leader(rules, i) != leader || rule_set_offers(rules, step, i);
    for (size_t i = leader; i < end; i++)
        if (rule_set_leader(rules, i) == leader)
            on[step * rules->actuators + i] = value;
}

/* The interval of this length that has `before` steps ahead of `step`. */
static interval around(const rule_set *rules, size_t step, size_t before, size_t length) {
    size_t steps = rules->steps;
    interval span = {0, steps};
    if (length >= steps || rules->fixed_support)
        return span;
    bool wraps = rules->ends == ENDS_WRAP;
    if (wraps)
        span.first = (step + steps - before) % steps;
    else
        span.first = step > before ? step - before : 0;
    span.length = wraps || span.first + length < steps ? length : steps - span.first;
    return span;
}

static void set_over(const rule_set *rules, unsigned char *on, interval span, size_t j,
                     bool value) {
    for (size_t i = 0; i < span.length; i++)
        set_group(rules, on, step_in(rules, span, i), j, value);
}

/* Over some steps, lets the groups of a and b each do what the other did. */
static void exchange_over(const rule_set *rules, unsigned char *on, interval span, size_t a,
                          size_t b) {
    for (size_t i = 0; i < span.length; i++) {
        size_t step = step_in(rules, span, i);
        bool a_is_on = on[step * rules->actuators + a] != 0;
        if (a_is_on == (on[step * rules->actuators + b] != 0))
            continue;
        set_group(rules, on, step, a, !a_is_on);
        set_group(rules, on, step, b, a_is_on);
    }
}

/* The run or the rest of actuator j that this step is in. */
static interval run_or_rest_at(const rule_set *rules, const unsigned char *on, size_t step,
                               size_t j) {
    size_t steps = rules->steps;
    size_t m = rules->actuators;
    bool wraps = rules->ends == ENDS_WRAP;
    size_t before = 0;
    size_t after = 0;
    while (before < (wraps ? steps - 1 : step) &&
           on[(step + steps - before - 1) % steps * m + j] == on[step * m + j])
        before++;
    while (after < (wraps ? steps - 1 - before : steps - 1 - step) &&
           on[(step + after + 1) % steps * m + j] == on[step * m + j])
        after++;
    return around(rules, step, before, before + 1 + after);
}

static size_t least_run(const rule_set *rules, size_t j) {
    size_t least = rules->least_on && rules->least_on[j] > 1 ? rules->least_on[j] : 1;
    return least < rules->steps ? least : rules->steps;
}

/* An interval round this step: the run or rest that it is in, the whole horizon, a random length,
 * about a least run, or one step. */
static interval draw_interval(const rule_set *rules, uint32_t *random, const unsigned char *on,
                              size_t step, size_t j) {
    size_t length = 1;
    switch (xorshift_below(random, 10)) {
    case 0:
    case 1:
        return run_or_rest_at(rules, on, step, j);
    case 2:
        length = rules->steps;
        break;
    case 3:
        length = 1 + xorshift_below(random, rules->steps);
        break;
    case 4:
    case 5:
        length = least_run(rules, j) + xorshift_below(random, 2);
        break;
    default:
        break;
    }
    return around(rules, step, xorshift_below(random, length), length);
}

/* A random actuator that is on at this step, or off. Any other if there is none. */
static size_t draw_actuator(const rule_set *rules, uint32_t *random, const unsigned char *on,
                            size_t step, bool is_on) {
    const unsigned char *row = on + step * rules->actuators;
    size_t count = 0;
    for (size_t j = 0; j < rules->actuators; j++)
        count += (row[j] != 0) == is_on;
    if (count == 0)
        return xorshift_below(random, rules->actuators);
    size_t j = 0;
    for (size_t skip = xorshift_below(random, count); (row[j] != 0) != is_on || skip-- > 0;)
        j++;
    return j;
}

/* Turns j on or off near this step. A step that is then too full loses another group's run. */
static void toggle(const rule_set *rules, uint32_t *random, unsigned char *on, size_t step,
                   size_t j) {
    bool value = !on[step * rules->actuators + j];
    interval span = draw_interval(rules, random, on, step, j);
    for (size_t i = 0; value && i < span.length; i++) {
        size_t k = step_in(rules, span, i);
        if (on[k * rules->actuators + j] || rule_set_room(rules, on, k) > 0)
            continue;
        size_t other = draw_actuator(rules, random, on, k, true);
        bool whole_run = least_run(rules, other) > 1 && xorshift_below(random, 2) == 0;
        set_over(rules, on,
                 whole_run ? run_or_rest_at(rules, on, k, other) : around(rules, k, 0, 1), other,
                 false);
    }
    set_over(rules, on, span, j, value);
}

/* Half of the exchanges are undone at a second place where the two are the other way round, which
 * keeps how often each is used. */
static void exchange(const rule_set *rules, uint32_t *random, unsigned char *on, size_t step,
                     size_t a) {
    size_t m = rules->actuators;
    size_t other = xorshift_below(random, rules->steps);
    size_t b = draw_actuator(rules, random, on, other, true);
    bool trades = xorshift_below(random, 2) == 0 && !on[other * m + a] && !on[step * m + b];
    if (!trades)
        b = draw_actuator(rules, random, on, step, !on[step * m + a]);
    interval span = draw_interval(rules, random, on, step, a);
    if (trades && 2 * span.length <= rules->steps)
        exchange_over(rules, on,
                      span.length == 1 ? around(rules, other, 0, 1)
                                       : run_or_rest_at(rules, on, other, b),
                      a, b);
    exchange_over(rules, on, span, a, b);
}

/* Three changes in four exchange two actuators, and the others turn one on or off. */
static void propose_at(const rule_set *rules, uint32_t *random, unsigned char *on, size_t step,
                       size_t j) {
    size_t kind = xorshift_below(random, 8);
    if (kind < 6)
        exchange(rules, random, on, step, j);
    else
        toggle(rules, random, on, step, j);
    /* A second change lets one large load make way for two small ones, or a slot change its step.
     */
    if (kind == 5 || kind == 6) {
        size_t second = xorshift_below(random, 2) ? step : xorshift_below(random, rules->steps);
        toggle(rules, random, on, second,
               draw_actuator(rules, random, on, second, xorshift_below(random, 2) == 0));
    }
}

void rule_moves_propose(const rule_set *rules, uint32_t *random, unsigned char *on) {
    size_t step = xorshift_below(random, rules->steps);
    propose_at(rules, random, on, step,
               draw_actuator(rules, random, on, step, xorshift_below(random, 4) != 0));
}

/* The steps from `first` to before `last`, in reverse order, for j's group. */
static void reverse_steps(const rule_set *rules, unsigned char *on, size_t first, size_t last,
                          size_t j) {
    for (; first + 1 < last; first++, last--) {
        bool early = on[first * rules->actuators + j] != 0;
        if (early == (on[(last - 1) * rules->actuators + j] != 0))
            continue;
        set_group(rules, on, first, j, !early);
        set_group(rules, on, last - 1, j, early);
    }
}

/* The length of an interval that goes on from this step: one or two steps, about a least run, or
 * the rest of the run or the rest that the step is in. */
static size_t draw_length(const rule_set *rules, uint32_t *random, const unsigned char *on,
                          size_t step, size_t j, bool forwards) {
    interval stretch = run_or_rest_at(rules, on, step, j);
    size_t room = forwards ? rules->steps - step : step + 1;
    size_t length = forwards ? stretch.first + stretch.length - step : step + 1 - stretch.first;
    size_t kind = xorshift_below(random, 8);
    if (kind < 2)
        length = 1;
    else if (kind == 2)
        length = least_run(rules, j) + xorshift_below(random, 2);
    else if (kind == 3)
        length = 1 + xorshift_below(random, room);
    return length < room ? length : room;
}

/* Turns j on at a step. If that is full, another group gives way: at that step, or for its whole
 * run if the rest of that would be too short. */
static void push_in(const rule_set *rules, uint32_t *random, unsigned char *on, size_t step,
                    size_t j) {
    if (rule_set_room(rules, on, step) == 0) {
        size_t other = draw_actuator(rules, random, on, step, true);
        interval run = run_or_rest_at(rules, on, step, other);
        for (size_t tries = 0; tries < 4 && step != run.first && step + 1 != run.first + run.length;
             tries++) {
            other = draw_actuator(rules, random, on, step, true);
            run = run_or_rest_at(rules, on, step, other);
        }
        set_over(rules, on, run.length > least_run(rules, other) ? around(rules, step, 0, 1) : run,
                 other, false);
    }
    set_group(rules, on, step, j, true);
}

void rule_moves_propose_in_time(const rule_set *rules, uint32_t *random, unsigned char *on) {
    size_t m = rules->actuators;
    size_t j = xorshift_below(random, m);
    interval stretch = run_or_rest_at(rules, on, xorshift_below(random, rules->steps), j);
    size_t edge = xorshift_below(random, 2) ? stretch.first : stretch.first + stretch.length;
    if (edge == 0 || edge == rules->steps || xorshift_below(random, 3) == 0) {
        size_t step =
            edge == rules->steps || (edge > 0 && xorshift_below(random, 2)) ? edge - 1 : edge;
        if (on[step * m + j])
            set_group(rules, on, step, j, false);
        else
            push_in(rules, random, on, step, j);
        return;
    }

    size_t first = edge - draw_length(rules, random, on, edge - 1, j, false);
    size_t last = edge + draw_length(rules, random, on, edge, j, true);
    /* Where j moves into a full step, one that is on there and off where j was takes its place. */
    size_t was_off = on[edge * m + j] ? edge - 1 : edge;
    size_t was_on = on[edge * m + j] ? edge : edge - 1;
    size_t partner = j;
    for (size_t tries = 0; tries < m && partner == j && rule_set_room(rules, on, was_off) == 0;
         tries++) {
        size_t drawn = xorshift_below(random, m);
        partner = on[was_off * m + drawn] && !on[was_on * m + drawn] ? drawn : j;
    }
    for (size_t i = j;; i = partner) {
        reverse_steps(rules, on, first, edge, i);
        reverse_steps(rules, on, edge, last, i);
        reverse_steps(rules, on, first, last, i);
        if (i == partner)
            break;
    }
}

void rule_moves_adopt(const rule_set *rules, const unsigned char *wanted, unsigned char *on,
                      unsigned char *spare) {
    size_t m = rules->actuators;
    bool simple = rule_set_is_simple(rules);
    rule_findings found;
    memset(on, 0, cells_of(rules));
    for (size_t cell = 0; cell < cells_of(rules) && rules->required.rows > 0; cell++)
        if (rule_set_requires(rules, cell / m, cell % m))
            set_group(rules, on, cell / m, cell % m, true);
    size_t broken = rule_set_check(rules, on, rules->steps, &found);
    for (size_t cell = 0; cell < cells_of(rules); cell++) {
        size_t step = cell / m;
        size_t length = least_run(rules, cell % m);
        if (wanted[cell] != 1 || on[cell] || rule_set_room(rules, on, step) == 0)
            continue;
        if (simple) {
            set_group(rules, on, step, cell % m, rule_set_room_in_all(rules, on) > 0);
            continue;
        }
        bool extends = step > 0 && on[cell - m];
        memcpy(spare, on, cells_of(rules));
        set_over(rules, spare, around(rules, step, 0, extends ? 1 : length), cell % m, true);
        size_t then = rule_set_check(rules, spare, rules->steps, &found);
        if (then <= broken) {
            memcpy(on, spare, cells_of(rules));
            broken = then;
        }
    }
}

/* Whether the actuator is running, or is offered for the whole of a least run. */
static bool may_run(const rule_set *rules, size_t j) {
    bool runs = rules->past.doing && rules->past.doing[j] == RUNNING;
    for (size_t step = 0; step < (runs ? 1 : least_run(rules, j)); step++)
        if (!rule_set_offers(rules, step, j))
            return false;
    return true;
}

void rule_moves_fill_row(const rule_set *rules, size_t steps, const size_t *order, size_t wanted,
                         unsigned char *row) {
    rule_set ahead = *rules;
    rule_findings found;
    bool simple = rule_set_is_simple(rules);
    ahead.steps = steps;
    memset(row, 0, rules->actuators);
    for (size_t j = 0; j < rules->actuators; j++)
        if (rule_set_requires(rules, 0, j))
            set_group(rules, row, 0, j, true);
    size_t broken = simple ? 0 : rule_set_check(&ahead, row, 1, &found);
    size_t room = rule_set_room_in_all(rules, row);

    /* The first round takes only those that mend something. */
    for (size_t i = broken > 0 ? 0 : rules->actuators; i < rules->actuators + wanted; i++) {
        bool must_mend = i < rules->actuators;
        size_t j = order[must_mend ? i : i - rules->actuators];
        if (row[j] || room == 0 || rule_set_room(rules, row, 0) == 0 || !may_run(&ahead, j))
            continue;
        set_group(rules, row, 0, j, true);
        size_t then = simple ? 0 : rule_set_check(&ahead, row, 1, &found);
        if (then + must_mend > broken) {
            set_group(rules, row, 0, j, false);
            continue;
        }
        broken = then;
        room -= row[j];
    }
}

/* Proposes a change where some rule is broken, as far as the findings tell where that is. */
static void propose_mend(const rule_set *rules, uint32_t *random, const rule_findings *found,
                         unsigned char *on) {
    size_t kind = xorshift_below(random, RULE_KINDS);
    while (found->amount[kind] == 0)
        kind = (kind + 1) % RULE_KINDS;
    size_t step = (found->step[kind] + rules->steps - xorshift_below(random, 2)) % rules->steps;
    size_t j = found->which[kind];
    if (j >= rules->actuators || xorshift_below(random, 3) == 0)
        j = draw_actuator(rules, random, on, step, xorshift_below(random, 2) == 0);
    else if (xorshift_below(random, 2) == 0)
        step = xorshift_below(random, rules->steps);
    if (xorshift_below(random, 2) == 0)
        toggle(rules, random, on, step, j);
    else
        propose_at(rules, random, on, step, j);
}

/* A walk that takes every change which breaks the rules no further, and now and then one that does.
 */
bool rule_moves_repair(const rule_set *rules, uint32_t *random, size_t *tries, unsigned char *on,
                       unsigned char *spare) {
    enum { ONE_WORSE_IN = 40 };
    rule_findings found;
    rule_findings then;
    size_t broken = rule_set_check(rules, on, rules->steps, &found);
    for (; broken > 0 && *tries > 0; --*tries) {
        memcpy(spare, on, cells_of(rules));
        if (xorshift_below(random, 4) == 0)
            rule_moves_propose(rules, random, spare);
        else
            propose_mend(rules, random, &found, spare);
        size_t amount = rule_set_check(rules, spare, rules->steps, &then);
        if (amount > broken + (xorshift_below(random, ONE_WORSE_IN) == 0 ? 1U : 0U))
            continue;
        memcpy(on, spare, cells_of(rules));
        broken = amount;
        found = then;
    }
    return broken == 0;
}
