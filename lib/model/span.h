/* A growing set of independent vectors, which tells how far another is from their span and how it
 * is made of them: the linear matroid. Vectors are equilibrated, so noise_floor() applies. */
#ifndef SS_MODEL_SPAN_H
#define SS_MODEL_SPAN_H

#include "base/dense.h"

typedef struct span {
    size_t n, size;
    panel orthonormal;
    panel duals; /* row i has product 1 with member i and 0 with the others */
    /* Of the vector last examined: */
    double *rest;   /* its part outside the span */
    double *shares; /* its coefficients on the members */
    double distance, noise;
    double *overlaps, *known;
} span;

ss_status span_create(context *ctx, size_t n, span *out);

/* O(n size). */
void span_examine(context *ctx, span *set, const double *vector);

/* Whether the examined vector is independent of the members, by more than `threshold` and noise. */
bool span_is_outside(const span *set, double threshold);

/* Whether it is independent of all the members but one, and so could take that one's place. */
bool span_can_replace(const span *set, size_t member, double threshold);

/* Adds the examined vector, which is outside. */
void span_add(context *ctx, span *set);

#endif
