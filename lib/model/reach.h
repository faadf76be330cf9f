/* Units for the states that follow from the system alone, whatever units it came in. */
#ifndef SS_MODEL_REACH_H
#define SS_MODEL_REACH_H

#include "base/map.h"

/* Measures state i in 2^units[i], the strength of the strongest path to it from an input. Writes A
 * in those units, with entries up to about 1 and zeros for states that no path reaches, and
 * rescales the rows of `inputs` likewise. O(n nnz A). */
ss_status reach_rescale(context *ctx, const map *a, const bool *ghosts, panel inputs, panel scaled,
                        int *units);

/* Marks the states that only rounding feeds: every entry of A and B that leads into one is lost
 * next to the largest of its column, as when a matrix exponential leaves dust in a row of zeros.
 * Returns how many there are. reach_rescale() treats them as unreached. */
size_t reach_find_ghosts(const map *a, const map *b, bool *ghosts);

#endif
