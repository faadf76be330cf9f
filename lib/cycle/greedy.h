/* The greedy for a schedule that repeats. */
#ifndef SS_CYCLE_GREEDY_H
#define SS_CYCLE_GREEDY_H

#include "problem/problem.h"

/* Leaves a stabilising schedule in the problem, if it finds one. */
ss_status cycle_greedy(problem *work);

/* Chooses the actuators of each step of the full `set` again. The steps not yet chosen are taken to
 * have these weights in [0, 1], or with NULL to be as they are in the set. A background of 0 needs
 * a set that is stable already. */
ss_status cycle_greedy_pass(problem *work, const double *weights, double background,
                            selection *set);

/* Fills `set` up, makes passes over it until it is stable, and offers it. */
ss_status cycle_greedy_repair(problem *work, selection *set, verdict *found);

#endif
