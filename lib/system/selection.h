/* A set of columns. Column (step, actuator) has the index step * m + actuator. */
#ifndef SS_SYSTEM_SELECTION_H
#define SS_SYSTEM_SELECTION_H

#include "base/context.h"

typedef struct selection {
    size_t horizon, m; /* the numbers of steps and of actuators */
    unsigned char *on; /* 1 for each column in the set */
    size_t *used;      /* at each step */
    size_t total;      /* the number of those */
    double *weight;    /* multiplies each column; NULL means 1 */
} selection;

static inline size_t selection_columns(const selection *set) {
    return set->horizon * set->m;
}

/* The most that are on at one step. */
static inline size_t selection_busiest(const selection *set) {
    size_t most = 0;
    for (size_t step = 0; step < set->horizon; step++)
        most = size_max(most, set->used[step]);
    return most;
}

static inline double selection_weight(const selection *set, size_t index) {
    return set->weight ? set->weight[index] : 1;
}

static inline void selection_add(selection *set, size_t index) {
    set->on[index] = 1;
    set->used[index / set->m]++; /* NOLINT(clang-analyzer-core.DivideZero): m is at least 1 */
    set->total++;
}

static inline void selection_remove(selection *set, size_t index) {
    set->on[index] = 0;
    set->used[index / set->m]--;
    set->total--;
}

/* Empty and unweighted. */
selection selection_take(context *ctx, size_t horizon, size_t m);
selection selection_take_like(context *ctx, const selection *other);
/* Empty, with weights of 1. */
selection selection_take_weighted(context *ctx, const selection *other);
/* Sets the counts from the table of those that are on. */
void selection_recount(selection *set);
void selection_clear(selection *set);
/* Copies the columns, and the weights if `to` has any. */
void selection_copy(const selection *from, selection *to);
/* The same without one actuator's columns; SIZE_MAX leaves none out. */
void selection_without(const selection *set, size_t actuator, selection *out);

bool selection_equal(const selection *x, const selection *y);

/* The actuators that a selection uses, in the order in which they first act. */
typedef struct first_uses {
    size_t count, *actuators; /* those that ever act */
    size_t *step;             /* by actuator; the horizon for one that never acts */
} first_uses;

/* Lists the actuators in the order in which they first act, with the step of each. */
first_uses selection_first_uses(context *ctx, const selection *set);

/* The fewest first steps that make up the whole selection by repeating, in the same memory. */
selection selection_one_period(const selection *set);

/* The last steps of an unweighted selection, in the same memory. */
selection selection_tail(const selection *set, size_t steps);

#endif
