/* The entry points that write a controller or a planner as C, or as an FMI unit. */
#include "api/call.h"
#include "export/fmi_unit.h"

/* Checks the arguments, and writes the loop as C or as an FMI unit. */
static ss_status write_files(printer *out, const own_loop *source, const law_weights *weights,
                             double *cost) {
    const char *name = out->file_name;
    ss_write_fn write = out->write;
    REQUIRE(out->ctx, name);
    REQUIRE(out->ctx, write);
    out->states = source->model.states;
    out->actuators = source->model.actuators;
    out->sensors = source->model.sensors;
    TRY(call_reserve(out->ctx, 0));
    TRY(printer_begin(out));
    return (out->as_unit ? export_unit : export_controller)(out, source, weights, cost);
}

static ss_status of_controller(printer *out, const ss_controller *controller, double *cost) {
    REQUIRE(out->ctx, controller);
    double found = controller->cost;
    TRY(write_files(out, controller->loop, controller->planner ? NULL : &controller->weights,
                    &found));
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
    return write_files(out, &planner->loop, NULL, &(double){0});
}

ss_status ss_planner_export(const ss_planner *planner, const char *name, int single,
                            const char *const *labels, const char *origin, ss_write_fn write,
                            void *user, ss_workspace *ws) {
    call frame;
    printer out = {
        call_begin(&frame, ws, NULL), write, user, single != 0, name, origin, .names = labels};
    return call_end(&frame, of_planner(&out, planner));
}

ss_status ss_controller_export_fmu(const ss_controller *controller, const char *name, int single,
                                   const char *const *labels, const char *origin, ss_write_fn write,
                                   void *user, ss_workspace *ws, double *cost) {
    call frame;
    printer out = {call_begin(&frame, ws, NULL),
                   write,
                   user,
                   single != 0,
                   name,
                   origin,
                   .names = labels,
                   .as_unit = true};
    return call_end(&frame, of_controller(&out, controller, cost));
}

ss_status ss_planner_export_fmu(const ss_planner *planner, const char *name, int single,
                                const char *const *labels, const char *origin, ss_write_fn write,
                                void *user, ss_workspace *ws) {
    call frame;
    printer out = {call_begin(&frame, ws, NULL),
                   write,
                   user,
                   single != 0,
                   name,
                   origin,
                   .names = labels,
                   .as_unit = true};
    return call_end(&frame, of_planner(&out, planner));
}
