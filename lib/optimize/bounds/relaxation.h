/* The convex relaxation, in which each choice is a weight in [0, 1]: a lower bound, and a start. */
#ifndef SS_OPTIMIZE_BOUNDS_RELAXATION_H
#define SS_OPTIMIZE_BOUNDS_RELAXATION_H

#include "problem/problem.h"

/* Raises the problem's bound. `rules` is the problem's budget, or a fixed support's one step;
 * `weights` gets a value for each of its columns. */
ss_status relaxation_solve(problem *work, const budget *rules, double allowance, double *weights);

/* Rounds the weights of the problem's columns. Plain rounding takes each step's heaviest. Where
 * steps have much the same weights that takes the same actuators every time, so `diffuse` carries
 * what each step rounded away into the next. */
ss_status relaxation_round(problem *work, const double *weights, bool diffuse, selection *set);

#endif
