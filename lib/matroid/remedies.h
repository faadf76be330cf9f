/* Advice for a request that is beyond double precision. It is tried before it is given. */
#ifndef SS_MATROID_REMEDIES_H
#define SS_MATROID_REMEDIES_H

#include "matroid/budget.h"

/* Adds to the message what works: another period, sparsity or horizon, and always asking for less.
 * A large plant gets only the last. */
ss_status remedies_append(context *ctx, const plant *system, const request *asked);

/* The remedy that needs no trial. */
const char *remedies_ask_less(const plant *system);

void remedies_add_text(context *ctx, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif
