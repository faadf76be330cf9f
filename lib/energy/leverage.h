/* The lower bound that lets no column carry more than one direction. */
#ifndef SS_ENERGY_LEVERAGE_H
#define SS_ENERGY_LEVERAGE_H

#include "gramian/objective_state.h"

/* Raises the problem's bound on Tr(W^-1), starting from the Gramian of all the allowed columns, as
 * the relaxation has weighted them. */
ss_status leverage_bound(problem *work, const selection *weighted, double allowance);

#endif
