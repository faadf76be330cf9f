/* The search for the best schedule, and the bound on it. */
#ifndef SS_OPTIMIZE_OPTIMIZE_H
#define SS_OPTIMIZE_OPTIMIZE_H

#include "problem/problem.h"

ss_status optimize_schedule(problem *work);

/* Only raises the problem's bound. */
ss_status optimize_bound(problem *work);

#endif
