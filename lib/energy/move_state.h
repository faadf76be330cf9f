/* What a local search keeps of the Gramian: the chosen columns and the inverse factor G, with
 * M = W^-1 = G^T G. moves.c keeps it up to date, and move_scores.c reads the moves' outcomes off
 * it.
 */
#ifndef SS_ENERGY_MOVE_STATE_H
#define SS_ENERGY_MOVE_STATE_H

#include "energy/objective.h"
#include "gramian/factor.h"

typedef struct move_state {
    const metric_definition *metric; /* what is being minimised */
    const kernels *kernel;
    matrix chosen;          /* the selected columns, as rows, by slot */
    matrix t, g;            /* the Gramian's factor, and its inverse */
    metric_scratch scratch; /* for the metric */
    qr_accumulator into;    /* adds rows to the factor */
    rotation turn;          /* the update of G for one column */
    double energy, trace;   /* Tr D^T M D and Tr W */
    double ceiling;         /* on the energy, where the metric does not look at it */
    double drift;           /* the growth of rounding errors since the factor was built */
    double doubt;           /* of a leverage near 1, which is counted against a swap */
    double *shares;         /* of the weights, by slot */
    /* The step that is being visited: */
    column_cursor path;
    matrix block, x, u;          /* its columns r, G r and D^T M r */
    double *a, *b, *length;      /* the squared lengths of the last two, and of r */
    double *cross, *cross_twice; /* their products with the leaving column's */
    double *x_out, *u_out;       /* G r and D^T M r of the leaving column */
    matrix incoming;             /* the columns about to enter, as rows */
    matrix changed;              /* a change's columns, G times them and M times them */
} move_state;

/* The log-determinant needs only G r. */
static inline bool moves_need_second(const move_state *own) {
    return own->metric->gain != GAIN_VOLUME;
}

/* G D, which is G itself unless the metric is directed. */
static inline weighting moves_norm(const move_state *own) {
    return metric_is_directed(own->metric) ? (weighting){own->g, own->scratch.weights, false}
                                           : (weighting){own->g, own->g, true};
}

/* Fills in x, u, a, b and length for the columns of `block`. O(n^2 m). */
void moves_score_block(move_state *own);

/* Fills in a and b from x and u. */
void moves_measure_block(move_state *own);

/* As in move_kind. Each swap costs O(n), and a trade O(n^2). */
double moves_score_swaps(local_search *search, size_t step, size_t leaving, double temperature);
double moves_score_trade(local_search *search, const size_t *leaving, const size_t *entering);
double moves_score_change(local_search *search, size_t left, const size_t *leaving, size_t entered,
                          const size_t *entering);

#endif
