/* What every module needs of the call it serves: scratch, kernels, threads, a place for the
 * message, and whether to stop.
 *
 * A function releases its scratch to a mark when it succeeds. When it fails it just returns, and
 * whoever handles the failure, in the end the API, releases to an earlier mark.
 *
 * The memory that a problem needs is found by running its own code on a counting arena. There a
 * function takes its arrays, names in NEEDS() the calls that it may make while it holds them, and
 * returns at its first context_memory(). So it must not touch an array before that. */
#ifndef SS_BASE_CONTEXT_H
#define SS_BASE_CONTEXT_H

#include "base/arena.h"
#include "base/fpmode.h"
#include "base/kernels/kernels.h"
#include "base/thread_pool.h"

enum { CONTEXT_MESSAGE_SIZE = 1024 };

/* A part of the call's progress from 0 to 1. */
typedef struct progress_span {
    double start, share; /* where it begins and how long it is, as parts of the whole call */
} progress_span;

/* The part of a span between these two fractions of it. */
static inline progress_span progress_part(progress_span whole, double from, double to) {
    return (progress_span){whole.start + whole.share * from, whole.share * (to - from)};
}

typedef struct context {
    thread_pool threads;          /* of this call */
    arena *pool;                  /* its scratch memory */
    const kernels *kernel;        /* the hot loops */
    char *message;                /* gets the cause of a failure */
    char *warning;                /* see context_warn(); may be NULL */
    struct remedy_list *remedies; /* where a refusal's remedies go; may be NULL */
    const char *memory_advice;    /* ends the message if memory runs out; may be NULL */
    fpmode host_mode;             /* the caller's floating-point mode, which callbacks run in */
    pthread_t caller;             /* the thread that made the call */
    ss_progress_fn progress;      /* the callback, or NULL */
    void *progress_context;       /* what that is given */
    double fraction, objective, lower_bound; /* what the callback is told */
    progress_span stage;                     /* the part that the work under way fills */
    double deadline;                         /* on the monotonic clock; infinity is none */
    double turn_end;                         /* the same, for a search that has a schedule */
    atomic_int stop;                         /* an ss_status: why the call must end, or SS_OK */
    bool finishing;                          /* a stopped call is wrapping up, so polls pass */
    bool in_grace;                           /* the same, but only until `grace_end` */
    double grace_end;                        /* 0 until a stopped call first needs it */
} context;

#define TRY(call)                                                                                  \
    do {                                                                                           \
        ss_status try_status = (call);                                                             \
        if (try_status != SS_OK)                                                                   \
            return try_status;                                                                     \
    } while (0)

#define TAKE(ctx, type, count) ((type *)arena_take((ctx)->pool, (count), sizeof(type)))

/* A module's state. It is NULL only if memory has really run out, and not in a count. */
#define TAKE_RECORD(ctx, type) ((type *)arena_take_record((ctx)->pool, sizeof(type)))

/* Whether every TAKE so far succeeded. */
static inline ss_status context_memory(const context *ctx) {
    return ctx->pool->refused ? SS_ERROR_NO_MEMORY : SS_OK;
}

static inline arena_mark context_mark(const context *ctx) {
    return ctx->pool->top;
}

/* Returns `status`, so that a function can end with it. */
static inline ss_status context_release(context *ctx, arena_mark mark, ss_status status) {
    arena_release(ctx->pool, mark);
    return status;
}

/* The same where an overflow only means that this attempt gave nothing. */
static inline ss_status context_release_attempt(context *ctx, arena_mark mark, ss_status status) {
    return context_release(ctx, mark, status == SS_ERROR_PRECISION ? SS_OK : status);
}

static inline bool context_counting(const context *ctx) {
    return ctx->pool->counting;
}

/* A job's memory is found by a dry run, in which calls only count what they would take. This adds a
 * call that the real run may make, and does nothing in the real run. */
#define NEEDS(ctx, call)                                                                           \
    do {                                                                                           \
        if (context_counting(ctx)) {                                                               \
            arena_mark needs_mark = context_mark(ctx);                                             \
            (void)(call);                                                                          \
            arena_release((ctx)->pool, needs_mark);                                                \
        }                                                                                          \
    } while (0)

/* TRY() for a call whose arrays stay in the workspace. A dry run goes on past it, to count what
 * follows. */
#define TRY_TAKING(ctx, call)                                                                      \
    do {                                                                                           \
        ss_status taken = (call);                                                                  \
        if (taken != SS_OK && !context_counting(ctx))                                              \
            return taken;                                                                          \
    } while (0)

/* Rounds a row's length up to whole vectors. Kernels read and write the padding, which is zero. */
static inline size_t context_pad(const context *ctx, size_t count) {
    return (count + ctx->kernel->lanes - 1) & ~(ctx->kernel->lanes - 1);
}

static inline size_t size_min(size_t x, size_t y) {
    return x < y ? x : y;
}

static inline size_t size_max(size_t x, size_t y) {
    return x > y ? x : y;
}

static inline size_t size_divide_up(size_t x, size_t y) {
    /* NOLINTNEXTLINE(clang-analyzer-core.DivideZero): sizes are checked at the API */
    return (x + y - 1) / y;
}

void context_describe(char *message, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Adds to the end of the message. */
void context_add_text(char *message, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Adds a sentence, on a line of its own, to what the user is told although the call succeeds. */
void context_warn(context *ctx, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Sets the message and evaluates to `status`. */
#define FAIL(ctx, status, ...) (context_describe((ctx)->message, __VA_ARGS__), (ss_status)(status))

/* Sets the call's threads, its time limit in seconds, and its callback. */
void context_watch(context *ctx, size_t threads, double seconds, ss_progress_fn progress,
                   void *progress_context);

/* For a call that runs `count` searches, of which `done` are behind it. The next one gets its part
 * of the `whole` progress, and an equal share of the time that is left. It stops at the end of that
 * share, or as soon after as it has a schedule. */
void context_begin_turn(context *ctx, progress_span whole, size_t done, size_t count);

/* SS_OK, or why the call must stop. Any member of the pool may ask. */
ss_status context_poll(context *ctx);

/* Raises the fraction that the progress callback is told. It does nothing on a worker thread. */
void context_advance(context *ctx, double fraction);

/* Reports that this fraction of the stage is done, and polls. */
ss_status context_progress(context *ctx, double fraction);

static inline bool context_stopped(ss_status status) {
    return status == SS_ERROR_CANCELLED || status == SS_ERROR_TIME_LIMIT;
}

#endif
