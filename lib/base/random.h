/* A small seeded generator (SplitMix64), the same on every platform. */
#ifndef SS_BASE_RANDOM_H
#define SS_BASE_RANDOM_H

#include <math.h>
#include <stddef.h>
#include <stdint.h>

typedef struct random_stream {
    uint64_t state;
} random_stream;

static inline uint64_t random_bits(random_stream *stream) {
    uint64_t z = stream->state += 0x9E3779B97F4A7C15U;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9U;
    z = (z ^ z >> 27) * 0x94D049BB133111EBU;
    return z ^ z >> 31;
}

/* Uniform on (0, 1). */
static inline double random_unit(random_stream *stream) {
    return ((double)(int64_t)(random_bits(stream) >> 12) + 0.5) * 0x1p-52;
}

/* Uniform on (-1, 1). */
static inline double random_signed(random_stream *stream) {
    return 2 * random_unit(stream) - 1;
}

/* Uniform on 0 .. count-1, for a count below 2^32. */
static inline size_t random_below(random_stream *stream, size_t count) {
    return (size_t)((random_bits(stream) >> 32) * count >> 32);
}

/* Normal, of mean 0 and variance 1, by the Box-Muller transform. */
static inline double random_normal(random_stream *stream) {
    double radius = sqrt(-2 * log(random_unit(stream)));
    return radius * cos(6.283185307179586 * random_unit(stream));
}

#endif
