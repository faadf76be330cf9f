/* The part of the JSON that a controller needs: the hardware, the discrete plant and the gains. */
#include "write.h"

void json_hardware(const session *run, FILE *out) {
    const saved_hardware *own = &run->hardware;
    const matrix *c = &own->sensors;
    json_number_list(out, "holds", own->holds.values, 0, own->holds.rows);
    if (own->delay > 0)
        json_field(out, "delay", (double)own->delay);
    if (c->rows == 0)
        return;
    json_names(out, "actuator_names", &run->drives);
    json_names(out, "sensor_names", &(name_list){c->rows, c->row_labels, 'y', "sensor"});
    json_number_list(out, "bus_sensors", c->values, c->rows, c->columns);
    json_number_list(out, "sensor_noise", own->noise.values, c->rows, c->rows);
}

/* A matrix, or for a time-varying plant a list with one for each step. */
static void write_plant(const session *run, FILE *out, const char *name, size_t rows,
                        size_t columns) {
    bool varies = run->asked.time_varying;
    emit(out, "  \"%s\": %s", name, varies ? "[" : "");
    for (size_t step = 0; step < (varies ? ss_schedule_horizon(run->schedule) : 1); step++) {
        ss_system_matrices(run->system, step, SS_ROW_MAJOR, run->ws,
                           *name == 'A' ? run->scratch : NULL, *name == 'A' ? NULL : run->scratch);
        emit(out, "%s[", step ? ", " : "");
        for (size_t i = 0; i < rows; i++) {
            emit(out, "%s\n    ", i ? "," : "");
            json_numbers(out, run->scratch + i * columns, columns);
        }
        emit(out, "\n  ]");
    }
    emit(out, "%s,\n", varies ? "]" : "");
}

void json_loop(const session *run, FILE *out) {
    size_t period = ss_schedule_horizon(run->schedule);
    if (!run->scratch)
        return;
    write_plant(run, out, "A", run->n, run->n);
    if (run->asked.sensors)
        write_plant(run, out, "C", run->m, run->n);
    else
        write_plant(run, out, "B", run->n, run->drives.count);
    if (!run->variances)
        return;
    json_number_list(out, "predicted_variances", run->variances, period, run->n);
    json_number_list(out, "updated_variances", run->variances + period * run->n, period, run->n);
}

void json_gains(const session *run, FILE *out, size_t step) {
    size_t n = run->n;
    size_t count = 0;
    size_t drives = run->controller ? run->drives.count : 0;
    size_t width = ss_controller_gain_width(run->controller);
    const size_t *served = ss_schedule_step(run->schedule, step, &count);
    double *commands = run->scratch;
    double *readings = commands + drives * width;
    if (run->controller)
        ss_controller_gains(run->controller, step, run->ws, commands, readings);
    else
        ss_feedback_gains(run->filter, step, SS_COL_MAJOR, run->ws, readings);

    emit(out, ", \"gains\": [");
    for (size_t i = 0; i < count; i++) {
        emit(out, "%s\n      ", i ? "," : "");
        if (served[i] < drives)
            json_numbers(out, commands + served[i] * width, width - 2 * n);
        else
            json_numbers(out, readings + (served[i] - drives) * n, n);
    }
    emit(out, "]%s", run->controller ? ", \"feedforward\": [" : "");
    for (size_t i = 0; i < count && served[i] < drives; i++) {
        emit(out, "%s\n      ", i ? "," : "");
        json_numbers(out, commands + (served[i] + 1) * width - 2 * n, 2 * n);
    }
    emit(out, "%s", run->controller ? "]" : "");
}
