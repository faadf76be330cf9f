/* Products of a few vectors with all the columns. Stored columns are read once, O(n N). The sweep
 * takes the vectors back through A instead: r^T x = gain_j b_j^T (A^T)^i x, O(K (nnz A + nnz B)).
 * In two levels, with K = K1 L, the vectors take K1 leaps by A^L, and one matrix product of them
 * all with the last L blocks gives the rest: O(n N) again, but bound by arithmetic, not memory. */
#ifndef SS_SYSTEM_COLUMN_PRODUCTS_H
#define SS_SYSTEM_COLUMN_PRODUCTS_H

#include "system/columns.h"

typedef struct column_products {
    const column_source *source; /* of the columns */
    column_route route;          /* how the products are made */
    matrix buffers;              /* four rows for each member of the pool */
    bool backwards;              /* the direction of the last pass over stored columns */
    leaps jump;                  /* its segment is the horizon if there are none */
    matrix anchors;              /* two rows for each segment: the two vectors where it starts */
    matrix partials;             /* scratch, for products that threads share */
    matrix near;                 /* with two levels, the last segment's blocks */
    matrix packed, images; /* and for each member, the anchors and their products with a block */
    unsigned char *live;   /* whether each step is wanted in this pass */
} column_products;

/* The block that is this many steps before the last. */
static inline matrix products_near_block(const column_products *tool, size_t age) {
    return dense_rows(tool->near, (tool->jump.segment - 1 - age) * tool->source->n,
                      tool->source->n);
}

/* Given each actuator's two products at one step. Different steps may arrive at the same time. */
typedef void (*products_sink)(void *data, size_t step, const double *p, const double *q);

/* Takes the scratch, and the powers of A, that the source's route needs. */
ss_status products_create(context *ctx, const column_source *source, column_products *out);

/* Hands the sink r^T x and r^T y for the listed steps, which ascend. `xy` interleaves x and y. */
void products_with_pair(context *ctx, column_products *tool, const double *xy, const size_t *steps,
                        size_t count, products_sink sink, void *data);

/* One column, into a padded vector. */
void products_get_column(context *ctx, column_products *tool, size_t index, double *column);

enum { PRODUCTS_MOST_COLUMNS = 48 };

/* Several, as the first columns of `out`. `spare` is of the same size. */
void products_get_columns(context *ctx, column_products *tool, const size_t *indices, size_t count,
                          matrix out, matrix spare);

/* The weighted norms that norms_at_steps() measures. `factor` is lower triangular. */
typedef struct weighting {
    matrix factor;         /* data NULL: the identity */
    matrix second;         /* data NULL: there is none */
    bool second_is_factor; /* the second is triangular too */
} weighting;

/* first(k, j) = |factor r|^2 and second(k, j) = |second^T factor r|^2, at the listed steps.
 * `shortcuts` may be NULL. */
ss_status norms_at_steps(context *ctx, const column_source *source, const leaps *shortcuts,
                         weighting view, const size_t *steps, size_t count, matrix first,
                         matrix second);

/* norms_at_steps() at every step that has an allowed column, unpadded. An output may be NULL, which
 * saves its work. */
ss_status norms_of_all(context *ctx, const column_source *source, const selection *allowed,
                       weighting view, double *first, double *second);

/* The sum of the weighted norms of the prior's rows: the second norm if there is one. O(n^3). */
ss_status norms_of_prior(context *ctx, const column_source *source, weighting view, double *total);

#endif
