/* The planner. The Python half holds a lock for each, since these calls release the GIL. Each is
 * given the system that its planner was made for, for the sizes. */
#include "core.h"

FUNCTION(planner) {
    ss_system *system = NULL;
    ss_planner *planner = NULL;
    size_t sparsity = 0;
    PyObject *options = NULL;
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&O&O!", to_system, &system, to_size, &sparsity, &PyDict_Type,
                          &options))
        return NULL;
    bool made = call_begin_lasting(&frame, options) &&
                RUN(&frame, ss_planner_create(system, sparsity, frame.options, frame.ws, &planner));
    Py_ssize_t horizon = (Py_ssize_t)ss_planner_horizon(planner);
    return library_call_end(&frame,
                            Py_BuildValue("Nn", handle_wrap(made, PLANNER, planner), horizon));
}

/* The plan is read with last_plan(), also after those failures that leave one. */
FUNCTION(plan) {
    ss_system *system = NULL;
    ss_planner *planner = NULL;
    PyObject *options = NULL;
    PyObject *arrays[5];
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&O&O!OOOOO", to_system, &system, to_planner, &planner,
                          &PyDict_Type, &options, &arrays[0], &arrays[1], &arrays[2], &arrays[3],
                          &arrays[4]))
        return NULL;
    size_t n = ss_system_states(system);
    size_t steps = ss_planner_horizon(planner);
    library_call_begin(&frame, options);
    const double *x = call_doubles(&frame, arrays[0], n);
    const double *reference = doubles_or_none(&frame, arrays[1], steps * n);
    const double *disturbance = doubles_or_none(&frame, arrays[2], steps * n);
    double *inputs = call_write(&frame, arrays[3], steps * ss_system_actuators(system));
    double *cost = call_write(&frame, arrays[4], 1);
    return library_call_end(
        &frame, none_if(cost && RUN(&frame, ss_planner_solve(planner, x, reference, disturbance,
                                                             frame.ws, inputs, cost))));
}

/* It writes the states, the inputs and who is on. It gives the work, the replay error, whether the
 * solve was stopped, and the first hard constraint that is broken, or -1. */
FUNCTION(last_plan) {
    ss_system *system = NULL;
    ss_planner *planner = NULL;
    PyObject *arrays[3];
    size_t constraint = 0;
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&O&OOO", to_system, &system, to_planner, &planner,
                          &arrays[0], &arrays[1], &arrays[2]))
        return NULL;
    size_t steps = ss_planner_horizon(planner);
    size_t choices = steps * ss_system_actuators(system);
    library_call_begin(&frame, NULL);
    double *states = call_write(&frame, arrays[0], (steps + 1) * ss_system_states(system));
    double *inputs = call_write(&frame, arrays[1], choices);
    unsigned char *on = call_write_bytes(&frame, arrays[2], choices);
    if (!on || !call_check(&frame, ss_planner_states(planner, frame.ws, states)) ||
        !call_check(&frame, ss_planner_inputs(planner, frame.ws, inputs)) ||
        !call_check(&frame, ss_planner_picks(planner, frame.ws, on)))
        return library_call_end(&frame, NULL);
    Py_ssize_t broken =
        ss_planner_breach(planner, &constraint, NULL) != 0 ? (Py_ssize_t)constraint : -1;
    return library_call_end(
        &frame, Py_BuildValue("ddNn", ss_planner_work(planner), ss_planner_replay_error(planner),
                              PyBool_FromLong(ss_planner_stop_reason(planner) != SS_OK), broken));
}

/* The table is (rows, columns, values), or None. */
FUNCTION(forecast) {
    ss_planner *planner = NULL;
    const char *name = NULL;
    PyObject *table = NULL;
    size_t rows = 0;
    size_t columns = 0;
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&sO", to_planner, &planner, &name, &table))
        return NULL;
    library_call_begin(&frame, NULL);
    const double *values = table == Py_None ? NULL : call_table(&frame, table, &rows, &columns);
    return library_call_end(
        &frame, none_if(!PyErr_Occurred() &&
                        call_check(&frame, ss_planner_forecast(planner, name, rows, columns, values,
                                                               frame.ws))));
}

FUNCTION(planner_step) {
    ss_planner *planner = NULL;
    size_t step = 0;
    if (!PyArg_ParseTuple(arguments, "O&O&", to_planner, &planner, to_size, &step))
        return NULL;
    ss_planner_set_step(planner, step);
    Py_RETURN_NONE;
}

FUNCTION(plan_bound) {
    ss_planner *planner = NULL;
    double bound = 0;
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&", to_planner, &planner))
        return NULL;
    bool done = library_call_begin(&frame, NULL) &&
                RUN(&frame, ss_planner_bound(planner, frame.ws, &bound));
    return library_call_end(&frame, done ? PyFloat_FromDouble(bound) : NULL);
}

FUNCTION(move_planner) {
    ss_planner *planner = NULL;
    int forwards = 0;
    if (!PyArg_ParseTuple(arguments, "O&p", to_planner, &planner, &forwards))
        return NULL;
    (forwards ? ss_planner_advance : ss_planner_reset)(planner);
    Py_RETURN_NONE;
}

FUNCTION(horizon_to_reach) {
    ss_system *system = NULL;
    size_t sparsity = 0;
    size_t horizon = 0;
    PyObject *options = NULL;
    PyObject *arrays[3];
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&O&O!OOO", to_system, &system, to_size, &sparsity,
                          &PyDict_Type, &options, &arrays[0], &arrays[1], &arrays[2]))
        return NULL;
    size_t n = ss_system_states(system);
    library_call_begin(&frame, options);
    const double *reference = doubles_or_none(&frame, arrays[1], n);
    const double *disturbance = doubles_or_none(&frame, arrays[2], n);
    const double *x = call_doubles(&frame, arrays[0], n);
    bool done = x && RUN(&frame, ss_horizon_to_reach(system, sparsity, frame.options, x, reference,
                                                     disturbance, frame.ws, &horizon));
    return library_call_end(&frame, done ? PyLong_FromSize_t(horizon) : NULL);
}

FUNCTION(steady_state) {
    ss_system *system = NULL;
    PyObject *arrays[2];
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&OO", to_system, &system, &arrays[0], &arrays[1]))
        return NULL;
    library_call_begin(&frame, NULL);
    const double *outputs = call_doubles(&frame, arrays[0], ss_system_outputs(system));
    double *x = call_write(&frame, arrays[1], ss_system_states(system));
    return library_call_end(
        &frame, none_if(x && RUN(&frame, ss_system_steady_state(system, outputs, frame.ws, x))));
}

FUNCTION(blocked_direction) {
    ss_system *system = NULL;
    PyObject *options = NULL;
    PyObject *out = NULL;
    int found = 0;
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&O!O", to_system, &system, &PyDict_Type, &options, &out))
        return NULL;
    library_call_begin(&frame, options);
    double *direction = call_write(&frame, out, ss_system_outputs(system));
    bool done = direction && RUN(&frame, ss_blocked_direction(system, frame.options, frame.ws,
                                                              &found, direction));
    return library_call_end(&frame, done ? PyBool_FromLong(found) : NULL);
}
