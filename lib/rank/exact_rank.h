/* Ranks that no scaling can hide, by Gaussian elimination on exact numbers: what is left of the
 * exact rank when directions that hinge on the rounding of the entries are not counted. It is about
 * a hundred times slower than floating point, so it serves to check a refusal, on small plants. */
#ifndef SS_RANK_EXACT_RANK_H
#define SS_RANK_EXACT_RANK_H

#include "system/plant.h"
#include "system/selection.h"

typedef struct exact_rank {
    bool known;   /* false if it would take more than the work allowed */
    bool certain; /* nothing was put down to rounding, so this is the exact rank */
    bool rounded; /* some entry of the data has too many digits to be taken as exact */
    size_t rank;  /* if it is known */
} exact_rank;

/* The dimension of the outputs that a fixed pair reaches. If `unreachable` is not NULL it gets
 * p - rank independent vectors of p values, orthogonal to those outputs. `work` is in products. */
ss_status exact_reachable(context *ctx, const plant *system, double work, exact_rank *out,
                          double *unreachable);

/* The highest rank of any schedule with limit[k] of the allowed columns at step k. By Rado's
 * theorem it is that of limit[k] generic combinations of each step's columns. */
ss_status exact_best_rank(context *ctx, const plant *system, const selection *allowed,
                          const size_t *limit, double work, exact_rank *out);

/* The rank of A, for a fixed pair. */
ss_status exact_rank_of_a(context *ctx, const plant *system, double work, exact_rank *out);

#endif
