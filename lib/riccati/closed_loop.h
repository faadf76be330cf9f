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
    bool blind;    /* and whether it is the filter that is not */

    struct closed_loop *filter; /* for the sensors on the bus, or NULL */
    size_t first;               /* the place of this loop's columns among a step's choices */
    bool mirrored;              /* it reads the selection's steps backwards */
    matrix drive;               /* on a bus, what each step adds to the covariance, in V's place */
    matrix error_weight;        /* on a bus, the filter has the cost of its error at each step */
    double discount;            /* taken off R's diagonal, to test what margin.h describes */
    size_t *chosen;             /* if the inputs are coupled, each row's actuator, */
    double *root_weight;        /* and what its column was multiplied by */
    unsigned char *idle;        /* the actuators that hold and are never served */

    /* Where frames are lost, these have a value for each step and actuator: see lost_frames.h. */
    double *surcharges, *scatter;
    double *iterates;  /* scratch for their iteration */
    bool ignores_loss; /* it is solved as though none were, for a bound */

    matrix s, z; /* of the step last factored: Cholesky's of R + B^T P B, and B^T P */
    matrix low[2], pending, square[5], sides, wide[3], narrow, couplings;
    double *row;
} closed_loop;

/* For selections of up to `period` steps with up to `columns` at a step. Unless `merged`, each
 * column keeps its own row of F. Its arrays stay in the workspace. */
ss_status loop_create(context *ctx, const riccati_model *model, size_t period, size_t columns,
                      bool merged, closed_loop *out);

static inline bool loop_loses_frames(const closed_loop *loop) {
    return loop->model->loses_frames && !loop->ignores_loss;
}

/* The steps of a selection that its loop must be solved over. */
static inline selection loop_steps_needed(const context *ctx, const riccati_model *model,
                                          const selection *set) {
    return model->system->steps || context_counting(ctx) ? *set : selection_one_period(set);
}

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

/* The work of loop_solve(), in multiply-adds. loop_covariance() takes about as much. Lost frames
 * take about ten such solves, which are not counted, so that a search is as thorough with them as
 * without. */
double loop_work(const riccati_model *model, size_t period, size_t columns);

/* The place in the selection of this loop's column j at its own step. */
static inline size_t loop_index(const closed_loop *loop, const selection *set, size_t step,
                                size_t j) {
    return (loop->mirrored ? set->horizon - 1 - step : step) * set->m + loop->first + j;
}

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
