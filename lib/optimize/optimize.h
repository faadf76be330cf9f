/* The search for the best schedule, and the bound on it, for any objective and any rules. */
#ifndef SS_OPTIMIZE_OPTIMIZE_H
#define SS_OPTIMIZE_OPTIMIZE_H

#include "problem/problem.h"

/* Full actuation must have been measured, here and below. */
ss_status optimize_schedule(problem *work);

/* Only the first schedule that optimize_schedule() would start from. */
ss_status optimize_first_schedule(problem *work);

/* Only raises the problem's bound. */
ss_status optimize_bound(problem *work);

#endif
