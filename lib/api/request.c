/* Resolves the defaults, and refuses options that do not fit the system or each other. */
#include "api/request.h"

#include <math.h>

/* A start is taken to be good already, and to be wanted back quickly. */
static const double EFFORT_WITH_A_START = 0.1;

/* From here on, a lack of memory is put down to the n^2 of the whole state. */
enum { MANY_STATES = 1000 };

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
                    "%zu steps of %zu actuators are past the limits of %d steps and %d columns; "
                    "set a shorter horizon",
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

ss_status request_check_size(context *ctx, const plant *model) {
    if (!model->c && !model->sensors && model->n > MANY_STATES)
        ctx->memory_advice = "; the whole state takes memory of n^2, so ask only for the outputs "
                             "or target states that matter";
    if (model->p <= SS_MAX_STATES)
        return SS_OK;
    return FAIL(
        ctx, SS_ERROR_TOO_LARGE,
        "the whole of %zu states needs matrices of n^2 entries, and the limit for that is %d "
        "states; ask only for the outputs or target states that matter",
        model->n, SS_MAX_STATES);
}

static ss_status check_meaning(context *ctx, const plant *model, const ss_options *options) {
    const char *fault = NULL;
    if (model->sensors && options->tolerances.data)
        fault = "tolerances have no meaning for sensors; give a prior covariance";
    else if (model->sensors && options->transitions.data)
        fault = "transitions have no meaning for sensors, which steer nothing";
    else if (!model->sensors && options->prior.data)
        fault = "a prior covariance has no meaning for actuators; give tolerances";
    else if (options->transitions.data && options->metric != SS_METRIC_AVERAGE_ENERGY)
        fault = "the transitions' total energy is the objective, so another metric has no meaning "
                "with them";
    else if (options->metric == SS_METRIC_QUADRATIC_COST &&
             (options->tolerances.data || options->prior.data))
        fault =
            "a schedule that repeats for ever has no end for tolerances and no start for a prior; "
            "give a state weight or the process noise";
    return fault ? FAIL(ctx, SS_ERROR_UNSUPPORTED, "%s", fault) : SS_OK;
}

ss_status request_check_cycle(context *ctx, const plant *model, size_t period) {
    ctx->memory_advice = "; a closed loop takes n^2 for each step of its period";
    if (model->n > SS_MAX_STATES)
        return FAIL(
            ctx, SS_ERROR_TOO_LARGE,
            "a closed loop needs matrices of n^2 entries, and the limit for that is %d states",
            SS_MAX_STATES);
    if (model->steps && period != model->steps)
        return FAIL(ctx, SS_ERROR_ARGUMENT,
                    "the time-varying system repeats every %zu steps, so a schedule for its closed "
                    "loop must have that many, not %zu",
                    model->steps, period);
    return SS_OK;
}

ss_status request_objective(context *ctx, const plant *model, const ss_options *options,
                            request *out) {
    const option_array *moves = &options->transitions;
    TRY(request_check_size(ctx, model));
    TRY(check_meaning(ctx, model, options));
    TRY(check_length(ctx, "the costs are", options->costs.columns, plant_device(model), model->m));
    TRY(check_length(ctx, "the tolerances are", options->tolerances.columns, plant_target(model),
                     model->p));
    TRY(check_length(ctx, "the prior is", options->prior.rows, "state", model->n));
    TRY(check_length(ctx, "the transitions' ends are", moves->columns, plant_target(model),
                     model->p));
    TRY(check_length(ctx, "the transitions' starts are",
                     moves->data ? options->transition_states : 0, "state", model->n));
    TRY(check_length(ctx, "the state weight is", options->state_weight.rows, "state", model->n));
    TRY(check_length(ctx, "the process noise is", options->process_noise.rows, "state", model->n));
    if (options->metric == SS_METRIC_QUADRATIC_COST)
        TRY(request_check_cycle(ctx, model, out->horizon));
    out->state_weight = options->state_weight.data;
    out->process_noise = options->process_noise.data;
    out->costs = options->costs.data;
    out->metric = options->metric;
    out->given = (prior){options->tolerances.data, options->prior.data};
    out->moves = (transitions){.count = moves->rows, .ends = moves->data};
    if (moves->bytes > moves->rows * model->p * sizeof(double))
        out->moves.starts = out->moves.ends + moves->rows * model->p;
    return SS_OK;
}

ss_status request_make(context *ctx, const ss_system *system, size_t sparsity,
                       const ss_options *options, request *out) {
    REQUIRE(ctx, system);
    const plant *model = &system->model;
    options = options ? options : request_defaults();
    if (sparsity == 0)
        return FAIL(ctx, SS_ERROR_ARGUMENT, "the sparsity is 0, and must be at least 1");
    size_t lengths[] = {options->horizon,    options->budgets.rows, options->mask.rows,
                        options->start.rows, model->steps,          model->n};
    size_t horizon = 0;
    for (size_t i = 0; horizon == 0 && i < sizeof lengths / sizeof *lengths; i++)
        horizon = lengths[i];
    TRY(request_check_size(ctx, model));
    TRY(request_check_horizon(ctx, model, horizon));
    TRY(check_length(ctx, "the budgets are", options->budgets.rows, "step", horizon));
    TRY(check_length(ctx, "the mask is", options->mask.rows, "step", horizon));
    TRY(check_length(ctx, "the mask is", options->mask.columns, plant_device(model), model->m));
    TRY(check_length(ctx, "the start is", options->start.rows, "step", horizon));
    TRY(check_length(ctx, "the start is", options->start.columns, plant_device(model), model->m));

    *out = (request){.horizon = horizon,
                     .sparsity = size_min(sparsity, model->m),
                     .budgets = options->budgets.data,
                     .mask = options->mask.data,
                     .cap = options->cap};
    return request_objective(ctx, model, options, out);
}

static ss_status take_start(context *ctx, const plant *model, const ss_options *options,
                            const selection **out) {
    selection *start = TAKE(ctx, selection, 1);
    selection set = selection_take(ctx, options->start.rows, model->m);
    TRY(context_memory(ctx));
    for (size_t index = 0; index < selection_columns(&set); index++)
        if (((const unsigned char *)options->start.data)[index])
            selection_add(&set, plant_order(model->sensors, set.horizon, index / set.m) * set.m +
                                    index % set.m);
    *start = set;
    *out = start;
    return SS_OK;
}

ss_status request_problem(context *ctx, const plant *model, const request *asked,
                          const ss_options *options, problem *out) {
    tuning tune = options->tune;
    if (tune.effort == 0 && tune.gap > 0 && isfinite(options->time_limit))
        tune.effort = REQUEST_MOST_EFFORT;
    if (tune.effort == 0)
        tune.effort = options->start.data ? EFFORT_WITH_A_START : 1;
    if (options->start.data)
        (void)take_start(ctx, model, options, &tune.start);
    return problem_create(ctx, model, asked, &tune, out);
}
