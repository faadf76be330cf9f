/* Best-first branch and bound on the relaxation: a bound that rises for as long as it is given. */
#ifndef SS_OPTIMIZE_BOUNDS_BRANCH_AND_BOUND_H
#define SS_OPTIMIZE_BOUNDS_BRANCH_AND_BOUND_H

#include "optimize/bounds/relaxation.h"

/* Starts from the solved relaxation, which it uses up. The open nodes take a fixed room, which
 * follows from the allowance. */
ss_status branch_and_bound(relaxation *r, double allowance);

#endif
