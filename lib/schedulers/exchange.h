/* Local search by swapping one column for another. With M = W^-1, swapping o for v lowers Tr M by
 *
 *   ((1 - a_o) b_v + 2 g h - (1 + a_v) b_o) / d,  where d = (1 - a_o)(1 + a_v) + g^2,
 *
 * g = o^T M v and h = o^T M^2 v, and multiplies det W by d. All of it comes from the inverse
 * factor, so it stays accurate on badly scaled plants. A visit to a step scores all its columns in
 * O(n^2 m), and then each of its swaps costs O(n m).
 *
 * A chain takes no memory once it is made, so chains can run side by side. */
#ifndef SS_SCHEDULERS_EXCHANGE_H
#define SS_SCHEDULERS_EXCHANGE_H

#include "model/factor.h"
#include "schedulers/job.h"

typedef struct chain {
    const job *work;
    selection current, best;
    double value, best_value; /* `value` is that of the smooth stand-in for the worst case */
    double energy, trace;     /* Tr M and Tr W */
    double ceiling;           /* on the energy, where the metric does not look at it */
    double closeness;         /* of the worst case's shift to the least eigenvalue */
    double drift;             /* the growth of rounding errors since the factor was built */
    bool broken;              /* the factor is singular */
    panel chosen;             /* the selected columns, as rows */
    uint32_t *slot;           /* each selected column's row */
    size_t *index;            /* and each row's column */
    size_t *leaving;
    panel t, g, scratch, pair[2];
    absorber into;
    walk path;
    panel block, x, u; /* the visited step's columns, G times them and M times them */
    double *a, *b, *length, *cross, *cross_twice, *outcome;
    double *x_out, *u_out;
    panel incoming; /* the columns about to be swapped in, as rows */
    panel four;     /* a trade's columns, G times them and M times them */
    rotation turn;
    random_stream stream;
} chain;

ss_status exchange_create(const job *work, chain *out);

/* Moves to a selection within the budget, and forgets the best so far. */
void exchange_start(chain *state, const selection *set);

/* Rebuilds the factor from the columns, and notes the selection if it is the best. */
void exchange_rebuild(chain *state);

/* Offers each selected column once for a swap. At temperature 0 it takes the best that helps, and
 * otherwise samples in proportion to value^(-1 / temperature). Returns the number of swaps. */
size_t exchange_sweep(chain *state, double temperature);

/* The work of one sweep, in multiply-adds. */
double exchange_sweep_work(const job *work);

#endif
