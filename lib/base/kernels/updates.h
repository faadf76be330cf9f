/* Updates of scores and factors, as part of one kernel form. */
#ifndef SS_BASE_KERNELS_UPDATES_H
#define SS_BASE_KERNELS_UPDATES_H

#include <float.h>
#include <math.h>

#include "base/kernels/vector.h"

/* Updates the scores and the keys of one step's columns after a pick, and returns the largest
 * key. */
INLINE double rescore_as(rescoring change, size_t width, key_form form) {
    vec zero = splat(0);
    vec first_rate = splat(form == KEY_GAIN ? -1 - change.bias : -1 + change.bias);
    vec second_bias = splat(form == KEY_GAIN ? change.bias : -change.bias);
    vec top = splat(-1);
    for (size_t j = 0; j < width; j += LANES) {
        vec p = load(change.p + j);
        vec first = fused(p * p, first_rate, load(change.first + j));
        vec key = first;
        store(change.first + j, first);
        if (form != KEY_VOLUME) {
            vec cross = (p + p) * load(change.q + j);
            vec square = p * p * change.square;
            vec second = fused(second_bias, magnitude(cross) + square,
                               load(change.second + j) - (cross + square));
            store(change.second + j, second);
            key = form == KEY_GAIN ? second / (1 + at_least(first, zero))
                                   : (1 + first) / (1 + at_least(second, zero));
        }
        key = at_least(choose((vec_mask)(key < splat(DBL_MAX)), key, splat(DBL_MAX)), zero);
        vec before = load(change.key + j);
        key = choose((vec_mask)(before < zero), before, key);
        store(change.key + j, key);
        top = at_least(key, top);
    }
    return highest(top);
}

static double rescore(const rescoring *change, size_t width) {
    if (change->form == KEY_GAIN)
        return rescore_as(*change, width, KEY_GAIN);
    if (change->form == KEY_RANK_GROWS)
        return rescore_as(*change, width, KEY_RANK_GROWS);
    return rescore_as(*change, width, KEY_VOLUME);
}

/* With d_i = 1 + sign (w_0^2 + ... + w_i^2): keep = sqrt(d_(i-1) / d_i) and
 * mix = sign w_i / sqrt(d_(i-1) d_i). These are Givens rotations (hyperbolic for sign -1) whose
 * square roots do not wait for one another. */
static double plan_rotation(const rotation *turn, size_t count, double sign) {
    const double *restrict along = turn->along;
    double *restrict keep = turn->keep;
    double *restrict mix = turn->mix;
    double sum = 1;
    for (size_t i = 0; i < count; i++) {
        keep[i] = sum;
        sum += sign * along[i] * along[i];
        mix[i] = sum;
    }
    for (size_t i = 0; i < count; i++) {
        double ratio = sqrt(keep[i] / mix[i]);
        mix[i] = sign * along[i] * ratio / keep[i];
        keep[i] = ratio;
    }
    return sum;
}

/* Applies the rotation to up to four rows, and adds them to the running sum. */
INLINE void rotate_rows(matrix m, size_t row, size_t first, size_t end, const rotation *turn,
                        double *sum, size_t rows) {
    vec keep[4];
    vec mix[4];
    vec along[4];
    for (size_t i = 0; i < rows; i++) {
        keep[i] = splat(turn->keep[row + i]);
        mix[i] = splat(-turn->mix[row + i]);
        along[i] = splat(turn->along[row + i]);
    }
    for (size_t j = first; j < end; j += LANES) {
        vec running = load(sum + j);
        for (size_t i = 0; i < rows; i++) {
            double *entry = m.data + (row + i) * m.ld + j;
            vec old = load(entry);
            store(entry, fused(mix[i], running, keep[i] * old));
            running = fused(along[i], old, running);
        }
        store(sum + j, running);
    }
}

static void rotate(matrix m, bool lower, size_t first, size_t last, const rotation *turn,
                   double *sum) {
    size_t row = lower ? first : 0;
    for (; row + 4 <= m.rows; row += 4)
        rotate_rows(m, row, first, row_end(lower, row + 4, last), turn, sum, 4);
    for (; row < m.rows; row++)
        rotate_rows(m, row, first, row_end(lower, row + 1, last), turn, sum, 1);
}

#endif
