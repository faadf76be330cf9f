/* The module, and the capsules that own the library's handles. */
#include "core.h"

static const char *const KINDS[] = {"system",  "schedule", "steering",  "feedback",
                                    "tracker", "planner",  "controller"};

/* Destroys a handle, by the name of its capsule. */
static void destroy(const char *kind, void *handle) {
    if (kind == KINDS[SYSTEM])
        ss_system_destroy(handle);
    else if (kind == KINDS[SCHEDULE])
        ss_schedule_destroy(handle);
    else if (kind == KINDS[STEERING])
        ss_steering_destroy(handle);
    else if (kind == KINDS[FEEDBACK])
        ss_feedback_destroy(handle);
    else if (kind == KINDS[TRACKER])
        ss_tracker_destroy(handle);
    else if (kind == KINDS[CONTROLLER])
        ss_controller_destroy(handle);
    else
        ss_planner_destroy(handle);
}

static void release(PyObject *capsule) {
    const char *kind = PyCapsule_GetName(capsule);
    destroy(kind, PyCapsule_GetPointer(capsule, kind));
}

PyObject *handle_wrap(bool made, handle_kind kind, void *handle) {
    PyObject *capsule = made ? PyCapsule_New(handle, KINDS[kind], release) : NULL;
    if (!capsule)
        destroy(KINDS[kind], handle);
    return capsule;
}

PyObject *handle_borrow(handle_kind kind, void *handle) {
    return PyCapsule_New(handle, KINDS[kind], NULL);
}

void *handle_of(PyObject *capsule, handle_kind kind) {
    return PyCapsule_IsValid(capsule, KINDS[kind]) ? PyCapsule_GetPointer(capsule, KINDS[kind])
                                                   : NULL;
}

#define CONVERTER(name, kind)                                                                      \
    int name(PyObject *object, void **out) {                                                       \
        *out = PyCapsule_GetPointer(object, KINDS[kind]);                                          \
        return *out != NULL;                                                                       \
    }

CONVERTER(to_system, SYSTEM)
CONVERTER(to_schedule, SCHEDULE)
CONVERTER(to_steering, STEERING)
CONVERTER(to_feedback, FEEDBACK)
CONVERTER(to_tracker, TRACKER)
CONVERTER(to_planner, PLANNER)
CONVERTER(to_controller, CONTROLLER)

int to_size(PyObject *object, size_t *out) {
    *out = PyLong_AsSize_t(object);
    return !PyErr_Occurred();
}

PyMODINIT_FUNC PyInit__core(void); /* NOLINT(bugprone-reserved-identifier,cert-dcl*) */

#define ENTRY(name) {#name, core_##name, METH_VARARGS, NULL},

PyMODINIT_FUNC PyInit__core(void) {
    static PyMethodDef functions[] = {FUNCTIONS(ENTRY){0}};
    static PyModuleDef definition = {PyModuleDef_HEAD_INIT, "sparsched._core",
                                     .m_methods = functions};
    PyObject *module = PyModule_Create(&definition);
    if (module && PyModule_AddStringConstant(module, "version", ss_version()) < 0)
        Py_CLEAR(module);
    return module;
}
