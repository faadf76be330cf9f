/* A quick estimate of what a few columns that enter or leave a cycle do to its cost.
 *
 * Each changes one P by rank one. That change goes back through one period of the Riccati recursion
 * exactly, at O(n^2) a step, and Tr(X dP) stands for the later periods. It is for a loop with plain
 * costs and no filter. On some plants it ranks changes poorly, so what it lets through must still
 * be solved. */
#ifndef SS_RICCATI_SCREEN_H
#define SS_RICCATI_SCREEN_H

#include "riccati/closed_loop.h"

enum { SCREEN_MOST_CHANGED = 4 };

typedef struct loop_screen {
    /* With T the Cholesky factor of I + B^T P B, each step's rows of T^-T B^T, and of T^-T B^T P.
     */
    matrix inputs, weighed;
    size_t *count;
    matrix vectors, spare; /* dP is U^T D U, for the rows U of `vectors` */
    double *along;
} loop_screen;

static inline bool screen_applies(const riccati_model *model) {
    return !model->coupled && !model->filter;
}

/* Takes the arrays that the screen of this loop needs. */
void screen_take(const closed_loop *loop, loop_screen *out);

/* For a loop whose covariances are known. O(K n^2 columns). */
void screen_prepare(closed_loop *loop, const selection *set, loop_screen *screen);

/* The change in the value. *later gets the size of the terms that stand for the later periods,
 * which are the uncertain part. */
double screen_change(const closed_loop *loop, loop_screen *screen, size_t left,
                     const size_t *leaving, size_t entered, const size_t *entering, double *later);

/* The work of that for a swap, in multiply-adds. */
double screen_work(const riccati_model *model, size_t period, size_t columns);

#endif
