/* Packs and unpacks schedule handles. */
#include "api/result.h"

#include "api/job.h"
#include "gramian/prior.h"
#include "request/option_store.h"

ss_status result_pack(const problem *work, ss_schedule **out) {
    context *ctx = work->ctx;
    const incumbent *best = &work->best;
    const selection *set = &best->set;
    size_t saved = option_saved_bytes(work->asked);
    size_t bytes = sizeof(ss_schedule) + saved + set->total * sizeof(double) +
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
                              .is = problem_figures(work),
                              .error = best->score.error,
                              .optimal = best->optimal,
                              .repaired = best->repaired,
                              .stop_reason = (ss_status)ctx->stop};
    schedule->starts = (size_t *)(schedule->weights + set->total);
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

ss_status result_selection(context *ctx, const ss_system *system, const ss_schedule *schedule,
                           selection *set) {
    REQUIRE(ctx, system);
    REQUIRE(ctx, schedule);
    const plant *model = &system->model;
    if (schedule->n != model->n || schedule->m != model->m)
        return FAIL(ctx, SS_ERROR_ARGUMENT,
                    "the schedule is for %zu states and %zu %ss, and the system has %zu and %zu",
                    schedule->n, schedule->m, plant_device(model), model->n, model->m);
    if (schedule->p != model->p)
        return FAIL(ctx, SS_ERROR_ARGUMENT,
                    "the schedule is for %zu outputs, and the system has %zu; evaluate its steps "
                    "on this system with ss_schedule_create",
                    schedule->p, model->p);
    TRY(job_check_horizon(ctx, model, schedule->horizon));
    TRY(call_reserve(ctx, 0));
    *set = selection_take(ctx, schedule->horizon, model->m);
    set->weight = TAKE(ctx, double, selection_columns(set));
    TRY(context_memory(ctx));
    for (size_t time = 0; time < schedule->horizon; time++) {
        size_t first = plant_order(model->sensors, schedule->horizon, time) * model->m;
        for (size_t e = schedule->starts[time]; e < schedule->starts[time + 1]; e++) {
            selection_add(set, first + schedule->actuators[e]);
            set->weight[first + schedule->actuators[e]] = schedule->weights[e];
        }
    }
    return SS_OK;
}

ss_status result_unpack(context *ctx, const ss_system *system, const ss_schedule *schedule,
                        column_source *source, selection *set) {
    TRY(result_selection(ctx, system, schedule, set));
    TRY(columns_create(ctx, &system->model, schedule->horizon,
                       request_reals(&schedule->judged_by, OPTION_COSTS), false, source));
    return prior_add(ctx, prior_of(&schedule->judged_by), source);
}
