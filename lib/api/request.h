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

/* The scratch that a scheduler's job can need. */
ss_status request_footprint(context *ctx, const ss_system *system, ss_method method,
                            size_t sparsity, const ss_options *options, request *asked,
                            size_t *bytes);

/* Reserves that scratch, and sets the problem up in it. */
ss_status request_problem(context *ctx, const ss_system *system, ss_method method, size_t sparsity,
                          const ss_options *options, problem *out);

#endif
