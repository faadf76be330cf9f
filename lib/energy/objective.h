/* The objective for the Gramian's four metrics, with or without tolerances and transitions. */
#ifndef SS_ENERGY_OBJECTIVE_H
#define SS_ENERGY_OBJECTIVE_H

#include "gramian/objective_state.h"
#include "optimize/bounds/relaxation.h"
#include "optimize/search/exhaustive.h"
#include "optimize/search/local_search.h"

extern const objective_kind energy_objective;

/* Its parts, each in a file of this folder. */
extern const move_kind energy_moves;
extern const relaxed_kind energy_relaxed;
extern const enumeration_kind energy_enumeration;
double energy_sweep_work(const problem *work);

/* The last steps of a problem, as a problem of their own that shares its arrays. */
typedef struct tail_problem {
    problem part;
    gramian_objective state;
    plant system;
    selection start;
} tail_problem;

/* Its best schedule is kept in the last steps of `room`, which is emptied. Its bound is its own. */
void energy_open_tail(const problem *work, size_t steps, selection *room, tail_problem *out);

/* Offers the tail's best schedule, which is in `room`, to the whole problem. */
void energy_keep_tail(problem *work, const tail_problem *tail, selection *room);

#endif
