/* Descents and anneals from several starts, side by side. */
#ifndef SS_OPTIMIZE_SEARCH_ANNEAL_H
#define SS_OPTIMIZE_SEARCH_ANNEAL_H

#include "problem/population.h"

/* Improves the starts, to which nothing more can be added, and offers what it finds. */
ss_status anneal_improve(problem *work, population *starts, uint64_t seed, double allowance);

/* Where an objective's descent tries only some swaps, goes on from the best schedule until no swap
 * gains, or the allowance is spent. */
ss_status anneal_polish(problem *work, double allowance);

#endif
