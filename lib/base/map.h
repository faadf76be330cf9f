/* A fixed matrix and its transpose, stored dense or compressed, whichever multiplies faster. */
#ifndef SS_BASE_MAP_H
#define SS_BASE_MAP_H

#include "base/dense.h"

typedef struct map_side {
    size_t rows, columns;
    panel dense; /* data is NULL when compressed */
    compressed sparse;
} map_side;

typedef struct map {
    map_side side[2]; /* indexed by map_direction */
    size_t entries;   /* stored on each side */
} map;

typedef enum map_direction { MAP_FORWARD, MAP_TRANSPOSED } map_direction;

/* One row's stored entries. */
typedef struct map_row {
    size_t count;
    const uint32_t *columns; /* NULL means 0, 1, 2, ... */
    const double *values;
} map_row;

/* Copies the entries into `pool`, whose state tells whether that worked. */
void map_build(arena *pool, strided entries, size_t rows, size_t columns, map *out);
void map_clone(arena *pool, const map *from, map *out);

map_row map_get_row(const map *m, map_direction direction, size_t row);

static inline size_t map_row_column(map_row row, size_t entry) {
    return row.columns ? row.columns[entry] : entry;
}

/* Writes the stored entries over a matrix of zeros, whose rows are `ld` apart. */
void map_expand(const map *m, map_direction direction, double *out, size_t ld);

/* The cost of map_apply_pair(), in dense multiply-adds. */
double map_pair_cost(const map *m);

/* y = m x, for panels. */
void map_apply(context *ctx, const map *m, map_direction direction, panel x, panel y);

/* p and q, which are padded, = m times two interleaved vectors. */
void map_apply_pair(const kernels *kernel, const map *m, map_direction direction, const double *xy,
                    double *p, double *q);

/* y += m x, for vectors. */
void map_accumulate(const map *m, const double *x, double *y);

#endif
