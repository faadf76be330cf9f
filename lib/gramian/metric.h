/* The four measures of a Gramian W. A metric's value is like an
 * energy: positive, to be made small, and divided by c when W is multiplied by c. For the
 * log-determinant that is det(W)^(-1/n). */
#ifndef SS_GRAMIAN_METRIC_H
#define SS_GRAMIAN_METRIC_H

#include "gramian/judge.h"
#include "request/request.h"
#include "system/column_products.h"

/* What one more column r gains, with M = W^-1. Each has its update formulas in the greedy's scores
 * and in the swaps; a metric that has one of these forms needs no code there. */
typedef enum metric_gain {
    GAIN_ENERGY, /* |D^T M r|^2 / (1 + r^T M r) */
    GAIN_VOLUME, /* log(1 + r^T M r) */
    GAIN_LENGTH  /* |r|^2 */
} metric_gain;

typedef struct metric_definition {
    metric_gain gain; /* how the gain of a column is scored */
    int exponent;     /* D is 2^-exponent times the user's */
    bool shifted; /* it is approached through Tr(W - shift I)^-1, as the shift nears W's spectrum */
    bool ignores_rank; /* it can stay low while W turns singular */
    bool vanishes;     /* the user's D is zero, so that every schedule is as good */
    matrix directions; /* D, where the value is Tr(D^T W^-1 D); no rows if D is I */
} metric_definition;

typedef struct metric_scratch {
    matrix lanczos, pair[2]; /* for the least eigenvalue */
    matrix weights;          /* G D, as metric_value() last left it */
} metric_scratch;

metric_definition metric_of(ss_metric kind);

/* The request's metric. Its arrays stay in the workspace. */
ss_status metric_create(context *ctx, const column_source *source, const request *asked,
                        metric_definition *out);

static inline bool metric_is_directed(const metric_definition *goal) {
    return goal->directions.rows > 0;
}

/* With `smoothing`, there is also room for metric_smooth() and metric_certificate(). */
metric_scratch metric_take_scratch(context *ctx, const metric_definition *goal, size_t n,
                                   bool smoothing);

/* Whether the value is Tr(W^-1) itself. */
static inline bool metric_is_energy(const metric_definition *goal) {
    return goal->gain == GAIN_ENERGY && !goal->shifted && !metric_is_directed(goal);
}

/* From the factors T and G. G is read only under GAIN_ENERGY. */
double metric_value(context *ctx, const metric_definition *goal, matrix t, matrix g,
                    const metric_scratch *scratch);

/* A lower bound on the metric's value, for any Gramian with this Tr(W^-1). */
double metric_floor(const metric_definition *goal, double energy, size_t n);

/* The value of a Gramian with these eigenvalues, which descend. Not for a directed metric. */
double metric_of_spectrum(const metric_definition *goal, const double *spectrum, size_t n);

/* Roughly how many of the Gramian's eigenvalues make up the value. */
double metric_directions(const metric_definition *goal, size_t n);

/* For a shifted metric of this value, makes G that of W - closeness / value I. */
void metric_smooth(context *ctx, const metric_definition *goal, matrix g, double value,
                   double closeness, metric_scratch *scratch);

/* No schedule's value is below numerator / (the sum of its columns' norms under `norm`). `noise`
 * times |G e| bounds what an error e in the columns adds to the root of that sum. */
typedef struct certificate {
    double numerator, noise;
    weighting norm;
} certificate;

/* The certificate that is tight at the Gramian with this G and value. It may smooth G. */
certificate metric_certificate(context *ctx, const metric_definition *goal, matrix g, double value,
                               double closeness, metric_scratch *scratch);

/* The numerator of a column's gain, as a norm: that of metric_certificate(). */
weighting metric_norm(const metric_definition *goal, matrix g, const metric_scratch *scratch);

verdict_reader metric_reader(const metric_definition *goal);

/* The user's objective for a value. */
double metric_objective(const metric_definition *goal, const column_source *source, double value);

/* Refuses a value that the user's units push out of the range of doubles. */
ss_status metric_check_range(context *ctx, const metric_definition *goal,
                             const column_source *source, double value);

#endif
