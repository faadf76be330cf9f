/* The loop over epsilon around the greedy passes. */
#ifndef SS_GREEDY_EPSILON_LOOP_H
#define SS_GREEDY_EPSILON_LOOP_H

#include "greedy/algorithm1.h"

/* Offers each pass to the problem, and leaves the last in `set`. With the user's epsilon this is
 * Algorithm 1. Otherwise it goes on until epsilon is too small to matter. */
ss_status epsilon_loop(problem *work, greedy_pass pass, selection *set);

double epsilon_first(const problem *work);

#endif
