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
    library_call_begin(&frame, NULL);
    const unsigned char *holds = call_read(&frame, array, ss_system_actuators(bare), 1);
    bool made =
        holds && RUN(&frame, ss_system_create_with_hold(bare, holds, delay, frame.ws, &held));
    return library_call_end(&frame, handle_wrap(made, SYSTEM, held));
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
    library_call_begin(&frame, NULL);
    const double *c = call_doubles(&frame, arrays[0], q * ss_system_states(bare));
    const double *noise = call_doubles(&frame, arrays[1], q * q);
    bool made = noise && RUN(&frame, ss_system_create_with_sensors_from_arrays(
                                         bare, q, c, SS_ROW_MAJOR, noise, frame.ws, &bus));
    return library_call_end(&frame, handle_wrap(made, SYSTEM, bus));
}

FUNCTION(filter_error) {
    ss_system *system = NULL;
    ss_schedule *schedule = NULL;
    PyObject *array = NULL;
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&O&O", to_system, &system, to_schedule, &schedule, &array))
        return NULL;
    size_t count = ss_schedule_horizon(schedule) * ss_system_states(system);
    library_call_begin(&frame, NULL);
    double *both = call_write(&frame, array, 2 * count);
    return library_call_end(
        &frame, none_if(both && RUN(&frame, ss_schedule_filter_error(schedule, system, frame.ws,
                                                                     both, both + count))));
}

FUNCTION(controller) {
    ss_system *system = NULL;
    ss_schedule *schedule = NULL;
    ss_controller *controller = NULL;
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&O&", to_system, &system, to_schedule, &schedule))
        return NULL;
    bool made = library_call_begin(&frame, NULL) &&
                RUN(&frame, ss_controller_create(system, schedule, frame.ws, &controller));
    double cost = ss_controller_cost(controller);
    Py_ssize_t width = (Py_ssize_t)ss_controller_gain_width(controller);
    return library_call_end(
        &frame, Py_BuildValue("Ndn", handle_wrap(made, CONTROLLER, controller), cost, width));
}

/* It gives the controller, a capsule that borrows its planner, and the horizon. */
FUNCTION(predictive) {
    ss_system *system = NULL;
    ss_controller *controller = NULL;
    size_t sparsity = 0;
    PyObject *options = NULL;
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&O&O!", to_system, &system, to_size, &sparsity, &PyDict_Type,
                          &options))
        return NULL;
    bool made = call_begin_lasting(&frame, options) &&
                RUN(&frame, ss_controller_create_predictive(system, sparsity, frame.options,
                                                            frame.ws, &controller));
    ss_planner *planner = ss_controller_planner(controller);
    PyObject *owner = handle_wrap(made, CONTROLLER, controller);
    return library_call_end(&frame,
                            owner ? Py_BuildValue("NNn", owner, handle_borrow(PLANNER, planner),
                                                  (Py_ssize_t)ss_planner_horizon(planner))
                                  : NULL);
}

/* The Python half holds a lock, since this releases the GIL. The inputs and the estimate are
 * written before a bad sample raises. */
FUNCTION(controller_step) {
    ss_system *system = NULL;
    ss_controller *controller = NULL;
    PyObject *arrays[5];
    size_t rows = 0;
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&O&OO&OOOO", to_system, &system, to_controller, &controller,
                          &arrays[0], to_size, &rows, &arrays[1], &arrays[2], &arrays[3],
                          &arrays[4]))
        return NULL;
    size_t n = ss_system_states(system);
    library_call_begin(&frame, NULL);
    const double *measured =
        call_doubles(&frame, arrays[0], ss_system_sensors(system) ? ss_system_sensors(system) : n);
    const double *references = doubles_or_none(&frame, arrays[1], rows * n);
    const double *disturbances = doubles_or_none(&frame, arrays[2], rows * n);
    double *u = call_write(&frame, arrays[3], ss_system_actuators(system));
    double *estimate = call_write(&frame, arrays[4], n);
    if (!estimate)
        return library_call_end(&frame, NULL);
    ss_status status =
        RELEASED(&frame, ss_controller_preview(controller, measured, rows, references, disturbances,
                                               frame.ws, u));
    (void)ss_controller_estimate(controller, NULL, estimate);
    return library_call_end(&frame, none_if(call_check(&frame, status)));
}

/* It gives the controller's order, and the bytes of [A B; C D]. */
FUNCTION(state_space) {
    ss_system *system = NULL;
    ss_controller *controller = NULL;
    size_t step = 0;
    size_t steps = 0;
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&O&O&O&", to_system, &system, to_controller, &controller,
                          to_size, &step, to_size, &steps))
        return NULL;
    size_t n = ss_system_states(system);
    size_t order = ss_controller_order(controller);
    size_t inputs = n + (ss_system_sensors(system) ? ss_system_sensors(system) : n);
    size_t count = (order + steps * ss_system_actuators(system)) * (order + steps * inputs);
    PyObject *blocks =
        library_call_begin(&frame, NULL)
            ? PyByteArray_FromStringAndSize(NULL, (Py_ssize_t)(count * sizeof(double)))
            : NULL;
    double *values = blocks ? call_write(&frame, blocks, count) : NULL;
    bool done = values && call_check(&frame, ss_controller_state_space(controller, step, steps,
                                                                       frame.ws, values));
    PyObject *result =
        library_call_end(&frame, done ? Py_BuildValue("nO", (Py_ssize_t)order, blocks) : NULL);
    Py_XDECREF(blocks);
    return result;
}

FUNCTION(controller_reset) {
    ss_system *system = NULL;
    ss_controller *controller = NULL;
    PyObject *array = NULL;
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&O&O", to_system, &system, to_controller, &controller,
                          &array))
        return NULL;
    library_call_begin(&frame, NULL);
    const double *x = call_doubles(&frame, array, ss_system_states(system));
    return library_call_end(
        &frame, none_if(x && call_check(&frame, ss_controller_reset(controller, x, frame.ws))));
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
    library_call_begin(&frame, NULL);
    double *commands = call_write(
        &frame, arrays[0], ss_system_actuators(system) * ss_controller_gain_width(controller));
    double *readings =
        call_write(&frame, arrays[1], ss_system_sensors(system) * ss_system_states(system));
    return library_call_end(
        &frame, none_if(!PyErr_Occurred() &&
                        call_check(&frame, ss_controller_gains(controller, step, frame.ws, commands,
                                                               readings))));
}

static int append_text(void *files, ss_export_file file, const char *text, size_t length) {
    PyObject *piece = PyBytes_FromStringAndSize(text, (Py_ssize_t)length);
    int failed = !piece || PyList_Append(PyTuple_GET_ITEM((PyObject *)files, file), piece) < 0;
    Py_XDECREF(piece);
    return failed;
}

/* The handle is a controller's or a planner's, and `names` has one for each state, choice and
 * output. It gives a list of pieces for each ss_export_file, and the cost. */
FUNCTION(export) {
    ss_system *system = NULL;
    PyObject *capsule = NULL;
    PyObject *names = NULL;
    const char *name = NULL;
    const char *origin = NULL;
    int single = 0;
    int as_unit = 0;
    double cost = Py_NAN;
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&OsppO!s", to_system, &system, &capsule, &name, &single,
                          &as_unit, &PyTuple_Type, &names, &origin))
        return NULL;
    library_call_begin(&frame, NULL);
    const char **labels = call_texts(
        &frame, names, ss_system_states(system) + choices_of(system) + ss_system_outputs(system));
    PyObject *files = labels ? Py_BuildValue("([][][])") : NULL;
    ss_planner *planner = handle_of(capsule, PLANNER);
    ss_status status = SS_OK;
    if (files && planner)
        status = (as_unit ? ss_planner_export_fmu : ss_planner_export)(
            planner, name, single, labels, origin, append_text, files, frame.ws);
    else if (files)
        status = (as_unit ? ss_controller_export_fmu : ss_controller_export)(
            handle_of(capsule, CONTROLLER), name, single, labels, origin, append_text, files,
            frame.ws, &cost);
    PyObject *result = call_check(&frame, status) ? Py_BuildValue("Od", files, cost) : NULL;
    Py_XDECREF(files);
    return library_call_end(&frame, result);
}
