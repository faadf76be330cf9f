/* Packs and unpacks schedule handles. */
#include "api/result.h"

#include "api/job.h"
#include "gramian/prior.h"
#include "request/option_store.h"

/* The transitions' energy along the best schedule, within the limits. The search and its bound take
 * no notice of those, so this can be above the objective that they saw. */
static ss_status price_transitions(const problem *work, double *total) {
    context *ctx = work->ctx;
    const request *asked = work->asked;
    const plant *system = work->system;
    const double *starts = request_reals(asked, OPTION_TRANSITION_START);
    const double *ends = request_reals(asked, OPTION_TRANSITION_END);
    const double *tolerances = request_reals(asked, OPTION_TOLERANCES);
    double *origin = TAKE(ctx, double, system->n);
    double *inputs = TAKE(ctx, double, selection_columns(&work->best.set));
    arena home = call_home(ctx);
    column_source source;
    steering_plan tool;
    TRY(columns_create(ctx, system, asked->horizon, request_reals(asked, OPTION_COSTS), false,
                       &source));
    TRY(prior_add(ctx, prior_of(asked), &source));
    ss_status status = steering_prepare(ctx, &source, &work->best.set, &home, &tool);
    if (status == SS_OK)
        status = steering_add_limits(ctx, &source, &work->best.set, asked, &home, &tool);
    *total = 0;
    for (size_t i = 0; status == SS_OK && i < asked->option[OPTION_TRANSITION_END].rows; i++) {
        const double *x0 = starts ? starts + i * system->n : origin;
        double energy = 0;
        double miss = 0;
        steering_solve(&tool, x0, ends + i * system->p, inputs, &energy, &miss);
        if (steering_keep_limits(&tool, x0, ends + i * system->p, inputs, &energy, &miss).outcome !=
            PLAN_DONE)
            energy = INFINITY;
        *total +=
            energy + steering_cost_of_miss(&tool, x0, ends + i * system->p, inputs, tolerances);
    }
    status = home.refused ? call_no_memory(ctx, home.refused) : status;
    arena_clear(&home);
    return status;
}

/* The search ignores limits. So where they raise the transitions' energy, the objective is raised
 * to match, and the schedule is no longer known to be the best. */
static ss_status final_figures(const problem *work, figures *is, bool *optimal) {
    static const double same = 1e-6; /* as close as any objective is promised to be */
    const request *asked = work->asked;
    double limited = 0;
    *is = problem_figures(work);
    *optimal = work->best.optimal;
    if (!request_has(asked, OPTION_TRANSITION_END) || !work->best.score.sound ||
        !(request_has(asked, OPTION_LOWER_LIMITS) || request_has(asked, OPTION_UPPER_LIMITS)))
        return SS_OK;
    work->ctx->finishing = true;
    TRY(price_transitions(work, &limited));
    if (limited > is->objective * (1 + same)) {
        is->objective = limited;
        is->gap = limited / is->lower_bound - 1;
        *optimal = false;
    }
    return SS_OK;
}

ss_status result_pack(const problem *work, ss_schedule **out) {
    context *ctx = work->ctx;
    const incumbent *best = &work->best;
    const selection *set = &best->set;
    figures is;
    bool optimal = false;
    TRY(final_figures(work, &is, &optimal));
    size_t saved = option_saved_bytes(work->asked);
    size_t bytes = sizeof(ss_schedule) + saved +
                   (set->total + work->goal.member_count) * sizeof(double) +
                   (set->horizon + 1 + set->total) * sizeof(size_t);
    ss_schedule *schedule = arena_allocate(ctx->pool, bytes);
    if (!schedule)
        return call_no_memory(ctx, bytes);
    *schedule = (ss_schedule){.hooks = ctx->pool->hooks,
                              .bytes = bytes,
                              .n = work->system->n,
                              .p = work->system->p,
                              .m = set->m,
                              .horizon = set->horizon,
                              .weights = (double *)(schedule + 1) + saved / sizeof(double),
                              .judged_by = option_copy_saved(work->asked, schedule + 1),
                              .rank = best->score.rank,
                              .is = is,
                              .error = best->score.error,
                              .optimal = optimal,
                              .repaired = best->repaired,
                              .stop_reason = (ss_status)ctx->stop};
    schedule->member_count = work->goal.member_count;
    schedule->members = schedule->weights + set->total;
    for (size_t i = 0; i < schedule->member_count; i++)
        schedule->members[i] = work->goal.member_objectives[i];
    schedule->starts = (size_t *)(schedule->members + schedule->member_count);
    schedule->actuators = schedule->starts + set->horizon + 1;
    size_t count = 0;
    for (size_t time = 0; time < set->horizon; time++) {
        size_t first = plant_order(work->system->sensors, set->horizon, time) * set->m;
        schedule->starts[time] = count;
        for (size_t j = 0; j < set->m; j++) {
            if (set->on[first + j]) {
                schedule->actuators[count] = j;
                schedule->weights[count++] = selection_weight(set, first + j);
            }
        }
    }
    schedule->starts[set->horizon] = count;
    *out = schedule;
    return SS_OK;
}

ss_status result_evaluate(context *ctx, const plant *model, const request *asked,
                          const selection *set, ss_schedule **out) {
    request judged_by = request_without_tuning(asked);
    problem work;
    judged_by = request_without_rules(&judged_by);
    judged_by.sparsity = plant_choices(model);
    TRY(problem_create(ctx, model, &judged_by, job_objective(model, asked), &work));
    TRY(problem_measure_full(&work));
    work.best.set = *set;
    TRY(problem_judge(&work, set, 0, &work.best.score));
    TRY(work.goal.kind->finish(&work, false));
    ctx->stop = SS_OK;
    return result_pack(&work, out);
}

ss_status result_selection(context *ctx, const ss_system *system, const ss_schedule *schedule,
                           selection *set) {
    REQUIRE(ctx, system);
    REQUIRE(ctx, schedule);
    const plant *model = &system->model;
    if (schedule->n != model->n || schedule->m != plant_choices(model))
        return FAIL(ctx, SS_ERROR_ARGUMENT,
                    "the schedule is for %zu states and %zu %ss, and the system has %zu and %zu",
                    schedule->n, schedule->m, plant_device(model), model->n, plant_choices(model));
    if (schedule->p != model->p)
        return FAIL(ctx, SS_ERROR_ARGUMENT,
                    "the schedule is for %zu outputs, and the system has %zu; evaluate its steps "
                    "on this system with ss_schedule_create",
                    schedule->p, model->p);
    TRY(job_check_horizon(ctx, model, schedule->horizon));
    TRY(call_reserve(ctx, 0));
    *set = selection_take(ctx, schedule->horizon, plant_choices(model));
    set->weight = TAKE(ctx, double, selection_columns(set));
    TRY(context_memory(ctx));
    for (size_t time = 0; time < schedule->horizon; time++) {
        size_t first = plant_order(model->sensors, schedule->horizon, time) * plant_choices(model);
        for (size_t e = schedule->starts[time]; e < schedule->starts[time + 1]; e++) {
            selection_add(set, first + schedule->actuators[e]);
            set->weight[first + schedule->actuators[e]] = schedule->weights[e];
        }
    }
    return SS_OK;
}

ss_status result_unpack(context *ctx, const ss_system *system, const ss_schedule *schedule,
                        column_source *source, selection *set) {
    TRY(call_check_one_plant(ctx, system));
    TRY(result_selection(ctx, system, schedule, set));
    TRY(request_check_system(ctx, &system->model, SS_FOR_ENERGY));
    TRY(request_check_costs(ctx, &schedule->judged_by, SS_FOR_ENERGY));
    TRY(columns_create(ctx, &system->model, schedule->horizon,
                       request_reals(&schedule->judged_by, OPTION_COSTS), false, source));
    return prior_add(ctx, prior_of(&schedule->judged_by), source);
}
