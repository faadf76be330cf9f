/* The gains of a repeating schedule, and the costs that it is shown beside. */
#include <math.h>
#include <stdlib.h>

#include "session.h"

/* A schedule that was only evaluated has the fully actuated cost as its bound. Under a cap, turns
 * would fill only the first steps, which is no baseline. */
static void compare(session *run) {
    ss_schedule *turns = NULL;
    size_t sparsity = run->plan.sparsity > run->sparsity ? run->plan.sparsity : run->sparsity;
    (void)ss_schedule_round_robin(run->system, sparsity ? sparsity : 1, run->options, run->ws,
                                  &turns);
    run->round_robin_cost =
        session_values(run, "max_activations") ? NAN : ss_schedule_objective(turns);
    run->full_cost = ss_schedule_lower_bound(turns) > 0 ? ss_schedule_lower_bound(turns) : NAN;
    ss_schedule_destroy(turns);
}

/* Gets the controller's [A B; C D] for each step of the cycle, and last for the whole period. */
static exit_code find_state_space(session *run) {
    size_t period = ss_schedule_horizon(run->schedule);
    size_t order = ss_controller_order(run->controller);
    size_t m = run->drives.count;
    size_t inputs = session_controller_inputs(run);
    size_t each = (order + m) * (order + inputs);
    run->state_space =
        calloc(period * each + (order + period * m) * (order + period * inputs), sizeof(double));
    if (!run->state_space)
        return session_no_memory(run);
    for (size_t step = 0; step <= period; step++)
        STEP(session_check(run, ss_controller_state_space(run->controller, step,
                                                          step < period ? 1 : period, run->ws,
                                                          run->state_space + step * each)));
    return EXIT_DONE;
}

exit_code close_loop(session *run) {
    size_t table = ss_schedule_horizon(run->schedule) * run->n;
    compare(run);
    bool needs_gains = session_writes_gains(run) || run->asked.simulate > 0;
    if (isinf(ss_schedule_objective(run->schedule)) || settings_has_ensemble(&run->asked) ||
        (!needs_gains && time_limit_left(&run->limit) < 0))
        return EXIT_DONE;
    progress_finish(run);

    if (run->asked.sensors || run->hardware.sensors.rows) {
        if (!(run->variances = calloc(2 * table, sizeof *run->variances)))
            return session_no_memory(run);
        STEP(session_check(run, ss_schedule_filter_error(run->schedule, run->system, run->ws,
                                                         run->variances, run->variances + table)));
    }
    if (!needs_gains)
        return EXIT_DONE;
    STEP(session_check(
        run, run->asked.sensors
                 ? ss_feedback_create(run->system, run->schedule, run->ws, &run->filter)
                 : ss_controller_create(run->system, run->schedule, run->ws, &run->controller)));
    run->scratch = calloc(run->n + run->m,
                          (run->n + ss_controller_gain_width(run->controller)) * sizeof(double));
    if (!run->scratch)
        return session_no_memory(run);
    return run->asked.state_space ? find_state_space(run) : EXIT_DONE;
}
