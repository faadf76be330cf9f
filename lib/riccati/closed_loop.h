/* A schedule that repeats for ever, under its best feedback. With G_k the sum of b b^T over step
 * k's columns, each times its weight and gain, the cost to go is x^T P_k x, where
 *
 *   P_k = Q + A^T (P_(k+1)^-1 + G_k)^-1 A,
 *
 * and the mean cost per step is the mean of Tr(P_k V). A loop takes no memory once it is made. Its
 * calls fail only when the call is stopped: a loop that is not stable has an infinite value. */
#ifndef SS_RICCATI_CLOSED_LOOP_H
#define SS_RICCATI_CLOSED_LOOP_H

#include "riccati/model.h"

typedef struct closed_loop {
    context *ctx;
    const riccati_model *model;
    size_t period;
    size_t most;   /* rows for a step's inputs; more columns than that are merged into n */
    size_t *count; /* of rows in use, at each step */
    matrix inputs, feedback; /* each step's columns as rows, and the F of u = F x for them */
    matrix p;                /* P_0 to P_K, one under another */
    matrix x;                /* the state's covariance at each step */
    bool probed;             /* the model's probe noise is added to V */
    double value;
    double error;  /* relative: how far the covariance and the P's disagree on the value */
    double excess; /* the part of the value that comes of what was added to Q */
    size_t worst;  /* if it is not stable, the state that the mode at fault shows most in */
    matrix s, z;   /* of the step last factored: Cholesky's of I + B^T P B, and B^T P */
    matrix low[2], pending, square[5], sides, wide[2], narrow;
    double *row;
} closed_loop;

/* For selections of up to `period` steps with up to `columns` at a step. Unless `merged`, each
 * column keeps its own row of F. Its arrays stay in the workspace. */
ss_status loop_create(context *ctx, const riccati_model *model, size_t period, size_t columns,
                      bool merged, closed_loop *out);

/* A step's block of `p` or `x`. */
static inline matrix loop_square(const closed_loop *loop, matrix all, size_t step) {
    return dense_rows(all, step * loop->model->system->n, loop->model->system->n);
}

/* A step's rows of `inputs` or `feedback`. */
static inline matrix loop_rows(const closed_loop *loop, matrix all, size_t step) {
    return dense_rows(all, step * loop->most, loop->count[step]);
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

/* The work of loop_solve(), in multiply-adds. loop_covariance() takes about as much. */
double loop_work(const riccati_model *model, size_t period, size_t columns);

/* Sets `inputs`, `s` and `z` for the step's columns in `set`. False if P is not finite. */
bool loop_factor_step(closed_loop *loop, const selection *set, size_t step);

/* The same, and then the step's feedback and P_k from P_(k+1). */
bool loop_step_back(closed_loop *loop, const selection *set, size_t step);

/* With M = (P_(k+1)^-1 + G_k)^-1, each actuator's leverage b^T M b, and the slope b^T M A X A^T M b
 * / K at which the value falls with its squared weight. Adding it lowers the value by about slope /
 * (1 + leverage). `set` may differ from what was solved, at this step. O(n^2 m). */
void loop_scores(closed_loop *loop, const selection *set, size_t step, double *slope,
                 double *leverage);

#endif
