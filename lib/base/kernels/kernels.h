/* The hot loops, written once over a vector width and chosen at run time.
 *
 * Matrices are row-major. Every `width`, and every range of columns, is a multiple of `lanes`.
 * A "lower" matrix holds zeros above its diagonal, which kernels may skip. */
#ifndef SS_BASE_KERNELS_KERNELS_H
#define SS_BASE_KERNELS_KERNELS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { KERNELS_MAX_LANES = 8, KERNELS_ABSORB_ROWS = 32, KERNELS_REFLECTOR_GROUP = 4 };

typedef enum shape { SHAPE_FULL, SHAPE_LOWER, SHAPE_UPPER } shape;

/* `rows` rows of `width` values, `ld` apart. */
typedef struct matrix {
    double *data;       /* the first row */
    size_t rows, width; /* its size */
    size_t ld;          /* the distance from one row to the next */
} matrix;

/* The left side of a product: entry (i, k) is data[i * row_stride + k * column_stride]. */
typedef struct strided {
    const double *data;               /* entry (0, 0) */
    size_t row_stride, column_stride; /* the distances to the next row and column */
    shape shape;                      /* which entries may differ from 0 */
} strided;

typedef struct compressed {
    size_t *starts;    /* where each row begins in the next two, and their end */
    uint32_t *columns; /* of each entry */
    double *values;    /* of each entry */
} compressed;

/* How a greedy candidate's two numbers make its key; the largest key wins. */
typedef enum key_form {
    KEY_GAIN,       /* second / (1 + first) */
    KEY_RANK_GROWS, /* (1 + first) / (1 + second) */
    KEY_VOLUME      /* first */
} key_form;

/* The effect of one pick on one step's candidates. */
typedef struct rescoring {
    key_form form; /* how the two scores make a key */
    double bias;   /* each change is rounded, by this share of its terms, towards a larger key */
    double square; /* first -= p^2, and second -= 2 p q + square p^2 */
    const double *p, *q;    /* each column's products with the pick's two vectors */
    double *first, *second; /* each column's two scores */
    double *key;            /* a negative key marks a column that is no candidate, and stays */
} rescoring;

/* Row i becomes keep[i] row_i - mix[i] sum, and then sum += along[i] (the old row_i). */
typedef struct rotation {
    double *along, *keep, *mix;
} rotation;

/* I - scale (head, v)(head, v)^T, on one row of a triangle stacked on a block. */
typedef struct reflector {
    double head, scale;            /* its entry in the triangle's row, and its factor */
    double v[KERNELS_ABSORB_ROWS]; /* zero past the block's rows */
    double overlap[KERNELS_REFLECTOR_GROUP - 1]; /* v . v of the earlier ones in its group */
} reflector;

typedef struct kernels {
    const char *name; /* of the instruction set */
    size_t lanes;     /* the doubles in one of its vectors */
    /* c = a b. */
    void (*multiply)(strided a, matrix b, matrix c);
    /* c += a b. */
    void (*multiply_add)(strided a, matrix b, matrix c);
    /* y[i] = row_i . x. */
    void (*dots)(matrix m, bool lower, const double *x, double *y);
    /* y = sum x[i * stride] row_i, for columns first .. last-1. */
    void (*combine)(matrix m, bool lower, size_t first, size_t last, const double *x, size_t stride,
                    double *y);
    /* The same, added to y. */
    void (*combine_add)(matrix m, bool lower, size_t first, size_t last, const double *x,
                        size_t stride, double *y);
    /* The fused scoring pass: p = sum xy[2i] row_i and q = sum xy[2i+1] row_i, reading m once. */
    void (*pair)(matrix m, const double *xy, double *p, double *q);
    /* y[j] = sum over i of m(i, j) other(i, j). */
    void (*column_dots)(matrix m, matrix other, double *y);
    /* The largest magnitude, passing over any NaN. */
    double (*largest)(const double *x, size_t width);
    /* row_i -= x[i] y. */
    void (*subtract_outer)(matrix m, const double *x, const double *y);
    /* Returns the largest key. A NaN becomes the largest double, so that it is looked at. */
    double (*rescore)(const rescoring *change, size_t width);
    /* Fills in keep and mix from `along`, and returns 1 + sign |along|^2. */
    double (*plan_rotation)(const rotation *turn, size_t count, double sign);
    void (*rotate)(matrix m, bool lower, size_t first, size_t last, const rotation *turn,
                   double *sum);
    /* Householder: t^T t += block^T block, for an upper triangular t. It destroys the block, of at
     * most KERNELS_ABSORB_ROWS rows. If `made` is not NULL, it gets a reflector for each row of t.
     */
    void (*absorb)(matrix t, matrix block, reflector *made);
    /* Applies those reflectors, in whole groups, to further columns of the same rows. */
    void (*reflect)(matrix t, matrix block, const reflector *made);
    /* c = a b. */
    void (*sparse_multiply)(const compressed *a, matrix b, matrix c);
    /* p[i] and q[i] = row i of a, times the two interleaved vectors xy. */
    void (*sparse_pair)(const compressed *a, size_t rows, const double *xy, double *p, double *q);
    /* y += (high + low) x in double-double. x and y are `width` high words, then the low words,
     * and those before `first` are left alone. */
    void (*ddouble_axpy)(size_t first, size_t width, double high, double low, const double *x,
                         double *y);
    /* y = sum weights[e] times row rows[e] of x, laid out likewise. NULL `rows` count from 0. */
    void (*ddouble_combine)(size_t count, const uint32_t *rows, const double *weights, matrix x,
                            double *y);
} kernels;

extern const kernels kernels_portable, kernels_avx2, kernels_avx512, kernels_neon;

/* The forms that this processor can run, fastest first; NULL after the last. */
const kernels *kernels_supported(size_t rank);

#endif
