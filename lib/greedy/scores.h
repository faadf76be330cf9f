/* The greedy engine: every candidate's score, kept up to date at O(n) for each candidate and pick.
 *
 * With M = (W + eI)^-1, adding r lowers Tr M by b / (1 + a), where a = r^T M r and b = r^T M^2 r.
 * While the rank grows, these gains crowd at 1/e and rounding would pick the winner. The same order
 * is then taken from (1 + a) / (1 + c), with c = |R^T M r|^2 = a - e b and R the chosen columns.
 * For the log-determinant the gain is log(1 + a), and for a directed metric b = |D^T M r|^2.
 *
 * Updates cancel, so each is rounded in the candidate's favour. A kept score is then an upper
 * bound, and a candidate wins only once its fresh score beats all the others' bounds.
 *
 * Early steps whose columns are too short to win lie dormant, and cost nothing until they could. */
#ifndef SS_GREEDY_SCORES_H
#define SS_GREEDY_SCORES_H

#include "gramian/factor.h"
#include "problem/problem.h"
#include "system/column_products.h"

/* A step's largest key, alone in its cache line because threads write these side by side. */
typedef struct step_top {
    _Alignas(ARENA_ALIGNMENT) double key;
} step_top;

typedef struct scores {
    context *ctx;
    const column_source *source;
    column_products tool;
    key_form form;
    matrix first, second, key; /* a row for each step: a, then b or c, and what they make */
    step_top *top;
    size_t *live, live_count; /* the steps that have candidates, ascending */
    size_t dormant;           /* how many of those, from the first, are not being scored */
    double *reach;            /* for each of them, the longest squared column at it or before */
    double stretch;           /* no less than the largest eigenvalue of M */
    matrix g;                 /* G^T G = M */
    matrix history;           /* G R while the form is KEY_CROWDED, or G D for a directed metric */
    bool directed;
    bool has_lengths; /* `first` holds the plain squared lengths, which are the first scores */
    size_t picks;     /* columns in the history */
    matrix partials;
    rotation turn;
    double *column, *u, *h, *image, *z, *xy;
    size_t examined; /* the column whose G r is in `turn` */
    double epsilon, bias, square;
    double highest;  /* the largest a at the last refresh */
    size_t rechecks; /* wasted fresh scores since all were last refreshed */
} scores;

ss_status scores_create(context *ctx, const column_source *source, scores *out);

/* Starts again from the prior, with no live steps. */
void scores_reset(scores *table, double epsilon, const metric_definition *goal);

/* Adds a column to W without updating the scores. */
void scores_absorb(scores *table, size_t index);

/* Makes candidates of what the budget admits at steps first .. last-1, and scores them afresh. */
ss_status scores_open(scores *table, const budget *rules, const selection *set, size_t first,
                      size_t last);

/* The best candidate; of tied ones, the earliest step's lowest actuator. There must be one. */
ss_status scores_choose(scores *table, size_t *index);

/* Adds the column to W and updates all scores in one pass over the live columns. */
void scores_pick(scores *table, size_t index, bool closes_step);

#endif
