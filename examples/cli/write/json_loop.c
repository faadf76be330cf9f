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

/* Writes [A B; C D] as an object of four matrices. */
static void write_blocks(FILE *out, const double *blocks, size_t order, size_t outputs,
                         size_t inputs) {
    const size_t rows[] = {0, order, order + outputs};
    const size_t columns[] = {0, order, order + inputs};
    for (size_t block = 0; block < 4; block++) {
        emit(out, "%s\"%c\": [", block ? ", " : "{", "ABCD"[block]);
        for (size_t i = rows[block / 2]; i < rows[block / 2 + 1]; i++) {
            emit(out, "%s\n    ", i > rows[block / 2] ? "," : "");
            json_numbers(out, blocks + i * columns[2] + columns[block % 2],
                         columns[block % 2 + 1] - columns[block % 2]);
        }
        emit(out, "]");
    }
    emit(out, "}");
}

/* Writes the controller as a periodic system, and lifted to one period. */
static void write_state_space(const session *run, FILE *out) {
    size_t period = ss_schedule_horizon(run->schedule);
    size_t order = ss_controller_order(run->controller);
    size_t m = run->drives.count;
    size_t inputs = session_controller_inputs(run);
    emit(out, "  \"periodic_controller\": [");
    for (size_t step = 0; step < period; step++) {
        emit(out, "%s", step ? ", " : "");
        write_blocks(out, run->state_space + step * (order + m) * (order + inputs), order, m,
                     inputs);
    }
    emit(out, "],\n  \"lifted_controller\": ");
    write_blocks(out, run->state_space + period * (order + m) * (order + inputs), order, period * m,
                 period * inputs);
    emit(out, ",\n");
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
    if (run->state_space)
        write_state_space(run, out);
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
