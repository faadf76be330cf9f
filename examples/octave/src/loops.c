/* The tasks about a whole loop: its gains, its filter's error, and its linear system. */
#include "gateway.h"

void create_controller(job *run, const mxArray *given) {
    job_check(run,
              run->schedule
                  ? ss_controller_create(run->system, run->schedule, run->ws, &run->controller)
                  : ss_controller_create_predictive(run->system, field_count(given, "sparsity"),
                                                    run->options, run->ws, &run->controller));
}

/* Each step's gains are a column of the results. A predictive controller has only its horizon. */
void describe_controller(job *run, const mxArray *given) {
    create_controller(run, given);
    put_number(run, "cost", ss_controller_cost(run->controller));
    if (!run->schedule) {
        put_number(run, "horizon",
                   (double)ss_planner_horizon(ss_controller_planner(run->controller)));
        return;
    }
    size_t period = ss_schedule_horizon(run->schedule);
    size_t command_size =
        ss_system_actuators(run->system) * ss_controller_gain_width(run->controller);
    size_t reading_size = ss_system_sensors(run->system) * run->n;
    double *commands = put_matrix(run, "commands", command_size, period);
    double *readings = put_matrix(run, "readings", reading_size, period);
    for (size_t step = 0; step < period; step++)
        job_check(run, ss_controller_gains(run->controller, step, run->ws,
                                           commands + step * command_size,
                                           reading_size ? readings + step * reading_size : NULL));
}

/* The "blocks" come transposed. */
void state_space(job *run, const mxArray *given) {
    create_controller(run, given);
    size_t steps = field_count(given, "steps");
    size_t order = ss_controller_order(run->controller);
    size_t sensors = ss_system_sensors(run->system);
    size_t inputs = (sensors ? sensors : run->n) + run->n;
    double *blocks = put_matrix(run, "blocks", order + steps * inputs,
                                order + steps * ss_system_actuators(run->system));
    put_number(run, "order", (double)order);
    job_check(run, ss_controller_state_space(run->controller, field_count(given, "step"), steps,
                                             run->ws, blocks));
}

void filter_error(job *run) {
    size_t period = ss_schedule_horizon(run->schedule);
    double *predicted = put_matrix(run, "predicted", run->n, period);
    job_check(run, ss_schedule_filter_error(run->schedule, run->system, run->ws, predicted,
                                            put_matrix(run, "updated", run->n, period)));
}
