/* A plan or a simulated loop, as a chart, JSON or CSV. */
#include <math.h>

#include "write.h"

enum { MOST_LISTED_STEPS = 60, MOST_LISTED_OUTPUTS = 24 };

double write_entry(const session *run, const char *option, size_t i) {
    const double *values = session_values(run, option);
    return values ? values[i] : option_at(option_place(option))->neutral;
}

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
    size_t margin = widest(&run->actuators) + 2;
    emit(out, "\n%-*s", (int)margin, "step");
    for (size_t step = first; step < last; step += 5)
        emit(out, "%-*zu", step + 5 < last ? 5 : 0, step);
    for (size_t j = 0; j < run->m; j++) {
        double furthest[] = {fmin(0, write_entry(run, "lower_limits", j)),
                             fmax(0, write_entry(run, "upper_limits", j))};
        emit(out, "\n");
        write_name(out, &run->actuators, j, margin);
        for (size_t step = first; step < last; step++) {
            double u = made->inputs[step * run->m + j];
            emit(out, "%c", u == 0 ? '.' : u == furthest[u > 0] ? '#' : u > 0 ? '+' : '-');
        }
    }
    emit(out, "\n");
}

static void write_outputs(const session *run, FILE *out) {
    const trajectory *made = &run->plan_made;
    const name_list *names = session_targets(run);
    size_t margin = widest(names) + 2;
    emit(out, "\n%*s%12s %12s", (int)margin, "", "ends at", "reference");
    emit(out, session_values(run, "band_lower") || session_values(run, "band_upper")
                  ? "  furthest outside its band\n"
                  : "\n");
    for (size_t i = 0; i < run->p; i++) {
        double lower = write_entry(run, "band_lower", i);
        double upper = write_entry(run, "band_upper", i);
        double outside = 0;
        for (size_t step = 0; step < made->steps; step++) {
            double error =
                made->outputs[(step + 1) * run->p + i] - made->set_points[step * run->p + i];
            outside = fmax(outside, fmax(lower - error, error - upper));
        }
        write_name(out, names, i, margin);
        emit(out, "%12.4g %12.4g", made->outputs[made->steps * run->p + i],
             made->set_points[(made->steps - 1) * run->p + i]);
        if (isfinite(lower) || isfinite(upper))
            emit(out, "  %.3g", outside);
        emit(out, "\n");
    }
}

void write_plan_chart(const session *run, FILE *out) {
    const trajectory *made = &run->plan_made;
    emit(out, "%zu states, %zu actuators, at most %zu at each of %zu steps (", run->n, run->m,
         session_most_per_step(run), made->steps);
    if (run->asked.simulate)
        emit(out, "a loop that plans %zu ahead)\n", ss_planner_horizon(made->planner));
    else
        emit(out, "%s)\n", *run->out_of_reach ? "the nearest plan" : "a plan");
    write_hardware(run, out);
    for (size_t first = 0; first < made->steps; first += MOST_LISTED_STEPS)
        write_marks(run, out, first);
    emit(out, "(# at a limit, + or - within, . at rest)\n\ncost            %.6g%s\n", made->cost,
         run->asked.simulate ? " (the mean per step)" : "");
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
    if (run->asked.simulate)
        return;
    emit(out, "\ninputs\n");
    for (size_t step = 0; step < made->steps; step++) {
        emit(out, "%4zu", step);
        for (size_t j = 0; j < run->m; j++)
            if (made->inputs[step * run->m + j] != 0)
                emit(out, "  %s = %.6g", NAME_OF(&run->actuators, j),
                     made->inputs[step * run->m + j]);
        emit(out, "\n");
    }
}

void write_plan_json(const session *run, FILE *out) {
    const trajectory *made = &run->plan_made;
    json_begin(out, "sparsched-plan", run);
    json_field(out, "horizon", (double)ss_planner_horizon(made->planner));
    json_field(out, "sparsity", (double)session_most_per_step(run));
    json_field(out, "cost", made->cost);
    json_field(out, "lower_bound", made->lower_bound);
    json_field(out, "replay_error", made->replay_error);
    emit(out, "  \"stopped_early\": %s,\n", made->stop_reason != SS_OK ? "true" : "false");
    json_objective(run, out);
    json_names(out, "names", &run->actuators);
    json_number_list(out, "inputs", made->inputs, made->steps, run->m);
    json_number_list(out, "state_path", made->states, made->steps + 1, run->n);
    json_number_list(out, "output_path", made->outputs, made->steps + 1, run->p);
    json_number_list(out, "reference", made->set_points, made->steps, run->p);
    emit(out, "  \"closed_loop\": %s,\n  \"reached\": %s\n}\n",
         run->asked.simulate ? "true" : "false", *run->out_of_reach ? "false" : "true");
}

/* The last row has the outputs after the last input. */
void write_plan_csv(const session *run, FILE *out) {
    const trajectory *made = &run->plan_made;
    emit(out, "step");
    for (size_t j = 0; j < run->m; j++)
        csv_heading(out, "input ", NAME_OF(&run->actuators, j));
    for (size_t i = 0; i < run->p; i++)
        csv_heading(out, "output ", NAME_OF(session_targets(run), i));
    for (size_t step = 0; step <= made->steps; step++) {
        emit(out, "\n%zu", step);
        for (size_t j = 0; j < run->m; j++)
            emit(out, ",%.17g", step < made->steps ? made->inputs[step * run->m + j] : 0);
        for (size_t i = 0; i < run->p; i++)
            emit(out, ",%.17g", made->outputs[step * run->p + i]);
    }
    emit(out, "\n");
}
