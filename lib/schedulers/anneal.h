/* Descents and anneals from several starts, side by side. */
#ifndef SS_SCHEDULERS_ANNEAL_H
#define SS_SCHEDULERS_ANNEAL_H

#include "schedulers/job.h"

enum { ANNEAL_MOST_STARTS = 8 };

typedef struct population {
    size_t count;
    selection members[ANNEAL_MOST_STARTS];
    bool repaired[ANNEAL_MOST_STARTS];
} population;

/* Improves the starts, which must be maximal selections, and offers what it finds. */
ss_status anneal_improve(job *work, population *starts, double allowance);

#endif
