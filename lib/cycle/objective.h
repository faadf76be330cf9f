/* The objective for the quadratic cost of a schedule that repeats, under its best feedback. */
#ifndef SS_CYCLE_OBJECTIVE_H
#define SS_CYCLE_OBJECTIVE_H

#include "cycle/state.h"
#include "optimize/bounds/relaxation.h"
#include "optimize/search/exhaustive.h"
#include "optimize/search/local_search.h"

extern const objective_kind cycle_objective;

/* Its parts, each in a file of this folder. */
extern const move_kind cycle_moves;
extern const relaxed_kind cycle_relaxed;
extern const enumeration_kind cycle_enumeration;
extern const support_kind cycle_supports;
/* Whether a search screens its moves. An ensemble, and a search under duty rules, solve every one.
 */
bool cycle_is_screened(const problem *work);

double cycle_sweep_work(const problem *work);

#endif
