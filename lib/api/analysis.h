/* The part of the analysis that the schedulers use too. */
#ifndef SS_API_ANALYSIS_H
#define SS_API_ANALYSIS_H

#include "api/solve.h"

/* The least sparsity that has a controllable schedule, for a job that is prepared with all m. */
ss_status analysis_least_sparsity(context *ctx, const solver *job, size_t *sparsity);

/* The refusal of a job that has no schedule, with its remedies. */
ss_status analysis_refuse(context *ctx, const solver *job);

#endif
