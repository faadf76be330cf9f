/* The options handle. Each setter checks what it can without a system; request.c does the rest. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "api/request.h"

static const double MOST_EFFORT = 1e6;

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

ss_status ss_options_create(ss_options **out) {
    if (!out)
        return SS_ERROR_ARGUMENT;
    *out = malloc(sizeof **out);
    if (!*out)
        return SS_ERROR_NO_MEMORY;
    **out = *request_defaults();
    return SS_OK;
}

void ss_options_destroy(ss_options *options) {
    if (!options)
        return;
    free(options->budgets);
    free(options->mask);
    free(options->costs);
    free(options->start);
    free(options);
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

/* A copy of `from`, or zeros if that is NULL. */
static ss_status duplicate(ss_options *options, const void *from, size_t bytes, void **copy) {
    *copy = calloc(bytes, 1);
    if (!*copy)
        return FAIL(options, SS_ERROR_NO_MEMORY, "out of memory: malloc could not supply %zu bytes",
                    bytes);
    if (from)
        memcpy(*copy, from, bytes);
    return SS_OK;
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
    if ((unsigned)metric > SS_METRIC_INVERSE_TRACE)
        return FAIL(options, SS_ERROR_ARGUMENT, "metric %d is not an ss_metric", (int)metric);
    options->metric = metric;
    return SS_OK;
}

ss_status ss_options_set_budgets(ss_options *options, size_t steps, const size_t *budgets) {
    EDIT(options);
    void *copy = NULL;
    if (budgets) {
        TRY(check_table(options, "a list of budgets", steps, 1));
        TRY(duplicate(options, budgets, steps * sizeof *budgets, &copy));
    }
    free(options->budgets);
    options->budgets = copy;
    options->budget_steps = budgets ? steps : 0;
    return SS_OK;
}

ss_status ss_options_set_mask(ss_options *options, size_t steps, size_t actuators,
                              const unsigned char *available) {
    EDIT(options);
    void *copy = NULL;
    if (available) {
        TRY(check_table(options, "a mask", steps, actuators));
        TRY(duplicate(options, available, steps * actuators, &copy));
    }
    free(options->mask);
    options->mask = copy;
    options->mask_steps = available ? steps : 0;
    options->mask_actuators = available ? actuators : 0;
    return SS_OK;
}

ss_status ss_options_set_max_activations(ss_options *options, size_t activations) {
    EDIT(options);
    options->cap = activations;
    return SS_OK;
}

ss_status ss_options_set_costs(ss_options *options, size_t actuators, const double *costs) {
    EDIT(options);
    void *copy = NULL;
    if (costs) {
        TRY(check_table(options, "a list of costs", 1, actuators));
        for (size_t j = 0; j < actuators; j++)
            if (!positive(costs[j]))
                return FAIL(options, isfinite(costs[j]) ? SS_ERROR_ARGUMENT : SS_ERROR_NOT_FINITE,
                            "costs[%zu] is %g, and must be positive and finite", j, costs[j]);
        TRY(duplicate(options, costs, actuators * sizeof *costs, &copy));
    }
    free(options->costs);
    options->costs = copy;
    options->cost_actuators = costs ? actuators : 0;
    return SS_OK;
}

ss_status ss_options_set_effort(ss_options *options, double effort) {
    EDIT(options);
    if (!positive(effort) || effort > MOST_EFFORT)
        return FAIL(options, SS_ERROR_ARGUMENT, "the effort is %g, and must be in (0, %g]", effort,
                    MOST_EFFORT);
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
    void *copy = NULL;
    if (start)
        TRY(duplicate(options, NULL, start->horizon * start->m, &copy));
    free(options->start);
    options->start = copy;
    options->start_steps = start ? start->horizon : 0;
    options->start_actuators = start ? start->m : 0;
    for (size_t time = 0; start && time < start->horizon; time++)
        for (size_t e = start->starts[time]; e < start->starts[time + 1]; e++)
            options->start[time * start->m + start->actuators[e]] = 1;
    return SS_OK;
}

ss_status ss_options_set_fixed_support(ss_options *options, int fixed) {
    EDIT(options);
    options->tune.fixed_support = fixed != 0;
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
