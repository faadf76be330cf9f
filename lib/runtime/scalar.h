/* SPDX-License-Identifier: 0BSD */
/* The one scalar type of the code that runs at each sample, and its few operations on vectors. This
 * code is C99 that also compiles as C++, and works on memory that it is handed. */
#ifndef SS_RUNTIME_SCALAR_H
#define SS_RUNTIME_SCALAR_H

#include <float.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The library has every part, in double. An export settles each of these for its own controller,
 * and leaves out what is then unused: see export/embed.py. */
#define USES_FLOAT 0
#define USES_SENSORS 1
#define USES_PLANNER 1
#define USES_HOLD 1
#define USES_EXACT_END 1
#define USES_PROOF 1
#define USES_DUTY_RULES 1

/* A freestanding compiler need not have these headers, but it does need the functions. */
#if __STDC_HOSTED__
#if USES_PLANNER
#include <math.h>
#endif
#include <string.h>
#else
#ifdef __cplusplus
extern "C" {
#endif
void *memcpy(void *to, const void *from, size_t bytes);
void *memset(void *to, int value, size_t bytes);
#if USES_PLANNER
double sqrt(double x);
float sqrtf(float x);
#endif
#ifdef __cplusplus
}
#endif
#endif

#ifdef __cplusplus
#define restrict __restrict
#endif

#if USES_FLOAT
typedef float real;
#define REAL_EPSILON FLT_EPSILON
#define REAL_MAX FLT_MAX
#define REAL_ROOT sqrtf
/* A change in a cost counts if it is this share of the cost, which is well above its rounding. */
#define REAL_LEAST_GAIN 1e-5F
#else
typedef double real;
#define REAL_EPSILON DBL_EPSILON
#define REAL_MAX DBL_MAX
#define REAL_ROOT sqrt
/* A change in a cost counts if it is this share of the cost, which is well above its rounding. */
#define REAL_LEAST_GAIN 1e-10
#endif

/* Work is counted in multiply-adds. */
typedef uint64_t work_count;

/* In two halves, which a 32-bit processor converts without a call. */
static inline real real_of_work(work_count work) {
    return (real)(uint32_t)(work >> 32) * 65536 * 65536 + (real)(uint32_t)work;
}

static inline real real_root(real x) {
    return REAL_ROOT(x);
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
    size_t whole = count - count % 4;
    for (size_t i = 0; i < whole; i += 4)
        for (size_t lane = 0; lane < 4; lane++)
            sums[lane] += x[i + lane] * y[i + lane];
    for (size_t i = whole; i < count; i++)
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
