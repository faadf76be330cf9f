/* Updates of scores and factors, as part of one kernel form. */
#ifndef SS_BASE_KERNELS_UPDATES_H
#define SS_BASE_KERNELS_UPDATES_H

#include <float.h>
#include <math.h>

#include "base/kernels/vector.h"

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
    if (change->form == KEY_CROWDED)
        return rescore_as(*change, width, KEY_CROWDED);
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

INLINE void reflect_strip(double *top, matrix block, size_t column, const reflector *by,
                          size_t vectors) {
    const double *v = by->v;
    double head = by->head;
    vec even[4];
    vec odd[4] = {0};
    double *data = block.data + column;
    for (size_t u = 0; u < vectors; u++)
        even[u] = head * load(top + column + u * LANES);
    size_t r = 0;
    for (; r + 2 <= block.rows; r += 2) {
        for (size_t u = 0; u < vectors; u++) {
            even[u] = fused(splat(v[r]), load(data + r * block.ld + u * LANES), even[u]);
            odd[u] = fused(splat(v[r + 1]), load(data + (r + 1) * block.ld + u * LANES), odd[u]);
        }
    }
    for (size_t u = 0; u < vectors; u++) {
        if (r < block.rows)
            even[u] = fused(splat(v[r]), load(data + r * block.ld + u * LANES), even[u]);
        even[u] = (even[u] + odd[u]) * -by->scale;
        double *entry = top + column + u * LANES;
        store(entry, fused(splat(head), even[u], load(entry)));
    }
    for (r = 0; r < block.rows; r++) {
        vec weight = splat(v[r]);
        for (size_t u = 0; u < vectors; u++) {
            double *entry = data + r * block.ld + u * LANES;
            store(entry, fused(weight, even[u], load(entry)));
        }
    }
}

static void absorb(matrix t, matrix block, reflector *made) {
    reflector own = {0};
    for (size_t i = 0; i < t.rows; i++) {
        reflector *by = made ? made + i : &own;
        double *v = by->v;
        by->head = by->scale = 0;
        double *top = t.data + i * t.ld;
        double parts[4] = {0};
        size_t r = 0;
        for (; r + 4 <= block.rows; r += 4) {
            for (size_t u = 0; u < 4; u++) {
                v[r + u] = block.data[(r + u) * block.ld + i];
                parts[u] += v[r + u] * v[r + u];
            }
        }
        for (; r < block.rows; r++) {
            v[r] = block.data[r * block.ld + i];
            parts[0] += v[r] * v[r];
        }
        double below = (parts[0] + parts[1]) + (parts[2] + parts[3]);
        if (!(below > 0))
            continue;
        double length = copysign(sqrt(top[i] * top[i] + below), top[i]);
        by->head = top[i] + length;
        by->scale = 1 / (by->head * length);
        size_t start = (i + 1) / LANES * LANES;
        size_t column = start;
        for (; column + (size_t)4 * LANES <= t.width; column += (size_t)4 * LANES)
            reflect_strip(top, block, column, by, 4);
        for (; column + (size_t)2 * LANES <= t.width; column += (size_t)2 * LANES)
            reflect_strip(top, block, column, by, 2);
        if (column < t.width)
            reflect_strip(top, block, column, by, 1);
        /* The first vector also covered finished columns, which hold only rounding errors. */
        for (size_t j = start; j < i; j++)
            top[j] = 0;
        top[i] = -length;
    }
}

/* A strip takes all the reflectors while it is in the nearest cache. */
static void reflect(matrix t, matrix block, const reflector *made) {
    size_t column = 0;
    for (; column + (size_t)4 * LANES <= t.width; column += (size_t)4 * LANES)
        for (size_t i = 0; i < t.rows; i++)
            reflect_strip(t.data + i * t.ld, block, column, made + i, 4);
    for (; column < t.width; column += LANES)
        for (size_t i = 0; i < t.rows; i++)
            reflect_strip(t.data + i * t.ld, block, column, made + i, 1);
}

/* Error-free product and sums; the compiler vectorises the loop where there is an FMA. */
static void ddouble_axpy(size_t width, double high, double low, const double *x, double *y) {
    const double *restrict x_high = x;
    const double *restrict x_low = x + width;
    double *restrict y_high = y;
    double *restrict y_low = y + width;
    for (size_t j = 0; j < width; j++) {
        double product = high * x_high[j];
        double rest = fma(high, x_high[j], -product) + (high * x_low[j] + low * x_high[j]);
        double sum = y_high[j] + product;
        double part = sum - y_high[j];
        rest += (y_high[j] - (sum - part)) + (product - part) + y_low[j];
        y_high[j] = sum + rest;
        part = y_high[j] - sum;
        y_low[j] = (sum - (y_high[j] - part)) + (rest - part);
    }
}

#endif
