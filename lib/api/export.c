/* The entry points that write a controller or a planner as C. */
#include "export/export.h"

#include "api/call.h"

static ss_status begin(printer *out) {
    const char *name = out->file_name;
    ss_write_fn write = out->write;
    REQUIRE(out->ctx, name);
    REQUIRE(out->ctx, write);
    TRY(call_reserve(out->ctx, 0));
    return printer_begin(out);
}

static ss_status of_controller(printer *out, const ss_controller *controller, double *cost) {
    REQUIRE(out->ctx, controller);
    double found = controller->cost;
    out->states = controller->law.states;
    out->actuators = controller->law.actuators;
    out->sensors = controller->law.sensors;
    TRY(begin(out));
    TRY(export_controller(out, &controller->law, &controller->weights, &found));
    if (cost)
        *cost = found;
    return SS_OK;
}

ss_status ss_controller_export(const ss_controller *controller, const char *name, int single,
                               const char *const *labels, const char *origin, ss_write_fn write,
                               void *user, ss_workspace *ws, double *cost) {
    call frame;
    printer out = {
        call_begin(&frame, ws, NULL), write, user, single != 0, name, origin, .names = labels};
    return call_end(&frame, of_controller(&out, controller, cost));
}

static ss_status of_planner(printer *out, const ss_planner *planner) {
    REQUIRE(out->ctx, planner);
    out->states = planner->plan->model->own_states;
    out->actuators = planner->plan->model->actuators;
    TRY(begin(out));
    return export_planner(out, planner->plan);
}

ss_status ss_planner_export(const ss_planner *planner, const char *name, int single,
                            const char *const *labels, const char *origin, ss_write_fn write,
                            void *user, ss_workspace *ws) {
    call frame;
    printer out = {
        call_begin(&frame, ws, NULL), write, user, single != 0, name, origin, .names = labels};
    return call_end(&frame, of_planner(&out, planner));
}
