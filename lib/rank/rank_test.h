/* A growing set of independent vectors, which tells how far another is from their span and how it
 * is made of them: the linear matroid. Vectors are equilibrated, so rounding_floor() applies. */
#ifndef SS_RANK_RANK_TEST_H
#define SS_RANK_RANK_TEST_H

#include "base/dense.h"

typedef struct rank_test {
    size_t n, size;     /* the length of a vector, and the number of members */
    matrix orthonormal; /* a basis of their span */
    matrix duals;       /* row i has product 1 with member i and 0 with the others */
    /* Of the vector last examined: */
    double *rest;   /* its part outside the span */
    double *shares; /* its coefficients on the members */
    double distance, noise;
    double *overlaps, *known;
} rank_test;

/* An empty set, for vectors of length n. */
ss_status rank_test_create(context *ctx, size_t n, rank_test *out);

/* O(n size). */
void rank_test_examine(context *ctx, rank_test *set, const double *vector);

/* Whether the examined vector is independent of the members, by more than `threshold` and noise. */
bool rank_test_is_outside(const rank_test *set, double threshold);

/* Whether it is independent of all the members but one, and so could take that one's place. */
bool rank_test_can_replace(const rank_test *set, size_t member, double threshold);

/* Adds the examined vector, which is outside. */
void rank_test_add(context *ctx, rank_test *set);

#endif
