/* The outer loop of the greedy schedulers: passes at falling values of epsilon. */
#ifndef SS_SCHEDULERS_LADDER_H
#define SS_SCHEDULERS_LADDER_H

#include "schedulers/job.h"

/* Fills the empty `set`. */
typedef ss_status (*ladder_pass)(void *data, double epsilon, selection *set);

/* Offers each pass to the job, and leaves the last in `set`. With the user's epsilon it ends at the
 * first that is sound. Otherwise it goes on until epsilon is too small to matter. */
ss_status ladder_climb(job *work, ladder_pass pass, void *data, selection *set);

/* Keeps an epsilon where its reciprocal's square fits a double. */
double ladder_clamp(double epsilon);

#endif
