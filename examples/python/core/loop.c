/* Whole loops: systems with hardware, the controller, and its export or a planner's. */
#include "core.h"

FUNCTION(with_hold) {
    ss_system *bare = NULL;
    ss_system *held = NULL;
    PyObject *array = NULL;
    size_t delay = 0;
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&OO&", to_system, &bare, &array, to_size, &delay))
        return NULL;
    call_begin(&frame, NULL);
    const unsigned char *holds = call_read(&frame, array, ss_system_actuators(bare), 1);
    bool made =
        holds && RUN(&frame, ss_system_create_with_hold(bare, holds, delay, frame.ws, &held));
    return call_end(&frame, handle_wrap(made, SYSTEM, held));
}

FUNCTION(with_sensors) {
    ss_system *bare = NULL;
    ss_system *bus = NULL;
    PyObject *arrays[2];
    size_t q = 0;
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&O&OO", to_system, &bare, to_size, &q, &arrays[0],
                          &arrays[1]))
        return NULL;
    call_begin(&frame, NULL);
    const double *c = call_doubles(&frame, arrays[0], q * ss_system_states(bare));
    const double *noise = call_doubles(&frame, arrays[1], q * q);
    bool made = noise && RUN(&frame, ss_system_create_with_sensors_from_arrays(
                                         bare, q, c, SS_ROW_MAJOR, noise, frame.ws, &bus));
    return call_end(&frame, handle_wrap(made, SYSTEM, bus));
}

FUNCTION(filter_error) {
    ss_system *system = NULL;
    ss_schedule *schedule = NULL;
    PyObject *array = NULL;
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&O&O", to_system, &system, to_schedule, &schedule, &array))
        return NULL;
    size_t count = ss_schedule_horizon(schedule) * ss_system_states(system);
    call_begin(&frame, NULL);
    double *both = call_write(&frame, array, 2 * count);
    return call_end(&frame,
                    none_if(both && RUN(&frame, ss_schedule_filter_error(schedule, system, frame.ws,
                                                                         both, both + count))));
}

FUNCTION(controller) {
    ss_system *system = NULL;
    ss_schedule *schedule = NULL;
    ss_controller *controller = NULL;
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&O&", to_system, &system, to_schedule, &schedule))
        return NULL;
    bool made = call_begin(&frame, NULL) &&
                RUN(&frame, ss_controller_create(system, schedule, frame.ws, &controller));
    double cost = ss_controller_cost(controller);
    Py_ssize_t width = (Py_ssize_t)ss_controller_gain_width(controller);
    return call_end(&frame,
                    Py_BuildValue("Ndn", handle_wrap(made, CONTROLLER, controller), cost, width));
}

/* A step is short and keeps the GIL, which also keeps its handle to one thread at a time. */
FUNCTION(controller_step) {
    ss_system *system = NULL;
    ss_controller *controller = NULL;
    PyObject *arrays[5];
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&O&OOOOO", to_system, &system, to_controller, &controller,
                          &arrays[0], &arrays[1], &arrays[2], &arrays[3], &arrays[4]))
        return NULL;
    size_t n = ss_system_states(system);
    call_begin(&frame, NULL);
    const double *measured =
        call_doubles(&frame, arrays[0], ss_system_sensors(system) ? ss_system_sensors(system) : n);
    const double *reference = doubles_or_none(&frame, arrays[1], n);
    const double *disturbance = doubles_or_none(&frame, arrays[2], n);
    double *u = call_write(&frame, arrays[3], ss_system_actuators(system));
    double *estimate = call_write(&frame, arrays[4], n);
    bool done = estimate &&
                call_check(&frame, ss_controller_step(controller, measured, reference, disturbance,
                                                      frame.ws, u)) &&
                call_check(&frame, ss_controller_estimate(controller, frame.ws, estimate));
    return call_end(&frame, none_if(done));
}

FUNCTION(controller_reset) {
    ss_system *system = NULL;
    ss_controller *controller = NULL;
    PyObject *array = NULL;
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&O&O", to_system, &system, to_controller, &controller,
                          &array))
        return NULL;
    call_begin(&frame, NULL);
    const double *x = call_doubles(&frame, array, ss_system_states(system));
    return call_end(&frame,
                    none_if(x && call_check(&frame, ss_controller_reset(controller, x, frame.ws))));
}

FUNCTION(controller_gains) {
    ss_system *system = NULL;
    ss_controller *controller = NULL;
    PyObject *arrays[2];
    size_t step = 0;
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&O&O&OO", to_system, &system, to_controller, &controller,
                          to_size, &step, &arrays[0], &arrays[1]))
        return NULL;
    call_begin(&frame, NULL);
    double *commands = call_write(
        &frame, arrays[0], ss_system_actuators(system) * ss_controller_gain_width(controller));
    double *readings =
        call_write(&frame, arrays[1], ss_system_sensors(system) * ss_system_states(system));
    return call_end(&frame,
                    none_if(!PyErr_Occurred() &&
                            call_check(&frame, ss_controller_gains(controller, step, frame.ws,
                                                                   commands, readings))));
}

static int append_text(void *files, ss_export_file file, const char *text, size_t length) {
    PyBytes_ConcatAndDel((PyObject **)files + file,
                         PyBytes_FromStringAndSize(text, (Py_ssize_t)length));
    return ((PyObject **)files)[file] == NULL;
}

/* The handle is a controller's or a planner's, and `names` is a tuple with one for each state and
 * choice. */
FUNCTION(export) {
    ss_system *system = NULL;
    PyObject *capsule = NULL;
    PyObject *names = NULL;
    const char *name = NULL;
    const char *origin = NULL;
    int single = 0;
    double cost = Py_NAN;
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&OspO!s", to_system, &system, &capsule, &name, &single,
                          &PyTuple_Type, &names, &origin))
        return NULL;
    size_t count = ss_system_states(system) + choices_of(system);
    const char **labels = PyMem_Calloc(count, sizeof *labels);
    PyObject *files[] = {PyBytes_FromString(""), PyBytes_FromString("")};
    bool plans = PyCapsule_IsValid(capsule, "planner");
    void *handle = NULL;
    bool ready = call_begin(&frame, NULL) && (labels || PyErr_NoMemory()) &&
                 (plans ? to_planner : to_controller)(capsule, &handle);
    for (size_t i = 0; ready && labels && i < count; i++) {
        PyObject *label = PyTuple_GetItem(names, (Py_ssize_t)i);
        ready = label && (labels[i] = PyUnicode_AsUTF8(label));
    }

    bool done =
        ready &&
        call_check(&frame, plans ? ss_planner_export(handle, name, single, labels, origin,
                                                     append_text, files, frame.ws)
                                 : ss_controller_export(handle, name, single, labels, origin,
                                                        append_text, files, frame.ws, &cost));
    PyObject *result =
        done ? Py_BuildValue("OOd", files[SS_EXPORT_HEADER], files[SS_EXPORT_SOURCE], cost) : NULL;
    Py_XDECREF(files[0]);
    Py_XDECREF(files[1]);
    PyMem_Free(labels);
    return call_end(&frame, result);
}
