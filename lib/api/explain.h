/* Why a job has no schedule. */
#ifndef SS_API_EXPLAIN_H
#define SS_API_EXPLAIN_H

#include "api/attempt.h"

/* The status and the message for a job whose attempt had no result. Never SS_OK. */
ss_status explain_refusal(context *ctx, const solver *how, refusal_limits *least);

#endif
