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

/* The changes that were tried after a refusal and worked, as a dict. */
static PyObject *remedies_of(const ss_workspace *ws) {
    PyObject *remedies = PyDict_New();
    const char *name = NULL;
    double value = 0;
    for (size_t i = 0; remedies && (name = ss_workspace_remedy(ws, i, &value)); i++) {
        PyObject *number = PyFloat_FromDouble(value);
        if (!number || PyDict_SetItemString(remedies, name, number) < 0)
            Py_CLEAR(remedies);
        Py_XDECREF(number);
    }
    return remedies;
}

/* Whether the call went well. If not, it raises the package's exception for the status. */
static bool succeeded(const call *frame, ss_status status, const char *message) {
    if (status == SS_OK || PyErr_Occurred())
        return !PyErr_Occurred();
    PyObject *errors = PyImport_ImportModule("sparsched._errors");
    if (errors)
        Py_XDECREF(PyObject_CallMethod(errors, "fail", "isN", (int)status,
                                       *message ? message : ss_status_string(status),
                                       remedies_of(frame->ws)));
    Py_XDECREF(errors);
    return false;
}

bool call_check(call *frame, ss_status status) {
    if (!succeeded(frame, status, ss_workspace_message(frame->ws)))
        return false;
    const char *warning = ss_workspace_warning(frame->ws);
    return !*warning || PyErr_WarnEx(PyExc_UserWarning, warning, 3) == 0;
}

/* Borrows an array's memory until the call ends. NULL, with an exception, unless it has `count`
 * entries. */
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

unsigned char *call_write_bytes(call *frame, PyObject *array, size_t count) {
    return hold(frame, array, count, 1, PyBUF_WRITABLE);
}

const double *call_table(call *frame, PyObject *table, size_t *rows, size_t *columns) {
    PyObject *array = NULL;
    if (!PyArg_ParseTuple(table, "O&O&O", to_size, rows, to_size, columns, &array))
        return NULL;
    return call_doubles(frame, array, *rows * *columns);
}

void call_release_last(call *frame) {
    PyBuffer_Release(&frame->buffers[--frame->buffer_count]);
}

const char **call_texts(call *frame, PyObject *tuple, size_t count) {
    if (PyErr_Occurred())
        return NULL;
    frame->texts = PyMem_Calloc(count + 1, sizeof *frame->texts);
    if (!frame->texts)
        PyErr_NoMemory();
    for (size_t i = 0; frame->texts && i < count; i++) {
        PyObject *text = PyTuple_GetItem(tuple, (Py_ssize_t)i);
        if (!text || !(frame->texts[i] = PyUnicode_AsUTF8(text)))
            return NULL;
    }
    return frame->texts;
}

static double now(void) {
    struct timespec time = {0};
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

/* An exception stops the call, and waits in the thread's state until that returns. */
static int report(void *data, double fraction, double objective, double bound) {
    call *frame = data;
    bool last = fraction == 1 && frame->progress;
    if (!frame->thread || (now() < frame->next_report && !last))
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

/* An array is (rows, columns, values). A value of the wrong type leaves an exception, which the
 * caller finds. */
static ss_status set(call *frame, const char *name, PyObject *value) {
    if (IS("progress")) {
        frame->progress = value;
        frame->next_report = 0;
        return SS_OK;
    }
    if (IS("memory_limit"))
        return ss_workspace_set_limit(frame->ws, PyLong_AsSize_t(value));
    if (IS("seed")) /* which has more bits than a double */
        return ss_options_set_seed(frame->options, PyLong_AsUnsignedLongLong(value));
    if (!PyTuple_Check(value))
        return ss_options_set(frame->options, name, 1, 1, &(double){PyFloat_AsDouble(value)});
    size_t rows = 0;
    size_t columns = 0;
    const double *values = call_table(frame, value, &rows, &columns);
    if (!values)
        return SS_OK;
    ss_status status = ss_options_set(frame->options, name, rows, columns, values);
    call_release_last(frame);
    return status;
}

FUNCTION(option) {
    size_t place = 0;
    if (!PyArg_ParseTuple(arguments, "O&", to_size, &place))
        return NULL;
    const ss_option *option = ss_option_at(place);
    PyObject *words = option ? PyList_New(0) : NULL;
    if (!option)
        Py_RETURN_NONE;
    for (size_t i = 0; words && option->words && option->words[i]; i++) {
        PyObject *word = PyUnicode_FromString(option->words[i]);
        if (!word || PyList_Append(words, word) < 0)
            Py_CLEAR(words);
        Py_XDECREF(word);
    }
    return Py_BuildValue("ssiiiNINNd", option->name, option->summary, (int)option->type,
                         (int)option->rows, (int)option->columns, words, option->applies,
                         PyBool_FromLong(option->saved), PyBool_FromLong(option->rule),
                         option->neutral);
}

bool library_call_begin(call *frame, PyObject *options) {
    PyObject *key = NULL;
    PyObject *value = NULL;
    *frame = (call){.next_report = now() + REPORT_EVERY};
    if (!call_check(frame, ss_workspace_create_with_allocator(allocate, release, NULL, &frame->ws)))
        return false;
    ss_workspace_set_progress(frame->ws, report, frame);
    if (!options)
        return true;
    if (!call_check(frame, ss_options_create_with_workspace(frame->ws, &frame->options)))
        return false;
    for (Py_ssize_t at = 0; PyDict_Next(options, &at, &key, &value);) {
        const char *name = PyUnicode_AsUTF8(key);
        if (!name || !succeeded(frame, set(frame, name, value), ss_options_message(frame->options)))
            return false;
    }
    return call_check(frame, ss_options_set_progress(frame->options, report, frame));
}

bool call_begin_lasting(call *frame, PyObject *options) {
    return library_call_begin(frame, options) &&
           call_check(frame, ss_options_set_progress(frame->options, NULL, NULL));
}

PyObject *library_call_end(call *frame, PyObject *result) {
    while (frame->buffer_count > 0)
        call_release_last(frame);
    PyMem_Free(frame->texts);
    ss_options_destroy(frame->options);
    ss_workspace_destroy(frame->ws);
    return result;
}
