/* The options handle. Each typed setter hands its values to the one store, by the option's row. */
#include <string.h>

#include "api/job.h"
#include "request/option_store.h"

ss_status ss_options_create_with_workspace(ss_workspace *ws, ss_options **out) {
    allocator hooks = ws ? ws->pool.hooks : arena_system_allocator();
    if (!out)
        return SS_ERROR_ARGUMENT;
    *out = hooks.allocate(hooks.context, sizeof **out);
    if (!*out)
        return ws ? FAIL(ws, SS_ERROR_NO_MEMORY,
                         "out of memory: the allocator could not supply %zu bytes", sizeof **out)
                  : SS_ERROR_NO_MEMORY;
    **out = (ss_options){.hooks = hooks};
    return SS_OK;
}

ss_status ss_options_create(ss_options **out) {
    return ss_options_create_with_workspace(NULL, out);
}

void ss_options_destroy(ss_options *options) {
    if (!options)
        return;
    option_store_clear(options->hooks, &options->given);
    options->hooks.release(options->hooks.context, options, sizeof *options);
}

const char *ss_options_message(const ss_options *options) {
    return options ? options->message : "";
}

/* Checks some options, and then sets all of them or none. */
static ss_status store(ss_options *options, const option_input *inputs, size_t count) {
    if (!options)
        return SS_ERROR_ARGUMENT;
    options->message[0] = '\0';
    fpmode host = fpmode_enter();
    ss_status status = option_check(options->message, inputs, count);
    fpmode_leave(host);
    if (status != SS_OK)
        return status;
    return option_store(options->hooks, options->message, inputs, count, &options->given);
}

static option_input array(option_id id, size_t rows, size_t columns, const void *entries) {
    return (option_input){id, rows, columns, entries, .as_doubles = false};
}

static ss_status set_array(ss_options *options, option_id id, size_t rows, size_t columns,
                           const void *entries) {
    option_input input = array(id, rows, columns, entries);
    return store(options, &input, 1);
}

static ss_status set_count(ss_options *options, option_id id, size_t value) {
    return set_array(options, id, 1, 1, &value);
}

static ss_status set_real(ss_options *options, option_id id, double value) {
    return set_array(options, id, 1, 1, &value);
}

static ss_status set_switch(ss_options *options, option_id id, int on) {
    return set_array(options, id, 1, 1, &(unsigned char){on != 0});
}

const ss_option *ss_option_at(size_t index) {
    return index < OPTION_COUNT ? &option_row_of((option_id)index)->info : NULL;
}

ss_status ss_options_set(ss_options *options, const char *name, size_t rows, size_t columns,
                         const double *values) {
    option_id id = name ? option_named(name) : OPTION_COUNT;
    if (options && id == OPTION_COUNT)
        return FAIL(options, SS_ERROR_ARGUMENT, "there is no option \"%s\"", name ? name : "");
    return store(options, &(option_input){id, rows, columns, values, .as_doubles = true}, 1);
}

ss_status ss_options_set_horizon(ss_options *options, size_t steps) {
    return set_count(options, OPTION_HORIZON, steps);
}

ss_status ss_options_set_epsilon(ss_options *options, double initial, double divisor) {
    option_input both[] = {array(OPTION_EPSILON, 1, 1, &initial),
                           array(OPTION_DIVISOR, 1, 1, &divisor)};
    return store(options, both, 2);
}

ss_status ss_options_set_metric(ss_options *options, ss_metric metric) {
    return set_count(options, OPTION_METRIC, (unsigned)metric);
}

ss_status ss_options_set_budgets(ss_options *options, size_t steps, const size_t *budgets) {
    return set_array(options, OPTION_BUDGETS, steps, 1, budgets);
}

ss_status ss_options_set_mask(ss_options *options, size_t steps, size_t actuators,
                              const unsigned char *available) {
    return set_array(options, OPTION_MASK, steps, actuators, available);
}

ss_status ss_options_set_max_activations(ss_options *options, size_t activations) {
    return set_count(options, OPTION_MAX_ACTIVATIONS, activations);
}

ss_status ss_options_set_groups(ss_options *options, size_t m, const size_t *group) {
    return set_array(options, OPTION_GROUPS, m, 1, group);
}

ss_status ss_options_set_required(ss_options *options, size_t steps, size_t m,
                                  const unsigned char *required) {
    return set_array(options, OPTION_REQUIRED, steps, m, required);
}

/* Writes an option's table with one more row, as doubles. Where it had fewer than `rows`, or the
 * new row is absent, the entries are neutral. */
static void write_with_row(const request *given, option_input more, size_t rows, size_t columns,
                           double *all) {
    option_value kept = given->option[more.id];
    const ss_option *info = &option_row_of(more.id)->info;
    for (size_t i = 0; i < (rows + 1) * columns; i++)
        all[i] = info->neutral;
    for (size_t i = 0; i < kept.rows * kept.columns; i++)
        all[i] = info->type == SS_OPTION_SWITCH ? request_switches(given, more.id)[i]
                                                : request_reals(given, more.id)[i];
    if (more.entries)
        memcpy(all + rows * columns, more.entries, columns * sizeof *all);
}

/* Adds one row of doubles to each of some options that have a row for each case. */
static ss_status add_case(ss_options *options, const char *noun, option_input *more, size_t count) {
    size_t rows = 0;
    size_t columns = 0;
    for (size_t i = 0; i < count; i++) {
        option_value kept = options->given.option[more[i].id];
        if (more[i].entries && (more[i].columns == 0 || more[i].columns > SS_MAX_SPARSE_STATES))
            return store(options, &more[i], 1); /* which refuses it */
        if (more[i].entries && kept.rows > 0 && kept.columns != more[i].columns)
            return FAIL(options, SS_ERROR_ARGUMENT, "this %s has %zu %s, and the earlier ones %zu",
                        noun, more[i].columns,
                        more[i].id == OPTION_QUOTA_LOADS ? "loads" : "weights", kept.columns);
        more[i].columns = more[i].entries ? more[i].columns : kept.columns;
        rows = size_max(rows, kept.rows);
        columns += more[i].columns;
    }
    size_t bytes = (rows + 1) * columns * sizeof(double);
    double *all = options->hooks.allocate(options->hooks.context, bytes);
    if (!all)
        return FAIL(options, SS_ERROR_NO_MEMORY,
                    "out of memory: the allocator could not supply %zu bytes", bytes);
    double *next = all;
    for (size_t i = 0; i < count; i++) {
        write_with_row(&options->given, more[i], rows, more[i].columns, next);
        more[i] = (option_input){more[i].id, rows + 1, more[i].columns,
                                 more[i].columns ? next : NULL, .as_doubles = true};
        next += (rows + 1) * more[i].columns;
    }
    ss_status status = store(options, more, count);
    options->hooks.release(options->hooks.context, all, bytes);
    return status;
}

/* The same, or with `clears` it takes them all away. */
static ss_status add_or_clear(ss_options *options, const char *noun, option_input *more,
                              size_t count, bool clears) {
    if (options && !clears)
        return add_case(options, noun, more, count);
    for (size_t i = 0; i < count; i++)
        more[i].entries = NULL;
    return store(options, more, count);
}

ss_status ss_options_add_quota(ss_options *options, size_t m, const double *loads, double least,
                               double most) {
    option_input three[] = {array(OPTION_QUOTA_LOADS, 1, m, loads),
                            array(OPTION_QUOTA_LEAST, 1, 1, &least),
                            array(OPTION_QUOTA_MOST, 1, 1, &most)};
    return add_or_clear(options, "quota", three, 3, !loads);
}

ss_status ss_options_add_constraint(ss_options *options, size_t n, size_t m, const double *on_state,
                                    const double *on_inputs, double lower, double upper,
                                    double weight) {
    double early = on_inputs != NULL;
    option_input six[] = {array(OPTION_CONSTRAINT_STATES, 1, n, on_state),
                          array(OPTION_CONSTRAINT_INPUTS, 1, m, on_inputs),
                          array(OPTION_CONSTRAINT_LOWER, 1, 1, &lower),
                          array(OPTION_CONSTRAINT_UPPER, 1, 1, &upper),
                          array(OPTION_CONSTRAINT_WEIGHTS, 1, 1, &weight),
                          array(OPTION_CONSTRAINT_EARLY, 1, 1, &early)};
    return add_or_clear(options, "constraint", six, 6, !on_state && !on_inputs);
}

ss_status ss_options_set_moves(ss_options *options, size_t m, const double *costs,
                               const double *rates) {
    option_input both[] = {array(OPTION_MOVE_COSTS, m, 1, costs), array(OPTION_RATES, m, 1, rates)};
    return store(options, both, 2);
}

ss_status ss_options_set_start_costs(ss_options *options, size_t m, const double *costs) {
    return set_array(options, OPTION_START_COSTS, m, 1, costs);
}

ss_status ss_options_set_most_starts(ss_options *options, size_t m, const size_t *starts,
                                     const size_t *window) {
    option_input both[] = {array(OPTION_MOST_STARTS, m, 1, starts),
                           array(OPTION_START_WINDOW, m, 1, window)};
    return store(options, both, 2);
}

ss_status ss_options_set_input_reference(ss_options *options, size_t m, const double *reference) {
    return set_array(options, OPTION_INPUT_REFERENCE, m, 1, reference);
}

ss_status ss_options_set_offset_free(ss_options *options, double rate) {
    return set_real(options, OPTION_OFFSET_FREE, rate);
}

ss_status ss_options_set_loss(ss_options *options, size_t count, const double *chances) {
    return set_array(options, OPTION_LOSS, count, 1, chances);
}

ss_status ss_options_set_running_filter(ss_options *options, int running) {
    return set_switch(options, OPTION_RUNNING_FILTER, running);
}

ss_status ss_options_set_uses(ss_options *options, size_t m, const size_t *least,
                              const size_t *most) {
    option_input both[] = {array(OPTION_LEAST_USES, m, 1, least),
                           array(OPTION_MOST_USES, m, 1, most)};
    return store(options, both, 2);
}

ss_status ss_options_set_dwell(ss_options *options, size_t m, const size_t *on, const size_t *off) {
    option_input both[] = {array(OPTION_LEAST_ON, m, 1, on), array(OPTION_LEAST_OFF, m, 1, off)};
    return store(options, both, 2);
}

ss_status ss_options_set_longest_rest(ss_options *options, size_t m, const size_t *steps) {
    return set_array(options, OPTION_LONGEST_REST, m, 1, steps);
}

ss_status ss_options_set_max_distinct(ss_options *options, size_t actuators) {
    return set_count(options, OPTION_MAX_DISTINCT, actuators);
}

ss_status ss_options_set_costs(ss_options *options, size_t actuators, const double *costs) {
    return set_array(options, OPTION_COSTS, actuators, 1, costs);
}

ss_status ss_options_set_tolerances(ss_options *options, size_t p, const double *tolerances) {
    return set_array(options, OPTION_TOLERANCES, p, 1, tolerances);
}

ss_status ss_options_set_prior(ss_options *options, size_t n, const double *covariance) {
    return set_array(options, OPTION_PRIOR, n, n, covariance);
}

ss_status ss_options_set_state_weight(ss_options *options, size_t n, const double *q) {
    return set_array(options, OPTION_STATE_WEIGHT, n, n, q);
}

ss_status ss_options_set_process_noise(ss_options *options, size_t n, const double *covariance) {
    return set_array(options, OPTION_PROCESS_NOISE, n, n, covariance);
}

ss_status ss_options_set_input_weight(ss_options *options, size_t m, const double *r) {
    return set_array(options, OPTION_INPUT_WEIGHT, m, m, r);
}

ss_status ss_options_set_cross_weight(ss_options *options, size_t n, size_t m,
                                      const double *weight) {
    return set_array(options, OPTION_CROSS_WEIGHT, n, m, weight);
}

ss_status ss_options_set_continuous_weights(ss_options *options, int continuous) {
    return set_switch(options, OPTION_CONTINUOUS_WEIGHTS, continuous);
}

ss_status ss_options_set_input_limits(ss_options *options, size_t m, const double *lower,
                                      const double *upper) {
    option_input both[] = {array(OPTION_LOWER_LIMITS, m, 1, lower),
                           array(OPTION_UPPER_LIMITS, m, 1, upper)};
    return store(options, both, 2);
}

ss_status ss_options_set_fuel(ss_options *options, size_t m, const double *prices) {
    return set_array(options, OPTION_FUEL, m, 1, prices);
}

ss_status ss_options_set_bands(ss_options *options, size_t p, const double *lower,
                               const double *upper, const double *weights) {
    option_input all[] = {array(OPTION_BAND_LOWER, p, 1, lower),
                          array(OPTION_BAND_UPPER, p, 1, upper),
                          array(OPTION_BAND_WEIGHTS, p, 1, weights)};
    return store(options, all, 3);
}

ss_status ss_options_set_terminal_weight(ss_options *options, size_t n, const double *weight) {
    return set_array(options, OPTION_TERMINAL_WEIGHT, n, n, weight);
}

ss_status ss_options_set_transitions(ss_options *options, size_t count, size_t n, size_t p,
                                     const double *starts, const double *ends) {
    if (options && !ends && starts)
        return FAIL(options, SS_ERROR_ARGUMENT,
                    "ends is NULL; pass zeros for transitions to the origin");
    option_input both[] = {array(OPTION_TRANSITION_START, count, n, starts),
                           array(OPTION_TRANSITION_END, count, p, ends)};
    return store(options, both, 2);
}

ss_status ss_options_set_effort(ss_options *options, double effort) {
    return set_real(options, OPTION_EFFORT, effort);
}

/* A seed has 64 bits even where a count has fewer. */
ss_status ss_options_set_seed(ss_options *options, uint64_t seed) {
    TRY(set_count(options, OPTION_SEED, 1));
    options->given.option[OPTION_SEED].whole = seed;
    return SS_OK;
}

ss_status ss_options_set_gap(ss_options *options, double gap) {
    return set_real(options, OPTION_GAP, gap);
}

ss_status ss_options_set_start(ss_options *options, const ss_schedule *start) {
    unsigned char is_cycle = start && request_task(&start->judged_by) == SS_FOR_FEEDBACK;
    option_input both[] = {array(OPTION_START, 0, 0, NULL),
                           array(OPTION_START_IS_CYCLE, 1, 1, &is_cycle)};
    if (!options || !start)
        return store(options, both, 2);
    size_t bytes = start->horizon * start->m;
    unsigned char *on = options->hooks.allocate(options->hooks.context, bytes);
    if (!on)
        return FAIL(options, SS_ERROR_NO_MEMORY,
                    "out of memory: the allocator could not supply %zu bytes", bytes);
    memset(on, 0, bytes);
    for (size_t time = 0; time < start->horizon; time++)
        for (size_t e = start->starts[time]; e < start->starts[time + 1]; e++)
            on[time * start->m + start->actuators[e]] = 1;
    both[0] = array(OPTION_START, start->horizon, start->m, on);
    ss_status status = store(options, both, 2);
    options->hooks.release(options->hooks.context, on, bytes);
    return status;
}

ss_status ss_options_set_fixed_support(ss_options *options, int fixed) {
    return set_switch(options, OPTION_FIXED_SUPPORT, fixed);
}

ss_status ss_options_set_weighted(ss_options *options, int weighted) {
    return set_switch(options, OPTION_WEIGHTED, weighted);
}

ss_status ss_options_set_threads(ss_options *options, size_t threads) {
    return set_count(options, OPTION_THREADS, threads);
}

ss_status ss_options_set_time_limit(ss_options *options, double seconds) {
    return set_real(options, OPTION_TIME_LIMIT, seconds);
}

ss_status ss_options_set_progress(ss_options *options, ss_progress_fn progress, void *user) {
    TRY(store(options, NULL, 0));
    options->progress = progress;
    options->progress_context = user;
    return SS_OK;
}
