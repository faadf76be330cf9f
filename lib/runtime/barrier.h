/* SPDX-License-Identifier: 0BSD */
/* Mehrotra's primal-dual barrier method, which finds every term's piece in a few dozen Riccati
 * recursions, whatever the horizon and however small the costs. To the recursion, the ends of a
 * term's range are one more weight and a force. */
#ifndef SS_RUNTIME_BARRIER_H
#define SS_RUNTIME_BARRIER_H

#include "weights.h"

/* A term with a kink is the sum of two parts, one from 0 up and one from 0 down. Any other is one
 * part. Each part has two ends. */
enum { BARRIER_PARTS = 2, BARRIER_ENDS = 2 * BARRIER_PARTS };

typedef struct barrier {
    term_weights *scales; /* the recursion, and the natural size of each term */
    step_range steps;     /* those that are solved */
    real *value;          /* of each term, strictly inside its range */
    real *step;           /* for each part, its Newton step */
    /* For each end: the distance to it, its multiplier (0 if it is absent), and what their product
     * is to become. */
    real *slack, *multiplier, *aim;
    size_t ends;    /* that are there */
    real gap;       /* the sum of those products, which is about how much the cost can still fall */
    real first_gap; /* the gap at the start */
    real unsolved;  /* the share of the first point's imbalance of forces that is left */
    real last_length; /* of the last step, as a share of Newton's */
} barrier;

/* Takes the method's arrays from the pools. */
RUNTIME void barrier_take(memory_pools *pools, term_weights *scales, barrier *own);

/* Finds a first point for these steps. `anchor` is the recursion's, which this keeps at the point.
 */
RUNTIME void barrier_begin(barrier *own, step_range steps, real *anchor);

/* Takes one step, and writes the piece that each term seems to be heading for. It leaves the
 * recursion at the full Newton step. */
RUNTIME void barrier_step(barrier *own, real *anchor, unsigned char *pieces);

/* Leaves the recursion at a step that is within every range, if a few more can find one. */
enum { BARRIER_FINISHING_STEPS = 6 };
RUNTIME void barrier_finish(barrier *own, real *anchor);

#endif
