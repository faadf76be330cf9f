/* What a set of actuators can at best do for each direction of the Gramian.
 *
 * The objective is a sum of d^T W^-1 d over some directions d, such as the states. For each there
 * is a table of that term over every subset of the few actuators that matter most to it, with all
 * the others on. More actuators never cost energy, so an entry is a lower bound for any set that
 * has just that subset of the few. */
#ifndef SS_ENERGY_SUPPORT_TABLES_H
#define SS_ENERGY_SUPPORT_TABLES_H

#include "greedy/fixed_support.h"

enum { TABLE_MOST_WIDTH = 8, TABLE_MOST_ENTRIES = 1 << TABLE_MOST_WIDTH };

typedef struct support_tables {
    support_factors *tool; /* each actuator's factor */
    size_t count;          /* the directions, each with a table */
    size_t width;          /* the actuators of each table */
    /* `width` for each table. Bit a of an entry's place is set if the actuator number a is on. */
    size_t *members;
    double *entries;   /* TABLE_MOST_ENTRIES places for each table */
    selection open;    /* those that the members are chosen among */
    matrix directions; /* as rows */
    matrix margin;     /* rows that every factor starts with, which outweigh its rounding */
    matrix factors[TABLE_MOST_WIDTH + 1]; /* scratch: one for each level of a table's subsets */
    matrix vectors;                       /* scratch */
} support_tables;

/* Takes the memory, which stays in the workspace. */
void support_tables_take(support_factors *tool, support_tables *out);

/* The work of support_tables_fill() at this width, in multiply-adds. */
double support_tables_work(const support_tables *tables, size_t width);

/* Sets the directions and the margin. Call it first. */
ss_status support_tables_prepare(support_tables *tables, const selection *allowed);

/* Chooses each table's actuators among those that `may` be on and are not `required`, of which
 * there are at least `width`, and fills it in. */
ss_status support_tables_fill(support_tables *tables, const selection *may,
                              const selection *required, size_t width);

/* A lower bound on the objective with all of these actuators on. */
double support_tables_value(support_tables *tables, const selection *on);

#endif
