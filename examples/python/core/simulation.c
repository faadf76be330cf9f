/* A controller's run against a true plant. */
#include "core.h"

static const char *const RESULTS[] = {"states",   "set_points", "commands", "inputs", "estimates",
                                      "statuses", "costs",      "cost",     "offset"};

/* The dict has (rows, columns, values) for each name. */
static bool give_conditions(call *frame, ss_simulation *simulation, PyObject *conditions) {
    PyObject *key = NULL;
    PyObject *value = NULL;
    for (Py_ssize_t at = 0; PyDict_Next(conditions, &at, &key, &value);) {
        size_t rows = 0;
        size_t columns = 0;
        const char *name = PyUnicode_AsUTF8(key);
        const double *values = name ? call_table(frame, value, &rows, &columns) : NULL;
        if (!values || !call_check(frame, ss_simulation_set(simulation, name, rows, columns, values,
                                                            frame->ws)))
            return false;
        call_release_last(frame);
    }
    return true;
}

/* Puts each of the simulation's tables into a dictionary, as its number of rows and its bytes. */
static void take_results(const ss_simulation *simulation, PyObject *results) {
    for (size_t i = 0; i < sizeof RESULTS / sizeof *RESULTS && !PyErr_Occurred(); i++) {
        size_t rows = 0;
        size_t columns = 0;
        const double *values = ss_simulation_result(simulation, RESULTS[i], &rows, &columns);
        PyObject *table = values ? Py_BuildValue("ny#", (Py_ssize_t)rows, (const char *)values,
                                                 (Py_ssize_t)(rows * columns * sizeof *values))
                                 : NULL;
        if (table)
            PyDict_SetItemString(results, RESULTS[i], table);
        Py_XDECREF(table);
    }
}

/* `results` gets (rows, bytes) for each table, also before a failure that leaves some raises. */
FUNCTION(run_simulation) {
    ss_controller *controller = NULL;
    ss_system *truth = NULL;
    ss_simulation *simulation = NULL;
    PyObject *plant = NULL;
    PyObject *dicts[3];
    size_t steps = 0;
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&OO&O!O!O!", to_controller, &controller, &plant, to_size,
                          &steps, &PyDict_Type, &dicts[0], &PyDict_Type, &dicts[1], &PyDict_Type,
                          &dicts[2]) ||
        (plant != Py_None && !to_system(plant, (void **)&truth)))
        return NULL;
    bool done = library_call_begin(&frame, dicts[1]) &&
                call_check(&frame, ss_simulation_create(truth, steps, frame.ws, &simulation)) &&
                give_conditions(&frame, simulation, dicts[0]);
    if (done) {
        ss_status status =
            RELEASED(&frame, ss_simulation_run(simulation, controller, frame.options, frame.ws));
        take_results(simulation, dicts[2]);
        done = call_check(&frame, status);
    }
    ss_simulation_destroy(simulation);
    return library_call_end(&frame, none_if(done));
}
