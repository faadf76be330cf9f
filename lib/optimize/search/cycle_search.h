/* How a local search values its moves when the schedule repeats. No update formula is exact there,
 * so the loop's scores propose a move and solving the loop again values it. */
#ifndef SS_OPTIMIZE_SEARCH_CYCLE_SEARCH_H
#define SS_OPTIMIZE_SEARCH_CYCLE_SEARCH_H

#include "optimize/search/local_search.h"

/* Solves the loop of the current selection. */
void cycle_rebuild(local_search *state);

/* The outcome of a move, whose loop is left as the trial. */
double cycle_outcome(local_search *state, size_t count, const size_t *leaving,
                     const size_t *entering);

/* Gives one of the step's columns its outcome in place of `leaving`, and rules out the others. */
void cycle_score_swaps(local_search *state, size_t step, size_t leaving, double temperature);

/* Makes the trial the current loop. */
void cycle_accept(local_search *state);

#endif
