/* Runs a scheduler, or the bounds, in scratch that is counted and reserved beforehand. */
#ifndef SS_API_SOLVE_H
#define SS_API_SOLVE_H

#include "api/attempt.h"

/* An attempt and, if that has no result, the refusal with its remedies. The caller has reserved
 * what it likes. */
ss_status solve_run(context *ctx, const solver *how, problem *work);

/* Scratch that is enough for solve_run() on any path; SIZE_MAX if it cannot be addressed. */
size_t solve_memory(const context *ctx, const solver *how);

#endif
