/* The last steps of a problem, as a problem of their own. */
#ifndef SS_ENERGY_TAIL_H
#define SS_ENERGY_TAIL_H

#include "gramian/objective_state.h"

/* Whether one pass of the greedy over a problem, or a tail, is too dear to repeat freely. */
bool energy_is_large(const problem *work);

typedef struct tail_problem {
    problem part;            /* which points to the three fields below */
    gramian_objective state; /* the columns of those steps, and the metric */
    plant system;            /* with the matrices of those steps */
    selection start;         /* those steps of the user's start, if there is one */
} tail_problem;

/* Its best schedule is kept in the last steps of `room`, which is emptied. Its bound is its own. */
void energy_open_tail(const problem *work, size_t steps, selection *room, tail_problem *out);

/* Offers the tail's best schedule, which is in `room`, to the whole problem. */
void energy_keep_tail(problem *work, const tail_problem *tail, selection *room);

#endif
