/* The different schedules from which local searches start. */
#ifndef SS_PROBLEM_POPULATION_H
#define SS_PROBLEM_POPULATION_H

#include "problem/problem.h"

enum { POPULATION_MOST = 8 };

struct population {
    size_t count;                       /* of the members in use */
    selection members[POPULATION_MOST]; /* the schedules */
    bool repaired[POPULATION_MOST];     /* whether each came from the objective's repair */
};

/* Takes room for all members, with weights if the rules allow those. The first is the best
 * schedule so far, if there is one. */
void population_create(const problem *work, population *out);

/* The next member, emptied, for the caller to fill in and then admit. */
selection *population_next(population *starts);

/* Offers the next member to the problem, and counts it in if it is sound, has a chance and is not
 * there already. */
ss_status population_admit(problem *work, population *starts, bool repaired);

#endif
