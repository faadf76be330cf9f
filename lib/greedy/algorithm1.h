/* The paper's Algorithm 1: greedy passes over Tr(W + eI)^-1, at falling e, until W has full rank.
 */
#ifndef SS_GREEDY_ALGORITHM1_H
#define SS_GREEDY_ALGORITHM1_H

#include "greedy/scores.h"

/* One pass, which fills the empty `set`. The fixed-support greedy has its own. */
typedef struct greedy_pass {
    ss_status (*fill)(void *data, double epsilon, selection *set);
    void *data; /* what that is given */
} greedy_pass;

/* Lines 3 to 14, for the steps first .. last-1. */
ss_status algorithm1_pick(problem *work, scores *table, size_t first, size_t last, bool in_order,
                          selection *set);

/* All of Algorithm 1, starting from the user's epsilon. The last pass is left in `set`. */
ss_status algorithm1_run(problem *work, greedy_pass pass, selection *set);

/* Runs a pass in this share of the stage that is left, and offers the result. `before` keeps the
 * last pass, and *same tells whether this one repeated it. */
ss_status algorithm1_try(problem *work, greedy_pass pass, double epsilon, double share,
                         selection *set, selection *before, verdict *found, bool *same);

/* Keeps an epsilon where its reciprocal's square fits a double. */
double algorithm1_clamp_epsilon(double epsilon);

#endif
