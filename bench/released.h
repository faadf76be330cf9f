/* This build and the releases behind one interface, so that they can take turns. `./dev bench`
 * builds them, and names them in $SPARSCHED_0_1 and $SPARSCHED_0_2. */
#ifndef SS_BENCH_RELEASED_H
#define SS_BENCH_RELEASED_H

#include "timing.h"

typedef enum release { THIS_BUILD, RELEASE_0_1, RELEASE_0_2 } release;

/* What is 0 is left at its default. The call runs on one thread. */
typedef struct errand {
    sample plant;
    ss_method method;
    size_t horizon, sparsity;
    double epsilon, time_limit;
    size_t schedules; /* with a time limit, the call is cancelled once it has found so many */
    bool cycle;       /* under the quadratic cost */
} errand;

typedef struct report {
    double seconds, energy, objective, gap, bytes;
    double first_seconds; /* until the progress callback heard of a schedule */
    double first_energy;
    double longest_silence; /* between two calls of it */
} report;

/* False, with a word on it, where there is no build of the release. */
bool released_is_there(release which);

/* The energy is infinite if the call failed. */
report released_run(errand job, release which);

#endif
