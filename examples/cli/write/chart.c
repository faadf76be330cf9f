/* The chart for a terminal: a row for each actuator that acts, and a column for each step. */
#include <math.h>

#include "write.h"

enum { STEPS_ACROSS = 60, STEPS_SPACED = 30, TICK = 5, MOST_LISTED = 24 };

/* Draws the steps from `first` to before `last`, with a mark wherever an actuator acts. */
static void write_band(const session *run, FILE *out, size_t first, size_t last, size_t margin) {
    int cell = ss_schedule_horizon(run->schedule) <= STEPS_SPACED ? 2 : 1;
    emit(out, "\n%-*s  ", (int)margin, "step");
    for (size_t step = first; step < last; step += TICK)
        emit(out, "%-*zu", step + TICK < last ? TICK * cell : 0, step);
    emit(out, "\n");
    for (size_t j = 0; j < run->m; j++) {
        if (!write_is_used(run, j))
            continue;
        emit(out, "%s%*s", NAME_OF(&run->actuators, j),
             (int)(margin - write_width(NAME_OF(&run->actuators, j))) + 3 - cell, "");
        for (size_t step = first; step < last; step++)
            emit(out, "%*c", cell, write_weight(run, step, j) != 0 ? '#' : '.');
        emit(out, "\n");
    }
}

static void write_cost_beside(FILE *out, const char *name, double cost, double own) {
    if (isfinite(cost))
        emit(out, "%-15s %.6g (ratio %.4g)\n", name, cost, own / cost);
    else if (isinf(cost))
        emit(out, "%-15s not stable\n", name);
}

/* Writes a cycle's cost beside that of full actuation and of round robin. */
static void write_costs(const session *run, FILE *out) {
    double cost = ss_schedule_objective(run->schedule);
    emit(out, "\n%-15s %.6g (the mean per step%s)\n", run->asked.sensors ? "squared error" : "cost",
         cost,
         isfinite(cost) && !settings_has_ensemble(&run->asked) ? "; the gains are in the JSON"
                                                               : "");
    const char *all = run->hardware.sensors.rows ? "all served" : "fully actuated";
    write_cost_beside(out, run->asked.sensors ? "all sensors" : all, run->full_cost, cost);
    write_cost_beside(out, "round robin", run->round_robin_cost, cost);
}

/* Writes a schedule's energy beside that of full actuation, and its objective if that is
 * another. */
static void write_energies(const session *run, FILE *out) {
    const ss_schedule *schedule = run->schedule;
    const char *remark = session_values(run, "tolerances") ? " (with the misses)" : "";
    if (session_values(run, "prior"))
        remark = " (the total posterior variance)";
    emit(out, "\nenergy          %.6g%s\n", ss_schedule_energy(schedule), remark);
    if (isfinite(write_period(run) * ss_schedule_energy(schedule)) &&
        !session_values(run, "tolerances"))
        emit(out, "as an integral  %.6g\n", write_period(run) * ss_schedule_energy(schedule));
    if (isfinite(run->full_energy))
        emit(out, "fully actuated  %.6g (ratio %.4g)\n", run->full_energy,
             ss_schedule_energy(schedule) / run->full_energy);
    if (strcmp(write_objective_name(run), "energy") != 0)
        emit(out, "%-15s %.6g\n", write_objective_name(run), ss_schedule_objective(schedule));
}

/* Writes the value, the bound, and whatever else the user should know of the result. */
static void write_figures(const session *run, FILE *out) {
    const ss_schedule *schedule = run->schedule;
    double gap = ss_schedule_gap(schedule);
    (session_is_periodic(run) ? write_costs : write_energies)(run, out);
    if (ss_schedule_is_optimal(schedule))
        emit(out, "optimal         proved\n");
    else if (!run->asked.evaluate && run->asked.method == SS_METHOD_OPTIMIZE && isfinite(gap))
        emit(out,
             gap < 1 ? "lower bound     %.6g (within %.3g%% of the optimum)\n"
                     : "lower bound     %.6g (at most %.3g times the optimum)\n",
             ss_schedule_lower_bound(schedule), gap < 1 ? 100 * gap : 1 + gap);
    if (run->broken_rules)
        emit(out, "rules broken    %s\n", run->broken_rules);
    if (ss_schedule_was_repaired(schedule))
        emit(out, "repaired        the greedy alone ended short of full rank\n");
    if (ss_schedule_stop_reason(schedule) != SS_OK)
        emit(out, "stopped early   %s; this is the best so far\n",
             ss_status_string(session_cause(run, ss_schedule_stop_reason(schedule))));
}

/* The inputs if there are any, and otherwise the weights. */
static void write_values(const session *run, FILE *out, size_t start) {
    emit(out, "\n%s\n", run->inputs ? "inputs" : "weights");
    for (size_t step = start; step < ss_schedule_horizon(run->schedule); step++) {
        size_t count = 0;
        const size_t *actuators = ss_schedule_step(run->schedule, step, &count);
        emit(out, "%4zu", step);
        for (size_t i = 0; i < count; i++)
            emit(out, "  %s = %.6g", NAME_OF(&run->actuators, actuators[i]),
                 run->inputs ? run->inputs[step * run->m + actuators[i]]
                             : write_weight(run, step, actuators[i]));
        emit(out, "\n");
    }
}

/* Writes the energy of steering, by actuator, and how near it ends to the target. */
static void write_arrival(const session *run, FILE *out, size_t margin) {
    const double *reached = run->path + ss_schedule_horizon(run->schedule) * run->p;
    emit(out, "their energy    %.6g\n", run->input_energy);
    if (isfinite(write_period(run)))
        emit(out, "as an integral  %.6g\n", write_period(run) * run->input_energy);
    for (size_t j = 0; j < run->m; j++) {
        const char *name = NAME_OF(&run->actuators, j);
        if (write_is_used(run, j))
            emit(out, "  %s%*s  %.6g\n", name, (int)(margin - write_width(name)), "",
                 run->energies[j]);
    }
    emit(out, "misses xf by    %.2g\n", run->residual);
    for (size_t i = 0; session_values(run, "tolerances") && run->p <= MOST_LISTED && i < run->p;
         i++)
        emit(out, "  %s ends at %.6g, for %.6g\n", NAME_OF(session_targets(run), i), reached[i],
             run->xf.values[i]);
}

void write_hardware(const session *run, FILE *out) {
    const saved_hardware *own = &run->hardware;
    size_t holding = 0;
    for (size_t j = 0; j < own->holds.rows; j++)
        holding += own->holds.values[j] != 0;
    if (own->sensors.rows > 0 && run->m == run->drives.count)
        emit(out, "(the state is estimated from %zu sensor%s)\n", own->sensors.rows,
             own->sensors.rows > 1 ? "s" : "");
    else if (own->sensors.rows > 0)
        emit(out, "(%zu actuators and %zu sensors share the bus)\n", run->drives.count,
             own->sensors.rows);
    if (holding > 0)
        emit(out, "(%zu of %zu actuators hold their value while they are not served)\n", holding,
             run->drives.count);
    if (own->delay > 0)
        emit(out, "(commands take effect %zu step%s late)\n", own->delay,
             own->delay > 1 ? "s" : "");
}

/* Writes each state's rms error of estimation, over the cycle. */
static void write_filter_error(const session *run, FILE *out) {
    size_t period = ss_schedule_horizon(run->schedule);
    emit(out, "\nthe filter's error after each step's readings (rms)\n");
    for (size_t i = 0; i < run->n; i++) {
        double sum = 0;
        for (size_t step = 0; step < period; step++)
            sum += run->variances[(period + step) * run->n + i];
        emit(out, "  %-13s %.4g\n", NAME_OF(&run->states, i), sqrt(sum / (double)period));
    }
}

/* A schedule for a terminal. */
void write_chart(const session *run, FILE *out) {
    size_t horizon = ss_schedule_horizon(run->schedule);
    size_t start = write_first_shown(run->schedule, STEPS_ACROSS);
    size_t margin = write_width("step");
    size_t resting = 0;
    bool weighted = false;
    for (size_t j = 0; j < run->m; j++) {
        bool used = write_is_used(run, j);
        margin = used && write_width(NAME_OF(&run->actuators, j)) > margin
                     ? write_width(NAME_OF(&run->actuators, j))
                     : margin;
        resting += !used;
        for (size_t step = 0; step < horizon; step++)
            weighted |= write_weight(run, step, j) != 0 && write_weight(run, step, j) != 1;
    }
    emit(out, "%zu states, ", run->n);
    if (run->c.rows)
        emit(out, "%zu outputs, ", run->c.rows);
    emit(out, "%zu %ss, at most %zu%s at each of %zu steps%s (%s)\n", run->m, session_device(run),
         session_most_per_step(run), session_values(run, "groups") ? " of their groups" : "",
         horizon, session_is_periodic(run) ? ", repeating" : "", write_origin(run));
    write_hardware(run, out);
    if (start > 0)
        emit(out, "(steps 0 to %zu rest)\n", start - 1);
    for (size_t first = start; first < horizon; first += STEPS_ACROSS)
        write_band(run, out, first, first + STEPS_ACROSS < horizon ? first + STEPS_ACROSS : horizon,
                   margin);
    if (resting > 0)
        emit(out, "(%zu never used)\n", resting);
    write_figures(run, out);
    write_study_chart(run, out);
    if (run->variances && run->n <= MOST_LISTED)
        write_filter_error(run, out);
    if (run->inputs || weighted)
        write_values(run, out, start);
    if (run->inputs)
        write_arrival(run, out, margin);
}
