/* Householder QR of a triangle stacked on a block, as part of one kernel form. */
#ifndef SS_BASE_KERNELS_HOUSEHOLDER_H
#define SS_BASE_KERNELS_HOUSEHOLDER_H

#include <math.h>

#include "base/kernels/multiply.h"

/* Applies one reflector to a few vectors of columns, in the triangle's row and in the block. */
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

static void set_overlaps(reflector *by, size_t earlier, size_t count) {
    for (size_t j = 0; j < earlier; j++) {
        const double *other = (by - earlier + j)->v;
        vec sum = splat(0);
        for (size_t r = 0; r < count; r += LANES)
            sum = fused(load(by->v + r), load(other + r), sum);
        by->overlap[j] = total(sum);
    }
}

/* Clears the block column by column, with one reflector for each row of the triangle. */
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
        if (made)
            set_overlaps(by, i % KERNELS_REFLECTOR_GROUP, block.rows);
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

/* A group of reflectors as two matrix products (compact WY): w = V^T block, and block += V w. In
 * between, each w_i gets what the earlier ones would have put into the block, (v_i . v_j) w_j. */
INLINE void reflect_group(matrix t, matrix block, const reflector *by, size_t vectors) {
    vec w[KERNELS_REFLECTOR_GROUP][TILE_VECTORS];
    for (size_t i = 0; i < KERNELS_REFLECTOR_GROUP; i++) {
        for (size_t u = 0; u < vectors; u++)
            w[i][u] = by[i].head * load(t.data + i * t.ld + u * LANES);
        for (size_t j = 0; j < TILE_WIDTH; j += LINE_VALUES)
            fetch(t.data, i * t.ld + 2 * (size_t)TILE_WIDTH - 1 - j);
    }
    for (size_t r = 0; r < block.rows; r++)
        for (size_t i = 0; i < KERNELS_REFLECTOR_GROUP; i++)
            for (size_t u = 0; u < vectors; u++)
                w[i][u] =
                    fused(splat(by[i].v[r]), load(block.data + r * block.ld + u * LANES), w[i][u]);
    _Pragma("GCC unroll 4") for (size_t i = 0; i < KERNELS_REFLECTOR_GROUP; i++) {
        for (size_t u = 0; u < vectors; u++) {
            double *entry = t.data + i * t.ld + u * LANES;
            for (size_t j = 0; j < i; j++)
                w[i][u] = fused(splat(by[i].overlap[j]), w[j][u], w[i][u]);
            w[i][u] *= -by[i].scale;
            store(entry, fused(splat(by[i].head), w[i][u], load(entry)));
        }
    }
    for (size_t r = 0; r < block.rows; r++) {
        vec sum[TILE_VECTORS];
        for (size_t u = 0; u < vectors; u++)
            sum[u] = load(block.data + r * block.ld + u * LANES);
        for (size_t i = 0; i < KERNELS_REFLECTOR_GROUP; i++)
            for (size_t u = 0; u < vectors; u++)
                sum[u] = fused(splat(by[i].v[r]), w[i][u], sum[u]);
        for (size_t u = 0; u < vectors; u++)
            store(block.data + r * block.ld + u * LANES, sum[u]);
    }
}

/* A strip takes all the reflectors while it is in the nearest cache. */
INLINE void reflect_columns(matrix t, matrix block, size_t column, const reflector *made,
                            size_t vectors) {
    block.data += column;
    for (size_t i = 0; i < t.rows; i += KERNELS_REFLECTOR_GROUP) {
        for (size_t r = i; r < i + KERNELS_REFLECTOR_GROUP; r++)
            for (size_t j = 0; j < TILE_WIDTH; j += LINE_VALUES)
                fetch(block.data, r * block.ld + 2 * (size_t)TILE_WIDTH - 1 - j);
        reflect_group((matrix){.data = t.data + i * t.ld + column, .ld = t.ld}, block, made + i,
                      vectors);
    }
}

static void reflect(matrix t, matrix block, const reflector *made) {
    size_t column = 0;
    for (; column + TILE_WIDTH <= t.width; column += TILE_WIDTH)
        reflect_columns(t, block, column, made, TILE_VECTORS);
    for (; column < t.width; column += LANES)
        reflect_columns(t, block, column, made, 1);
}

#endif
