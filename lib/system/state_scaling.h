/* Units for the states that follow from the system alone, whatever units it came in. */
#ifndef SS_SYSTEM_STATE_SCALING_H
#define SS_SYSTEM_STATE_SCALING_H

#include "base/linear_operator.h"

/* Measures state i in 2^units[i], the strength of the strongest path to it from an input. Writes A
 * in those units, with entries up to about 1 and zeros for states that no path reaches, and
 * rescales the rows of `inputs` likewise. O(n nnz A). */
ss_status scaling_by_paths(context *ctx, const linear_operator *a, const bool *unfed, matrix inputs,
                           matrix scaled, int *units, bool *reached);

/* Given the size of what enters each state directly, gives the size of the strongest path to it
 * through A, or 0 if there is no path. `spare` is n by n. O(n nnz A). */
ss_status scaling_propagate(context *ctx, const linear_operator *a, matrix spare, double *sizes);

/* Marks the states that only rounding feeds: every entry of A and B that leads into one is lost
 * next to the largest of its column, as when a matrix exponential leaves dust in a row of zeros.
 * Returns how many there are. scaling_by_paths() treats them as unreached. */
size_t scaling_find_unfed(const linear_operator *a, const linear_operator *b, bool *unfed);

#endif
