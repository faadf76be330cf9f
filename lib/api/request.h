/* Checks a call's options against its system, and turns them into a job. */
#ifndef SS_API_REQUEST_H
#define SS_API_REQUEST_H

#include "api/call.h"

const ss_options *request_defaults(void);

ss_status request_check_horizon(context *ctx, const plant *model, size_t horizon);
ss_status request_check_costs(context *ctx, const plant *model, const ss_options *options);

/* `options` may be NULL, here and below. */
ss_status request_make(context *ctx, const ss_system *system, size_t sparsity,
                       const ss_options *options, request *out);

/* Sets a problem up, and measures its full actuation. */
ss_status request_problem(context *ctx, const ss_system *system, const request *asked,
                          const ss_options *options, problem *out);

#endif
