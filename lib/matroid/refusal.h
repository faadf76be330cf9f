/* Why a request has no schedule. This gives the status and the cause; api/remedies.h adds what
 * helps.
 */
#ifndef SS_MATROID_REFUSAL_H
#define SS_MATROID_REFUSAL_H

#include "rules/budget.h"

/* The least sparsity or horizon that the cause leaves possible; 0 where it says nothing of that. */
typedef struct refusal_limits {
    size_t sparsity, horizon; /* 0 where nothing is known */
} refusal_limits;

/* Whether the request has fewer slots than the rank that it needs. O(K), or O(K m) with a mask. */
bool refusal_is_certain(context *ctx, const plant *system, const request *asked);

/* The status and the message for a request that got no schedule. Never SS_OK. One that is certain
 * is explained with only what is quickly known. */
ss_status refusal_explain(context *ctx, const plant *system, const request *asked,
                          refusal_limits *least);

/* Fails, with the cause, if no horizon can help at the request's sparsity and cap. It does not look
 * far into a time-varying system, or one with outputs. */
ss_status refusal_at_any_horizon(context *ctx, const plant *system, const request *asked,
                                 refusal_limits *least);

/* Advice that needs no trial: what a user can give so that less rank is needed. */
const char *refusal_ask_less(const plant *system);

#endif
