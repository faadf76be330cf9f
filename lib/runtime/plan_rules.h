/* Which actuators a plan may have on. A plan is a table of steps by actuators, of the modes in
 * box.h. The planner's search learns the rules here and nowhere else. */
#ifndef SS_RUNTIME_PLAN_RULES_H
#define SS_RUNTIME_PLAN_RULES_H

#include "box.h"

/* A table with a row for each step, which repeats. With no rows, it is absent. */
typedef struct step_table {
    size_t rows;
    const unsigned char *entries;
} step_table;

typedef struct plan_rules {
    size_t actuators, steps;
    size_t limit_rows;
    const size_t *limits; /* the most that are on at a step; these repeat too */
    step_table mask, required;
    size_t cap; /* on the activations of one plan; 0 is none */
} plan_rules;

static inline bool step_table_at(step_table table, size_t width, size_t time, size_t j) {
    return table.rows > 0 && table.entries[time % table.rows * width + j] != 0;
}

/* In each of these, `time` is that of the plan's first step, and `choice` is a place in `modes`. */

bool plan_rules_require(const plan_rules *rules, size_t time, size_t choice);

/* Whether the choice is not masked, and its step has any slot. */
bool plan_rules_offer(const plan_rules *rules, size_t time, size_t choice);

/* How many more may be on at this step, and in the whole plan. */
size_t plan_rules_room(const plan_rules *rules, size_t time, const unsigned char *modes,
                       size_t step);
size_t plan_rules_room_in_all(const plan_rules *rules, const unsigned char *modes);

/* Whether a whole plan keeps every rule. */
bool plan_rules_allow(const plan_rules *rules, size_t time, const unsigned char *modes);

/* Makes `modes` a plan that keeps every rule, with as much of `wanted` as fits, the earliest
 * first. */
void plan_rules_adopt(const plan_rules *rules, size_t time, const unsigned char *wanted,
                      unsigned char *modes);

#endif
