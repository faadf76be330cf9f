/* Systems, and the questions that can be asked of them. */
#include "core.h"

#include <string.h>

typedef struct matrices {
    size_t n, m, steps;      /* the numbers of states, actuators and steps */
    const double *a, *b, *e; /* the last is the mass matrix, or NULL */
    double period;           /* the sampling period of a continuous plant */
    int sensors;             /* whether `b` is the C of sensors */
} matrices;

/* Calls the constructor that fits these matrices. */
static ss_status create(matrices in, ss_workspace *ws, ss_system **out) {
    const ss_layout layout = SS_ROW_MAJOR;
    if (in.steps)
        return ss_system_create_time_varying_from_arrays(in.steps, in.n, in.m, in.a, in.b, layout,
                                                         ws, out);
    if (in.e)
        return ss_system_create_with_mass_from_arrays(in.n, in.m, in.e, in.a, in.b, layout,
                                                      in.period, ws, out);
    if (in.sensors && in.period != 0)
        return ss_system_create_continuous_sensors_from_arrays(in.n, in.m, in.a, in.b, layout,
                                                               in.period, ws, out);
    if (in.sensors)
        return ss_system_create_sensors_from_arrays(in.n, in.m, in.a, in.b, layout, ws, out);
    if (in.period != 0)
        return ss_system_create_continuous_from_arrays(in.n, in.m, in.a, in.b, layout, in.period,
                                                       ws, out);
    return ss_system_create_from_arrays(in.n, in.m, in.a, in.b, layout, ws, out);
}

FUNCTION(dense_system) {
    matrices in = {0};
    PyObject *options = NULL;
    PyObject *arrays[3];
    ss_system *system = NULL;
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&O&O&OOOdpO!", to_size, &in.n, to_size, &in.m, to_size,
                          &in.steps, &arrays[0], &arrays[1], &arrays[2], &in.period, &in.sensors,
                          &PyDict_Type, &options))
        return NULL;
    size_t pairs = in.steps ? in.steps : 1;
    library_call_begin(&frame, options);
    in.a = call_doubles(&frame, arrays[0], pairs * in.n * in.n);
    in.b = call_doubles(&frame, arrays[1], pairs * in.n * in.m);
    in.e = arrays[2] == Py_None ? NULL : call_doubles(&frame, arrays[2], in.n * in.n);
    bool made = !PyErr_Occurred() && RUN(&frame, create(in, frame.ws, &system));
    return library_call_end(&frame, handle_wrap(made, SYSTEM, system));
}

typedef struct rows {
    const size_t *starts, *columns; /* where each row begins, and the column of each entry */
    const double *values;           /* of the entries */
} rows;

static rows read_rows(call *frame, size_t count, PyObject *const arrays[3]) {
    const size_t *starts = call_sizes(frame, arrays[0], count + 1);
    size_t entries = starts ? starts[count] : 0;
    const size_t *columns = call_sizes(frame, arrays[1], entries);
    return (rows){starts, columns, call_doubles(frame, arrays[2], entries)};
}

FUNCTION(sparse_system) {
    size_t n = 0;
    size_t m = 0;
    PyObject *in[6];
    ss_system *system = NULL;
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&O&(OOO)(OOO)", to_size, &n, to_size, &m, &in[0], &in[1],
                          &in[2], &in[3], &in[4], &in[5]))
        return NULL;
    library_call_begin(&frame, NULL);
    rows a = read_rows(&frame, n, in);
    rows b = read_rows(&frame, n, in + 3);
    bool made = !PyErr_Occurred() &&
                RUN(&frame, ss_system_create_from_csr(n, m, a.starts, a.columns, a.values, b.starts,
                                                      b.columns, b.values, frame.ws, &system));
    return library_call_end(&frame, handle_wrap(made, SYSTEM, system));
}

FUNCTION(with_outputs) {
    ss_system *whole = NULL;
    ss_system *part = NULL;
    size_t p = 0;
    PyObject *in[3];
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&O&(OOO)", to_system, &whole, to_size, &p, &in[0], &in[1],
                          &in[2]))
        return NULL;
    library_call_begin(&frame, NULL);
    rows c = read_rows(&frame, p, in);
    bool made = !PyErr_Occurred() &&
                RUN(&frame, ss_system_create_with_outputs_from_csr(whole, p, c.starts, c.columns,
                                                                   c.values, frame.ws, &part));
    return library_call_end(&frame, handle_wrap(made, SYSTEM, part));
}

FUNCTION(sizes) {
    ss_system *system = NULL;
    if (!PyArg_ParseTuple(arguments, "O&", to_system, &system))
        return NULL;
    return Py_BuildValue("nnn", (Py_ssize_t)ss_system_states(system),
                         (Py_ssize_t)ss_system_actuators(system),
                         (Py_ssize_t)ss_system_outputs(system));
}

FUNCTION(matrices) {
    ss_system *system = NULL;
    size_t step = 0;
    PyObject *out[2];
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&O&OO", to_system, &system, to_size, &step, &out[0],
                          &out[1]))
        return NULL;
    size_t n = ss_system_states(system);
    library_call_begin(&frame, NULL);
    double *a = call_write(&frame, out[0], n * n);
    double *b = call_write(&frame, out[1], n * ss_system_actuators(system));
    return library_call_end(
        &frame,
        none_if(b && RUN(&frame, ss_system_matrices(system, step, SS_ROW_MAJOR, frame.ws, a, b))));
}

FUNCTION(output_matrix) {
    ss_system *system = NULL;
    PyObject *out = NULL;
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&O", to_system, &system, &out))
        return NULL;
    library_call_begin(&frame, NULL);
    double *c = call_write(&frame, out, ss_system_outputs(system) * ss_system_states(system));
    return library_call_end(
        &frame,
        none_if(c && RUN(&frame, ss_system_output_matrix(system, SS_ROW_MAJOR, frame.ws, c))));
}

FUNCTION(simulate) {
    ss_system *system = NULL;
    size_t steps = 0;
    PyObject *arrays[3];
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&O&OOO", to_system, &system, to_size, &steps, &arrays[0],
                          &arrays[1], &arrays[2]))
        return NULL;
    library_call_begin(&frame, NULL);
    const double *x0 = call_doubles(&frame, arrays[0], ss_system_states(system));
    const double *inputs = call_doubles(&frame, arrays[1], steps * ss_system_actuators(system));
    double *path = call_write(&frame, arrays[2], (steps + 1) * ss_system_outputs(system));
    return library_call_end(
        &frame, none_if(path && RUN(&frame, ss_system_simulate(system, steps, x0, inputs, frame.ws,
                                                               path))));
}

FUNCTION(unreachable_basis) {
    ss_system *system = NULL;
    PyObject *out = NULL;
    size_t count = 0;
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&O", to_system, &system, &out))
        return NULL;
    library_call_begin(&frame, NULL);
    double *basis = call_write(&frame, out, ss_system_outputs(system) * ss_system_outputs(system));
    bool done = basis && RUN(&frame, ss_unreachable_basis(system, frame.ws, basis, &count));
    return library_call_end(&frame, done ? PyLong_FromSize_t(count) : NULL);
}

#define IS(word) (strcmp(question, word) == 0)

/* Asks the library the question of this name. The answer is one or two counts, or a value. */
static ss_status answer(const char *question, const ss_system *system, ss_method method,
                        size_t sparsity, const call *frame, size_t counts[2], double *value) {
    const ss_options *options = frame->options;
    ss_workspace *ws = frame->ws;
    if (IS("reachable_dimension"))
        return ss_reachable_dimension(system, ws, counts);
    if (IS("least_sparsity"))
        return ss_least_sparsity(system, ws, counts);
    if (IS("horizon_bounds"))
        return ss_horizon_bounds(system, sparsity, ws, counts, counts + 1);
    if (IS("shortest_horizon"))
        return ss_shortest_horizon(system, sparsity, options, ws, counts);
    if (IS("least_sparsity_for_horizon"))
        return ss_least_sparsity_for_horizon(system, options, ws, counts);
    if (IS("memory_needed"))
        return ss_memory_needed(system, method, sparsity, options, ws, counts);
    if (IS("fully_actuated_energy"))
        return ss_fully_actuated_energy(system, options, ws, value);
    if (IS("lower_bound"))
        return ss_lower_bound(system, sparsity, options, ws, value);
    return ss_system_spectral_radius(system, ws, value);
}

FUNCTION(ask) {
    const char *question = NULL;
    ss_system *system = NULL;
    int method = 0;
    size_t sparsity = 0;
    PyObject *options = NULL;
    size_t counts[2] = {0};
    double value = 0;
    call frame;
    if (!PyArg_ParseTuple(arguments, "sO&iO&O!", &question, to_system, &system, &method, to_size,
                          &sparsity, &PyDict_Type, &options))
        return NULL;
    bool done =
        library_call_begin(&frame, options) &&
        RUN(&frame, answer(question, system, (ss_method)method, sparsity, &frame, counts, &value));
    return library_call_end(&frame, done ? Py_BuildValue("KKd", (unsigned long long)counts[0],
                                                         (unsigned long long)counts[1], value)
                                         : NULL);
}

FUNCTION(guarantee) {
    ss_system *system = NULL;
    PyObject *options = NULL;
    double in[2];
    double out[3] = {0};
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&ddO!", to_system, &system, &in[0], &in[1], &PyDict_Type,
                          &options))
        return NULL;
    bool done = library_call_begin(&frame, options) &&
                RUN(&frame, ss_greedy_guarantee(system, frame.options, in[0], in[1], frame.ws, out,
                                                out + 1, out + 2));
    return library_call_end(&frame, done ? Py_BuildValue("ddd", out[0], out[1], out[2]) : NULL);
}
