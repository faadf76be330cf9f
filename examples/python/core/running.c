/* What controllers, planners and trackers have in common while they run: their saved state, and the
 * inputs that were really applied. */
#include "core.h"

static size_t save(PyObject *capsule, size_t room, double *values) {
    if (handle_of(capsule, PLANNER))
        return ss_planner_save(handle_of(capsule, PLANNER), room, values);
    if (handle_of(capsule, TRACKER))
        return ss_tracker_save(handle_of(capsule, TRACKER), room, values);
    return ss_controller_save(handle_of(capsule, CONTROLLER), room, values);
}

/* It gives the number of values, and writes them if the array has room. */
FUNCTION(save) {
    PyObject *capsule = NULL;
    PyObject *array = NULL;
    size_t room = 0;
    call frame;
    if (!PyArg_ParseTuple(arguments, "OO&O", &capsule, to_size, &room, &array))
        return NULL;
    library_call_begin(&frame, NULL);
    double *values = call_write(&frame, array, room);
    return library_call_end(
        &frame, PyErr_Occurred() ? NULL : PyLong_FromSize_t(save(capsule, room, values)));
}

static ss_status restore(PyObject *capsule, size_t count, const double *values, ss_workspace *ws) {
    if (handle_of(capsule, PLANNER))
        return ss_planner_restore(handle_of(capsule, PLANNER), count, values, ws);
    if (handle_of(capsule, TRACKER))
        return ss_tracker_restore(handle_of(capsule, TRACKER), count, values, ws);
    return ss_controller_restore(handle_of(capsule, CONTROLLER), count, values, ws);
}

FUNCTION(restore) {
    PyObject *capsule = NULL;
    PyObject *array = NULL;
    size_t count = 0;
    call frame;
    if (!PyArg_ParseTuple(arguments, "OO&O", &capsule, to_size, &count, &array))
        return NULL;
    library_call_begin(&frame, NULL);
    const double *values = call_doubles(&frame, array, count);
    return library_call_end(
        &frame, none_if(values && call_check(&frame, restore(capsule, count, values, frame.ws))));
}

FUNCTION(applied) {
    ss_system *system = NULL;
    PyObject *capsule = NULL;
    PyObject *array = NULL;
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&OO", to_system, &system, &capsule, &array))
        return NULL;
    library_call_begin(&frame, NULL);
    const double *u = call_doubles(&frame, array, ss_system_actuators(system));
    ss_planner *planner = handle_of(capsule, PLANNER);
    return library_call_end(
        &frame, none_if(u && call_check(&frame, planner ? ss_planner_applied(planner, u, frame.ws)
                                                        : ss_controller_applied(
                                                              handle_of(capsule, CONTROLLER), u,
                                                              frame.ws))));
}
