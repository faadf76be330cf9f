/* One run of a scheduler, or of the bounds, which may end without a result. */
#ifndef SS_API_ATTEMPT_H
#define SS_API_ATTEMPT_H

#include "api/call.h"
#include "matroid/refusal.h"

typedef enum solve_extent {
    SOLVE_WHOLE,          /* all that the method does */
    SOLVE_FIRST_SCHEDULE, /* only as much as shows whether the method finds a schedule */
    SOLVE_BOUND           /* the optimizer's bound, without its search */
} solve_extent;

/* A job, and how it is to be solved. */
typedef struct solver {
    const plant *system;  /* the plant */
    request asked;        /* the horizon, the sparsity and the options */
    ss_method method;     /* the scheduler */
    solve_extent extent;  /* how much of its work is wanted */
    bool fixed_by_method; /* the fixed support is the method's, and not an option that was set */
    bool may_stop;        /* there is a time limit, or a callback that can cancel */
    /* A schedule that the result must be as good as, if the rules allow it. */
    const selection *fallback;
} solver;

/* Checks the arguments. `options` may be NULL. */
ss_status attempt_prepare(context *ctx, const ss_system *system, ss_method method, size_t sparsity,
                          const ss_options *options, solver *out);

/* The solver that shows whether the default schedulers find a schedule for this request. */
solver attempt_by_default(const plant *system, const request *asked);

/* Leaves the problem in the workspace. *solved tells whether it has a result. It fails only for a
 * cause that is known already, such as memory or a stop. */
ss_status attempt_run(context *ctx, const solver *how, problem *work, bool *solved);

/* Whether an attempt has a result, of which nothing is kept. */
ss_status attempt_succeeds(context *ctx, const solver *how, bool *yes);

/* Whether counting the slots shows that there is no schedule, without any search. */
bool attempt_lacks_slots(context *ctx, const solver *how);

/* The bytes of scratch that are enough for a task on any path, and for attempt_run(). They are
 * SIZE_MAX if that cannot be addressed. */
typedef ss_status (*attempt_task)(context *ctx, const solver *how, problem *work);
size_t attempt_count_memory(const context *ctx, const solver *how, attempt_task task);
size_t attempt_memory(const context *ctx, const solver *how);

#endif
