/* Runs a scheduler, or the bounds, in scratch that is counted and reserved beforehand. */
#ifndef SS_API_SOLVE_H
#define SS_API_SOLVE_H

#include "api/call.h"
#include "matroid/refusal.h"

typedef enum solve_extent {
    SOLVE_WHOLE,          /* all that the method does */
    SOLVE_FIRST_SCHEDULE, /* only as much as shows whether the method finds a schedule */
    SOLVE_BOUND           /* the optimizer's bound, without its search */
} solve_extent;

typedef struct solver {
    const plant *system;
    request asked;
    ss_method method;
    solve_extent extent;
    bool fixed_by_method; /* the fixed support is the method's, and not an option that was set */
    bool may_stop;        /* there is a time limit, or a callback that can cancel */
    const selection
        *fallback; /* a schedule that the result must be as good as, if the rules allow it */
} solver;

/* Checks the arguments. `options` may be NULL. */
ss_status solve_prepare(context *ctx, const ss_system *system, ss_method method, size_t sparsity,
                        const ss_options *options, solver *out);

/* The solver that shows whether the default schedulers find a schedule for this request. */
solver solve_by_default(const plant *system, const request *asked);

/* Leaves the problem in the workspace. *solved tells whether it has a result. It fails only for a
 * cause that is known already, such as memory or a stop. */
ss_status solve_attempt(context *ctx, const solver *how, problem *work, bool *solved);

/* The status and the cause for a job that had no result. Never SS_OK. */
ss_status solve_explain(context *ctx, const solver *how, refusal_limits *least);

/* An attempt and, if that has no result, the refusal with its remedies. The caller has reserved
 * what it likes. */
ss_status solve_run(context *ctx, const solver *how, problem *work);

/* Scratch that is enough for solve_run() on any path, or for solve_attempt() alone; SIZE_MAX if it
 * cannot be addressed. */
size_t solve_memory(const context *ctx, const solver *how);
size_t solve_attempt_memory(const context *ctx, const solver *how);

/* Whether an attempt has a result, of which nothing is kept. */
ss_status solve_succeeds(context *ctx, const solver *how, bool *yes);

#endif
