/* The outer loop of the greedy schedulers: passes at falling values of epsilon. */
#ifndef SS_GREEDY_ALGORITHM1_H
#define SS_GREEDY_ALGORITHM1_H

#include "problem/problem.h"

/* Fills the empty `set`. */
typedef ss_status (*algorithm1_pass)(void *data, double epsilon, selection *set);

/* Offers each pass to the problem, and leaves the last in `set`. With the user's epsilon it ends at
 * the first that is sound. Otherwise it goes on until epsilon is too small to matter. */
ss_status algorithm1_run(problem *work, algorithm1_pass pass, void *data, selection *set);

/* Keeps an epsilon where its reciprocal's square fits a double. */
double algorithm1_clamp_epsilon(double epsilon);

#endif
