/* The lower bound that counts directions, which is the strong one at low sparsity. */
#ifndef SS_OPTIMIZE_BOUNDS_SPECTRAL_H
#define SS_OPTIMIZE_BOUNDS_SPECTRAL_H

#include "problem/problem.h"

/* Raises the problem's bound. */
ss_status spectral_bound(problem *work, double allowance);

#endif
