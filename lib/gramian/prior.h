/* The part of the Gramian that is there before any column: diag(t^2) for tolerances t, or the
 * inverse of a prior covariance for sensors. It becomes the rows that every factor starts with. */
#ifndef SS_GRAMIAN_PRIOR_H
#define SS_GRAMIAN_PRIOR_H

#include "request/request.h"
#include "system/columns.h"

/* What is known or tolerated beforehand. At most one of the arrays is not NULL. */
typedef struct prior {
    const double *tolerances; /* p values, of which a 0 asks for that output exactly */
    const double *covariance; /* n by n */
} prior;

static inline prior prior_of(const request *asked) {
    return (prior){request_reals(asked, OPTION_TOLERANCES), request_reals(asked, OPTION_PRIOR)};
}

/* How many of p dimensions the columns must still reach. */
size_t prior_exact(prior given, size_t p);

/* Gives the source its prior, which stays in the workspace. */
ss_status prior_add(context *ctx, prior given, column_source *source);

#endif
