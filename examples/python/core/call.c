/* The frame of a call: its workspace, options, buffers and progress, and its failure. */
#include "core.h"

#include <string.h>
#include <time.h>

/* Seconds between two looks at Python, for Ctrl-C and the callback. */
static const double REPORT_EVERY = 0.05;

/* Python's own allocator, so that tracemalloc sees the library's memory. */
static void *allocate(void *user, size_t bytes) {
    (void)user;
    return PyMem_RawMalloc(bytes);
}

static void release(void *user, void *memory, size_t bytes) {
    (void)user;
    (void)bytes;
    PyMem_RawFree(memory);
}

static bool succeeded(ss_status status, const char *message) {
    if (status == SS_OK || PyErr_Occurred())
        return !PyErr_Occurred();
    PyObject *errors = PyImport_ImportModule("sparsched._errors");
    if (errors)
        Py_XDECREF(PyObject_CallMethod(errors, "fail", "is", (int)status,
                                       *message ? message : ss_status_string(status)));
    Py_XDECREF(errors);
    return false;
}

bool call_check(call *frame, ss_status status) {
    return succeeded(status, ss_workspace_message(frame->ws));
}

static void *hold(call *frame, PyObject *array, size_t count, size_t size, int flags) {
    Py_buffer *buffer = &frame->buffers[frame->buffer_count];
    if (PyErr_Occurred() || PyObject_GetBuffer(array, buffer, flags) < 0)
        return NULL;
    frame->buffer_count++;
    if ((size_t)buffer->len / size == count)
        return buffer->buf;
    PyErr_Format(PyExc_ValueError, "an array does not have the %zu values that it needs", count);
    return NULL;
}

const void *call_read(call *frame, PyObject *array, size_t count, size_t size) {
    return hold(frame, array, count, size, PyBUF_SIMPLE);
}

double *call_write(call *frame, PyObject *array, size_t count) {
    return hold(frame, array, count, sizeof(double), PyBUF_WRITABLE);
}

static double now(void) {
    struct timespec time = {0};
    clock_gettime(CLOCK_MONOTONIC_COARSE, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

/* An exception stops the call, and waits in the thread's state until that returns. */
static int report(void *data, double fraction, double objective, double bound) {
    call *frame = data;
    bool last = fraction == 1 && frame->progress;
    if (now() < frame->next_report && !last)
        return 0;
    PyEval_RestoreThread(frame->thread);
    int stop = PyErr_CheckSignals();
    if (stop == 0 && frame->progress) {
        PyObject *answer =
            PyObject_CallFunction(frame->progress, "ddd", fraction, objective, bound);
        stop = answer != Py_False;
        Py_XDECREF(answer);
    }
    frame->progress = last ? NULL : frame->progress;
    frame->thread = PyEval_SaveThread();
    frame->next_report = now() + REPORT_EVERY;
    return stop;
}

#define IS(word) (strcmp(name, word) == 0)

/* The value is (rows, columns, array). */
static ss_status set_array(call *frame, const char *name, PyObject *value) {
    ss_options *options = frame->options;
    size_t rows = 0;
    size_t columns = 0;
    size_t states = 0;
    PyObject *array = NULL;
    PyObject *starts = NULL;
    if (!PyArg_ParseTuple(value, "O&O&O|O&O", to_size, &rows, to_size, &columns, &array, to_size,
                          &states, &starts))
        return SS_OK;
    const void *data = call_read(frame, array, rows * columns,
                                 IS("mask")      ? 1
                                 : IS("budgets") ? sizeof(size_t)
                                                 : sizeof(double));
    if (IS("transitions")) {
        const double *from = starts ? call_doubles(frame, starts, rows * states) : NULL;
        return from ? ss_options_set_transitions(options, rows, states, columns, from, data)
                    : SS_OK;
    }
    return IS("mask")           ? ss_options_set_mask(options, rows, columns, data)
           : IS("budgets")      ? ss_options_set_budgets(options, rows, data)
           : IS("costs")        ? ss_options_set_costs(options, rows, data)
           : IS("tolerances")   ? ss_options_set_tolerances(options, rows, data)
           : IS("prior")        ? ss_options_set_prior(options, rows, data)
           : IS("state_weight") ? ss_options_set_state_weight(options, rows, data)
                                : ss_options_set_process_noise(options, rows, data);
}

/* A value of the wrong type leaves an exception, which the caller finds. */
static ss_status set(call *frame, const char *name, PyObject *value) {
    ss_options *options = frame->options;
    void *start = NULL;
    double epsilon = 0;
    double divisor = 0;
    if (IS("progress")) {
        frame->progress = value;
        frame->next_report = 0;
        return SS_OK;
    }
    if (IS("start"))
        return to_schedule(value, &start) ? ss_options_set_start(options, start) : SS_OK;
    if (IS("epsilon"))
        return PyArg_ParseTuple(value, "dd", &epsilon, &divisor)
                   ? ss_options_set_epsilon(options, epsilon, divisor)
                   : SS_OK;
    return IS("horizon")           ? ss_options_set_horizon(options, PyLong_AsSize_t(value))
           : IS("metric")          ? ss_options_set_metric(options, (ss_metric)PyLong_AsLong(value))
           : IS("max_activations") ? ss_options_set_max_activations(options, PyLong_AsSize_t(value))
           : IS("threads")         ? ss_options_set_threads(options, PyLong_AsSize_t(value))
           : IS("seed")            ? ss_options_set_seed(options, PyLong_AsUnsignedLongLong(value))
           : IS("effort")          ? ss_options_set_effort(options, PyFloat_AsDouble(value))
           : IS("gap")             ? ss_options_set_gap(options, PyFloat_AsDouble(value))
           : IS("time_limit")      ? ss_options_set_time_limit(options, PyFloat_AsDouble(value))
           : IS("fixed_support")   ? ss_options_set_fixed_support(options, value == Py_True)
           : IS("weighted")        ? ss_options_set_weighted(options, value == Py_True)
           : IS("memory_limit")    ? ss_workspace_set_limit(frame->ws, PyLong_AsSize_t(value))
                                   : set_array(frame, name, value);
}

bool call_begin(call *frame, PyObject *options) {
    PyObject *key = NULL;
    PyObject *value = NULL;
    *frame = (call){.next_report = now() + REPORT_EVERY};
    if (!call_check(frame, ss_workspace_create_with_allocator(allocate, release, NULL, &frame->ws)))
        return false;
    if (!options)
        return true;
    if (!call_check(frame, ss_options_create_with_workspace(frame->ws, &frame->options)))
        return false;
    for (Py_ssize_t at = 0; PyDict_Next(options, &at, &key, &value);) {
        const char *name = PyUnicode_AsUTF8(key);
        if (!name || !succeeded(set(frame, name, value), ss_options_message(frame->options)))
            return false;
    }
    return call_check(frame, ss_options_set_progress(frame->options, report, frame));
}

PyObject *call_end(call *frame, PyObject *result) {
    while (frame->buffer_count > 0)
        PyBuffer_Release(&frame->buffers[--frame->buffer_count]);
    ss_options_destroy(frame->options);
    ss_workspace_destroy(frame->ws);
    return result;
}
