/* One step of the Riccati recursion, for the regulator or the filter of a loop alone. */
#ifndef SS_RICCATI_STEP_H
#define SS_RICCATI_STEP_H

#include "riccati/loop_data.h"

/* Sets `inputs`, `s` and `z` for the step's columns in `set`. False if P is not finite. */
bool step_factor(closed_loop *loop, const selection *set, size_t step);

/* The same, and then the step's feedback and P_k from P_(k+1). */
bool step_back(closed_loop *loop, const selection *set, size_t step);

/* The weight on the square of one of a step's inputs, without any surcharge for its loss. */
double step_own_weight(const closed_loop *loop, size_t step, size_t row);

/* That surcharge, and the variance that its loss adds to it. Both are 0 if no frame is lost. */
double step_surcharge(const closed_loop *loop, size_t step, size_t row);
double step_scatter(const closed_loop *loop, size_t step, size_t row);

/* Writes R F + 2 N^T, so that the inputs add the trace of F^T times that to a step's weight. */
void step_input_weight(const closed_loop *loop, size_t step, matrix out);

/* to = (A + B F) from, which leaves F from in low[0]. */
void step_advance(closed_loop *loop, size_t step, matrix from, matrix to);

/* See loop_scores(). */
void step_scores(closed_loop *loop, const selection *set, size_t step, double *slope,
                 double *leverage);

/* loop_scores_after_adding(), for a loop with plain costs and no filter. */
void step_update_scores(closed_loop *loop, size_t step, size_t j, double *slope, double *leverage);

#endif
