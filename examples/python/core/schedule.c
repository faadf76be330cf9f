/* Makes and evaluates schedules, and turns them into Python's values. */
#include "core.h"

/* Steals the item, and empties the list's owner if there is none. */
static void put(PyObject **list, size_t place, PyObject *item) {
    if (*list && item) {
        PyList_SET_ITEM(*list, (Py_ssize_t)place, item);
        return;
    }
    Py_XDECREF(item);
    Py_CLEAR(*list);
}

/* A list for each step, of its actuators or of their weights. */
static PyObject *list_steps(const ss_schedule *schedule, bool weights) {
    PyObject *steps = PyList_New((Py_ssize_t)ss_schedule_horizon(schedule));
    for (size_t step = 0; steps && step < ss_schedule_horizon(schedule); step++) {
        size_t count = 0;
        const size_t *actuators = ss_schedule_step(schedule, step, &count);
        const double *values = ss_schedule_weights(schedule, step, NULL);
        PyObject *list = PyList_New((Py_ssize_t)count);
        for (size_t i = 0; list && i < count; i++)
            put(&list, i,
                weights ? PyFloat_FromDouble(values[i]) : PyLong_FromSize_t(actuators[i]));
        put(&steps, step, list);
    }
    return steps;
}

/* A call that an exception stopped still gives its schedule, and the exception with it. */
PyObject *schedule_describe(call *frame, ss_status status, size_t sparsity, ss_schedule *schedule) {
    PyObject *raised[3];
    if (status != SS_OK) {
        call_check(frame, status);
        return NULL;
    }
    PyErr_Fetch(&raised[0], &raised[1], &raised[2]);
    PyErr_NormalizeException(&raised[0], &raised[1], &raised[2]);
    if (raised[2])
        PyException_SetTraceback(raised[1], raised[2]);
    PyObject *figures =
        Py_BuildValue("NNdddddnNNN", list_steps(schedule, false), list_steps(schedule, true),
                      ss_schedule_energy(schedule), ss_schedule_energy_error(schedule),
                      ss_schedule_objective(schedule), ss_schedule_lower_bound(schedule),
                      ss_schedule_gap(schedule), (Py_ssize_t)ss_schedule_rank(schedule),
                      PyBool_FromLong(ss_schedule_is_optimal(schedule)),
                      PyBool_FromLong(ss_schedule_was_repaired(schedule)),
                      PyBool_FromLong(ss_schedule_stop_reason(schedule) != SS_OK));
    PyObject *result =
        Py_BuildValue("NNnnO", handle_wrap(true, SCHEDULE, schedule), figures, (Py_ssize_t)sparsity,
                      (Py_ssize_t)ss_workspace_peak(frame->ws), raised[1] ? raised[1] : Py_None);
    for (size_t i = 0; i < 3; i++)
        Py_XDECREF(raised[i]);
    return result;
}

/* A method below 0 is round robin. `sparsest` asks for the least sparsity that works. */
static ss_status make(call *frame, const ss_system *system, int method, bool sparsest,
                      size_t *sparsity, ss_schedule **out) {
    if (method < 0)
        return ss_schedule_round_robin(system, *sparsity, frame->options, frame->ws, out);
    if (sparsest)
        return ss_schedule_at_least_sparsity(system, (ss_method)method, frame->options, frame->ws,
                                             sparsity, out);
    return ss_schedule_by_method(system, (ss_method)method, *sparsity, frame->options, frame->ws,
                                 out);
}

FUNCTION(schedule) {
    int sparsest = 0;
    ss_system *system = NULL;
    ss_schedule *schedule = NULL;
    int method = 0;
    size_t sparsity = 0;
    PyObject *options = NULL;
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&ipO&O!", to_system, &system, &method, &sparsest, to_size,
                          &sparsity, &PyDict_Type, &options))
        return NULL;
    if (!library_call_begin(&frame, options))
        return library_call_end(&frame, NULL);
    ss_status status =
        RELEASED(&frame, make(&frame, system, method, sparsest, &sparsity, &schedule));
    sparsity = sparsity < choices_of(system) ? sparsity : choices_of(system);
    return library_call_end(&frame, schedule_describe(&frame, status, sparsity, schedule));
}

FUNCTION(evaluate) {
    ss_system *system = NULL;
    ss_schedule *schedule = NULL;
    size_t horizon = 0;
    size_t total = 0;
    size_t busiest = 0;
    PyObject *arrays[3];
    PyObject *options = NULL;
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&O&OOOO!", to_system, &system, to_size, &horizon, &arrays[0],
                          &arrays[1], &arrays[2], &PyDict_Type, &options))
        return NULL;
    library_call_begin(&frame, options);
    const size_t *counts = call_sizes(&frame, arrays[0], horizon);
    for (size_t step = 0; counts && step < horizon; step++) {
        total += counts[step];
        busiest = counts[step] > busiest ? counts[step] : busiest;
    }
    const size_t *actuators = call_sizes(&frame, arrays[1], total);
    const double *weights = call_doubles(&frame, arrays[2], total);
    if (PyErr_Occurred())
        return library_call_end(&frame, NULL);
    ss_status status =
        RELEASED(&frame, ss_schedule_create(system, horizon, counts, actuators, weights,
                                            frame.options, frame.ws, &schedule));
    return library_call_end(&frame, schedule_describe(&frame, status, busiest, schedule));
}

FUNCTION(broken_rules) {
    ss_system *system = NULL;
    ss_schedule *schedule = NULL;
    size_t sparsity = 0;
    PyObject *options = NULL;
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&O&O&O!", to_system, &system, to_schedule, &schedule,
                          to_size, &sparsity, &PyDict_Type, &options))
        return NULL;
    if (!library_call_begin(&frame, options))
        return library_call_end(&frame, NULL);
    ss_status status = ss_schedule_check_rules(schedule, system, sparsity, frame.options, frame.ws);
    bool checked = status == SS_ERROR_RULE_BROKEN || call_check(&frame, status);
    return library_call_end(&frame,
                            checked ? PyUnicode_FromString(ss_workspace_message(frame.ws)) : NULL);
}

FUNCTION(gramian) {
    ss_system *system = NULL;
    ss_schedule *schedule = NULL;
    PyObject *out = NULL;
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&O&O", to_system, &system, to_schedule, &schedule, &out))
        return NULL;
    library_call_begin(&frame, NULL);
    double *w = call_write(&frame, out, ss_system_outputs(system) * ss_system_outputs(system));
    return library_call_end(
        &frame, none_if(w && RUN(&frame, ss_schedule_gramian(schedule, system, frame.ws, w))));
}
