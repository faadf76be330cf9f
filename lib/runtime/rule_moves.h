/* SPDX-License-Identifier: 0BSD */
/* Random changes that are large enough to move under any rule, and the repair of a table by them.
 */
#ifndef SS_RUNTIME_RULE_MOVES_H
#define SS_RUNTIME_RULE_MOVES_H

#include "rule_set.h"

/* Xorshift, whose state must not be 0. */
RUNTIME_INLINE size_t xorshift_below(uint32_t *state, size_t count) {
    *state ^= *state << 13;
    *state ^= *state >> 17;
    *state ^= *state << 5;
    return (size_t)((uint64_t)*state * count >> 32);
}

/* A state for that generator which has nothing in common with those of nearby numbers. */
RUNTIME_INLINE uint32_t xorshift_seed(uint32_t number) {
    number = (number ^ number >> 16) * 0x7FEB352DU;
    number = (number ^ number >> 15) * 0x846CA68BU;
    return (number ^ number >> 16) | 1U;
}

/* The work of one change and its check, in multiply-adds. */
RUNTIME_INLINE size_t rule_moves_work(const rule_set *rules) {
    return rule_set_work(rules) + 100;
}

/* Changes the table in place: two groups exchange what they do over an interval, which may be a
 * step, a run or everything, or one group goes on or off there. The result may break a rule. */
RUNTIME void rule_moves_propose(const rule_set *rules, uint32_t *random, unsigned char *on);

/* The same for changes in when an actuator is on: a run grows or shrinks at one end, or two
 * neighbouring intervals change places. That shifts, splits or joins runs, and keeps how often each
 * is on. The table must not be a cycle. */
RUNTIME void rule_moves_propose_in_time(const rule_set *rules, uint32_t *random, unsigned char *on);

/* Makes `on` the required picks, and then as much of `wanted` as fits without breaking the rules
 * any further. Each pick brings its group, and a run of its least length. `spare` is one more
 * table. */
RUNTIME void rule_moves_adopt(const rule_set *rules, const unsigned char *wanted, unsigned char *on,
                              unsigned char *spare);

/* Writes the first row of a table of `steps` rows, whose later rows are still open. `order` lists
 * all the actuators, the most wanted first. It turns on what the rules ask for, and then as many of
 * the first `wanted` as they allow. */
RUNTIME void rule_moves_fill_row(const rule_set *rules, size_t steps, const size_t *order,
                                 size_t wanted, unsigned char *row);

/* Changes the table until it keeps every rule, within *tries, which it counts down. Says whether it
 * then does. */
RUNTIME bool rule_moves_repair(const rule_set *rules, uint32_t *random, size_t *tries,
                               unsigned char *on, unsigned char *spare);

#endif
