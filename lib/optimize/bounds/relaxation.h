/* The convex relaxation, in which each choice is a weight in [0, 1]: a lower bound, and a start. A
 * choice is a column or, with a fixed support, an actuator. */
#ifndef SS_OPTIMIZE_BOUNDS_RELAXATION_H
#define SS_OPTIMIZE_BOUNDS_RELAXATION_H

#include "problem/problem.h"

typedef struct relaxation {
    problem *work;
    const budget *whole;      /* the matroid that contains the allowed sets of choices */
    budget open;              /* what is left of it for the choices that are not fixed */
    unsigned char *forced;    /* the choices that are fixed in */
    size_t count;             /* of choices */
    double *weights;          /* of each choice */
    double *slope, *leverage; /* of each choice, as last evaluated */
    double value, bound;      /* the last value, and the best bound since the choices were fixed */
    /* From the last evaluation: no schedule's value is below intercept + steepness (best_total -
     * the sum of its choices' slopes). The bound is that for the best sum. */
    double intercept, steepness, best_total;
    double round_work, spent; /* the multiply-adds of a round, and of all so far */
    double first_round_work; /* of a round while no choice is fixed, if that is less; otherwise 0 */
    selection weighted;      /* every allowed column, with the root of its choice's weight */
    /* Each weight's last logarithm, for the momentum, and its upper limit. */
    double *previous, *ceiling;
    void *state; /* the objective's create() sets this and `round_work` */
} relaxation;

/* An objective's part in the relaxation. */
typedef struct relaxed_kind {
    /* Its arrays stay in the workspace. */
    ss_status (*create)(relaxation *r);

    /* At the columns `weighted`: sets `value`, and for each column the `slope` at which the value
     * falls with its weight, and its `leverage`. From relaxation_best_total() it then makes a lower
     * *bound, which stays 0 if there is none to be had. `age` counts the rounds so far. *rate is
     * the power of its slope by which a weight is best multiplied. */
    ss_status (*evaluate)(relaxation *r, size_t age, double *bound, double *rate);
} relaxed_kind;

/* Adds the columns' slopes and leverages up by choice, and finds the highest total slope of any
 * allowed schedule. */
ss_status relaxation_best_total(relaxation *r, double *total);

/* The same for slopes that are by choice already. */
ss_status relaxation_best_of_choices(relaxation *r, double *total);

/* The weight of the choice that a column belongs to. */
double relaxation_weight_of(const relaxation *r, size_t column);

/* Marks, among saved weights, the choices that are fixed. */
#define RELAXATION_IN 2.0F
#define RELAXATION_OUT (-1.0F)

/* Starts with all choices open and even. Its arrays stay in the workspace. */
ss_status relaxation_create(problem *work, relaxation *r);

/* In a count of memory, counts what a round takes. */
void relaxation_count_round(relaxation *r);

/* Improves the weights, and raises the problem's bound. */
ss_status relaxation_solve(relaxation *r, double allowance);

/* The same for a part of the schedules, for which alone the bound holds. It stops after this many
 * rounds, once the bound is above `enough`, or once the value is within `tolerance` of it. */
ss_status relaxation_solve_part(relaxation *r, size_t rounds, double enough, double tolerance);

void relaxation_save(const relaxation *r, float *saved);
void relaxation_restore(relaxation *r, const float *saved);

#endif
