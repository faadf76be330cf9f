/* The greedy's M = (W + eI)^-1, as the factor G with G^T G = M, a column at a time.
 *
 * A column r has two scores, a = |G r|^2 and |H^T G r|^2. H is G R while the form is
 * KEY_RANK_GROWS, with R the chosen columns; G D for a directed metric; and otherwise G. A pick
 * rotates both. */
#ifndef SS_GREEDY_INVERSE_H
#define SS_GREEDY_INVERSE_H

#include "gramian/factor.h"
#include "gramian/metric.h"

/* With v the pick, d = 1 + v^T M v and p = r^T u, the new a is a - p^2, and the other score falls
 * by 2 p r^T z + p^2 |h|^2. */
typedef struct pick_effect {
    double *u;     /* the old M v / sqrt(d) */
    double *h;     /* the sum of H's rotation, over sqrt(d) */
    double *z;     /* the new G^T H h */
    double square; /* |h|^2 */
} pick_effect;

typedef struct inverse {
    context *ctx;
    column_products tool;   /* makes the columns */
    key_form form;          /* how the two scores make a key */
    bool directed;          /* the metric weighs given directions */
    matrix g;               /* the factor G */
    matrix history;         /* H, unless that is G */
    size_t picks;           /* columns of R */
    pick_effect last;       /* what the last pick does to the scores */
    matrix partials;        /* scratch, for products that threads share */
    rotation turn;          /* the update of G for the examined column */
    double *column, *image; /* that column, and scratch */
    size_t examined;        /* the column whose G r is in `turn` */
} inverse;

/* Takes the factor and its scratch from the workspace. */
ss_status inverse_create(context *ctx, const column_source *source, inverse *out);

/* Starts again from the prior. */
ss_status inverse_reset(inverse *m, double epsilon, const metric_definition *goal);

/* G and H, of which KEY_VOLUME has none. */
weighting inverse_weighting(const inverse *m);

/* Under KEY_RANK_GROWS, widens H by a column for one more pick, and marks that in its rotation's
 * sum.
 */
void inverse_open_history(inverse *m, double *sum);

/* A column's two scores, O(n^2). */
void inverse_measure(inverse *m, size_t index, double *first, double *second);

/* Adds a column to W, O(n^2). With `scored`, it fills in `last`. */
void inverse_add(inverse *m, size_t index, bool scored);

#endif
