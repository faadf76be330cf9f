/* Dense powers of A, which cross many steps in one product. */
#ifndef SS_SYSTEM_LEAPS_H
#define SS_SYSTEM_LEAPS_H

#include "base/linear_operator.h"

/* Using a power of A with larger entries could cancel more than stepping through it does. */
#define LEAPS_LARGEST_ENTRY 64.0

enum { LEAPS_MOST_LEVELS = 4 };

typedef struct leaps {
    size_t segment;                  /* steps in the shortest */
    size_t levels;                   /* how many of the powers are small enough; may be 0 */
    matrix power[LEAPS_MOST_LEVELS]; /* A^segment, and its repeated squares */
} leaps;

/* Makes A to the power `segment`, and its squares, for as long as their entries stay moderate. */
ss_status leaps_create(context *ctx, const linear_operator *a, size_t segment, size_t levels,
                       leaps *out);

/* The level of the longest leap over at most this many segments, which is at least 1. */
static inline size_t leaps_level(const leaps *all, size_t segments) {
    size_t level = 0;
    while (level + 1 < all->levels && (size_t)2 << level <= segments)
        level++;
    return level;
}

#endif
