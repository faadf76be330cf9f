/* SPDX-License-Identifier: 0BSD */
/* What a change would do to the cost, if no other input met a limit or left one. */
#ifndef SS_RUNTIME_PLAN_ESTIMATE_H
#define SS_RUNTIME_PLAN_ESTIMATE_H

#include "plan.h"

/* Prepares for changes among the choices of these two steps, which may be the same. With f free
 * inputs it takes O(m f^2). */
void plan_score_steps(plan_solver *plan, size_t step, size_t other);

/* For a change that lists the choices which go off first. O(f). */
real plan_estimate(plan_solver *plan, const plan_change *next);

#endif
