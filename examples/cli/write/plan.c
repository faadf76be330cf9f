/* A plan or a simulated loop, as a chart, JSON or CSV. */
#include <math.h>

#include "../series.h"
#include "../timeline.h"
#include "../trajectory.h"
#include "write.h"

enum { MOST_LISTED_STEPS = 60, MOST_LISTED_OUTPUTS = 24 };

static size_t widest(const name_list *list) {
    size_t width = write_width("step");
    for (size_t i = 0; i < list->count; i++)
        width = write_width(NAME_OF(list, i)) > width ? write_width(NAME_OF(list, i)) : width;
    return width;
}

static void write_name(FILE *out, const name_list *list, size_t i, size_t margin) {
    emit(out, "%s%*s", NAME_OF(list, i), (int)(margin - write_width(NAME_OF(list, i))), "");
}

/* A row for each actuator: # at a limit, + or - between, and a dot at rest. */
static void write_marks(const session *run, FILE *out, size_t first) {
    const trajectory *made = &run->plan_made;
    size_t last = first + MOST_LISTED_STEPS < made->steps ? first + MOST_LISTED_STEPS : made->steps;
    size_t margin = widest(&run->drives) + 2;
    emit(out, "\n%-*s", (int)margin, "step");
    for (size_t step = first; step < last; step += 5)
        emit(out, "%-*zu", step + 5 < last ? 5 : 0, step);
    for (size_t j = 0; j < run->drives.count; j++) {
        emit(out, "\n");
        write_name(out, &run->drives, j, margin);
        for (size_t step = first; step < last; step++) {
            double u = made->inputs[step * run->drives.count + j];
            if (u == 0)
                emit(out, ".");
            else if (u == trajectory_entry(run, u > 0 ? SERIES_UPPER_LIMITS : SERIES_LOWER_LIMITS,
                                           step, j))
                emit(out, "#");
            else
                emit(out, u > 0 ? "+" : "-");
        }
    }
    emit(out, "\n");
}

/* Writes where each output ends, its reference, any offset, and its worst step outside its band. */
static void write_outputs(const session *run, FILE *out) {
    const trajectory *made = &run->plan_made;
    const name_list *names = session_targets(run);
    const double *offset = ss_simulation_result(made->loop, "offset", NULL, NULL);
    size_t margin = widest(names) + 2;
    emit(out, "\n%*s%12s %12s", (int)margin, "", "ends at", "reference");
    if (offset)
        emit(out, " %12s", "offset");
    emit(out, session_values(run, "band_lower") || session_values(run, "band_upper")
                  ? "  furthest outside its band\n"
                  : "\n");
    for (size_t i = 0; i < run->p; i++) {
        double lower = session_entry(run, "band_lower", i);
        double upper = session_entry(run, "band_upper", i);
        double outside = 0;
        for (size_t step = 0; step < made->steps; step++) {
            double error =
                made->outputs[(step + 1) * run->p + i] - made->set_points[step * run->p + i];
            outside = fmax(outside, fmax(lower - error, error - upper));
        }
        write_name(out, names, i, margin);
        emit(out, "%12.4g %12.4g", made->outputs[made->steps * run->p + i],
             made->set_points[(made->steps - 1) * run->p + i]);
        if (offset)
            emit(out, " %12.3g", offset[i]);
        if (isfinite(lower) || isfinite(upper))
            emit(out, "  %.3g", outside);
        emit(out, "\n");
    }
}

/* Says of each constraint that it was kept, or how often and how far it was broken. */
static void write_breaches(const session *run, FILE *out) {
    const trajectory *made = &run->plan_made;
    size_t margin = widest(&run->constraints) + 2;
    for (size_t i = 0; i < run->constraints.count; i++) {
        size_t count = 0;
        double worst = 0;
        for (size_t step = 0; step < made->steps; step++) {
            count += made->breaches[step * run->constraints.count + i] != 0;
            worst = fmax(worst, fabs(made->breaches[step * run->constraints.count + i]));
        }
        emit(out, "%s", i == 0 ? "\n" : "");
        write_name(out, &run->constraints, i, margin);
        if (count == 0)
            emit(out, "kept\n");
        else
            emit(out, "broken at %zu of %zu steps, by up to %.3g\n", count, made->steps, worst);
    }
}

/* Writes the sizes, the kind of run, and its times if it has any. */
static void write_heading(const session *run, FILE *out) {
    const trajectory *made = &run->plan_made;
    char text[2][CALENDAR_TEXT_SIZE];
    emit(out, "%zu states, %zu actuators, at most %zu at each of %zu steps (", run->n,
         run->drives.count, session_most_per_step(run), made->steps);
    if (run->schedule)
        emit(out, "a cycle of %zu)\n", ss_schedule_horizon(run->schedule));
    else if (run->asked.simulate)
        emit(out, "a loop that plans %zu ahead)\n", ss_planner_horizon(made->planner));
    else
        emit(out, "%s)\n", *run->out_of_reach ? "the nearest plan" : "a plan");
    write_hardware(run, out);
    if (run->times.scale != TIMES_NONE)
        emit(out, "(from %s to %s)\n", timeline_text(run, 0, text[0]),
             timeline_text(run, made->steps, text[1]));
}

/* A plan or a loop for a terminal. */
void write_plan_chart(const session *run, FILE *out) {
    const trajectory *made = &run->plan_made;
    write_heading(run, out);
    for (size_t first = 0; first < made->steps; first += MOST_LISTED_STEPS)
        write_marks(run, out, first);
    emit(out, "(# at a limit, + or - within, . at rest)\n\ncost            %.6g%s\n", made->cost,
         run->asked.simulate ? " (the mean per step)" : "");
    if (run->schedule)
        emit(out, "as designed     %.6g (the mean under the design's noise alone)\n",
             ss_schedule_objective(run->schedule));
    if (made->lower_bound == made->cost)
        emit(out, "optimal         proved\n");
    else if (made->lower_bound > 0)
        emit(out, "lower bound     %.6g (within %.3g%% of the optimum)\n", made->lower_bound,
             100 * (made->cost / made->lower_bound - 1));
    if (made->stop_reason != SS_OK)
        emit(out, "stopped early   %s\n",
             made->stop_reason == SS_ERROR_TIME_LIMIT ? "the time limit ran out"
                                                      : "it was interrupted");
    if (run->p <= MOST_LISTED_OUTPUTS)
        write_outputs(run, out);
    write_breaches(run, out);
    if (run->asked.simulate)
        return;
    emit(out, "\ninputs\n");
    for (size_t step = 0; step < made->steps; step++) {
        char text[CALENDAR_TEXT_SIZE];
        emit(out, "%4zu", step);
        if (run->times.scale != TIMES_NONE)
            emit(out, "  %s", timeline_text(run, step, text));
        for (size_t j = 0; j < run->m; j++)
            if (made->inputs[step * run->m + j] != 0)
                emit(out, "  %s = %.6g", NAME_OF(&run->actuators, j),
                     made->inputs[step * run->m + j]);
        emit(out, "\n");
    }
}

/* A forecast goes by its option's name, after "forecast_". */
static void json_constraints(const session *run, FILE *out) {
    const trajectory *made = &run->plan_made;
    for (size_t kind = 0; kind < SERIES_FORECASTS; kind++) {
        char name[2 * FLAG_NAME_SIZE];
        (void)snprintf(name, sizeof name, "forecast_%s", SERIES_NAMES[kind]);
        json_number_list(out, name, made->given[kind].values, made->steps,
                         made->given[kind].columns);
    }
    json_number_list(out, "disturbance", made->given[SERIES_DISTURBANCE].values, made->steps,
                     run->n);
    if (run->constraints.count == 0)
        return;
    json_names(out, "constraint_names", &run->constraints);
    json_number_list(out, "constraint_values", made->constraint_values, made->steps,
                     run->constraints.count);
    json_number_list(out, "breaches", made->breaches, made->steps, run->constraints.count);
}

/* Writes the fields that only a simulated loop has. */
static void json_simulation(const session *run, FILE *out) {
    const trajectory *made = &run->plan_made;
    json_number_list(out, "offset", ss_simulation_result(made->loop, "offset", NULL, NULL), 0,
                     run->p);
    json_number_list(out, "commands", ss_simulation_result(made->loop, "commands", NULL, NULL),
                     made->steps, run->drives.count);
    if (run->hardware.sensors.rows > 0)
        json_number_list(out, "estimates",
                         ss_simulation_result(made->loop, "estimates", NULL, NULL), made->steps,
                         run->n);
    if (!run->schedule)
        return;
    json_field(out, "designed_cost", ss_schedule_objective(run->schedule));
    emit(out, "  \"cycle\": [");
    for (size_t step = 0; step < ss_schedule_horizon(run->schedule); step++)
        for (size_t j = 0; j < run->m; j++)
            emit(out, "%s%s%g%s", step + j > 0 ? ", " : "", j == 0 ? "[" : "",
                 write_weight(run, step, j), j + 1 == run->m ? "]" : "");
    emit(out, "],\n");
}

/* A plan or a loop as JSON. */
void write_plan_json(const session *run, FILE *out) {
    const trajectory *made = &run->plan_made;
    json_begin(out, "sparsched-plan", run);
    json_field(out, "horizon",
               (double)(run->schedule ? ss_schedule_horizon(run->schedule)
                                      : ss_planner_horizon(made->planner)));
    json_field(out, "sparsity", (double)session_most_per_step(run));
    json_field(out, "cost", made->cost);
    json_field(out, "lower_bound", made->lower_bound);
    json_field(out, "replay_error", made->replay_error);
    emit(out, "  \"stopped_early\": %s,\n", made->stop_reason != SS_OK ? "true" : "false");
    json_objective(run, out);
    json_names(out, "names", &run->drives);
    json_times(run, out, made->steps + 1);
    json_constraints(run, out);
    json_simulation(run, out);
    json_number_list(out, "inputs", made->inputs, made->steps, run->drives.count);
    json_number_list(out, "state_path", made->states, made->steps + 1, run->n);
    json_number_list(out, "output_path", made->outputs, made->steps + 1, run->p);
    json_number_list(out, "reference", made->set_points, made->steps, run->p);
    emit(out, "  \"closed_loop\": %s,\n  \"reached\": %s\n}\n",
         run->asked.simulate ? "true" : "false", *run->out_of_reach ? "false" : "true");
}

/* The last row has the outputs after the last input. */
void write_plan_csv(const session *run, FILE *out) {
    const trajectory *made = &run->plan_made;
    size_t m = run->drives.count;
    csv_begin_row(run, out, SIZE_MAX);
    for (size_t j = 0; j < m; j++)
        csv_heading(out, "input ", NAME_OF(&run->drives, j));
    for (size_t i = 0; i < run->p; i++)
        csv_heading(out, "output ", NAME_OF(session_targets(run), i));
    for (size_t step = 0; step <= made->steps; step++) {
        csv_begin_row(run, out, step);
        for (size_t j = 0; j < m; j++)
            emit(out, ",%.17g", step < made->steps ? made->inputs[step * m + j] : 0);
        for (size_t i = 0; i < run->p; i++)
            emit(out, ",%.17g", made->outputs[step * run->p + i]);
    }
    emit(out, "\n");
}
