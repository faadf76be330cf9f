/* The frame around every entry point that computes: the workspace, the floating-point mode, the
 * threads and the message. A call is no cancellation point, since its threads use its stack. */
#ifndef SS_API_CALL_H
#define SS_API_CALL_H

#include "api/handles.h"

typedef struct call {
    context ctx;
    ss_workspace temporary; /* serves a call that was given no workspace */
    ss_workspace *ws;       /* the caller's, or that one */
    int cancel_state;       /* the caller's */
} call;

/* Neither allocates. `options` may be NULL. */
context *call_begin(call *frame, ss_workspace *ws, const ss_options *options);
ss_status call_end(call *frame, ss_status status);

/* Takes the scratch in one block: `bytes`, or with 0 as much as the last call used. */
ss_status call_reserve(context *ctx, size_t bytes);

/* An empty arena for a handle, on the call's hooks and limit. */
arena call_home(const context *ctx);

/* Ends the building of a handle in `home`. If it failed or ran out of memory, this frees the arena
 * and returns the failure. */
ss_status call_settle_home(context *ctx, arena *home, ss_status status);

/* Fails for want of so many bytes, and says whether the limit or the allocator refused them. */
ss_status call_no_memory(context *ctx, size_t bytes);

#define REQUIRE(ctx, pointer)                                                                      \
    do {                                                                                           \
        if (!(pointer))                                                                            \
            return FAIL(ctx, SS_ERROR_ARGUMENT, "%s is NULL", #pointer);                           \
    } while (0)

/* Refuses NULL, and an ensemble, where a call is about one plant. */
ss_status call_check_one_plant(context *ctx, const ss_system *system);

ss_status call_check_finite(context *ctx, const char *name, const double *values, size_t count);

/* The same for a reference and a disturbance of `count` values each, where they are given. */
ss_status call_check_target(context *ctx, loop_sample given, size_t count);

/* Words the failure of a sample that the loop has found bad. `name` is that of its measurements. */
ss_status call_blame_sample(context *ctx, const control_loop *run, const char *name,
                            loop_sample given);

/* Tells a loop, which may be NULL, what was applied at its last step. */
ss_status call_note_applied(context *ctx, control_loop *run, const double *u);

#endif
