/* The state of one local search: a selection, its inverse factor and the best selection so far.
 * A chain takes no memory once it is made, so chains can run side by side. */
#ifndef SS_SCHEDULERS_CHAIN_H
#define SS_SCHEDULERS_CHAIN_H

#include "model/factor.h"
#include "schedulers/job.h"

/* A move that shrinks det W this much is too near singular to follow. */
#define CHAIN_LEAST_RATIO 1e-9

/* A descent takes only gains that rounding cannot have made up. */
#define CHAIN_LEAST_GAIN 1e-8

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

ss_status chain_create(const job *work, chain *out);

/* Moves to a selection within the budget, and forgets the best so far. */
void chain_start(chain *state, const selection *set);

/* Rebuilds the factor from the columns, and notes the selection if it is the best. */
void chain_rebuild(chain *state);

static inline bool chain_needs_second(const chain *state) {
    return state->work->asked.metric != SS_METRIC_LOG_DET;
}

/* Fills in x, u, a, b and length for the columns of `block`. */
void chain_score_step(chain *state);

/* A move's outcome is the value after it over the value now; for the log-determinant, that to the
 * power n. Slice sampling draws a ceiling above 1, and takes any move whose outcome is under it. */
double chain_draw_ceiling(chain *state, double temperature);

/* Makes a move whose entering columns are the rows of `incoming`. If the visit `goes_on`, the
 * step's scores are carried along. */
void chain_swap(chain *state, size_t count, const size_t *leaving, const size_t *entering,
                double outcome, bool goes_on);

#endif
