/* SPDX-License-Identifier: 0BSD */
/* The cost of a plan and its derivatives, by running the plant forwards and its adjoint back. */
#ifndef SS_RUNTIME_PLAN_COST_H
#define SS_RUNTIME_PLAN_COST_H

#include "plan.h"

/* What one step costs: its inputs, and the error that follows them under `weight` and the bands. */
real plan_step_cost(const plan_model *model, const real *weight, const real *u, const real *error);

/* Fills plan->path from these inputs, and returns their cost as the user defines it. */
real plan_simulate(plan_solver *plan, const real *inputs);

/* Sets the point's gradient and cost afresh from a simulation, which is free of the rounding that
 * their updates have gathered. O(K n (n + m)). */
void plan_refresh(plan_solver *plan, box_point *point);

/* Builds H for this time, a column for each unit input. O(K^2 m n (n + m)). */
void plan_build_hessian(plan_solver *plan);

/* Makes a point the best inputs for these modes, going on from these values. */
void plan_solve_afresh(plan_solver *plan, const unsigned char *modes, const real *values,
                       box_point *point);

/* The same for the current point, to full precision. */
void plan_load(plan_solver *plan, const unsigned char *modes, const real *values);

/* Solves again for the current modes, between two simulations. False if the work ran out. */
bool plan_refine(plan_solver *plan);

/* Keeps the current point if it is the best so far, and says whether it was. */
bool plan_keep(plan_solver *plan);

#endif
