/* A schedule that repeats for ever, under its best feedback. With G_k the sum of b b^T over step
 * k's columns, each times its weight and gain, the cost to go is x^T P_k x, where
 *
 *   P_k = Q + A^T (P_(k+1)^-1 + G_k)^-1 A,
 *
 * and the mean cost per step is the mean of Tr(P_k V). step.c has the form for a general weight.
 * With sensors on the bus, a second loop holds the Kalman filter, and bus.c joins the two. A loop
 * takes no memory once it is made. Its calls fail only when the call is stopped: a loop that is not
 * stable has an infinite value. */
#ifndef SS_RICCATI_CLOSED_LOOP_H
#define SS_RICCATI_CLOSED_LOOP_H

#include "riccati/loop_data.h"

/* For selections of up to `period` steps with up to `columns` at a step. Unless `merged`, each
 * column keeps its own row of F. Its arrays stay in the workspace. */
ss_status loop_create(context *ctx, const riccati_model *model, size_t period, size_t columns,
                      bool merged, closed_loop *out);

/* The steps of a selection that its loop must be solved over. */
static inline selection loop_steps_needed(const context *ctx, const riccati_model *model,
                                          const selection *set) {
    return model->system->steps || context_counting(ctx) ? *set : selection_one_period(set);
}

/* The P's, the feedback and the value. `near`, which may be NULL or the loop itself, is a solved
 * loop to start from. O(K n^3), and O(n^3) for each doubling of the time that it takes to settle.
 */
ss_status loop_solve(closed_loop *loop, const selection *set, const closed_loop *near);

/* After that, the covariances, the error and the excess. It is the proof that the feedback as
 * computed is stable. */
ss_status loop_covariance(closed_loop *loop);

/* After that, the relative change in a positive value when each entry of A and B changes by a
 * random share of itself, per unit of that share. O(K n^3). */
double loop_sensitivity(closed_loop *loop);

/* Both, repeated from their own result while the error is above rounding. */
ss_status loop_measure(closed_loop *loop, const selection *set);

/* The work of loop_solve(), in multiply-adds. loop_covariance() takes about as much. Lost frames
 * take about ten such solves, which are not counted, so that a search is as thorough with them as
 * without. */
double loop_work(const riccati_model *model, size_t period, size_t columns);

/* With M = (P_(k+1)^-1 + G_k)^-1, each actuator's leverage b^T M b, and the slope b^T M A X A^T M b
 * / K at which the value falls with its squared weight. Adding it lowers the value by about slope /
 * (1 + leverage). `set` may differ from what was solved, at this step. O(n^2 m). */
void loop_scores(closed_loop *loop, const selection *set, size_t step, double *slope,
                 double *leverage);

/* The same, straight after that call or this one, when `set` has since gained choice j at this
 * step. O(n m) for plain costs without a filter. It overwrites the slopes, but needs the leverages
 * as they were left. */
void loop_scores_after_adding(closed_loop *loop, const selection *set, size_t step, size_t j,
                              double *slope, double *leverage);

#endif
