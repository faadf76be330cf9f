/* The greedy scheduler, and the completion of partial selections that other schedulers share. */
#ifndef SS_GREEDY_GREEDY_H
#define SS_GREEDY_GREEDY_H

#include "gramian/objective_state.h"

/* Leaves a sound schedule in the problem, if there is one. */
ss_status greedy_schedule(problem *work);

/* Fills the free slots of `set` greedily. Steps from `first_step` on are filled first, in order, so
 * that the weak early columns get the directions that they can still reach; pass the horizon for no
 * such order. */
ss_status greedy_fill(problem *work, double epsilon, size_t first_step, selection *set);

/* Offers passes that fill the last steps in order. Each pick scores one step alone, so they are
 * cheap, and at low sparsity often far better than the others. */
ss_status greedy_in_order(problem *work);

/* Keeps what it can of `set` in a basis found by matroid intersection, fills the rest and offers
 * the result, which it leaves in `set`. */
ss_status greedy_repair(problem *work, selection *set, verdict *found);

#endif
