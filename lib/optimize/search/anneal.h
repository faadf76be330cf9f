/* Descents and anneals from several starts, side by side. */
#ifndef SS_OPTIMIZE_SEARCH_ANNEAL_H
#define SS_OPTIMIZE_SEARCH_ANNEAL_H

#include "problem/population.h"

/* Improves the starts, to which nothing more can be added, and offers what it finds. */
ss_status anneal_improve(problem *work, population *starts, uint64_t seed, double allowance);

/* Goes on from the best schedule until no swap gains, or the allowance is spent. A large job does
 * without, unless its ordinary descents try only some of the swaps. */
ss_status anneal_polish(problem *work, double allowance);

#endif
