/* SPDX-License-Identifier: 0BSD */
/* Every rule that a schedule or a plan can have, and the one check of them all.
 *
 * A schedule is a table of steps by actuators, with a 1 where one is on. The check counts how far
 * the table is from keeping each rule, so that a search can also use it to get there. */
#ifndef SS_RUNTIME_RULE_SET_H
#define SS_RUNTIME_RULE_SET_H

#include "scalar.h"

typedef enum rule_kind {
    /* Turning an actuator off never breaks these: */
    RULE_SPARSITY,
    RULE_BUDGETS,
    RULE_MASK,
    RULE_CAP,
    RULE_QUOTA_MOST,
    RULE_MOST_USES,
    RULE_DISTINCT,
    /* It can break these: */
    RULE_GROUPS,
    RULE_FIXED_SUPPORT,
    RULE_REQUIRED,
    RULE_QUOTA_LEAST,
    RULE_LEAST_USES,
    RULE_LEAST_ON,
    RULE_LEAST_OFF,
    RULE_LONGEST_REST,
    RULE_KINDS
} rule_kind;

/* What lies beyond the ends of the table. */
typedef enum rule_ends {
    ENDS_REST, /* everything rests before and after */
    ENDS_WRAP, /* the table repeats */
    ENDS_OPEN  /* it goes on from what was applied, and runs may pass its end */
} rule_ends;

/* A table with a row for each step, which repeats. With no rows, it is absent. */
typedef struct step_table {
    size_t rows;
    const unsigned char *entries;
} step_table;

/* What one actuator has done so far. All zeros is one that has only just started to rest. */
typedef struct rule_history {
    bool on, ever_on;
    size_t since; /* the steps for which it has been on, or off */
} rule_history;

/* An array that is NULL, and a count that is 0, is a rule that is absent. */
typedef struct rule_set {
    size_t actuators, steps;
    rule_ends ends;
    size_t time;   /* of the table's first row, in the rules' own tables */
    size_t mirror; /* if not 0, those tables run backwards over this many steps */
    const rule_history *past;

    /* These three count groups. */
    size_t sparsity, cap;
    size_t budget_rows;
    const size_t *budgets;

    step_table mask, required;
    const size_t *leader; /* the first actuator of each one's group */
    bool fixed_support;
    size_t quotas;
    const real *loads, *least_load, *most_load; /* a row of loads for each quota */
    const size_t *least_uses, *most_uses, *least_on, *least_off, *longest_rest;
    size_t distinct;
} rule_set;

/* How far each rule is from being kept, and the last place where it is not. */
typedef struct rule_findings {
    size_t amount[RULE_KINDS];
    size_t step[RULE_KINDS], which[RULE_KINDS]; /* `which` is an actuator, or a quota */
} rule_findings;

/* The row of the rules' own tables that holds at this step. */
static inline size_t rule_set_time(const rule_set *rules, size_t step) {
    return rules->mirror ? rules->mirror - 1 - rules->time - step : rules->time + step;
}

static inline bool step_table_at(step_table table, size_t width, size_t time, size_t j) {
    return table.rows > 0 && table.entries[time % table.rows * width + j] != 0;
}

static inline size_t rule_set_leader(const rule_set *rules, size_t j) {
    return rules->leader ? rules->leader[j] : j;
}

/* The most groups that may be on at this step. */
size_t rule_set_limit(const rule_set *rules, size_t step);

/* Whether the actuator is not masked, and its step has any slot. */
bool rule_set_offers(const rule_set *rules, size_t step, size_t j);
bool rule_set_requires(const rule_set *rules, size_t step, size_t j);

/* How many more groups may be on at this step, and in the whole table. */
size_t rule_set_room(const rule_set *rules, const unsigned char *on, size_t step);
size_t rule_set_room_in_all(const rule_set *rules, const unsigned char *on);

/* Whether there are no rules but the sparsity, the budgets, the mask and the cap. Those are kept by
 * counting alone, and single swaps can move under them. */
bool rule_set_is_simple(const rule_set *rules);

/* Judges the first `steps` rows. If that is not all of them, it finds only what no later rows could
 * mend. Returns the sum of the amounts, which is 0 if every rule is kept. O(steps actuators). */
size_t rule_set_check(const rule_set *rules, const unsigned char *on, size_t steps,
                      rule_findings *found);

/* The same for a whole table, stopping at the first rule that is broken. */
bool rule_set_allows(const rule_set *rules, const unsigned char *on);

/* The sum of the amounts for the rules that turning actuators off cannot break. */
size_t rule_set_excess(const rule_set *rules, const unsigned char *on);

/* The work of a check, in multiply-adds. */
size_t rule_set_work(const rule_set *rules);

/* Adds one applied step to each actuator's history. */
void rule_history_add(rule_history *past, const unsigned char *on, size_t actuators);

#endif
