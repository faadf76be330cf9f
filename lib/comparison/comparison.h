/* The paper's comparison schedulers, after Siami, Olshevsky and Jadbabaie (arXiv:1805.00606), each
 * held to the budget. Both work on v = G r, the columns whitened by the full Gramian. */
#ifndef SS_COMPARISON_COMPARISON_H
#define SS_COMPARISON_COMPARISON_H

#include "gramian/objective_state.h"

/* Runs one of the paper's comparison schedulers, and refuses a result that lacks rank. */
ss_status comparison_schedule(problem *work, ss_method method);

/* Each fills `set`, and adds each column's squared weight to `squares`. `g` is the full Gramian's
 * inverse factor. Only a weighted one may take a column again. */
ss_status sampling_select(problem *work, matrix g, bool weighted, selection *set, double *squares);
ss_status barrier_select(problem *work, matrix g, bool weighted, selection *set, double *squares);

#endif
