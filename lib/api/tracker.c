/* The tracker handle. */
#include "api/job.h"

/* Prepares the tracker, and the loop that runs it at each sample. */
static ss_status build(context *ctx, const plant *system, const request *asked, arena *home,
                       ss_tracker *tracker) {
    if (!tracker)
        return SS_ERROR_NO_MEMORY;
    tracker_prepare(ctx->kernel, system, asked, home, &tracker->tool);
    TRY(tracker_add_limits(ctx, asked, home, &tracker->tool));
    tracker->loop.model = (loop_model){system->n,
                                       system->m,
                                       .reference_length = system->p,
                                       .preview = 1,
                                       .period = asked->horizon,
                                       .decider = tracker_decider(&tracker->tool)};
    return own_loop_start(home, &tracker->loop);
}

/* A plant that does not vary needs only one step's rules, unless budgets or a mask give more. */
static ss_status create(context *ctx, const ss_system *system, size_t sparsity,
                        const ss_options *options, ss_tracker **out) {
    REQUIRE(ctx, out);
    *out = NULL;
    TRY(call_check_one_plant(ctx, system));
    if (system->model.sensors)
        return FAIL(ctx, SS_ERROR_UNSUPPORTED, "tracking has no meaning for a system of sensors");
    request asked = job_options(options);
    TRY(request_check_meaning(ctx, &system->model, &asked, SS_FOR_TRACKER));
    for (option_id id = 0; id < OPTION_COUNT; id++)
        if (!(option_row_of(id)->info.applies & SS_FOR_TRACKER))
            asked.option[id] = (option_value){0};
    asked.horizon = system->model.steps ? system->model.steps : request_steps_given(&asked) == 0;
    TRY(job_complete(ctx, system, sparsity, SS_FOR_TRACKER, &asked));
    ctx->memory_advice = NULL;
    arena home = call_home(ctx);
    ss_tracker *tracker = arena_take(&home, 1, sizeof *tracker);
    TRY(call_settle_home(ctx, &home, build(ctx, &system->model, &asked, &home, tracker)));
    tracker->home = home;
    *out = tracker;
    return SS_OK;
}

ss_status ss_tracker_create(const ss_system *system, size_t sparsity, const ss_options *options,
                            ss_workspace *ws, ss_tracker **out) {
    call frame;
    return call_end(&frame, create(call_begin(&frame, ws, NULL), system, sparsity, options, out));
}

/* Runs one sample of the tracker's loop. `u` is filled in whatever the status. */
static ss_status input(context *ctx, ss_tracker *tracker, const double *x, const double *reference,
                       double *u) {
    REQUIRE(ctx, tracker);
    REQUIRE(ctx, x);
    REQUIRE(ctx, reference);
    REQUIRE(ctx, u);
    loop_sample given = {x, reference, NULL, 1};
    control_loop *run = &tracker->loop.run;
    loop_status observed = loop_observe(run, given);
    bool sound = loop_decide(run) == LOOP_OK && observed == LOOP_OK;
    ss_status status = sound ? SS_OK : call_blame_sample(ctx, run, "x", given);
    loop_commit(run);
    memcpy(u, run->sent, run->model->actuators * sizeof *u);
    return status;
}

ss_status ss_tracker_input(ss_tracker *tracker, const double *x, const double *reference,
                           ss_workspace *ws, double *u) {
    call frame;
    return call_end(&frame, input(call_begin(&frame, ws, NULL), tracker, x, reference, u));
}

void ss_tracker_set_step(ss_tracker *tracker, size_t step) {
    if (tracker)
        *tracker->loop.run.time = step % tracker->loop.model.period;
}

void ss_tracker_destroy(ss_tracker *tracker) {
    if (!tracker)
        return;
    arena home = tracker->home;
    arena_clear(&home);
}
