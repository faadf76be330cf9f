/* The options handle. Each setter checks what it can without a system; request.c does the rest. */
#include <math.h>

#include <string.h>

#include "api/request.h"

/* Next to the diagonal, a product formed in single precision can be this far from symmetric. */
static const double ROUNDED_ASYMMETRY = 1e-5;

/* Opens a setter. */
#define EDIT(options)                                                                              \
    do {                                                                                           \
        if (!(options))                                                                            \
            return SS_ERROR_ARGUMENT;                                                              \
        (options)->message[0] = '\0';                                                              \
    } while (0)

/* Comparing a NaN would raise a floating-point flag, or a trap, in the host's mode. */
static bool within(double value, double least, double most) {
    return isgreaterequal(value, least) && islessequal(value, most);
}

static bool positive(double value) {
    return isnormal(value) && !signbit(value);
}

ss_status ss_options_create_with_workspace(ss_workspace *ws, ss_options **out) {
    allocator hooks = ws ? ws->pool.hooks : arena_system_allocator();
    if (!out)
        return SS_ERROR_ARGUMENT;
    *out = hooks.allocate(hooks.context, sizeof **out);
    if (!*out)
        return ws ? FAIL(ws, SS_ERROR_NO_MEMORY,
                         "out of memory: the allocator could not supply %zu bytes", sizeof **out)
                  : SS_ERROR_NO_MEMORY;
    **out = *request_defaults();
    (*out)->hooks = hooks;
    return SS_OK;
}

ss_status ss_options_create(ss_options **out) {
    return ss_options_create_with_workspace(NULL, out);
}

static ss_status clear(const ss_options *options, option_array *array) {
    if (array->data)
        options->hooks.release(options->hooks.context, array->data, array->bytes);
    *array = (option_array){0};
    return SS_OK;
}

void ss_options_destroy(ss_options *options) {
    if (!options)
        return;
    option_array *arrays[] = {
        &options->budgets,     &options->mask,         &options->costs,
        &options->start,       &options->tolerances,   &options->prior,
        &options->transitions, &options->state_weight, &options->process_noise};
    for (size_t i = 0; i < sizeof arrays / sizeof(option_array *); i++)
        clear(options, arrays[i]);
    options->hooks.release(options->hooks.context, options, sizeof *options);
}

const char *ss_options_message(const ss_options *options) {
    return options ? options->message : "";
}

static ss_status check_table(ss_options *options, const char *what, size_t steps,
                             size_t actuators) {
    if (steps == 0 || actuators == 0)
        return FAIL(options, SS_ERROR_ARGUMENT, "%s must have at least one %s", what,
                    steps == 0 ? "step" : "actuator");
    if (steps > SS_MAX_HORIZON || actuators > SS_MAX_ACTUATORS ||
        steps > SS_MAX_COLUMNS / actuators)
        return FAIL(options, SS_ERROR_TOO_LARGE,
                    "%s of %zu steps by %zu is past the limits of %d steps, %d actuators and %d in "
                    "all",
                    what, steps, actuators, SS_MAX_HORIZON, SS_MAX_ACTUATORS, SS_MAX_COLUMNS);
    return SS_OK;
}

/* Replaces the array by a copy of `from`, or by zeros if that is NULL. */
static ss_status keep(ss_options *options, option_array *array, const void *from, size_t rows,
                      size_t columns, size_t bytes) {
    void *copy = options->hooks.allocate(options->hooks.context, bytes);
    if (!copy)
        return FAIL(options, SS_ERROR_NO_MEMORY,
                    "out of memory: the allocator could not supply %zu bytes", bytes);
    clear(options, array);
    *array = (option_array){from ? memcpy(copy, from, bytes) : memset(copy, 0, bytes), rows,
                            columns, bytes};
    return SS_OK;
}

static ss_status check_size(ss_options *options, const char *what, size_t size, size_t most) {
    if (size >= 1 && size <= most)
        return SS_OK;
    return FAIL(options, size ? SS_ERROR_TOO_LARGE : SS_ERROR_ARGUMENT,
                "%s is %zu, and must be from 1 to %zu", what, size, most);
}

static ss_status check_finite(ss_options *options, const char *name, const double *values,
                              size_t count) {
    return call_check_finite(&(context){.message = options->message}, name, values, count);
}

/* The first entry that its mirror image does not match to single precision's rounding, or n * n. */
static size_t first_asymmetry(const double *m, size_t n) {
    fpmode host = fpmode_enter();
    volatile size_t at = 0; /* so that the arithmetic stays inside the mode */
    for (; at < n * n; at++) {
        size_t i = at / n;
        size_t j = at % n;
        if (fabs(m[at] - m[j * n + i]) >
            ROUNDED_ASYMMETRY * sqrt(fabs(m[i * n + i])) * sqrt(fabs(m[j * n + j])))
            break;
    }
    fpmode_leave(host);
    return at;
}

static ss_status set_symmetric(ss_options *options, option_array *array, const char *name, size_t n,
                               const double *m) {
    if (!m)
        return clear(options, array);
    TRY(check_size(options, "the number of states", n, SS_MAX_STATES));
    TRY(check_finite(options, name, m, n * n));
    size_t at = first_asymmetry(m, n);
    if (at < n * n)
        return FAIL(options, SS_ERROR_ARGUMENT,
                    "%s is not symmetric: entry (%zu, %zu) is %.9g and entry (%zu, %zu) is %.9g, "
                    "which differ by %.2g",
                    name, at / n, at % n, m[at], at % n, at / n, m[at % n * n + at / n],
                    fabs(m[at] - m[at % n * n + at / n]));
    return keep(options, array, m, n, n, n * n * sizeof *m);
}

ss_status ss_options_set_horizon(ss_options *options, size_t steps) {
    EDIT(options);
    TRY(check_table(options, "a horizon", steps, 1));
    options->horizon = steps;
    return SS_OK;
}

ss_status ss_options_set_epsilon(ss_options *options, double initial, double divisor) {
    EDIT(options);
    if (!positive(initial) || !positive(divisor) || divisor <= 1)
        return FAIL(options, SS_ERROR_ARGUMENT,
                    "epsilon must be positive and its divisor above 1, both finite, not %g and %g",
                    initial, divisor);
    options->tune.epsilon = initial;
    options->tune.divisor = divisor;
    return SS_OK;
}

ss_status ss_options_set_metric(ss_options *options, ss_metric metric) {
    EDIT(options);
    if ((unsigned)metric > SS_METRIC_QUADRATIC_COST)
        return FAIL(options, SS_ERROR_ARGUMENT, "metric %d is not an ss_metric", (int)metric);
    options->metric = metric;
    return SS_OK;
}

ss_status ss_options_set_budgets(ss_options *options, size_t steps, const size_t *budgets) {
    EDIT(options);
    if (!budgets)
        return clear(options, &options->budgets);
    TRY(check_table(options, "a list of budgets", steps, 1));
    return keep(options, &options->budgets, budgets, steps, 1, steps * sizeof *budgets);
}

ss_status ss_options_set_mask(ss_options *options, size_t steps, size_t actuators,
                              const unsigned char *available) {
    EDIT(options);
    if (!available)
        return clear(options, &options->mask);
    TRY(check_table(options, "a mask", steps, actuators));
    return keep(options, &options->mask, available, steps, actuators, steps * actuators);
}

ss_status ss_options_set_max_activations(ss_options *options, size_t activations) {
    EDIT(options);
    options->cap = activations;
    return SS_OK;
}

ss_status ss_options_set_costs(ss_options *options, size_t actuators, const double *costs) {
    EDIT(options);
    if (!costs)
        return clear(options, &options->costs);
    TRY(check_table(options, "a list of costs", 1, actuators));
    for (size_t j = 0; j < actuators; j++)
        if (!positive(costs[j]))
            return FAIL(options, isfinite(costs[j]) ? SS_ERROR_ARGUMENT : SS_ERROR_NOT_FINITE,
                        "costs[%zu] is %g, and must be positive and finite", j, costs[j]);
    return keep(options, &options->costs, costs, 1, actuators, actuators * sizeof *costs);
}

ss_status ss_options_set_tolerances(ss_options *options, size_t p, const double *tolerances) {
    EDIT(options);
    if (!tolerances)
        return clear(options, &options->tolerances);
    TRY(check_size(options, "the number of tolerances", p, SS_MAX_STATES));
    TRY(check_finite(options, "tolerances", tolerances, p));
    for (size_t i = 0; i < p; i++)
        if (!positive(tolerances[i]) && fpclassify(tolerances[i]) != FP_ZERO)
            return FAIL(options, SS_ERROR_ARGUMENT,
                        "tolerances[%zu] is %g, and must be positive, or 0 for an exact output", i,
                        tolerances[i]);
    return keep(options, &options->tolerances, tolerances, 1, p, p * sizeof *tolerances);
}

ss_status ss_options_set_prior(ss_options *options, size_t n, const double *covariance) {
    EDIT(options);
    return set_symmetric(options, &options->prior, "the prior covariance", n, covariance);
}

ss_status ss_options_set_state_weight(ss_options *options, size_t n, const double *q) {
    EDIT(options);
    return set_symmetric(options, &options->state_weight, "the state weight Q", n, q);
}

ss_status ss_options_set_process_noise(ss_options *options, size_t n, const double *covariance) {
    EDIT(options);
    return set_symmetric(options, &options->process_noise, "the process noise V", n, covariance);
}

ss_status ss_options_set_transitions(ss_options *options, size_t count, size_t n, size_t p,
                                     const double *starts, const double *ends) {
    EDIT(options);
    if (!ends && starts)
        return FAIL(options, SS_ERROR_ARGUMENT,
                    "ends is NULL; pass zeros for transitions to the origin");
    if (!ends)
        return clear(options, &options->transitions);
    TRY(check_size(options, "the number of states", n, SS_MAX_SPARSE_STATES));
    TRY(check_size(options, "the number of outputs", p, SS_MAX_STATES));
    TRY(check_size(options, "the number of transitions", count,
                   SS_MAX_COLUMNS / (p + (starts ? n : 0))));
    TRY(check_finite(options, "starts", starts, starts ? count * n : 0));
    TRY(check_finite(options, "ends", ends, count * p));
    TRY(keep(options, &options->transitions, NULL, count, p,
             count * (p + (starts ? n : 0)) * sizeof *ends));
    double *values = memcpy(options->transitions.data, ends, count * p * sizeof *ends);
    if (starts)
        memcpy(values + count * p, starts, count * n * sizeof *starts);
    options->transition_states = n;
    return SS_OK;
}

ss_status ss_options_set_effort(ss_options *options, double effort) {
    EDIT(options);
    if (!positive(effort) || effort > REQUEST_MOST_EFFORT)
        return FAIL(options, SS_ERROR_ARGUMENT, "the effort is %g, and must be in (0, %g]", effort,
                    REQUEST_MOST_EFFORT);
    options->tune.effort = effort;
    return SS_OK;
}

ss_status ss_options_set_seed(ss_options *options, uint64_t seed) {
    EDIT(options);
    options->tune.seed = seed;
    return SS_OK;
}

ss_status ss_options_set_gap(ss_options *options, double gap) {
    EDIT(options);
    if (!isfinite(gap) || gap < 0)
        return FAIL(options, SS_ERROR_ARGUMENT,
                    "the gap is %g, and must be finite and not negative", gap);
    options->tune.gap = gap;
    return SS_OK;
}

ss_status ss_options_set_start(ss_options *options, const ss_schedule *start) {
    EDIT(options);
    if (!start)
        return clear(options, &options->start);
    TRY(keep(options, &options->start, NULL, start->horizon, start->m, start->horizon * start->m));
    unsigned char *on = options->start.data;
    for (size_t time = 0; time < start->horizon; time++)
        for (size_t e = start->starts[time]; e < start->starts[time + 1]; e++)
            on[time * start->m + start->actuators[e]] = 1;
    return SS_OK;
}

ss_status ss_options_set_fixed_support(ss_options *options, int fixed) {
    EDIT(options);
    options->tune.fixed_support = fixed != 0;
    return SS_OK;
}

ss_status ss_options_set_weighted(ss_options *options, int weighted) {
    EDIT(options);
    options->tune.weighted = weighted != 0;
    return SS_OK;
}

ss_status ss_options_set_threads(ss_options *options, size_t threads) {
    EDIT(options);
    if (threads == 0 || threads > SS_MAX_THREADS)
        return FAIL(options, SS_ERROR_ARGUMENT,
                    "%zu threads were asked for, and 1 to %d can be had", threads, SS_MAX_THREADS);
    options->threads = threads;
    return SS_OK;
}

ss_status ss_options_set_time_limit(ss_options *options, double seconds) {
    EDIT(options);
    if (!within(seconds, 0, INFINITY))
        return FAIL(options, SS_ERROR_ARGUMENT, "the time limit is %g, and must not be negative",
                    seconds);
    options->time_limit = seconds;
    return SS_OK;
}

ss_status ss_options_set_progress(ss_options *options, ss_progress_fn progress, void *user) {
    EDIT(options);
    options->progress = progress;
    options->progress_context = user;
    return SS_OK;
}
