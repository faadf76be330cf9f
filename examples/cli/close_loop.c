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

exit_code close_loop(session *run) {
    compare(run);
    if (isinf(ss_schedule_objective(run->schedule)))
        return EXIT_DONE;
    size_t period = ss_schedule_horizon(run->schedule);
    size_t most = 0;
    for (size_t step = 0, count = 0; step < period; step++) {
        ss_schedule_step(run->schedule, step, &count);
        most = count > most ? count : most;
    }
    ss_feedback *feedback = NULL;
    run->gains = calloc((period * most + run->m) * run->n + 1, sizeof *run->gains);
    if (!run->gains)
        return session_no_memory(run);
    double *whole = run->gains + period * most * run->n;
    double *next = run->gains;
    STEP(session_check(run, ss_feedback_create(run->system, run->schedule, run->ws, &feedback)));
    for (size_t step = 0; step < period; step++) {
        size_t count = 0;
        const size_t *actuators = ss_schedule_step(run->schedule, step, &count);
        ss_feedback_gains(feedback, step, run->asked.sensors ? SS_COL_MAJOR : SS_ROW_MAJOR, run->ws,
                          whole);
        for (size_t i = 0; i < count * run->n; i++)
            *next++ = whole[actuators[i / run->n] * run->n + i % run->n];
    }
    ss_feedback_destroy(feedback);
    return EXIT_DONE;
}
