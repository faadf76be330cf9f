/* Ensembles, sweeps and the importance of each actuator. */
#include "core.h"

/* `members` is a tuple of systems. Either aggregate may be -1, for no ensemble or no failures. */
FUNCTION(ensemble) {
    PyObject *given = NULL;
    int aggregate = 0;
    int failures = 0;
    ss_system *plants = NULL;
    ss_system *failing = NULL;
    call frame;
    if (!PyArg_ParseTuple(arguments, "O!ii", &PyTuple_Type, &given, &aggregate, &failures))
        return NULL;
    size_t count = (size_t)PyTuple_GET_SIZE(given);
    const ss_system **members = PyMem_Calloc(count + 1, sizeof(void *));
    bool made = library_call_begin(&frame, NULL) && (members || PyErr_NoMemory());
    for (size_t i = 0; made && members && i < count; i++) {
        void *member = NULL;
        made = to_system(PyTuple_GET_ITEM(given, (Py_ssize_t)i), &member);
        members[i] = member;
    }
    if (made && aggregate >= 0)
        made = RUN(&frame, ss_system_create_ensemble(count, members, (ss_aggregate)aggregate,
                                                     frame.ws, &plants));
    if (made && members && failures >= 0) {
        made =
            RUN(&frame, ss_system_create_with_failures(plants ? plants : members[0],
                                                       (ss_aggregate)failures, frame.ws, &failing));
        ss_system_destroy(plants);
        plants = failing;
    }
    PyMem_Free(members);
    return library_call_end(&frame, handle_wrap(made, SYSTEM, plants));
}

FUNCTION(members) {
    ss_schedule *schedule = NULL;
    size_t count = 0;
    if (!PyArg_ParseTuple(arguments, "O&", to_schedule, &schedule))
        return NULL;
    const double *objectives = ss_schedule_members(schedule, &count);
    return PyBytes_FromStringAndSize((const char *)objectives,
                                     (Py_ssize_t)(count * sizeof(double)));
}

/* For each point, its schedule or the reason why it has none. It takes over the schedules. */
static PyObject *list_points(call *frame, size_t count, ss_schedule **schedules,
                             const char *reasons) {
    PyObject *points = PyErr_Occurred() ? NULL : PyList_New(0);
    for (size_t i = 0; i < count; i++) {
        if (!points) {
            ss_schedule_destroy(schedules[i]);
            continue;
        }
        PyObject *point = schedules[i] ? schedule_describe(frame, SS_OK, 0, schedules[i])
                                       : PyUnicode_FromString(reasons + i * SS_REASON_SIZE);
        if (!point || PyList_Append(points, point) < 0)
            Py_CLEAR(points);
        Py_XDECREF(point);
    }
    return points;
}

FUNCTION(sweep) {
    ss_system *system = NULL;
    size_t counts[2] = {0};
    PyObject *arrays[2];
    PyObject *options = NULL;
    PyObject *points = NULL;
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&O&OO&OO!", to_system, &system, to_size, &counts[0],
                          &arrays[0], to_size, &counts[1], &arrays[1], &PyDict_Type, &options))
        return NULL;
    library_call_begin(&frame, options);
    const size_t *sparsities = call_sizes(&frame, arrays[0], counts[0]);
    const size_t *horizons = call_sizes(&frame, arrays[1], counts[1]);
    size_t count = horizons ? counts[0] * counts[1] : 0;
    ss_schedule **schedules = PyMem_Calloc(count + 1, sizeof(void *));
    char *reasons = PyMem_Calloc(count + 1, SS_REASON_SIZE);
    if (!schedules || !reasons) {
        PyErr_NoMemory();
    } else if (!PyErr_Occurred()) {
        (void)RUN(&frame, ss_schedule_sweep(system, counts[0], sparsities, counts[1], horizons,
                                            frame.options, frame.ws, schedules, NULL, reasons));
        points = list_points(&frame, count, schedules, reasons);
    }
    PyMem_Free(schedules);
    PyMem_Free(reasons);
    return library_call_end(&frame, points);
}

FUNCTION(importance) {
    ss_system *system = NULL;
    ss_schedule *schedule = NULL;
    size_t sparsity = 0;
    int replan = 0;
    PyObject *options = NULL;
    PyObject *array = NULL;
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&O&O&pO!O", to_system, &system, to_schedule, &schedule,
                          to_size, &sparsity, &replan, &PyDict_Type, &options, &array))
        return NULL;
    library_call_begin(&frame, options);
    double *both = call_write(&frame, array, 2 * choices_of(system));
    bool done =
        both &&
        RUN(&frame, ss_schedule_importance(schedule, system, sparsity, frame.options, frame.ws,
                                           both, replan ? both + choices_of(system) : NULL));
    return library_call_end(&frame, none_if(done));
}
