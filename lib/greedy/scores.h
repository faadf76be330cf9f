/* The greedy engine: every candidate's score, kept up to date at O(n) for each candidate and pick.
 *
 * With M = (W + eI)^-1, adding r lowers Tr M by b / (1 + a), where a = r^T M r and b = r^T M^2 r.
 * While the rank grows, these gains are all close to 1/e, and rounding would pick the winner. The
 * same order is then taken from (1 + a) / (1 + c), with c = |R^T M r|^2 = a - e b and R the chosen
 * columns. For the log-determinant the gain is log(1 + a), and for a directed metric b = |D^T M
 * r|^2.
 *
 * Updates cancel, so each is rounded in the candidate's favour. A kept score is then an upper
 * bound, and a candidate wins only once its fresh score beats all the others' bounds.
 *
 * Early steps whose columns are too short to win are skipped, and cost nothing until they could. */
#ifndef SS_GREEDY_SCORES_H
#define SS_GREEDY_SCORES_H

#include "gramian/objective_state.h"
#include "greedy/forecast.h"
#include "greedy/shortlist.h"

/* A step's largest key, alone in its cache line because threads write these side by side. */
typedef struct step_top {
    _Alignas(ARENA_ALIGNMENT) double key; /* the largest at the step */
    double highest;                       /* its largest a when it was last scored afresh */
} step_top;

typedef struct scores {
    context *ctx;
    const column_source *source; /* of the columns */
    inverse m;                   /* the factor of M */
    shortlist list;              /* the likely next picks, taken through it together */
    forecast likely;             /* guesses those */
    matrix first, second, key;   /* a row for each step: a, then b or c, and what they make */
    step_top *top;               /* for each step */
    size_t *live, live_count;    /* the steps that have candidates, ascending */
    size_t skipped;              /* how many of those, from the first, are not being scored */
    double *reach;               /* for each of them, the longest squared column at it or before */
    double stretch;              /* no less than the largest eigenvalue of M */
    bool in_order;               /* only the first live step may be picked from */
    bool has_lengths;    /* `first` holds the plain squared lengths, which are the first scores */
    double *zeros, *xy;  /* a row of zeros, and the last pick's two vectors, interleaved */
    double epsilon;      /* the e in M */
    double bias, square; /* as in `rescoring` of the kernels */
    size_t rechecks;     /* wasted fresh scores since all were last refreshed */
    bool may_refresh_early; /* false once it has done so */
} scores;

/* With `listed` above 0, fresh scores and picks go through a shortlist of that capacity. */
ss_status scores_create(context *ctx, const column_source *source, size_t listed, scores *out);

/* Starts again from the prior, with no live steps. */
ss_status scores_reset(scores *table, double epsilon, const metric_definition *goal);

/* Adds the selected columns to W without updating the scores. */
ss_status scores_absorb(scores *table, const selection *set);

/* Makes candidates of what the budget admits at steps first .. last-1, and scores them afresh. With
 * `in_order`, a step must be full before the next is picked from. */
ss_status scores_open(scores *table, const rules *all, const selection *set, size_t first,
                      size_t last, bool in_order);

/* The best candidate; of tied ones, the earliest step's lowest actuator. There must be one. */
ss_status scores_choose(scores *table, size_t *index);

/* Adds the column to W and updates all scores in one pass over the live columns. */
void scores_pick(scores *table, size_t index, bool closes_step);

#endif
