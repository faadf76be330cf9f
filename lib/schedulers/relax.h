/* The convex relaxation, in which each choice is a weight in [0, 1]: a lower bound, and a start. */
#ifndef SS_SCHEDULERS_RELAX_H
#define SS_SCHEDULERS_RELAX_H

#include "schedulers/job.h"

/* Raises the job's bound. `rules` is the job's budget, or a fixed support's one step; `weights`
 * gets a value for each of its columns. */
ss_status relax_solve(job *work, const budget *rules, double allowance, double *weights);

/* Rounds the weights of the job's columns. Plain rounding takes each step's heaviest. Where steps
 * have much the same weights that takes the same actuators every time, so `diffuse` carries what
 * each step rounded away into the next. */
ss_status relax_round(job *work, const double *weights, bool diffuse, selection *set);

#endif
