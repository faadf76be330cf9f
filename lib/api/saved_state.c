/* Saves and restores what each kind of controller remembers. */
#include "control/saved_state.h"

#include "api/call.h"

static size_t save(const own_loop *loop, size_t room, double *values) {
    if (!loop)
        return 0;
    if (values && room >= saved_state_length(loop))
        saved_state_write(loop, values);
    return saved_state_length(loop);
}

static ss_status restore(context *ctx, own_loop *handle, size_t count, const double *values) {
    REQUIRE(ctx, handle);
    REQUIRE(ctx, values);
    return saved_state_read(ctx, handle, count, values);
}

size_t ss_planner_save(const ss_planner *planner, size_t room, double *values) {
    return save(planner ? &planner->loop : NULL, room, values);
}

ss_status ss_planner_restore(ss_planner *planner, size_t count, const double *values,
                             ss_workspace *ws) {
    call frame;
    ss_status status =
        restore(call_begin(&frame, ws, NULL), planner ? &planner->loop : NULL, count, values);
    if (status == SS_OK)
        planner->has_plan = false;
    return call_end(&frame, status);
}

size_t ss_controller_save(const ss_controller *controller, size_t room, double *values) {
    return save(controller ? controller->loop : NULL, room, values);
}

ss_status ss_controller_restore(ss_controller *controller, size_t count, const double *values,
                                ss_workspace *ws) {
    call frame;
    if (controller && controller->planner)
        return ss_planner_restore(controller->planner, count, values, ws);
    return call_end(&frame, restore(call_begin(&frame, ws, NULL),
                                    controller ? controller->loop : NULL, count, values));
}

size_t ss_tracker_save(const ss_tracker *tracker, size_t room, double *values) {
    return save(tracker ? &tracker->loop : NULL, room, values);
}

ss_status ss_tracker_restore(ss_tracker *tracker, size_t count, const double *values,
                             ss_workspace *ws) {
    call frame;
    return call_end(&frame, restore(call_begin(&frame, ws, NULL), tracker ? &tracker->loop : NULL,
                                    count, values));
}
