/* What the formats all ask of a schedule. */
#include <math.h>

#include "write.h"

double write_weight(const session *run, size_t step, size_t actuator) {
    size_t count = 0;
    const size_t *actuators = ss_schedule_step(run->schedule, step, &count);
    for (size_t i = 0; i < count && actuators[i] <= actuator; i++)
        if (actuators[i] == actuator)
            return ss_schedule_weights(run->schedule, step, NULL)[i];
    return 0;
}

bool write_is_used(const session *run, size_t actuator) {
    for (size_t step = 0; step < ss_schedule_horizon(run->schedule); step++)
        if (write_weight(run, step, actuator) != 0)
            return true;
    return false;
}

size_t write_width(const char *name) {
    size_t width = 0;
    for (; *name; name++)
        width += (*name & 0xC0) != 0x80;
    return width;
}

const char *write_origin(const session *run) {
    return run->asked.evaluate ? "evaluated" : METHOD_NAMES[run->asked.method];
}

const char *write_objective_name(const session *run) {
    if (session_is_periodic(run))
        return "cost";
    if (session_values(run, "transition_end"))
        return "transition";
    return run->metric == SS_METRIC_AVERAGE_ENERGY ? "energy" : METRIC_NAMES[run->metric];
}

size_t write_first_shown(const ss_schedule *schedule, size_t long_rest) {
    for (size_t step = 0; step < ss_schedule_horizon(schedule); step++) {
        size_t count = 0;
        ss_schedule_step(schedule, step, &count);
        if (count > 0)
            return step < long_rest ? 0 : step - step % 5;
    }
    return 0;
}

double write_period(const session *run) {
    return ss_system_period(run->system) > 0 && !run->asked.sensors ? ss_system_period(run->system)
                                                                    : NAN;
}
