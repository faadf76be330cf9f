/* The search of every choice, where there are few enough. */
#ifndef SS_OPTIMIZE_SEARCH_EXHAUSTIVE_H
#define SS_OPTIMIZE_SEARCH_EXHAUSTIVE_H

#include "greedy/fixed_support.h"

/* Searches all schedules, or all supports if `fixed` is not NULL, unless that would take more work
 * than the allowance. A search that ends with a schedule marks the problem optimal. */
ss_status exhaustive_search(problem *work, const support *fixed, double allowance);

#endif
