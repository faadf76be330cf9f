/* Steering, feedback and tracking. A step is short and keeps the GIL, which also keeps its handle
 * to one thread at a time. Each step is given the system that its handle was made for, for the
 * sizes. */
#include "core.h"

FUNCTION(steering) {
    ss_system *system = NULL;
    ss_schedule *schedule = NULL;
    ss_steering *steering = NULL;
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&O&", to_system, &system, to_schedule, &schedule))
        return NULL;
    bool made = library_call_begin(&frame, NULL) &&
                RUN(&frame, ss_steering_create(system, schedule, frame.ws, &steering));
    return library_call_end(&frame, handle_wrap(made, STEERING, steering));
}

FUNCTION(steer) {
    ss_system *system = NULL;
    ss_schedule *schedule = NULL;
    ss_steering *steering = NULL;
    PyObject *arrays[5];
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&O&O&OOOOO", to_system, &system, to_schedule, &schedule,
                          to_steering, &steering, &arrays[0], &arrays[1], &arrays[2], &arrays[3],
                          &arrays[4]))
        return NULL;
    size_t m = ss_system_actuators(system);
    library_call_begin(&frame, NULL);
    const double *x0 = call_doubles(&frame, arrays[0], ss_system_states(system));
    const double *xf = call_doubles(&frame, arrays[1], ss_system_outputs(system));
    double *inputs = call_write(&frame, arrays[2], ss_schedule_horizon(schedule) * m);
    double *energies = call_write(&frame, arrays[3], m);
    double *figures = call_write(&frame, arrays[4], 2);
    if (!figures)
        return library_call_end(&frame, NULL);
    /* All is written before an end that is out of reach raises. */
    ss_status status = ss_steering_solve(steering, x0, xf, frame.ws, inputs, figures, figures + 1);
    (void)ss_steering_energies(steering, inputs, NULL, energies);
    return library_call_end(&frame, none_if(call_check(&frame, status)));
}

FUNCTION(estimate) {
    ss_system *system = NULL;
    ss_schedule *schedule = NULL;
    ss_steering *steering = NULL;
    PyObject *arrays[2];
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&O&O&OO", to_system, &system, to_schedule, &schedule,
                          to_steering, &steering, &arrays[0], &arrays[1]))
        return NULL;
    library_call_begin(&frame, NULL);
    const double *readings = call_doubles(
        &frame, arrays[0], ss_schedule_horizon(schedule) * ss_system_actuators(system));
    double *x0 = call_write(&frame, arrays[1], ss_system_states(system));
    return library_call_end(
        &frame,
        none_if(x0 && call_check(&frame, ss_steering_estimate(steering, readings, frame.ws, x0))));
}

FUNCTION(feedback) {
    ss_system *system = NULL;
    ss_schedule *schedule = NULL;
    ss_feedback *feedback = NULL;
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&O&", to_system, &system, to_schedule, &schedule))
        return NULL;
    bool made = library_call_begin(&frame, NULL) &&
                RUN(&frame, ss_feedback_create(system, schedule, frame.ws, &feedback));
    double cost = ss_feedback_cost(feedback);
    return library_call_end(&frame,
                            Py_BuildValue("Nd", handle_wrap(made, FEEDBACK, feedback), cost));
}

FUNCTION(feedback_step) {
    int task = 0;
    ss_system *system = NULL;
    ss_feedback *feedback = NULL;
    size_t step = 0;
    PyObject *arrays[3];
    call frame;
    if (!PyArg_ParseTuple(arguments, "CO&O&O&OOO", &task, to_system, &system, to_feedback,
                          &feedback, to_size, &step, &arrays[0], &arrays[1], &arrays[2]))
        return NULL;
    size_t n = ss_system_states(system);
    size_t m = ss_system_actuators(system);
    library_call_begin(&frame, NULL);
    const double *x = call_doubles(&frame, arrays[0], n);
    const double *other = arrays[1] == Py_None ? NULL : call_doubles(&frame, arrays[1], m);
    double *out = call_write(&frame, arrays[2], task == 'i' ? m : n);
    bool done = false;
    if (out && task == 'i')
        done = call_check(&frame, ss_feedback_input(feedback, step, x, frame.ws, out));
    else if (out && task == 'e')
        done = call_check(&frame, ss_feedback_estimate(feedback, step, x, other, frame.ws, out));
    else if (out)
        done = call_check(&frame, ss_feedback_predict(feedback, step, x, other, frame.ws, out));
    return library_call_end(&frame, none_if(done));
}

FUNCTION(gains) {
    ss_system *system = NULL;
    ss_feedback *feedback = NULL;
    size_t step = 0;
    PyObject *out = NULL;
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&O&O&O", to_system, &system, to_feedback, &feedback, to_size,
                          &step, &out))
        return NULL;
    library_call_begin(&frame, NULL);
    double *gains = call_write(&frame, out, ss_system_states(system) * ss_system_actuators(system));
    return library_call_end(
        &frame, none_if(gains && call_check(&frame, ss_feedback_gains(feedback, step, SS_ROW_MAJOR,
                                                                      frame.ws, gains))));
}

FUNCTION(tracker) {
    ss_system *system = NULL;
    ss_tracker *tracker = NULL;
    size_t sparsity = 0;
    PyObject *options = NULL;
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&O&O!", to_system, &system, to_size, &sparsity, &PyDict_Type,
                          &options))
        return NULL;
    bool made = library_call_begin(&frame, options) &&
                RUN(&frame, ss_tracker_create(system, sparsity, frame.options, frame.ws, &tracker));
    return library_call_end(&frame, handle_wrap(made, TRACKER, tracker));
}

FUNCTION(track) {
    ss_system *system = NULL;
    ss_tracker *tracker = NULL;
    size_t step = 0;
    PyObject *arrays[3];
    call frame;
    if (!PyArg_ParseTuple(arguments, "O&O&O&OOO", to_system, &system, to_tracker, &tracker, to_size,
                          &step, &arrays[0], &arrays[1], &arrays[2]))
        return NULL;
    library_call_begin(&frame, NULL);
    const double *x = call_doubles(&frame, arrays[0], ss_system_states(system));
    const double *reference = call_doubles(&frame, arrays[1], ss_system_outputs(system));
    double *u = call_write(&frame, arrays[2], ss_system_actuators(system));
    ss_tracker_set_step(tracker, step);
    return library_call_end(
        &frame,
        none_if(u && call_check(&frame, ss_tracker_input(tracker, x, reference, frame.ws, u))));
}
