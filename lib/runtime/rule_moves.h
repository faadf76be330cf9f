/* SPDX-License-Identifier: 0BSD */
/* Random changes that are large enough to move under any rule, and the repair of a table by them.
 */
#ifndef SS_RUNTIME_RULE_MOVES_H
#define SS_RUNTIME_RULE_MOVES_H

#include "rule_set.h"

/* Xorshift, whose state must not be 0. */
static inline size_t xorshift_below(uint32_t *state, size_t count) {
    *state ^= *state << 13;
    *state ^= *state >> 17;
    *state ^= *state << 5;
    return (size_t)((uint64_t)*state * count >> 32);
}

/* A state for that generator which has nothing in common with those of nearby numbers. */
static inline uint32_t xorshift_seed(uint32_t number) {
    number = (number ^ number >> 16) * 0x7FEB352DU;
    number = (number ^ number >> 15) * 0x846CA68BU;
    return (number ^ number >> 16) | 1U;
}

/* The work of one change and its check, in multiply-adds. */
static inline size_t rule_moves_work(const rule_set *rules) {
    return rule_set_work(rules) + 100;
}

/* Changes the table in place: two groups exchange what they do over an interval, which may be a
 * step, a run or everything, or one group goes on or off there. The result may break a rule. */
void rule_moves_propose(const rule_set *rules, uint32_t *random, unsigned char *on);

/* Makes `on` the required picks, and then as much of `wanted` as fits without breaking the rules
 * any further. Each pick brings its group, and a run of its least length. `spare` is one more
 * table. */
void rule_moves_adopt(const rule_set *rules, const unsigned char *wanted, unsigned char *on,
                      unsigned char *spare);

/* Changes the table until it keeps every rule, within *tries, which it counts down. Says whether it
 * then does. */
bool rule_moves_repair(const rule_set *rules, uint32_t *random, size_t *tries, unsigned char *on,
                       unsigned char *spare);

#endif
