/* Descents and anneals from several starts, side by side. */
#ifndef SS_OPTIMIZE_SEARCH_ANNEAL_H
#define SS_OPTIMIZE_SEARCH_ANNEAL_H

#include "problem/problem.h"

enum { ANNEAL_MOST_STARTS = 8 };

typedef struct population {
    size_t count;
    selection members[ANNEAL_MOST_STARTS];
    bool repaired[ANNEAL_MOST_STARTS];
} population;

/* Improves the starts, which must be maximal selections, and offers what it finds. */
ss_status anneal_improve(problem *work, population *starts, double allowance);

#endif
