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
    RULE_MOST_STARTS,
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
    size_t rows;                  /* after which it repeats */
    const unsigned char *entries; /* a row of actuators for each step, or NULL */
    size_t first_time;            /* the time of its first row */
} step_table;

/* What an actuator was doing at the last step. */
enum { NEVER_ON = 0, RESTING = 1, RUNNING = 2 };

/* What the actuators have done so far. All zeros is that each has only just started to rest. */
typedef struct rule_history {
    unsigned char *doing;  /* NULL if there is no history */
    size_t *since;         /* the steps for which each has been running, or resting */
    unsigned char *starts; /* 1 where one started, over the last `start_memory` steps in order */
} rule_history;

/* An array that is NULL, and a count that is 0, is a rule that is absent. */
typedef struct rule_set {
    size_t actuators, steps; /* the size of a table */
    rule_ends ends;          /* what is known beyond its first and last rows */
    size_t time;             /* of the table's first row, in the rules' own tables */
    size_t mirror;           /* if not 0, those tables run backwards over this many steps */
    rule_history past;       /* what came before its first row */
    /* Where the table is part of a longer one: each actuator's uses in the rest of it. */
    const size_t *uses_elsewhere;
    /* Where it stands for many plans in turn: their steps, within which the uses and the cap count.
     */
    size_t plan_steps;
    /* A cycle that is to follow it, whose actuators count as used, and the number of that cycle's
     * steps into which runs, rests and starts are followed. */
    step_table then;
    size_t then_steps;

    /* These three count groups. */
    size_t sparsity, cap;
    size_t budget_rows;
    const size_t *budgets;

    step_table mask, required;                  /* who may be on, and who must be */
    const size_t *leader;                       /* the first actuator of each one's group */
    bool fixed_support;                         /* the same are on at every step */
    size_t quotas;                              /* their number */
    const real *loads, *least_load, *most_load; /* a row of loads for each quota */
    const size_t *least_uses, *most_uses;       /* for each actuator, the steps on which it is on */
    const size_t *least_on, *least_off;         /* the shortest run, and the shortest rest */
    const size_t *longest_rest;                 /* the most steps between two uses */
    size_t distinct;                            /* the most groups that are ever on */
    const size_t *most_starts, *start_window;   /* at most so many in any so many steps */
    size_t start_memory;                        /* the longest of those windows */
} rule_set;

/* How far each rule is from being kept, and the last place where it is not. */
typedef struct rule_findings {
    size_t amount[RULE_KINDS]; /* how far the table is from each rule; 0 if it keeps it */
    size_t step[RULE_KINDS], which[RULE_KINDS]; /* `which` is an actuator, or a quota */
} rule_findings;

/* The row of the rules' own tables that holds at this step. */
RUNTIME_INLINE size_t rule_set_time(const rule_set *rules, size_t step) {
    return rules->mirror ? rules->mirror - 1 - rules->time - step : rules->time + step;
}

/* The table's row for this time, or NULL if it is absent. */
RUNTIME_INLINE const unsigned char *step_table_row(step_table table, size_t width, size_t time) {
    return table.rows > 0 ? table.entries + (time - table.first_time) % table.rows * width : NULL;
}

RUNTIME_INLINE bool step_table_at(step_table table, size_t width, size_t time, size_t j) {
    return table.rows > 0 && step_table_row(table, width, time)[j] != 0;
}

/* Whether any row has this actuator. */
RUNTIME_INLINE bool step_table_has(step_table table, size_t width, size_t j) {
    for (size_t row = 0; row < table.rows; row++)
        if (table.entries[row * width + j])
            return true;
    return false;
}

RUNTIME_INLINE size_t rule_set_leader(const rule_set *rules, size_t j) {
    return rules->leader ? rules->leader[j] : j;
}

/* The most groups that may be on at this step. */
RUNTIME size_t rule_set_limit(const rule_set *rules, size_t step);

/* Whether the actuator is not masked, and its step has any slot. */
RUNTIME bool rule_set_offers(const rule_set *rules, size_t step, size_t j);
RUNTIME bool rule_set_requires(const rule_set *rules, size_t step, size_t j);

/* How many more groups may be on at this step, and in the whole table. */
RUNTIME size_t rule_set_room(const rule_set *rules, const unsigned char *on, size_t step);
RUNTIME size_t rule_set_room_in_all(const rule_set *rules, const unsigned char *on);

/* Whether there are no rules but the sparsity, the budgets, the mask and the cap. Those are kept by
 * counting alone, and single swaps can move under them. */
RUNTIME bool rule_set_is_simple(const rule_set *rules);

/* Judges the first `steps` rows. If that is not all of them, it finds only what no later rows could
 * mend. Returns the sum of the amounts, which is 0 if every rule is kept. O(steps actuators). */
RUNTIME size_t rule_set_check(const rule_set *rules, const unsigned char *on, size_t steps,
                              rule_findings *found);

/* The same for a whole table, stopping at the first rule that is broken. */
RUNTIME bool rule_set_allows(const rule_set *rules, const unsigned char *on);

/* The sum of the amounts for the rules that turning actuators off cannot break. */
RUNTIME size_t rule_set_excess(const rule_set *rules, const unsigned char *on);

/* The work of a check, in multiply-adds. */
RUNTIME size_t rule_set_work(const rule_set *rules);

/* The number of steps beyond which what an actuator does at one step binds it no longer. */
RUNTIME size_t rule_set_reach(const rule_set *rules);

/* Takes the arrays of a history for these rules. */
RUNTIME void rule_history_take(memory_pools *pools, const rule_set *rules, rule_history *past);

/* Copies a history. With NULL, it makes one in which nothing has happened. */
RUNTIME void rule_history_copy(const rule_set *rules, const rule_history *from, rule_history *to);

/* What was really applied may have broken a rule for good. This makes the rules' own history one
 * that a plan can go on from: a rest that is too long ends now, and a cap on distinct actuators
 * admits those that have been used. */
RUNTIME void rule_history_excuse(rule_set *rules);

/* Adds one step, in which these actuators were on. */
RUNTIME void rule_history_add(const rule_set *rules, const unsigned char *on, rule_history *past);

#endif
