/* Reads the options that come from files or lists. What the command line leaves open, a plan that
 * is being evaluated supplies. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "read/text.h"
#include "session.h"

static bool parse_list(session *run, const char *option, const char *text, matrix *out) {
    source list = {.path = option, .why = &run->why};
    size_t count = 1;
    for (const char *at = text; *at; at++)
        count += *at == ',';
    if (!matrix_allocate(&list, 0, count, 1, out))
        return false;
    for (size_t i = 0; i < count; i++) {
        text += strspn(text, " ");
        size_t length = strcspn(text, ",");
        number_kind kind = text_number(text, length, '.', &out->values[i]);
        if (kind != NUMBER_REAL)
            return text_refuse_number(&list, 0, text, length, kind);
        text += length + (text[length] == ',');
    }
    return true;
}

static bool read_numbers(session *run, const char *option, const char *text, expectation expect,
                         matrix *out) {
    bool inline_list = access(text, F_OK) != 0 && *text && strchr("+-.0123456789", *text) &&
                       strcmp(text, "-") != 0 &&
                       (strchr(text, ',') || !text[strspn(text, "+-.0123456789eE")]);
    expect.name = option + 2;
    return inline_list ? parse_list(run, option, text, out)
                       : session_read(run, text, expect, out, NULL);
}

/* Makes it a column with a value for each of the list, in its order; of any length if that is NULL.
 */
static bool fit_vector(session *run, const char *option, const char *text, const name_list *list,
                       matrix *v) {
    source file = session_source(run, text);
    if (v->rows != 1 && v->columns != 1)
        return source_fail(&file, 0, "%s needs one row or one column, not %zu by %zu", option,
                           v->rows, v->columns);
    if (v->columns > 1)
        matrix_turn(v);
    if (list && !names_align(&file, list, true, 0, v->rows,
                             text == run->asked.evaluate || list->count == 1, v))
        return false;
    return !list || v->rows == list->count ||
           source_fail(&file, 0, "%s needs %zu values, not %zu", option, list->count, v->rows);
}

/* From the flag's `text` or, without one, from `kept`, which may be NULL. False only on a failure.
 */
static bool fetch(session *run, const char *option, const char **text, matrix *kept,
                  expectation expect, matrix *out) {
    if (*text)
        return read_numbers(run, option, *text, expect, out);
    if (kept) {
        *out = *kept;
        *kept = (matrix){0};
        *text = run->asked.evaluate;
    }
    return true;
}

/* Turns one value into as many. */
static bool spread(const source *file, size_t count, matrix *v) {
    double value = v->values[0];
    matrix_free(v);
    bool made = matrix_allocate(file, 0, count, 1, v);
    for (size_t i = 0; made && i < count; i++)
        v->values[i] = value;
    return made;
}

static bool read_vector(session *run, const char *option, const char *text, matrix *kept,
                        const name_list *list, bool one_for_all, matrix *out) {
    source file = session_source(run, option);
    if (!fetch(run, option, &text, kept, (expectation){.vector = true, .rows = list->count}, out))
        return false;
    if (one_for_all && out->rows == 1 && out->columns == 1 && !out->row_labels)
        return spread(&file, list->count, out);
    return out->rows == 0 || fit_vector(run, option, text, list, out);
}

/* An n by n matrix over the states; or its diagonal, or one value for all of that. */
static bool read_square(session *run, const char *option, const char *text, matrix *kept,
                        matrix *out) {
    size_t n = run->n;
    if (!fetch(run, option, &text, kept, (expectation){.square = true}, out) || out->rows == 0)
        return !text || text == run->asked.evaluate;
    source file = session_source(run, text);
    if (out->rows > 1 && out->columns > 1)
        return names_align(&file, &run->states, true, 0, out->rows, false, out) &&
               names_align(&file, &run->states, false, 0, out->columns, false, out) &&
               ((out->rows == n && out->columns == n) ||
                source_fail(&file, 0, "%s is %zu by %zu, and must be %zu by %zu", option, out->rows,
                            out->columns, n, n));
    matrix square;
    if (!(out->rows * out->columns == 1 ? spread(&file, n, out)
                                        : fit_vector(run, option, text, &run->states, out)) ||
        !matrix_allocate(&file, 0, n, n, &square))
        return false;
    for (size_t i = 0; i < n; i++)
        square.values[i * n + i] = out->values[i];
    matrix_free(out);
    *out = square;
    return true;
}

static exit_code set(session *run, const char *from, ss_status status) {
    char message[sizeof run->why.text];
    (void)snprintf(message, sizeof message, "%s: %s", from, ss_options_message(run->options));
    return exit_code_for(status, message, &run->why);
}

static exit_code set_budgets(session *run, matrix *list) {
    const char *text = run->asked.budgets;
    STEP(session_input(read_numbers(run, "--budgets", text,
                                    (expectation){.vector = true, .rows = run->asked.horizon},
                                    list) &&
                       fit_vector(run, "--budgets", text, NULL, list)));
    if (run->asked.horizon && list->rows != run->asked.horizon)
        return session_input(failure_set(&run->why, "%s: --budgets needs %zu values, not %zu", text,
                                         run->asked.horizon, list->rows));
    for (size_t k = 0; k < list->rows; k++)
        if (list->values[k] < 0 || list->values[k] != floor(list->values[k]))
            return session_input(failure_set(
                &run->why, "%s: the budget of step %zu is %g, and must be a whole number from 0",
                text, k, list->values[k]));
    size_t *budgets = calloc(list->rows + 1, sizeof *budgets);
    if (!budgets)
        return session_no_memory(run);
    for (size_t k = 0; k < list->rows; k++)
        budgets[k] = (size_t)fmin(list->values[k], (double)run->m);
    ss_status status = ss_options_set_budgets(run->options, list->rows, budgets);
    free(budgets);
    return set(run, text, status);
}

static exit_code set_mask(session *run, matrix *table) {
    source file = session_source(run, run->asked.mask);
    expectation expect = {
        .name = "mask", .rows = run->asked.horizon, .columns = run->m, .switches = true};
    STEP(
        session_input(session_read(run, file.path, expect, table, NULL) &&
                      names_align(&file, &run->actuators, false, 0, table->columns, false, table)));
    if (table->columns != run->m)
        return session_input(
            source_fail(&file, 0, "the mask has %zu columns, and needs one for each of the %zu %ss",
                        table->columns, run->m, session_device(run)));
    unsigned char *mask = malloc(table->rows * table->columns);
    if (!mask)
        return session_no_memory(run);
    for (size_t i = 0; i < table->rows * table->columns; i++)
        mask[i] = table->values[i] != 0;
    ss_status status = ss_options_set_mask(run->options, table->rows, table->columns, mask);
    free(mask);
    return set(run, file.path, status);
}

/* A copy of `from`, or zeros if that has no rows. */
static bool fill_in(session *run, const matrix *from, size_t count, matrix *out) {
    source file = session_source(run, "--x0 or --xf");
    if (out->rows > 0)
        return true;
    if (!matrix_allocate(&file, 0, count, 1, out))
        return false;
    if (from->rows > 0)
        memcpy(out->values, from->values, count * sizeof(double));
    return true;
}

/* A plan's transition stays its objective, and is steered along unless another is given. */
static bool read_ends(session *run, saved *plan) {
    const settings *asked = &run->asked;
    const name_list *targets = session_targets(run);
    bool own = asked->x0 || asked->xf;
    if (!read_vector(run, "--x0", asked->x0, NULL, &run->states, false, &run->x0) ||
        !read_vector(run, "--xf", asked->xf, NULL, targets, false, &run->xf))
        return false;
    if (own &&
        !(fill_in(run, &run->x0, run->n, &run->x0) && fill_in(run, &run->xf, run->p, &run->xf)))
        return false;
    if (asked->for_transition)
        return fill_in(run, &run->x0, run->n, &run->transition_start) &&
               fill_in(run, &run->xf, run->p, &run->transition_end);
    if (!plan || plan->xf.rows == 0 || run->metric != SS_METRIC_AVERAGE_ENERGY)
        return true;
    return read_vector(run, "transition_start", NULL, &plan->x0, &run->states, false,
                       &run->transition_start) &&
           read_vector(run, "transition_end", NULL, &plan->xf, targets, false,
                       &run->transition_end) &&
           fill_in(run, &run->transition_start, run->n, &run->transition_start) &&
           fill_in(run, &run->transition_start, run->n, &run->x0) &&
           fill_in(run, &run->transition_end, run->p, &run->xf);
}

static exit_code set_objective(session *run) {
    const settings *asked = &run->asked;
    saved *plan = &run->plan;
    bool same_outputs = !asked->outputs && !asked->targets;
    int metric =
        asked->metric >= 0 ? asked->metric : settings_find_name(METRIC_NAMES, plan->metric);
    run->metric = metric >= 0 ? (ss_metric)metric : SS_METRIC_AVERAGE_ENERGY;
    ss_options_set_metric(run->options, run->metric);
    if (session_is_periodic(run)) {
        /* What a plan says of its ends means nothing to its closed loop. */
        matrix_free(&plan->tolerances);
        matrix_free(&plan->prior);
        STEP(session_input(read_square(run, "--state-weight", asked->state_weight,
                                       &plan->state_weight, &run->state_weight) &&
                           read_square(run, "--process-noise", asked->process_noise,
                                       &plan->process_noise, &run->process_noise)));
        STEP(set(run, "--state-weight",
                 ss_options_set_state_weight(run->options, run->n, run->state_weight.values)));
        STEP(set(run, "--process-noise",
                 ss_options_set_process_noise(run->options, run->n, run->process_noise.values)));
    }
    STEP(session_input(read_vector(run, "--costs", asked->costs, &plan->costs, &run->actuators,
                                   false, &run->costs) &&
                       read_vector(run, "--tolerance", asked->tolerance,
                                   same_outputs ? &plan->tolerances : NULL, session_targets(run),
                                   true, &run->tolerances) &&
                       read_square(run, "--prior", asked->prior, &plan->prior, &run->prior) &&
                       read_ends(run, same_outputs ? plan : NULL)));
    STEP(set(run, "--costs", ss_options_set_costs(run->options, run->m, run->costs.values)));
    STEP(set(run, "--tolerance",
             ss_options_set_tolerances(run->options, run->p, run->tolerances.values)));
    STEP(set(run, "--prior", ss_options_set_prior(run->options, run->n, run->prior.values)));
    return set(run, "--for-transition",
               ss_options_set_transitions(run->options, 1, run->n, run->p,
                                          run->transition_start.values,
                                          run->transition_end.values));
}

static exit_code set_start(session *run, saved *plan) {
    ss_schedule *start = NULL;
    STEP(load_plan(run, run->asked.start, plan));
    STEP(load_schedule(run, run->asked.start, plan, &start));
    ss_status status = ss_options_set_start(run->options, start);
    ss_schedule_destroy(start);
    return set(run, run->asked.start, status);
}

exit_code load_options(session *run) {
    saved start = {0};
    if (run->asked.budgets)
        STEP(set_budgets(run, &run->budgets));
    if (run->asked.mask)
        STEP(set_mask(run, &run->mask));
    STEP(set_objective(run));
    exit_code code = run->asked.start ? set_start(run, &start) : EXIT_DONE;
    saved_free(&start);
    return code;
}
