/* A bound for a plan of any size, which sees that each step has few slots. */
#ifndef SS_PLANNER_SLOT_BOUND_H
#define SS_PLANNER_SLOT_BOUND_H

#include "planner/certificate.h"

/* The planner has just solved the table that leaves all choices open, and `check` has been factored
 * with no more taken than keeps it convex. Raises *bound if it can, with about this much work. */
ss_status slot_bound_raise(plan_state *plan, certificate *check, double work, double *bound);

#endif
