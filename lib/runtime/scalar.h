/* The one scalar type of the code that runs at each sample, and its few operations on vectors.
 *
 * This folder is C99. It works on memory that it is handed, and includes nothing from the rest of
 * the library, so that it can run where the library cannot. */
#ifndef SS_RUNTIME_SCALAR_H
#define SS_RUNTIME_SCALAR_H

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <string.h>

typedef double real;
#define REAL_EPSILON DBL_EPSILON
#define REAL_MAX DBL_MAX

static inline real real_root(real x) {
    return sqrt(x);
}

static inline real real_abs(real x) {
    return x < 0 ? -x : x;
}

static inline real real_min(real x, real y) {
    return x < y ? x : y;
}

static inline real real_max(real x, real y) {
    return x > y ? x : y;
}

static inline real real_clamp(real x, real lower, real upper) {
    return real_min(real_max(x, lower), upper);
}

static inline bool real_is_finite(real x) {
    return x >= -REAL_MAX && x <= REAL_MAX;
}

/* Puts `count` values at the front of a delay line, whose oldest ones drop out. */
static inline void real_push(real *line, size_t length, const real *newest, size_t count) {
    for (size_t i = length; i-- > 0;)
        line[i] = i < count ? newest[i] : line[i - count];
}

/* Four sums, so that each addition need not wait for the one before. */
static inline real real_dot(const real *x, const real *y, size_t count) {
    real sums[4] = {0, 0, 0, 0};
    size_t i = 0;
    for (; i + 4 <= count; i += 4)
        for (size_t lane = 0; lane < 4; lane++)
            sums[lane] += x[i + lane] * y[i + lane];
    for (; i < count; i++)
        sums[0] += x[i] * y[i];
    return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

/* x += factor y, for vectors that do not overlap. */
static inline void real_add(real *restrict x, const real *restrict y, size_t count, real factor) {
    for (size_t i = 0; i < count; i++)
        x[i] += factor * y[i];
}

/* Hands out the parts of one block in turn. With no block it only adds up their sizes. */
typedef struct memory_block {
    unsigned char *start;
    size_t used;
} memory_block;

static inline void *memory_take(memory_block *block, size_t count, size_t size) {
    void *part = block->start ? block->start + block->used : NULL;
    block->used += (count * size + 15) / 16 * 16;
    return part;
}

static inline real *memory_take_reals(memory_block *block, size_t count) {
    return (real *)memory_take(block, count, sizeof(real));
}

#endif
