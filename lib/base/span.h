/* The span of some vectors, which grows as they are offered one by one. */
#ifndef SS_BASE_SPAN_H
#define SS_BASE_SPAN_H

#include "base/dense.h"

typedef struct span {
    size_t length, rank; /* of a vector, and of the span so far */
    matrix basis;        /* orthonormal rows, and then one of scratch */
} span;

/* An empty one, for vectors of this length. Its array stays in the workspace. */
span span_take(context *ctx, size_t length);

/* Where the caller writes the vector that the next two calls are about. It starts as zeros. */
double *span_candidate(const span *own);

/* The share of that vector's length that is outside the span, or 0 if that is only rounding. */
double span_outside(const span *own);

/* Adds that vector, if any of it is outside. Says whether it was. */
bool span_add(span *own);

#endif
