/* SPDX-License-Identifier: 0BSD */
/* The rows before the window become its history, and all others count towards the uses. */
#include "rule_window.h"

void rule_window_take(memory_pools *pools, const rule_set *whole, rule_window *own) {
    own->whole = whole;
    own->uses = memory_counts(pools, whole->actuators);
    rule_history_take(pools, whole, &own->part.past);
}

static void count_uses(rule_window *own, const unsigned char *on, size_t first, size_t last,
                       bool adds) {
    size_t m = own->whole->actuators;
    for (size_t step = first; step < last; step++)
        for (size_t j = 0; j < m; j++)
            if (on[step * m + j] == 1)
                own->uses[j] = adds ? own->uses[j] + 1 : own->uses[j] - 1;
}

void rule_window_begin(rule_window *own, const unsigned char *on) {
    rule_history past = own->part.past;
    own->part = *own->whole;
    own->part.past = past;
    own->part.uses_elsewhere = own->uses;
    own->part.steps = own->first = own->last = 0;
    rule_history_copy(own->whole, &own->whole->past, &own->part.past);
    memset(own->uses, 0, own->whole->actuators * sizeof(size_t));
    count_uses(own, on, 0, own->whole->steps, true);
}

void rule_window_move(rule_window *own, const unsigned char *on, size_t first, size_t last) {
    count_uses(own, on, own->first, own->last, true);
    count_uses(own, on, first, last, false);
    for (size_t step = own->first; step < first; step++)
        rule_history_add(own->whole, on + step * own->whole->actuators, &own->part.past);
    own->first = first;
    own->last = last;
    own->part.time = own->whole->time + first;
    own->part.steps = last - first;
    own->part.then_steps = last == own->whole->steps ? own->whole->then_steps : 0;
}
