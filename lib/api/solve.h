/* Runs a scheduler, or the bounds, in scratch that is counted and reserved beforehand. */
#ifndef SS_API_SOLVE_H
#define SS_API_SOLVE_H

#include "api/call.h"

typedef struct solver {
    const ss_system *system;
    const ss_options *options;
    request asked;
    ss_method method;
    bool bound_only;
} solver;

/* Checks the arguments. `options` may be NULL. */
ss_status solve_prepare(context *ctx, const ss_system *system, ss_method method, size_t sparsity,
                        const ss_options *options, solver *out);

/* Scratch that is enough on any path; SIZE_MAX if it cannot be addressed. */
size_t solve_memory(const context *ctx, const solver *how);

/* Leaves the solved problem in the workspace, or fails with the reason that there is no result.
 * The caller has reserved what it likes. */
ss_status solve_run(context *ctx, const solver *how, problem *work);

/* Whether the default greedy finds one, as ss_schedule_optimize() then does too. */
ss_status solve_finds_a_schedule(context *ctx, const plant *model, const request *asked, bool *yes);

#endif
