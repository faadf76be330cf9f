/* What the library reads from text and tables: times, series and constraints. */
#include "core.h"

/* It gives the kind of the times, their offset from UTC, and any doubt about them. */
FUNCTION(series_times) {
    PyObject *texts = NULL;
    PyObject *out = NULL;
    unsigned how = 0;
    ss_time_kind kind = SS_TIME_DATE;
    double offset = 0;
    call frame;
    if (!PyArg_ParseTuple(arguments, "O!IO", &PyTuple_Type, &texts, &how, &out))
        return NULL;
    size_t count = (size_t)PyTuple_Size(texts);
    library_call_begin(&frame, NULL);
    const char **labels = call_texts(&frame, texts, count);
    double *seconds = call_write(&frame, out, count);
    if (!seconds)
        return library_call_end(&frame, NULL);
    ss_status status =
        RELEASED(&frame, ss_series_times(count, labels, how, frame.ws, seconds, &kind, &offset));
    bool done = status == SS_OK || call_check(&frame, status);
    return library_call_end(
        &frame,
        done ? Py_BuildValue("ids", (int)kind, offset, ss_workspace_warning(frame.ws)) : NULL);
}

/* The times are in steps. */
FUNCTION(resample) {
    size_t sizes[3];
    PyObject *arrays[3];
    double start = 0;
    unsigned how = 0;
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&O&OOdIO&O", to_size, &sizes[0], to_size, &sizes[1],
                          &arrays[0], &arrays[1], &start, &how, to_size, &sizes[2], &arrays[2]))
        return NULL;
    library_call_begin(&frame, NULL);
    const double *times = call_doubles(&frame, arrays[0], sizes[0]);
    const double *values = call_doubles(&frame, arrays[1], sizes[0] * sizes[1]);
    double *out = call_write(&frame, arrays[2], sizes[2] * sizes[1]);
    return library_call_end(
        &frame,
        none_if(out && RUN(&frame, ss_series_resample(sizes[0], sizes[1], times, values, start, 1,
                                                      how, sizes[2], frame.ws, out))));
}

FUNCTION(constraint) {
    ss_system *system = NULL;
    PyObject *names = NULL;
    PyObject *out = NULL;
    const char *text = NULL;
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&O!sO", to_system, &system, &PyTuple_Type, &names, &text,
                          &out))
        return NULL;
    size_t width = ss_system_states(system) + ss_system_actuators(system);
    library_call_begin(&frame, NULL);
    const char **labels = call_texts(&frame, names, width + ss_system_outputs(system));
    double *row = call_write(&frame, out, width + 3);
    return library_call_end(
        &frame, none_if(row && call_check(&frame, ss_constraint_read(system, labels, text, frame.ws,
                                                                     row))));
}
