/* SPDX-License-Identifier: 0BSD */
/* The one scalar type of the code that runs at each sample, and its few operations on vectors. This
 * code is C99 that also compiles as C++, and works on memory that it is handed. */
#ifndef SS_RUNTIME_SCALAR_H
#define SS_RUNTIME_SCALAR_H

#include <float.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The library has every part, in double. An export sets each of these for its own controller, ahead
 * of this file. All its functions are private, so that the compiler drops those it does not use. */
#ifndef RUNTIME_EXPORTED
#define USES_FLOAT 0
#define USES_SENSORS 1
#define USES_FILTER 1
#define USES_OFFSET 1
#define USES_GAINS 1
#define USES_PLANNER 1
#define USES_DECIDER 1
#define USES_PROOF 1
#define USES_DUTY_RULES 1
#define RUNTIME
#elif defined(__GNUC__)
#define RUNTIME static __attribute__((unused))
#else
#define RUNTIME static
#endif

#ifdef __GNUC__
#define RUNTIME_INLINE static inline __attribute__((unused))
#else
#define RUNTIME_INLINE static inline
#endif

/* An exported cycle's entry points take in all that they call, but for the few loops that are used
 * many times. The compiler then knows every size, and drops whatever this controller does not need.
 */
#if defined(RUNTIME_EXPORTED) && defined(__GNUC__) && !USES_PLANNER && !USES_FILTER && !USES_OFFSET
#define RUNTIME_ENTRY __attribute__((flatten))
#else
#define RUNTIME_ENTRY
#endif
#if defined(RUNTIME_EXPORTED) && defined(__OPTIMIZE_SIZE__)
#define RUNTIME_LEAF static __attribute__((noinline, unused))
#else
#define RUNTIME_LEAF RUNTIME_INLINE
#endif

#if defined(RUNTIME_EXPORTED) && (defined(__FAST_MATH__) || defined(_M_FP_FAST) ||                 \
                                  (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__))
#error "compile this without -Ofast, -ffast-math, -ffinite-math-only or /fp:fast: they hide a NaN"
#endif
#if !USES_FLOAT && DBL_MANT_DIG < 53
#error "this compiler's double has too few digits: export the controller in float (--single)"
#endif

/* In the library on x86-64, the few functions that take most of the time are compiled a second time
 * for wider vectors. Each sum keeps its order, so the results are the same to the last bit. */
#if !defined(RUNTIME_EXPORTED) && defined(__x86_64__) && defined(__GNUC__)
#define FOR_WIDE_VECTORS __attribute__((target("avx2"), flatten))
#define HAS_WIDE_VECTORS() __builtin_cpu_supports("avx2")
#else
#define FOR_WIDE_VECTORS
#define HAS_WIDE_VECTORS() 0
#endif

/* A freestanding compiler need not have these headers, but it does need the functions. */
#if __STDC_HOSTED__
#if USES_PLANNER || USES_FILTER
#include <math.h>
#endif
#include <string.h>
#else
#ifdef __cplusplus
extern "C" {
#endif
void *memcpy(void *to, const void *from, size_t bytes);
void *memset(void *to, int value, size_t bytes);
#if USES_PLANNER || USES_FILTER
double sqrt(double x);
float sqrtf(float x);
#endif
#ifdef __cplusplus
}
#endif
#endif

#ifdef __cplusplus
#define restrict __restrict
#define RUNTIME_ZEROS                                                                              \
    {}
#else
#define RUNTIME_ZEROS                                                                              \
    { 0 }
#endif

#if USES_FLOAT
typedef float real;
#define REAL_EPSILON FLT_EPSILON
#define REAL_MIN FLT_MIN
#define REAL_MAX FLT_MAX
#define REAL_ROOT sqrtf
#define BY_PRECISION(in_double, in_float) ((float)(in_float))
#else
typedef double real;
#define REAL_EPSILON DBL_EPSILON
#define REAL_MIN DBL_MIN
#define REAL_MAX DBL_MAX
#define REAL_ROOT sqrt
#define BY_PRECISION(in_double, in_float) (in_double)
#endif

#if USES_PLANNER || USES_FILTER
RUNTIME_INLINE real real_root(real x) {
    return REAL_ROOT(x);
}
#endif

RUNTIME_INLINE real real_abs(real x) {
    return x < 0 ? -x : x;
}

RUNTIME_INLINE real real_min(real x, real y) {
    return x < y ? x : y;
}

RUNTIME_INLINE real real_max(real x, real y) {
    return x > y ? x : y;
}

RUNTIME_INLINE real real_clamp(real x, real lower, real upper) {
    return real_min(real_max(x, lower), upper);
}

RUNTIME_INLINE bool real_is_finite(real x) {
    return x >= -REAL_MAX && x <= REAL_MAX;
}

/* Whether a sample can be worked with. One whose square would overflow is a fault, as NaN is. */
RUNTIME_INLINE bool real_is_usable(real x) {
    return real_abs(x) < BY_PRECISION(1e150, 1e19);
}

/* An end of a range that is absent is stored as the largest number, so this also tells those. */
RUNTIME_INLINE bool real_is_limit(real x) {
    return x > -REAL_MAX && x < REAL_MAX;
}

/* Puts `count` values at the front of a delay line, whose oldest ones drop out. */
RUNTIME_INLINE void real_push(real *line, size_t length, const real *newest, size_t count) {
    for (size_t i = length; i-- > 0;)
        line[i] = i < count ? newest[i] : line[i - count];
}

/* Moves a table up by a row. Its last row stays as it was. */
RUNTIME_INLINE void rows_drop_first(void *table, size_t rows, size_t row_bytes) {
    unsigned char *bytes = (unsigned char *)table;
    for (size_t row = 1; row < rows; row++)
        memcpy(bytes + (row - 1) * row_bytes, bytes + row * row_bytes, row_bytes);
}

/* Four sums, so that each addition need not wait for the one before. */
RUNTIME_LEAF real real_dot(const real *x, const real *y, size_t count) {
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
RUNTIME_LEAF void real_add(real *restrict x, const real *restrict y, size_t count, real factor) {
    for (size_t i = 0; i < count; i++)
        x[i] += factor * y[i];
}

/* A triangle is stored row after row, with only the entries from its diagonal on. */
RUNTIME_INLINE size_t triangle_size(size_t side) {
    return side * (side + 1) / 2;
}

/* Where row i of a triangle would begin, if it had the entries before its diagonal. */
RUNTIME_INLINE size_t triangle_row(size_t side, size_t i) {
    return i * side - triangle_size(i);
}

/* Hands out arrays in turn from three pools, one for each type. Where a pool is NULL, it only adds
 * up the sizes. */
typedef struct memory_pools {
    /* One array of each type, which the caller supplies: */
    real *reals;
    size_t *counts;
    unsigned char *bytes;
    size_t reals_used, counts_used, bytes_used; /* how much of each has been handed out */
} memory_pools;

RUNTIME_INLINE real *memory_reals(memory_pools *pools, size_t count) {
    pools->reals_used += count;
    return pools->reals ? pools->reals + pools->reals_used - count : NULL;
}

RUNTIME_INLINE size_t *memory_counts(memory_pools *pools, size_t count) {
    pools->counts_used += count;
    return pools->counts ? pools->counts + pools->counts_used - count : NULL;
}

RUNTIME_INLINE unsigned char *memory_bytes(memory_pools *pools, size_t count) {
    pools->bytes_used += count;
    return pools->bytes ? pools->bytes + pools->bytes_used - count : NULL;
}

#endif
