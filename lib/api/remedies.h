/* Advice after a refusal. A change is said to work only after the user's own job, with that one
 * change, has been run and has given a schedule. */
#ifndef SS_API_REMEDIES_H
#define SS_API_REMEDIES_H

#include "api/attempt.h"

/* If `status` says that the job has no schedule, adds what works to the message and to the
 * context's list. The trials stay within `bytes` of scratch and a few seconds. Returns `status`,
 * whatever happens to them. */
ss_status remedies_append(context *ctx, const solver *how, size_t bytes, ss_status status,
                          refusal_limits least);

/* The memory that the trials may have even where the job itself needs less. */
size_t remedies_spare_bytes(const context *ctx, const solver *how);

#endif
