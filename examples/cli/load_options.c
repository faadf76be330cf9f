/* Gives the library the options that come from files or lists. What the command line leaves open, a
 * schedule that is being evaluated supplies. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "series.h"
#include "session.h"

static exit_code check_set(session *run, const char *from, ss_status status) {
    char message[sizeof run->why.text];
    (void)snprintf(message, sizeof message, "%.400s: %.600s", from,
                   ss_options_message(run->options));
    return exit_code_for(status, message, &run->why);
}

/* Passes one option to the library. `from` is the flag or the file that a refusal names. */
static exit_code set_option(session *run, size_t place, const char *from) {
    const ss_option *option = option_at(place);
    matrix *value = &run->option[place];
    for (size_t i = 0; isinf(option->neutral) && i < value->rows * value->columns; i++)
        if (fabs(value->values[i]) == DBL_MAX)
            value->values[i] = copysign(INFINITY, value->values[i]);
    return check_set(
        run, from,
        ss_options_set(run->options, option->name, value->rows, value->columns, value->values));
}

/* A saved option is left behind if it means nothing under the metric or the outputs now asked for.
 */
static bool still_applies(const session *run, const ss_option *option) {
    bool new_outputs = run->asked.outputs || run->asked.targets;
    if (settings_plans(&run->asked)) /* counts over a whole period are not those of each plan */
        return option->applies & SS_FOR_PLANNER && strcmp(option->name, "max_activations") != 0 &&
               !strstr(option->name, "_uses") && !(new_outputs && option->rows == SS_AXIS_OUTPUTS);
    if (option_starts_with(option, "transition_") &&
        (new_outputs || run->asked.for_transition || run->metric != SS_METRIC_AVERAGE_ENERGY))
        return false;
    return option->applies & (session_is_periodic(run) ? SS_FOR_FEEDBACK : SS_FOR_ENERGY) &&
           !(new_outputs && option->rows == SS_AXIS_OUTPUTS);
}

/* Takes one option from its flag, from a table of columns, or else from the saved schedule. */
static exit_code load_option(session *run, size_t place) {
    const ss_option *option = option_at(place);
    const char *text = run->asked.text[place];
    matrix *value = &run->option[place];
    char flag[FLAG_NAME_SIZE];
    settings_flag(option->name, flag);
    if (text && option->rows == SS_AXIS_NONE) { /* it is set already, and is kept to be saved */
        source file = session_source(run, flag);
        STEP(session_input(matrix_allocate(&file, 0, 1, 1, value)));
        value->values[0] = run->asked.number[place];
        return EXIT_DONE;
    }
    if (text && option->rows == SS_AXIS_STEPS && option->columns != SS_AXIS_NONE)
        return EXIT_DONE; /* a series, which comes later */
    if (text) {
        STEP(session_input(read_values(run, flag, text, option, value)));
        if (option_is_loss(option) && settings_plans(&run->asked))
            return EXIT_DONE; /* for the simulation alone */
        return set_option(run, place, option->rows == SS_AXIS_STEPS ? text : flag);
    }
    if (value->rows > 0) /* from a table of columns, or a rule by names */
        return set_option(run, place, option->name);
    if (run->plan.option[place].rows == 0 || !still_applies(run, option))
        return EXIT_DONE;
    *value = run->plan.option[place];
    run->plan.option[place] = (matrix){0};
    if (option->rows != SS_AXIS_NONE)
        STEP(session_input(fit_values(run, option->name, session_saved_from(run), option, value)));
    return set_option(run, place, session_saved_from(run));
}

/* Unless it has values already, makes `out` a copy of the first of `from`, or zeros. */
static bool fill_in(session *run, const matrix *from, size_t rows, size_t columns, matrix *out) {
    source file = session_source(run, "--x0 or --xf");
    if (out->rows > 0)
        return true;
    if (!matrix_allocate(&file, 0, rows, columns, out))
        return false;
    if (from->rows > 0)
        memcpy(out->values, from->values, rows * columns * sizeof(double));
    return true;
}

/* A saved schedule's transition stays its objective, and is steered along unless another is given.
 */
static exit_code load_ends(session *run) {
    const settings *asked = &run->asked;
    size_t places[] = {option_place("transition_start"), option_place("transition_end")};
    matrix *start = &run->option[places[0]];
    matrix *end = &run->option[places[1]];
    const matrix none = {0};
    bool own = asked->x0 || asked->xf || asked->plan || asked->simulate > 0;
    STEP(session_input(
        (!asked->x0 ||
         read_values(run, "--x0", asked->x0, &(ss_option){.rows = SS_AXIS_STATES}, &run->x0)) &&
        (!asked->xf ||
         read_values(run, "--xf", asked->xf, &(ss_option){.rows = SS_AXIS_OUTPUTS}, &run->xf))));
    if (own || end->rows == 1)
        STEP(session_input(fill_in(run, own ? &none : start, run->n, 1, &run->x0) &&
                           fill_in(run, own ? &none : end, run->p, 1, &run->xf)));
    if (!asked->for_transition)
        return EXIT_DONE;
    STEP(session_input(fill_in(run, &run->x0, 1, run->n, start) &&
                       fill_in(run, &run->xf, 1, run->p, end)));
    STEP(set_option(run, places[0], "--for-transition"));
    return set_option(run, places[1], "--for-transition");
}

/* Constraints that came as matrices go by their numbers. */
static exit_code load_series(session *run) {
    static const char *const rules[] = {"mask", "required"};
    size_t rows[] = {run->option[option_place("constraint_states")].rows,
                     run->option[option_place("constraint_inputs")].rows};
    if (run->constraints.count == 0)
        run->constraints = (name_list){rows[rows[1] > rows[0]], NULL, 'c', "constraint"};
    STEP(series_load_all(run));
    for (size_t i = 0; i < 2; i++)
        if (settings_text(&run->asked, rules[i]) && session_values(run, rules[i]))
            STEP(set_option(run, option_place(rules[i]), settings_text(&run->asked, rules[i])));
    return EXIT_DONE;
}

static exit_code set_start(session *run, saved *plan) {
    ss_schedule *start = NULL;
    STEP(load_plan(run, run->asked.start, plan));
    STEP(load_schedule(run, run->asked.start, plan, &start));
    ss_status status = ss_options_set_start(run->options, start);
    ss_schedule_destroy(start);
    return check_set(run, run->asked.start, status);
}

/* A planner takes the saved steps as they are, since its horizon need not be theirs. */
static exit_code set_plans_start(session *run, bool is_cycle) {
    matrix *steps = &run->plan.weights;
    source file = session_source(run, run->asked.start);
    STEP(session_input(matrix_make_dense(&file, steps)));
    ss_options_set(run->options, "start_is_cycle", 1, 1, &(double){is_cycle});
    return check_set(
        run, run->asked.start,
        ss_options_set(run->options, "start", steps->rows, steps->columns, steps->values));
}

exit_code load_options(session *run) {
    const double *saved_metric = run->plan.option[option_place("metric")].values;
    saved start = {0};
    run->metric = (ss_metric)(saved_metric && !settings_text(&run->asked, "metric")
                                  ? *saved_metric
                                  : settings_number(&run->asked, "metric"));
    STEP(session_input(
        (!run->asked.limits ||
         load_columns(run, "--limits", run->asked.limits, SS_AXIS_ACTUATORS)) &&
        (!run->asked.bands || load_columns(run, "--bands", run->asked.bands, SS_AXIS_OUTPUTS)) &&
        (!run->asked.actuators ||
         load_columns(run, "--actuators", run->asked.actuators, SS_AXIS_ACTUATORS)) &&
        load_named_rules(run) && load_constraints(run)));
    for (size_t place = 0; option_at(place); place++)
        STEP(load_option(run, place));
    STEP(load_series(run));
    STEP(load_ends(run));
    if (run->asked.start && settings_plans(&run->asked))
        return set_plans_start(run, saved_metric && *saved_metric == SS_METRIC_QUADRATIC_COST);
    exit_code code = run->asked.start ? set_start(run, &start) : EXIT_DONE;
    saved_free(&start);
    return code;
}
