/* Descents and anneals from several starts, side by side. */
#ifndef SS_OPTIMIZE_SEARCH_ANNEAL_H
#define SS_OPTIMIZE_SEARCH_ANNEAL_H

#include "problem/population.h"

/* Improves the starts, to which nothing more can be added, and offers what it finds. */
ss_status anneal_improve(problem *work, population *starts, uint64_t seed, double allowance);

#endif
