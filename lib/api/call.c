/* Enters and leaves the library. */
#include "api/call.h"

#include <math.h>

#include "planner/planner.h"

context *call_begin(call *frame, ss_workspace *ws, const ss_options *options) {
    if (!ws) {
        ws = &frame->temporary;
        *ws =
            (ss_workspace){.pool.hooks = arena_system_allocator(), .kernel = kernels_supported(0)};
    }
    frame->ws = ws;
    frame->ctx = (context){.pool = &ws->pool, .kernel = ws->kernel, .message = ws->message};
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &frame->cancel_state);
    frame->ctx.host_mode = fpmode_enter();
    frame->ctx.threads.cores = ws->cores;
    ws->pool.host_mode = &frame->ctx.host_mode;
    ws->message[0] = ws->warning[0] = '\0';
    frame->ctx.warning = ws->warning;
    ws->remedies.count = 0;
    frame->ctx.remedies = &ws->remedies;
    if (options)
        context_watch(&frame->ctx, size_max(1, request_count(&options->given, OPTION_THREADS)),
                      request_real(&options->given, OPTION_TIME_LIMIT, INFINITY),
                      options->progress ? options->progress : ws->progress,
                      options->progress ? options->progress_context : ws->progress_context);
    else
        context_watch(&frame->ctx, 1, INFINITY, ws->progress, ws->progress_context);
    return &frame->ctx;
}

ss_status call_no_memory(context *ctx, size_t bytes) {
    const char *advice = ctx->memory_advice ? ctx->memory_advice : "";
    if (bytes == SIZE_MAX)
        return FAIL(ctx, SS_ERROR_NO_MEMORY,
                    "out of memory: the job needs more than can be addressed; make it smaller%s",
                    advice);
    if (ctx->pool->limit != 0 && bytes > ctx->pool->limit)
        return FAIL(ctx, SS_ERROR_NO_MEMORY,
                    "the job needs %zu bytes, and the workspace's limit is %zu; raise the limit or "
                    "make the job smaller%s",
                    bytes, ctx->pool->limit, advice);
    return FAIL(ctx, SS_ERROR_NO_MEMORY,
                "out of memory: the allocator could not supply %zu bytes%s", bytes, advice);
}

ss_status call_end(call *frame, ss_status status) {
    context *ctx = &frame->ctx;
    ss_workspace *ws = frame->ws;
    pool_dismiss(&ctx->threads);
    if (status == SS_OK)
        ws->message[0] = '\0';
    else if (ws->pool.refused)
        status = call_no_memory(ctx, ws->pool.refused);
    else if (context_stopped(status))
        context_describe(ws->message, "%s before there was a result",
                         status == SS_ERROR_CANCELLED ? "the progress callback cancelled the call"
                                                      : "the time limit ran out");
    arena_release(&ws->pool, (arena_mark){0});
    if (ws->pool.peak > 0)
        ws->pool.last_peak = status == SS_OK ? ws->pool.peak : 0;
    ws->peak = size_max(ws->peak, ws->pool.peak);
    ws->pool.peak = 0;
    ws->pool.refused = 0;
    if (ws == &frame->temporary)
        arena_clear(&ws->pool);
    ws->pool.host_mode = NULL;
    fpmode_leave(ctx->host_mode);
    pthread_setcancelstate(frame->cancel_state, &frame->cancel_state);
    return status;
}

ss_status call_reserve(context *ctx, size_t bytes) {
    arena *pool = ctx->pool;
    /* A kept block that is too small would count against the limit while the call spills past it.
     */
    if (bytes == 0 && pool->limit != 0) {
        arena_clear(pool);
        return SS_OK;
    }
    arena_reserve(pool, bytes != 0 ? bytes : pool->last_peak + 2 * (size_t)ARENA_ALIGNMENT);
    return context_memory(ctx);
}

arena call_home(const context *ctx) {
    return (arena){
        .hooks = ctx->pool->hooks, .host_mode = ctx->pool->host_mode, .limit = ctx->pool->limit};
}

ss_status call_settle_home(context *ctx, arena *home, ss_status status) {
    if (home->refused)
        status = call_no_memory(ctx, home->refused);
    if (status != SS_OK)
        arena_clear(home);
    home->host_mode = NULL;
    return status;
}

ss_status call_check_finite(context *ctx, const char *name, const double *values, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (!isfinite(values[i]))
            return FAIL(ctx, SS_ERROR_NOT_FINITE, "%s[%zu] is %s", name, i,
                        isnan(values[i]) ? "NaN" : "infinite");
    return SS_OK;
}

ss_status call_check_target(context *ctx, loop_sample given, size_t count) {
    TRY(call_check_finite(ctx, "reference", given.reference, given.reference ? count : 0));
    return call_check_finite(ctx, "disturbance", given.disturbance, given.disturbance ? count : 0);
}

ss_status call_blame_sample(context *ctx, const control_loop *run, const char *name,
                            loop_sample given) {
    const loop_model *model = run->model;
    if (!model->expects_losses)
        TRY(call_check_finite(ctx, name, given.measured, model->states));
    for (size_t i = 0; i < (model->sensors ? model->sensors : model->states); i++)
        if (isinf(given.measured[i]))
            return FAIL(ctx, SS_ERROR_NOT_FINITE,
                        "entry %zu of %s is infinite; a reading that was lost is NaN", i, name);
    TRY(call_check_finite(ctx, "reference", given.reference,
                          given.reference ? given.rows * model->reference_length : 0));
    TRY(call_check_finite(ctx, "disturbance", given.disturbance,
                          given.disturbance ? given.rows * model->states : 0));
    if (model->plan)
        TRY(planner_refuse_forecast(ctx, &run->plan->forecast,
                                    forecasts_check(&run->plan->forecast), NULL, 0));
    return FAIL(ctx, SS_ERROR_PRECISION,
                "the sample is so large that the commands or the states overflow double precision");
}

ss_status call_note_applied(context *ctx, control_loop *run, const double *u) {
    const control_loop *handle = run;
    REQUIRE(ctx, handle);
    REQUIRE(ctx, u);
    if (loop_applied(run, u) == LOOP_OK)
        return SS_OK;
    TRY(call_check_finite(ctx, "u", u, run->model->actuators));
    return FAIL(ctx, SS_ERROR_PRECISION,
                "an input is so large that its square overflows double precision");
}

ss_status call_check_one_plant(context *ctx, const ss_system *system) {
    REQUIRE(ctx, system);
    if (!system->model.members)
        return SS_OK;
    return FAIL(ctx, SS_ERROR_UNSUPPORTED,
                "this has no meaning for an ensemble, whose members each have their own matrices, "
                "inputs and gains; give one of the systems that it was made from");
}
