/* The vector type of one kernel form, LANES doubles wide, and its few operations. */
#ifndef SS_BASE_KERNELS_VECTOR_H
#define SS_BASE_KERNELS_VECTOR_H

#include <math.h>

#include "base/kernels/kernels.h"
#include "base/platform.h"

#if defined(__FMA__)
#include <immintrin.h>
#elif defined(NEON)
#include <arm_neon.h>
#endif

typedef double vec __attribute__((vector_size(8 * LANES)));
/* Apart from vec, since sums that may alias are not kept in registers. */
typedef double vec_in_memory __attribute__((vector_size(8 * LANES), aligned(8), may_alias));
typedef int64_t vec_mask __attribute__((vector_size(8 * LANES)));

/* Inlined so that loops over a constant number of vectors unroll into registers. */
#define INLINE static inline __attribute__((always_inline))

INLINE vec load(const double *from) {
    return *(const vec_in_memory *)from;
}

INLINE void store(double *to, vec value) {
    *(vec_in_memory *)to = value;
}

enum { LINE_VALUES = 8 };

/* Asks for a cache line early. It may be past the end, so its address is not formed as a pointer.
 */
INLINE void fetch(const double *base, size_t offset) {
    /* NOLINTNEXTLINE(performance-no-int-to-ptr) */
    __builtin_prefetch((const void *)((uintptr_t)base + offset * sizeof(double)));
}

INLINE vec splat(double value) {
    return value - (vec){0};
}

/* x y + z. */
INLINE vec fused(vec x, vec y, vec z) {
#if LANES == 8 && defined(__AVX512F__)
    return _mm512_fmadd_pd(x, y, z);
#elif LANES == 4 && defined(__FMA__)
    return _mm256_fmadd_pd(x, y, z);
#elif defined(NEON)
    return (vec)vfmaq_f64((float64x2_t)z, (float64x2_t)x, (float64x2_t)y);
#else
    return x * y + z;
#endif
}

/* x y - product with one rounding, and so exactly where `product` is their rounded product. */
INLINE vec product_error(vec x, vec y, vec product) {
#if (LANES == 8 && defined(__AVX512F__)) || (LANES == 4 && defined(__FMA__)) || defined(NEON)
    return fused(x, y, -product);
#else
    for (size_t lane = 0; lane < LANES; lane++)
        product[lane] = platform_product_error(x[lane], y[lane], product[lane]);
    return product;
#endif
}

INLINE vec choose(vec_mask where, vec yes, vec no) {
    return (vec)(((vec_mask)yes & where) | ((vec_mask)no & ~where));
}

/* x where it is above the floor; the floor also where x is NaN. */
INLINE vec at_least(vec x, vec floor) {
    return choose((vec_mask)(x > floor), x, floor);
}

INLINE vec magnitude(vec x) {
    return (vec)((vec_mask)x & INT64_MAX);
}

INLINE double total(vec x) {
    double sum = 0;
    for (size_t lane = 0; lane < LANES / 2; lane++)
        sum += x[lane] + x[lane + LANES / 2];
    return sum;
}

INLINE double highest(vec x) {
    double top = x[0];
    for (size_t lane = 1; lane < LANES; lane++)
        top = x[lane] > top ? x[lane] : top;
    return top;
}

INLINE size_t least(size_t x, size_t y) {
    return x < y ? x : y;
}

/* Where the columns of interest end in the first `rows` rows. */
INLINE size_t row_end(bool lower, size_t rows, size_t last) {
    return lower ? least(last, (rows + LANES - 1) / LANES * LANES) : last;
}

#endif
