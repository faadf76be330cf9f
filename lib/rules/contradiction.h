/* Going through every table that keeps the rules, and proving that there is none. */
#ifndef SS_RULES_CONTRADICTION_H
#define SS_RULES_CONTRADICTION_H

#include "rules/stated.h"

/* A walk through the tables that keep the rules. */
typedef struct table_walk {
    const rule_set *all; /* the rules */
    unsigned char *on;   /* zeros at the start */
    double work_left;    /* in multiply-adds; the walk ends early once it is negative */
    /* Gets each table in turn. It may charge work_left, or end the walk by making it negative. */
    void (*visit)(struct table_walk *walk);
    void *data; /* for visit() */
} table_walk;

/* Says whether it went through them all. Tables of many cells are not tried. */
bool contradiction_walk(table_walk *walk);

/* Fails for rules that no table was found to keep: with SS_ERROR_BUDGET_TOO_TIGHT and the names of
 * those that contradict each other, if that can be proved, and otherwise with SS_ERROR_NONE_FOUND.
 */
ss_status contradiction_explain(context *ctx, const rule_set *all);

#endif
