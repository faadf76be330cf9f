/* The gains of a repeating schedule, and the costs that it is shown beside. */
#include <math.h>
#include <stdlib.h>

#include "session.h"

static bool is_available(const session *run, size_t step, size_t actuator) {
    return !run->mask.rows || run->mask.values[step * run->m + actuator] != 0;
}

/* The actuators take turns, as far as the mask and the budgets let them. A schedule that was only
 * evaluated has the fully actuated cost as its bound. */
static exit_code compare(session *run) {
    size_t period = ss_schedule_horizon(run->schedule);
    size_t most = session_most_per_step(run);
    size_t *counts = calloc(period * (1 + most), sizeof *counts);
    if (!counts)
        return session_no_memory(run);
    size_t *next = counts + period;
    for (size_t step = 0, turn = 0; step < period; step++) {
        double limit = fmin((double)most, run->budgets.rows ? run->budgets.values[step] : INFINITY);
        for (size_t tried = 0; tried < run->m && (double)counts[step] < limit;
             tried++, turn = (turn + 1) % run->m) {
            if (is_available(run, step, turn)) {
                *next++ = turn;
                counts[step]++;
            }
        }
    }
    ss_schedule *turns = NULL;
    (void)ss_schedule_create(run->system, period, counts, counts + period, NULL, run->options,
                             run->ws, &turns);
    run->round_robin_cost = run->asked.cap ? NAN : ss_schedule_objective(turns);
    run->full_cost = ss_schedule_lower_bound(turns) > 0 ? ss_schedule_lower_bound(turns) : NAN;
    ss_schedule_destroy(turns);
    free(counts);
    return EXIT_DONE;
}

exit_code close_loop(session *run) {
    STEP(compare(run));
    if (isinf(ss_schedule_objective(run->schedule)))
        return EXIT_DONE;
    size_t period = ss_schedule_horizon(run->schedule);
    size_t most = session_most_per_step(run);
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
