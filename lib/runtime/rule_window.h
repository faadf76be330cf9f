/* SPDX-License-Identifier: 0BSD */
/* The rules as they bear on a few steps of a long table, so that checking a change there takes no
 * longer than the steps do. The window only moves forwards. */
#ifndef SS_RUNTIME_RULE_WINDOW_H
#define SS_RUNTIME_RULE_WINDOW_H

#include "rule_set.h"

typedef struct rule_window {
    const rule_set *whole; /* the rules of the whole table */
    rule_set part;         /* for the rows from `first` to before `last`, as a table of their own */
    size_t first, last;    /* the rows that may change */
    size_t *uses;          /* of each actuator, outside those rows */
} rule_window;

RUNTIME void rule_window_take(memory_pools *pools, const rule_set *whole, rule_window *own);

/* Makes it an empty window at the start of this table. */
RUNTIME void rule_window_begin(rule_window *own, const unsigned char *on);

/* Moves it to these rows, of which neither end may go back. The table may have changed only within
 * the window. */
RUNTIME void rule_window_move(rule_window *own, const unsigned char *on, size_t first, size_t last);

#endif
