/* A bound for schedules that use only so many actuators, as a placement does.
 *
 * The convex relaxation is weak there, because a little of every actuator reaches every direction.
 * This one keeps each actuator whole. It is for the average energy and for transitions. */
#ifndef SS_ENERGY_SUPPORT_BOUND_H
#define SS_ENERGY_SUPPORT_BOUND_H

#include "problem/problem.h"

/* Raises the problem's bound, given that a schedule uses at most `size` actuators. It
 * offers any better set that it meets on the way. */
ss_status support_bound(problem *work, size_t size, double allowance);

#endif
