/* Resolves the defaults, and refuses options that do not fit the system or each other. */
#include "api/request.h"

#include <math.h>

/* A start is taken to be good already, and to be wanted back quickly. */
static const double EFFORT_WITH_A_START = 0.1;

const ss_options *request_defaults(void) {
    static const ss_options defaults = {.threads = 1, .time_limit = INFINITY};
    return &defaults;
}

ss_status request_check_horizon(context *ctx, const plant *model, size_t horizon) {
    if (horizon == 0)
        return FAIL(ctx, SS_ERROR_ARGUMENT, "the horizon must have at least one step");
    if (model->steps && horizon > model->steps)
        return FAIL(ctx, SS_ERROR_ARGUMENT,
                    "the horizon is %zu, and the time-varying system has only %zu steps", horizon,
                    model->steps);
    if (horizon > SS_MAX_HORIZON || horizon > SS_MAX_COLUMNS / model->m)
        return FAIL(ctx, SS_ERROR_TOO_LARGE,
                    "%zu steps of %zu actuators are past the limits of %d steps and %d columns",
                    horizon, model->m, SS_MAX_HORIZON, SS_MAX_COLUMNS);
    return SS_OK;
}

/* A length of 0 is an option that is not set. */
static ss_status check_length(context *ctx, const char *what, size_t length, const char *unit,
                              size_t wanted) {
    if (length == 0 || length == wanted)
        return SS_OK;
    return FAIL(ctx, SS_ERROR_ARGUMENT, "%s for %zu %ss, and the job has %zu", what, length, unit,
                wanted);
}

ss_status request_check_costs(context *ctx, const plant *model, const ss_options *options) {
    return check_length(ctx, "the costs are", options->cost_actuators, plant_device(model),
                        model->m);
}

ss_status request_make(context *ctx, const ss_system *system, size_t sparsity,
                       const ss_options *options, request *out) {
    REQUIRE(ctx, system);
    const plant *model = &system->model;
    options = options ? options : request_defaults();
    if (sparsity == 0)
        return FAIL(ctx, SS_ERROR_ARGUMENT, "the sparsity is 0, and must be at least 1");
    size_t lengths[] = {options->horizon,     options->budget_steps, options->mask_steps,
                        options->start_steps, model->steps,          model->n};
    size_t horizon = 0;
    for (size_t i = 0; horizon == 0 && i < sizeof lengths / sizeof *lengths; i++)
        horizon = lengths[i];
    TRY(request_check_horizon(ctx, model, horizon));
    TRY(check_length(ctx, "the budgets are", options->budget_steps, "step", horizon));
    TRY(check_length(ctx, "the mask is", options->mask_steps, "step", horizon));
    TRY(check_length(ctx, "the mask is", options->mask_actuators, plant_device(model), model->m));
    TRY(check_length(ctx, "the start is", options->start_steps, "step", horizon));
    TRY(check_length(ctx, "the start is", options->start_actuators, plant_device(model), model->m));
    TRY(request_check_costs(ctx, model, options));
    *out = (request){.horizon = horizon,
                     .sparsity = size_min(sparsity, model->m),
                     .budgets = options->budgets,
                     .mask = options->mask,
                     .cap = options->cap,
                     .costs = options->costs,
                     .metric = options->metric};
    return SS_OK;
}

static ss_status take_start(context *ctx, const plant *model, const ss_options *options,
                            const selection **out) {
    selection *start = TAKE(ctx, selection, 1);
    selection set = selection_take(ctx, options->start_steps, model->m);
    TRY(context_memory(ctx));
    for (size_t index = 0; index < selection_columns(&set); index++)
        if (options->start[index])
            selection_add(&set, plant_order(model->sensors, set.horizon, index / set.m) * set.m +
                                    index % set.m);
    *start = set;
    *out = start;
    return SS_OK;
}

ss_status request_problem(context *ctx, const ss_system *system, const request *asked,
                          const ss_options *options, problem *out) {
    tuning tune = options->tune;
    if (tune.effort == 0)
        tune.effort = options->start ? EFFORT_WITH_A_START : 1;
    if (options->start)
        (void)take_start(ctx, &system->model, options, &tune.start);
    ss_status status = problem_create(ctx, &system->model, asked, &tune, out);
    NEEDS(ctx, problem_measure_full(out));
    TRY(status);
    return problem_measure_full(out);
}
