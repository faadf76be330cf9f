/* SPDX-License-Identifier: 0BSD */
/* A systematic search for any table that keeps the rules. Where they leave little freedom, it finds
 * what random repair misses. */
#ifndef SS_RUNTIME_RULE_SEARCH_H
#define SS_RUNTIME_RULE_SEARCH_H

#include "rule_window.h"
#include "work.h"

/* It remembers about this many histories from which there is no way on. */
enum { RULE_SEARCH_MEMORY = 512 };

typedef struct rule_search {
    rule_window *at;             /* the rules at the row under way; its whole is what is searched */
    const unsigned char *wanted; /* the choices that are tried first */
    unsigned char *on;           /* the result */
    size_t *order;               /* scratch, for each actuator */
    size_t *dead_ends;           /* scratch, of the size above */
    work_meter *work;            /* whose limit ends the search */
} rule_search;

typedef enum rule_search_outcome { TABLE_FOUND, TABLE_NONE, TABLE_UNDECIDED } rule_search_outcome;

/* Searches depth first, a step at a time, for any table that keeps the rules. It remembers the
 * histories that led nowhere. */
RUNTIME rule_search_outcome rule_search_run(const rule_search *own);

#endif
