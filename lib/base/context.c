/* Messages, the clock and the progress callback of one call. */
#include "base/context.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void context_describe(char *message, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message, CONTEXT_MESSAGE_SIZE, format, arguments);
    va_end(arguments);
}

void context_add_text(char *message, const char *format, ...) {
    size_t used = strlen(message);
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message + used, CONTEXT_MESSAGE_SIZE - used, format, arguments);
    va_end(arguments);
}

void context_warn(context *ctx, const char *format, ...) {
    if (!ctx->warning)
        return;
    if (*ctx->warning)
        context_add_text(ctx->warning, "\n");
    size_t used = strlen(ctx->warning);
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(ctx->warning + used, CONTEXT_MESSAGE_SIZE - used, format, arguments);
    va_end(arguments);
}

static void poll_while_idle(void *ctx) {
    (void)context_poll(ctx);
}

void context_watch(context *ctx, size_t threads, double seconds, ss_progress_fn progress,
                   void *progress_context) {
    ctx->threads.wanted = threads;
    ctx->threads.idle = poll_while_idle;
    ctx->threads.idle_data = ctx;
    ctx->caller = pthread_self();
    ctx->deadline = isfinite(seconds) ? platform_now() + seconds : INFINITY;
    ctx->turn_end = INFINITY;
    ctx->progress = progress;
    ctx->progress_context = progress_context;
    ctx->objective = INFINITY;
    ctx->stage = (progress_span){0, 1};
}

void context_begin_turn(context *ctx, progress_span whole, size_t done, size_t count) {
    double now = platform_now();
    if (ctx->stop == SS_ERROR_TIME_LIMIT && now < ctx->deadline) {
        ctx->stop = SS_OK;
        ctx->grace_end = 0;
    }
    ctx->turn_end = now + (ctx->deadline - now) / (double)(count - done);
    ctx->objective = INFINITY;
    ctx->stage =
        progress_part(whole, (double)done / (double)count, (double)(done + 1) / (double)count);
}

static bool is_caller(const context *ctx) {
    return pthread_equal(pthread_self(), ctx->caller);
}

static bool reporting(const context *ctx) {
    return ctx->progress && is_caller(ctx);
}

/* Only the caller may read the objective, which it writes while the workers run. */
static bool is_out_of_time(const context *ctx) {
    double now = platform_now();
    return now >= ctx->deadline ||
           (now >= ctx->turn_end && is_caller(ctx) && isfinite(ctx->objective));
}

ss_status context_poll(context *ctx) {
    if (ctx->finishing || (ctx->in_grace && platform_now() < ctx->grace_end))
        return SS_OK;
    if (ctx->stop == SS_OK && isfinite(ctx->deadline) && is_out_of_time(ctx))
        ctx->stop = SS_ERROR_TIME_LIMIT;
    if (ctx->stop == SS_OK && reporting(ctx)) {
        fpmode_leave(ctx->host_mode);
        int cancel =
            ctx->progress(ctx->progress_context, ctx->fraction, ctx->objective, ctx->lower_bound);
        ctx->host_mode = fpmode_enter();
        if (cancel)
            ctx->stop = SS_ERROR_CANCELLED;
    }
    return (ss_status)ctx->stop;
}

void context_advance(context *ctx, double fraction) {
    if (reporting(ctx) && fraction > ctx->fraction)
        ctx->fraction = fmin(fraction, 1);
}

ss_status context_progress(context *ctx, double fraction) {
    context_advance(ctx, ctx->stage.start + ctx->stage.share * fmin(fraction, 1));
    return context_poll(ctx);
}
