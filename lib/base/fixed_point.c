/* Anderson's acceleration: the next x is the mixture of the last values of f whose residuals f(x) -
 * x cancel best. The changes in those residuals are kept orthonormal, in units of the first x that
 * is remembered. */
#include "base/fixed_point.h"

#include <math.h>
#include <string.h>

#include "base/dense.h"

enum { MOST_ROUNDS = 300 };

/* It is done when no value moves by this share, and has diverged when one has grown so many times.
 */
static const double SETTLED = 1e-10;
static const double DIVERGED = 1e13;

/* No step takes a value further from f(x) than this factor. */
static const double LONGEST_LEAP = 16;

/* A change in the residuals with less than this share outside the earlier ones tells nothing new.
 */
static const double NEW_DIRECTION = 1e-7;

enum { MAPPED, UNITS, LAST_MAPPED, LAST_RESIDUAL, FIRST_PAIR };

static double *vector(const fixed_point *own, size_t place) {
    return own->room + place * own->count;
}

/* Remembers how the residual and f changed in the last step. The residual is in own->values. */
static bool remember(fixed_point *own, size_t pair) {
    size_t count = own->count;
    double *of_residual = vector(own, FIRST_PAIR + 2 * pair);
    double *of_mapped = of_residual + count;
    for (size_t i = 0; i < count; i++) {
        of_residual[i] = own->values[i] - vector(own, LAST_RESIDUAL)[i];
        of_mapped[i] = vector(own, MAPPED)[i] - vector(own, LAST_MAPPED)[i];
    }
    double whole = dense_length(of_residual, count);
    for (size_t earlier = 0; earlier < pair; earlier++) {
        const double *known = vector(own, FIRST_PAIR + 2 * earlier);
        dense_add(of_residual, known, 2 * count, -dense_dot(known, of_residual, count));
    }
    double length = dense_length(of_residual, count);
    dense_scale(of_residual, 2 * count, length > 0 ? 1 / length : 0);
    return length > NEW_DIRECTION * whole;
}

/* A mixture that has left the positive values points to a fixed point that is not there. The values
 * then leap the way that they were going. */
static void keep_near(fixed_point *own, double rise) {
    const double *mapped = vector(own, MAPPED);
    bool is_near = true;
    for (size_t i = 0; i < own->count; i++)
        is_near &= own->values[i] >= mapped[i] / LONGEST_LEAP &&
                   own->values[i] <= mapped[i] * LONGEST_LEAP;
    if (is_near)
        return;
    own->remembered = 0;
    for (size_t i = 0; i < own->count; i++)
        own->values[i] = mapped[i] * (rise > 0 ? LONGEST_LEAP : 1 / sqrt(LONGEST_LEAP));
}

void fixed_point_step(fixed_point *own) {
    size_t count = own->count;
    const double *mapped = vector(own, MAPPED);
    double *units = vector(own, UNITS);
    double size = dense_largest(mapped, count);
    double rise = 0;
    own->settled = true;
    for (size_t i = 0; i < count; i++)
        own->settled &= fabs(mapped[i] - own->values[i]) <= SETTLED * mapped[i];
    own->first_size = own->rounds == 0 ? size : own->first_size;
    own->diverged = !(size <= DIVERGED * own->first_size) || ++own->rounds > MOST_ROUNDS;
    if (own->settled || own->diverged)
        return;

    if (own->remembered > FIXED_POINT_MEMORY)
        own->remembered = 0;
    for (size_t i = 0; i < count; i++) {
        units[i] = own->remembered == 0 ? mapped[i] : units[i];
        own->values[i] = units[i] > 0 ? (mapped[i] - own->values[i]) / units[i] : 0;
        rise += own->values[i];
    }
    size_t pairs = own->remembered;
    own->remembered++;
    if (pairs > 0 && !remember(own, pairs - 1)) {
        pairs--;
        own->remembered = 0;
    }
    memcpy(vector(own, LAST_RESIDUAL), own->values, count * sizeof(double));
    memcpy(vector(own, LAST_MAPPED), mapped, count * sizeof(double));
    memcpy(own->values, mapped, count * sizeof(double));
    for (size_t pair = 0; pair < pairs; pair++) {
        const double *known = vector(own, FIRST_PAIR + 2 * pair);
        dense_add(own->values, known + count, count,
                  -dense_dot(known, vector(own, LAST_RESIDUAL), count));
    }
    keep_near(own, rise);
}
