/* The compiled half of the Python package. The Python half shapes the arrays and allocates the
 * results; this half checks only that each buffer has the length that the library will use. */
#ifndef PYTHON_CORE_H
#define PYTHON_CORE_H

#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include <stdbool.h>

#include <sparsched.h>

enum { MOST_BUFFERS = 16 };

/* One call into the library, and all that it holds. */
typedef struct call {
    ss_workspace *ws;
    ss_options *options;
    Py_buffer buffers[MOST_BUFFERS]; /* the arrays that are borrowed from Python */
    size_t buffer_count;             /* the arrays that are borrowed from Python */
    const char **texts;              /* from call_texts() */
    PyObject *progress;              /* the user's function, if there is one */
    PyThreadState *thread;           /* while the GIL is released */
    double next_report;              /* the time from which that is called again */
} call;

/* `options` is a dict, or NULL. These raise where they return false or NULL. library_call_end()
 * must follow in any case. */
bool library_call_begin(call *frame, PyObject *options);
const void *call_read(call *frame, PyObject *array, size_t count, size_t size);
double *call_write(call *frame, PyObject *array, size_t count);
unsigned char *call_write_bytes(call *frame, PyObject *array, size_t count);

/* As library_call_begin(), for a handle that keeps its options. Those then have no callback, since
 * the frame will be gone. */
bool call_begin_lasting(call *frame, PyObject *options);

/* The values of the tuple (rows, columns, array). */
const double *call_table(call *frame, PyObject *table, size_t *rows, size_t *columns);

/* Lets go of the array that was read last. */
void call_release_last(call *frame);

/* The strings of a tuple, in UTF-8. A call has one such list. */
const char **call_texts(call *frame, PyObject *tuple, size_t count);

/* Raises if the status is a failure, and passes on the library's warnings. False also if a callback
 * has raised. */
bool call_check(call *frame, ss_status status);

/* Returns `result`, which is NULL after a failure. */
PyObject *library_call_end(call *frame, PyObject *result);

static inline ss_status call_resume(call *frame, ss_status status) {
    PyEval_RestoreThread(frame->thread);
    frame->thread = NULL;
    return status;
}

/* Runs a call without the GIL, and gives its status. */
#define RELEASED(frame, work) ((frame)->thread = PyEval_SaveThread(), call_resume((frame), (work)))

/* Whether that went well. */
#define RUN(frame, work) call_check((frame), RELEASED(frame, work))

static inline const double *call_doubles(call *frame, PyObject *array, size_t count) {
    return call_read(frame, array, count, sizeof(double));
}

/* NULL for None. */
static inline const double *doubles_or_none(call *frame, PyObject *array, size_t count) {
    return array == Py_None ? NULL : call_doubles(frame, array, count);
}

static inline size_t choices_of(const ss_system *system) {
    return ss_system_actuators(system) + ss_system_sensors(system);
}

static inline const size_t *call_sizes(call *frame, PyObject *array, size_t count) {
    return call_read(frame, array, count, sizeof(size_t));
}

static inline PyObject *none_if(bool done) {
    return done ? Py_NewRef(Py_None) : NULL;
}

typedef enum handle_kind {
    SYSTEM,
    SCHEDULE,
    STEERING,
    FEEDBACK,
    TRACKER,
    PLANNER,
    CONTROLLER
} handle_kind;

/* A capsule that owns the handle; NULL if `made` is false. */
PyObject *handle_wrap(bool made, handle_kind kind, void *handle);

/* A capsule for a handle that something else owns. */
PyObject *handle_borrow(handle_kind kind, void *handle);

/* The capsule's handle if it is of this kind, and otherwise NULL. It raises nothing. */
void *handle_of(PyObject *capsule, handle_kind kind);

/* Converters for "O&". */
int to_size(PyObject *object, size_t *out);
int to_system(PyObject *object, void **out);
int to_schedule(PyObject *object, void **out);
int to_steering(PyObject *object, void **out);
int to_feedback(PyObject *object, void **out);
int to_tracker(PyObject *object, void **out);
int to_planner(PyObject *object, void **out);
int to_controller(PyObject *object, void **out);

/* What _core.pyi calls _Made. It takes over the schedule. */
PyObject *schedule_describe(call *frame, ss_status status, size_t sparsity, ss_schedule *schedule);

/* NOLINTNEXTLINE(bugprone-macro-parentheses) */
#define FUNCTION(name) PyObject *core_##name(UNUSED PyObject *module, PyObject *arguments)
#define UNUSED __attribute__((unused))

/* _core.pyi has their signatures. */
/* clang-format off */
#define FUNCTIONS(EACH) \
    EACH(option) \
    EACH(dense_system) \
    EACH(sparse_system) \
    EACH(with_outputs) \
    EACH(sizes) \
    EACH(matrices) \
    EACH(output_matrix) \
    EACH(simulate) \
    EACH(unreachable_basis) \
    EACH(ask) \
    EACH(guarantee) \
    EACH(schedule) \
    EACH(evaluate) \
    EACH(broken_rules) \
    EACH(gramian) \
    EACH(steering) \
    EACH(steer) \
    EACH(estimate) \
    EACH(feedback) \
    EACH(feedback_step) \
    EACH(gains) \
    EACH(tracker) \
    EACH(track) \
    EACH(planner) \
    EACH(plan) \
    EACH(last_plan) \
    EACH(forecast) \
    EACH(planner_step) \
    EACH(plan_bound) \
    EACH(move_planner) \
    EACH(horizon_to_reach) \
    EACH(steady_state) \
    EACH(blocked_direction) \
    EACH(with_hold) \
    EACH(with_sensors) \
    EACH(ensemble) \
    EACH(members) \
    EACH(filter_error) \
    EACH(controller) \
    EACH(controller_step) \
    EACH(controller_reset) \
    EACH(controller_gains) \
    EACH(predictive) \
    EACH(state_space) \
    EACH(save) \
    EACH(restore) \
    EACH(applied) \
    EACH(run_simulation) \
    EACH(series_times) \
    EACH(resample) \
    EACH(constraint) \
    EACH(export) \
    EACH(sweep) \
    EACH(importance)
/* clang-format on */

#define DECLARE(name) FUNCTION(name);
FUNCTIONS(DECLARE)

#endif
