/* Why a request has no schedule: a status that is true, and advice that can help. */
#ifndef SS_MATROID_REFUSAL_H
#define SS_MATROID_REFUSAL_H

#include "matroid/budget.h"

/* The status and message for a request that got no schedule. Never SS_OK. */
ss_status refusal_explain(context *ctx, const plant *system, const request *asked);

/* Fails, with the cause, if no horizon can help at the request's sparsity and cap. It does not look
 * far into a time-varying system, or one with outputs. */
ss_status refusal_at_any_horizon(context *ctx, const plant *system, const request *asked);

#endif
