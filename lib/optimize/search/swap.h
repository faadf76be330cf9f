/* Local search by swapping one column for another. With M = W^-1, swapping o for v lowers Tr M by
 *
 *   ((1 - a_o) b_v + 2 g h - (1 + a_v) b_o) / d,  where d = (1 - a_o)(1 + a_v) + g^2,
 *
 * g = o^T M v and h = o^T M^2 v, and multiplies det W by d. All of it comes from the inverse
 * factor, so it stays accurate on badly scaled plants. A visit to a step scores all its columns in
 * O(n^2 m), and then each of its swaps costs O(n m). */
#ifndef SS_OPTIMIZE_SEARCH_SWAP_H
#define SS_OPTIMIZE_SEARCH_SWAP_H

#include "optimize/search/local_search.h"

/* Offers each selected column once for a swap and a double swap. At temperature 0 it takes the best
 * that helps, and otherwise samples in proportion to value^(-1 / temperature). Returns the number
 * of swaps. */
size_t swap_sweep(local_search *state, double temperature);

/* The work of one sweep, in multiply-adds. */
double swap_sweep_work(const problem *work);

/* Tries a double swap between the column in this slot and a later one; returns 1 if it was made. */
size_t double_swap_try(local_search *state, size_t slot, double temperature);
bool double_swap_is_possible(const problem *work);

#endif
