/* What stands between the controller and the plant: --hold, --delay and --bus-sensors, or those of
 * a saved schedule. */
#include <stdlib.h>
#include <string.h>

#include "write/write.h"

/* "all" and "none" give way to an actuator of that name. */
static bool is_keyword(const session *run, const char *text, const char *keyword) {
    for (size_t j = 0; j < run->m; j++)
        if (strcmp(NAME_OF(&run->actuators, j), keyword) == 0)
            return false;
    return strcmp(text, keyword) == 0;
}

/* Reads "all", "none" or a list of actuators, as a 1 for each that holds. */
static bool read_holds(session *run, const char *text, matrix *holds) {
    source file = session_source(run, "--hold");
    matrix_free(holds);
    if (is_keyword(run, text, "none"))
        return true;
    if (!matrix_allocate(&file, 0, run->m, 1, holds))
        return false;
    if (!is_keyword(run, text, "all"))
        return load_listed(run, &file, text, false, holds->values);
    for (size_t j = 0; j < run->m; j++)
        holds->values[j] = 1;
    return true;
}

/* Replaces the session's system by one with hold and delay, if it has either. */
static exit_code add_hold(session *run) {
    saved_hardware *own = &run->hardware;
    own->delay = run->asked.has_delay ? run->asked.delay : own->delay;
    STEP(session_input(run->asked.hold
                           ? read_holds(run, run->asked.hold, &own->holds)
                           : own->holds.rows == 0 ||
                                 fit_values(run, "holds", session_saved_from(run),
                                            &(ss_option){.rows = SS_AXIS_ACTUATORS}, &own->holds)));
    if (own->holds.rows == 0 && own->delay == 0)
        return EXIT_DONE;

    ss_system *bare = run->system;
    unsigned char *holds = calloc(run->m, 1);
    if (!holds)
        return session_no_memory(run);
    for (size_t j = 0; j < own->holds.rows; j++)
        holds[j] = own->holds.values[j] != 0;
    ss_status status = ss_system_create_with_hold(bare, holds, own->delay, run->ws, &run->system);
    ss_system_destroy(bare);
    free(holds);
    return session_check(run, status);
}

/* The argument is a file with C, or a list of the states that are read. */
static bool read_sensors(session *run, const char *argument, matrix *c) {
    char *path = source_copy(argument, document_path_length(argument));
    bool is_file = path && (strcmp(path, "-") == 0 || path_exists(path));
    free(path);
    matrix_free(c);
    matrix_free(&run->hardware.noise);
    return is_file
               ? session_read(run, argument, (expectation){.name = "C", .columns = run->n}, c, NULL)
               : load_state_rows(run, "--bus-sensors", argument, c);
}

/* A sensor that is called what an actuator is gets "read " before its name. */
static bool name_devices(session *run, const source *file, const name_list *sensors) {
    size_t count = run->drives.count + sensors->count;
    names_free(&run->devices);
    run->devices = (name_list){count, calloc(count, sizeof(char *)), 'u', "device"};
    for (size_t j = 0; run->devices.names && j < count; j++) {
        char spare[NAMES_NUMBERED_SIZE];
        bool is_sensor = j >= run->drives.count;
        const char *name = is_sensor ? names_get(sensors, j - run->drives.count, spare)
                                     : names_get(&run->drives, j, spare);
        bool taken = false;
        for (size_t i = 0; is_sensor && i < run->drives.count; i++)
            taken |= strcmp(run->devices.names[i], name) == 0;
        size_t size = strlen(name) + sizeof "read ";
        if (!(run->devices.names[j] = malloc(size)))
            return source_no_memory(file);
        (void)snprintf(run->devices.names[j], size, "%s%s", taken ? "read " : "", name);
    }
    if (!run->devices.names)
        return source_no_memory(file);
    if (settings_plans(
            &run->asked)) /* a predictive controller reads all its sensors, in no slots */
        return true;
    names_free(&run->actuators);
    run->actuators = (name_list){count, NULL, 'u', "device"};
    run->m = count;
    return names_adopt(file, run->devices.names, &run->actuators);
}

/* Replaces the session's system by one with sensors on its bus, if it has any. */
static exit_code add_sensors(session *run) {
    const settings *asked = &run->asked;
    const char *path = asked->bus_sensors ? asked->bus_sensors : session_saved_from(run);
    source file = session_source(run, path);
    matrix *c = &run->hardware.sensors;
    matrix *noise = &run->hardware.noise;
    STEP(session_input(!asked->bus_sensors || read_sensors(run, path, c)));
    if (c->rows == 0)
        return EXIT_DONE;
    STEP(session_input(fit_rows_of_states(run, path, !asked->bus_sensors, c) &&
                       matrix_make_dense(&file, c)));

    /* While the noise is read, the sensors stand where the actuators do. */
    name_list drives = run->drives;
    name_list sensors = run->drives = (name_list){c->rows, c->row_labels, 'y', "sensor"};
    ss_option square = {"noise", .type = SS_OPTION_REAL, SS_AXIS_ACTUATORS, SS_AXIS_ACTUATORS};
    bool read = asked->sensor_noise
                    ? read_values(run, "--sensor-noise", asked->sensor_noise, &square, noise)
                    : noise->rows == 0 || fit_values(run, "sensor_noise", path, &square, noise);
    run->drives = drives;
    STEP(session_input(read && name_devices(run, &file, &sensors)));

    ss_system *bare = run->system;
    ss_status status = ss_system_create_with_sensors_from_arrays(
        bare, c->rows, c->values, SS_ROW_MAJOR, noise->values, run->ws, &run->system);
    ss_system_destroy(bare);
    return session_check(run, status);
}

exit_code load_hardware(session *run) {
    const char *path = session_saved_from(run);
    source file = session_source(run, run->asked.a);
    run->drives = (name_list){run->m, NULL, run->actuators.letter, run->actuators.noun};
    run->devices = run->drives;
    STEP(session_input(names_adopt(&file, run->actuators.names, &run->drives) &&
                       names_adopt(&file, run->actuators.names, &run->devices)));
    if (path) {
        const document *doc = session_open(run, path);
        STEP(session_input(doc && saved_read_hardware(doc, &run->hardware)));
    }
    STEP(add_hold(run));
    return add_sensors(run);
}
