/* The lower bound that counts directions, which is the strong one at low sparsity. */
#ifndef SS_ENERGY_SPECTRAL_H
#define SS_ENERGY_SPECTRAL_H

#include "gramian/objective_state.h"

/* Raises the problem's bound. */
ss_status spectral_bound(problem *work, double allowance);

#endif
