/* The state of one local search: a selection, its inverse factor and the best selection so far.
 * A search takes no memory once it is made, so searches can run side by side. */
#ifndef SS_OPTIMIZE_SEARCH_LOCAL_SEARCH_H
#define SS_OPTIMIZE_SEARCH_LOCAL_SEARCH_H

#include "gramian/factor.h"
#include "problem/problem.h"

/* A move that shrinks det W this much is too near singular to follow. */
#define SEARCH_LEAST_RATIO 1e-9

/* A descent takes only gains that rounding cannot have made up. */
#define SEARCH_LEAST_GAIN 1e-8

typedef struct local_search {
    const problem *work;
    selection current, best;
    double value, best_value; /* `value` is that of the smooth stand-in for the worst case */
    double energy, trace;     /* Tr D^T M D and Tr W */
    double ceiling;           /* on the energy, where the metric does not look at it */
    double closeness;         /* of the worst case's shift to the least eigenvalue */
    double drift;             /* the growth of rounding errors since the factor was built */
    double doubt;             /* of a leverage near 1, which is counted against a swap */
    double extra_work;        /* on rebuilds that the drift has forced */
    bool broken;              /* the factor is singular */
    matrix chosen;            /* the selected columns, as rows */
    uint32_t *slot;           /* each selected column's row */
    size_t *index;            /* and each row's column */
    size_t *leaving;
    double *growth; /* of each row's weight */
    matrix t, g;
    metric_scratch scratch;
    qr_accumulator into;
    column_cursor path;
    matrix block, x, u; /* the visited step's columns, G times them and D^T M times them */
    double *a, *b, *length, *cross, *cross_twice, *outcome;
    double *x_out, *u_out;
    matrix incoming; /* the columns about to be swapped in, as rows */
    matrix four;     /* a double swap's columns, G times them and M times them */
    rotation turn;
    random_stream stream;
    closed_loop loop, trial; /* for a periodic problem, in place of the columns and the factor */
} local_search;

ss_status search_create(const problem *work, local_search *out);

/* Moves to a selection within the budget, and forgets the best so far. */
void search_start(local_search *state, const selection *set);

/* Rebuilds the factor from the columns, and notes the selection if it is the best. */
void search_rebuild(local_search *state);

/* One round towards the best weights for the current columns. */
void search_reweight(local_search *state);

static inline bool search_needs_second(const local_search *state) {
    return state->work->goal.gain != GAIN_VOLUME;
}

/* G D, which is G itself unless the metric is directed. */
static inline weighting search_norm(const local_search *state) {
    return metric_is_directed(&state->work->goal)
               ? (weighting){state->g, state->scratch.weights, false}
               : (weighting){state->g, state->g, true};
}

/* u = (G D)^T x, for columns x. */
void search_weigh(const local_search *state, matrix x, matrix u);

/* Fills in x, u, a, b and length for the columns of `block`. */
void search_score_step(local_search *state);

/* A move's outcome is the value after it over the value now; for the log-determinant, that to the
 * power n. Slice sampling draws a ceiling above 1, and takes any move whose outcome is under it. */
double search_draw_ceiling(local_search *state, double temperature);

/* Makes a move whose entering columns are the rows of `incoming`. If the visit `goes_on`, the
 * step's scores are carried along. */
void search_swap(local_search *state, size_t count, const size_t *leaving, const size_t *entering,
                 double outcome, bool goes_on);

#endif
