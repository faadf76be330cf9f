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

#endif
