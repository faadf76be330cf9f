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
    bool made = call_begin(&frame, options) &&
                RUN(&frame, ss_planner_create(system, sparsity, frame.options, frame.ws, &planner));
    Py_ssize_t horizon = (Py_ssize_t)ss_planner_horizon(planner);
    return call_end(&frame, Py_BuildValue("Nn", handle_wrap(made, PLANNER, planner), horizon));
}

/* What a plan or a loop reads and writes. */
typedef struct plan_arrays {
    const double *x, *reference, *disturbance;
    double *states, *inputs;
    double *figures; /* the cost and the work; NULL if any of the arrays is wrong */
} plan_arrays;

static plan_arrays hold_arrays(call *frame, const ss_system *system, size_t steps,
                               PyObject **arrays) {
    size_t n = ss_system_states(system);
    plan_arrays held;
    held.x = call_doubles(frame, arrays[0], n);
    held.reference = doubles_or_none(frame, arrays[1], steps * n);
    held.disturbance = doubles_or_none(frame, arrays[2], steps * n);
    held.states = call_write(frame, arrays[3], (steps + 1) * n);
    held.inputs = call_write(frame, arrays[4], steps * ss_system_actuators(system));
    held.figures = call_write(frame, arrays[5], 2);
    return held;
}

/* All is written before an end that is out of reach raises. */
FUNCTION(plan) {
    ss_system *system = NULL;
    ss_planner *planner = NULL;
    PyObject *arrays[6];
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&O&OOOOOO", to_system, &system, to_planner, &planner,
                          &arrays[0], &arrays[1], &arrays[2], &arrays[3], &arrays[4], &arrays[5]))
        return NULL;
    call_begin(&frame, NULL);
    plan_arrays held = hold_arrays(&frame, system, ss_planner_horizon(planner), arrays);
    if (!held.figures)
        return call_end(&frame, NULL);
    ss_status status =
        RELEASED(&frame, ss_planner_solve(planner, held.x, held.reference, held.disturbance,
                                          frame.ws, held.inputs, held.figures));
    (void)ss_planner_states(planner, NULL, held.states);
    held.figures[1] = ss_planner_work(planner);
    return call_end(&frame, none_if(call_check(&frame, status)));
}

FUNCTION(run_loop) {
    ss_system *system = NULL;
    ss_planner *planner = NULL;
    size_t steps = 0;
    PyObject *options = NULL;
    PyObject *arrays[6];
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&O&O&O!OOOOOO", to_system, &system, to_planner, &planner,
                          to_size, &steps, &PyDict_Type, &options, &arrays[0], &arrays[1],
                          &arrays[2], &arrays[3], &arrays[4], &arrays[5]))
        return NULL;
    call_begin(&frame, options);
    plan_arrays held = hold_arrays(&frame, system, steps, arrays);
    bool done =
        held.figures && RUN(&frame, ss_planner_simulate(planner, steps, held.x, held.reference,
                                                        held.disturbance, frame.options, frame.ws,
                                                        held.states, held.inputs, held.figures));
    return call_end(&frame, none_if(done));
}

FUNCTION(picks) {
    ss_system *system = NULL;
    ss_planner *planner = NULL;
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&O&", to_system, &system, to_planner, &planner))
        return NULL;
    size_t count = ss_planner_horizon(planner) * ss_system_actuators(system);
    PyObject *on =
        call_begin(&frame, NULL) ? PyBytes_FromStringAndSize(NULL, (Py_ssize_t)count) : NULL;
    if (on && !call_check(&frame, ss_planner_picks(planner, frame.ws,
                                                   (unsigned char *)PyBytes_AsString(on))))
        Py_CLEAR(on);
    return call_end(&frame, on);
}

FUNCTION(plan_bound) {
    ss_planner *planner = NULL;
    double bound = 0;
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&", to_planner, &planner))
        return NULL;
    bool done =
        call_begin(&frame, NULL) && RUN(&frame, ss_planner_bound(planner, frame.ws, &bound));
    return call_end(&frame, done ? PyFloat_FromDouble(bound) : NULL);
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
    call_begin(&frame, options);
    const double *reference = doubles_or_none(&frame, arrays[1], n);
    const double *disturbance = doubles_or_none(&frame, arrays[2], n);
    const double *x = call_doubles(&frame, arrays[0], n);
    bool done = x && RUN(&frame, ss_horizon_to_reach(system, sparsity, frame.options, x, reference,
                                                     disturbance, frame.ws, &horizon));
    return call_end(&frame, done ? PyLong_FromSize_t(horizon) : NULL);
}

FUNCTION(steady_state) {
    ss_system *system = NULL;
    PyObject *arrays[2];
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&OO", to_system, &system, &arrays[0], &arrays[1]))
        return NULL;
    call_begin(&frame, NULL);
    const double *outputs = call_doubles(&frame, arrays[0], ss_system_outputs(system));
    double *x = call_write(&frame, arrays[1], ss_system_states(system));
    return call_end(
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
    call_begin(&frame, options);
    double *direction = call_write(&frame, out, ss_system_outputs(system));
    bool done = direction && RUN(&frame, ss_blocked_direction(system, frame.options, frame.ws,
                                                              &found, direction));
    return call_end(&frame, done ? PyBool_FromLong(found) : NULL);
}
