/* SPDX-License-Identifier: 0BSD */
/* Tries changes of who is on within a few steps, at a small share of the cost of solving them.
 *
 * Each term of those steps has a quantity that the others move: its value if it is free, and the
 * slope of the cost in it if it is fixed. A symmetric table holds how each of those responds to a
 * push on each term. A change drives the terms whose ranges it alters, while all the others follow
 * at their best, and pivots the table whenever one of them reaches the end of its piece. With N
 * terms and c pivots, a trial takes N c^2 multiply-adds, and keeping it c N^2 / 2. */
#ifndef SS_RUNTIME_WINDOW_H
#define SS_RUNTIME_WINDOW_H

#include "solver.h"

enum { CHANGE_MOST_CHOICES = 4 };

/* One choice to turn on or off, or one or two that go off and then as many that go on. */
typedef struct small_change {
    size_t count; /* of choices that it turns on or off */
    size_t steps[CHANGE_MOST_CHOICES], actuators[CHANGE_MOST_CHOICES]; /* where each of those is */
} small_change;

/* Where the window's terms stand. Each array has an entry for each term. */
typedef struct window_point {
    real *quantity;        /* a free term's value, or a fixed term's slope */
    real *least, *most;    /* its span, and a little more for rounding */
    real *lower, *upper;   /* the term's range */
    unsigned char *pieces; /* whether the term is free, or where it is fixed */
    real cost;             /* at this point */
} window_point;

typedef struct plan_window {
    plan_solver *whole;              /* the solver of all the steps */
    step_range steps;                /* those in the window */
    size_t stride, count;            /* the terms that can move: of one step, and of all */
    real *table;                     /* the lower triangle, row after row */
    real *prices;                    /* of each term's size */
    real *value_slack, *slope_slack; /* for rounding, at each place of a step */
    window_point now, kept;          /* the second is the point that a trial falls back to */

    /* The pivots of the trial under way, which are not yet in the table: the term of each, whether
     * it became free, and its column before that. */
    size_t pivots, *pivot_terms;
    unsigned char *pivot_frees;
    real *pivot_columns;
    bool committed; /* there were too many, so that some went into the table */

    unsigned char *free_in_table; /* for each term, before those pivots */

    unsigned char *scored; /* for each step, whether its choices' scores are up to date */
    real *scores;          /* what an estimate needs of each choice */

    real *driven;      /* the column of the term that is being driven */
    size_t *changed;   /* the terms whose ranges the trial alters */
    size_t age;        /* pivots since the table was made */
    real largest_cost; /* since then; the table's rounding is in proportion to it */
    real base_size;    /* of the cost, when it was made */
} plan_window;

/* The terms of one step that a window has. */
RUNTIME_INLINE size_t window_stride(const stage_model *model) {
    return model->actuators + model->first_row[ROW_SQUARE];
}

/* Room for windows of up to so many steps. All of it is lost when the solver is next called. */
RUNTIME void window_take(memory_pools *scratch, plan_solver *whole, size_t steps, plan_window *own);

/* Solves these steps under this table, and prepares for changes. False after an overflow. */
RUNTIME bool window_open(plan_window *own, const unsigned char *on, step_range steps);

/* The cost as solver_solve() gives it, for the table that was last accepted. */
RUNTIME_INLINE real window_cost(const plan_window *own) {
    return own->now.cost;
}

/* The value of a term there. */
RUNTIME real window_value(const plan_window *own, size_t step, size_t place);

/* Whether the problem is so well conditioned that the window's costs are as good as the solver's.
 */
RUNTIME bool window_is_accurate(const plan_window *own);

/* Goes over from one table to another, which differs only in the window, if that makes the cost
 * less than `ceiling`. */
RUNTIME bool window_try(plan_window *own, const unsigned char *from, const unsigned char *to,
                        real ceiling);

/* What a change would add to the cost, if no other term left its piece, and without the starts. */
RUNTIME real window_estimate(plan_window *own, const unsigned char *on, const small_change *change);

/* Solves the steps under this table, going on from the window's pieces, and returns the cost. */
RUNTIME real window_close(plan_window *own, const unsigned char *on);

#endif
