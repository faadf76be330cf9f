/* Finds x = f(x) for values that are not negative, where f rises with each of them. */
#ifndef SS_BASE_FIXED_POINT_H
#define SS_BASE_FIXED_POINT_H

#include <stdbool.h>
#include <stddef.h>

/* It remembers so many steps, and needs room for the second number of vectors. */
enum { FIXED_POINT_MEMORY = 8, FIXED_POINT_ROOM = 4 + 2 * FIXED_POINT_MEMORY };

typedef struct fixed_point {
    size_t count;      /* the length of x */
    double *values;    /* x */
    double *room;      /* whose first vector the caller sets to f(x) before each step */
    size_t rounds;     /* steps so far */
    size_t remembered; /* those that the extrapolation uses */
    double first_size; /* of the first f(x), by which growth is judged */
    bool settled;      /* x is the fixed point */
    bool diverged;     /* there is none, as far as it can tell */
} fixed_point;

static inline fixed_point fixed_point_begin(size_t count, double *values, double *room) {
    return (fixed_point){count, values, .room = room};
}

/* Moves x on, unless it has settled. */
void fixed_point_step(fixed_point *own);

#endif
