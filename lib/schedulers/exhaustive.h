/* The search of every choice, where there are few enough. */
#ifndef SS_SCHEDULERS_EXHAUSTIVE_H
#define SS_SCHEDULERS_EXHAUSTIVE_H

#include "schedulers/support.h"

/* The most scratch that the search takes for its stack of factors, and for its columns. */
#define EXHAUSTIVE_BYTES 4e6

/* Searches all schedules, or all supports if `fixed` is not NULL, unless that would take more work
 * than the allowance. A search that ends with a schedule marks the job optimal. */
ss_status exhaustive_search(job *work, const support *fixed, double allowance);

#endif
