/* Resolves the defaults, and refuses options that do not fit the system or each other. */
#include "api/job.h"

#include "ensemble/objective.h"

/* From here on, a lack of memory is put down to the n^2 of the whole state. */
enum { MANY_STATES = 1000 };

request job_options(const ss_options *options) {
    return options ? options->given : (request){0};
}

ss_status job_check_horizon(context *ctx, const plant *model, size_t horizon) {
    if (horizon == 0)
        return FAIL(ctx, SS_ERROR_ARGUMENT, "the horizon must have at least one step");
    if (model->steps && horizon > model->steps)
        return FAIL(ctx, SS_ERROR_ARGUMENT,
                    "the horizon is %zu, and the time-varying system has only %zu steps", horizon,
                    model->steps);
    if (horizon > SS_MAX_HORIZON || horizon > SS_MAX_COLUMNS / plant_choices(model))
        return FAIL(ctx, SS_ERROR_TOO_LARGE,
                    "%zu steps of %zu actuators are past the limits of %d steps and %d columns; "
                    "set a shorter horizon",
                    horizon, plant_choices(model), SS_MAX_HORIZON, SS_MAX_COLUMNS);
    return SS_OK;
}

/* Refuses a system whose Gramian could not be held. */
static ss_status check_size(context *ctx, const plant *model) {
    if (!model->c && !model->sensors && model->n > MANY_STATES)
        ctx->memory_advice = "; the whole state takes memory of n^2, and a search about 100 bytes "
                             "for each step and actuator, so ask only for the outputs or target "
                             "states that matter, or shorten a long horizon";
    if (model->p <= SS_MAX_STATES)
        return SS_OK;
    return FAIL(
        ctx, SS_ERROR_TOO_LARGE,
        "the whole of %zu states needs matrices of n^2 entries, and the limit for that is %d "
        "states; ask only for the outputs or target states that matter",
        model->n, SS_MAX_STATES);
}

ss_status job_check_cycle(context *ctx, const plant *model, size_t period) {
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

/* Checks the options against each member of an ensemble, and refuses those that no ensemble
 * takes. */
static ss_status check_members(context *ctx, const plant *model, const request *asked,
                               unsigned task) {
    bool limited =
        request_has(asked, OPTION_LOWER_LIMITS) || request_has(asked, OPTION_UPPER_LIMITS);
    for (size_t i = 0; i < model->member_count; i++) {
        ss_status status = request_check_meaning(ctx, &model->members[i], asked, task);
        if (status != SS_OK) {
            context_add_text(ctx->message, " (member %zu)", i);
            return status;
        }
    }
    const char *refused = NULL;
    if (limited)
        refused = "input limits have";
    else if (request_has(asked, OPTION_WEIGHTED))
        refused = "weights have";
    else if (request_has(asked, OPTION_EPSILON))
        refused = "an epsilon has";
    if (model->members && refused)
        return FAIL(ctx, SS_ERROR_UNSUPPORTED, "%s no meaning for an ensemble's schedule", refused);
    return SS_OK;
}

ss_status job_complete(context *ctx, const ss_system *system, size_t sparsity, unsigned task,
                       request *asked) {
    REQUIRE(ctx, system);
    const plant *model = &system->model;
    if (sparsity == 0)
        return FAIL(ctx, SS_ERROR_ARGUMENT, "the sparsity is 0, and must be at least 1");
    /* A mask of one row and no horizon has always meant one step, under the simple rules. */
    bool by_its_mask =
        asked->option[OPTION_MASK].rows == 1 && stated_are_simple(asked) && task != SS_FOR_PLANNER;
    size_t lengths[] = {request_count(asked, OPTION_HORIZON), request_steps_given(asked),
                        by_its_mask, model->steps, model->n};
    for (size_t i = 0; asked->horizon == 0 && i < sizeof lengths / sizeof *lengths; i++)
        asked->horizon = lengths[i];
    asked->sparsity = size_min(sparsity, plant_choices(model));
    TRY(check_size(ctx, model));
    plant repeating = *model; /* a plan may be longer than the period of its plant */
    repeating.steps = 0;
    TRY(job_check_horizon(ctx, task == SS_FOR_PLANNER ? &repeating : model, asked->horizon));
    TRY(request_check_meaning(ctx, model, asked, task));
    TRY(check_members(ctx, model, asked, task));
    TRY(request_check_sizes(ctx, model, asked, task));
    return task == SS_FOR_FEEDBACK ? job_check_cycle(ctx, model, asked->horizon) : SS_OK;
}

ss_status job_request(context *ctx, const ss_system *system, size_t sparsity,
                      const ss_options *options, request *out) {
    *out = job_options(options);
    return job_complete(ctx, system, sparsity, request_task(out), out);
}

const objective_kind *job_objective(const plant *model, const request *asked) {
    return model->members ? &ensemble_objective : ensemble_member_kind(asked);
}
