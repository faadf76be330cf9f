/* Packs and unpacks schedule handles. */
#include "api/result.h"

#include <math.h>
#include <string.h>

#include "api/request.h"

static void describe(const problem *work, ss_schedule *schedule) {
    const column_source *source = &work->source;

    /* The two are computed apart, so where they are equal rounding could put either above. */
    double bound = work->best.weight && !work->rules.weighted
                       ? work->bound
                       : fmin(work->bound, work->score.value);
    schedule->rank = work->score.rank;
    schedule->energy = verdict_unscaled(source, work->score.energy);
    schedule->error = work->score.error;
    schedule->objective =
        work->score.sound ? metric_objective(&work->goal, source, work->score.value) : INFINITY;
    schedule->lower_bound = metric_objective(&work->goal, source, bound);
    schedule->gap = work->score.sound && (work->goal.vanishes || work->score.value == 0) ? 0
                    : bound > 0 ? work->score.value / bound - 1
                                : INFINITY;
    schedule->optimal = work->optimal;
    schedule->repaired = work->repaired;
    schedule->stop_reason = (ss_status)work->ctx->stop;
}

static double *remember(const double *values, size_t count, double **room) {
    if (!values)
        return NULL;
    *room += count;
    return memcpy(*room - count, values, count * sizeof *values);
}

ss_status result_pack(const problem *work, ss_schedule **out) {
    context *ctx = work->ctx;
    const selection *set = &work->best;
    metric_definition plain = metric_of(SS_METRIC_AVERAGE_ENERGY);
    if (work->score.sound && !problem_is_periodic(work)) {
        TRY(metric_check_range(ctx, &plain, &work->source, work->score.energy));
        TRY(metric_check_range(ctx, &work->goal, &work->source, work->score.value));
    }
    const request *asked = &work->asked;
    size_t p = work->source.n;
    size_t n = work->source.system->n;
    size_t reals = set->total + (asked->costs ? set->m : 0) + (asked->given.tolerances ? p : 0) +
                   (asked->given.covariance ? p * p : 0) + (asked->state_weight ? n * n : 0) +
                   (asked->process_noise ? n * n : 0);
    size_t bytes = sizeof(ss_schedule) + reals * sizeof(double) +
                   (set->horizon + 1 + set->total) * sizeof(size_t);
    ss_schedule *schedule = arena_allocate(ctx->pool, bytes);
    if (!schedule)
        return call_no_memory(ctx, bytes);
    *schedule = (ss_schedule){.hooks = ctx->pool->hooks,
                              .bytes = bytes,
                              .n = n,
                              .p = p,
                              .m = set->m,
                              .horizon = set->horizon,
                              .weights = (double *)(schedule + 1)};
    schedule->starts = (size_t *)(schedule->weights + reals);
    schedule->actuators = schedule->starts + set->horizon + 1;
    double *room = schedule->weights + set->total;
    schedule->costs = remember(asked->costs, set->m, &room);
    schedule->given.tolerances = remember(asked->given.tolerances, p, &room);
    schedule->given.covariance = remember(asked->given.covariance, p * p, &room);
    schedule->state_weight = remember(asked->state_weight, n * n, &room);
    schedule->process_noise = remember(asked->process_noise, n * n, &room);
    size_t count = 0;
    for (size_t time = 0; time < set->horizon; time++) {
        size_t first = plant_order(work->source.system->sensors, set->horizon, time) * set->m;
        schedule->starts[time] = count;
        for (size_t j = 0; j < set->m; j++) {
            if (set->on[first + j]) {
                schedule->actuators[count] = j;
                schedule->weights[count++] = selection_weight(set, first + j);
            }
        }
    }
    schedule->starts[set->horizon] = count;
    describe(work, schedule);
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
    TRY(request_check_horizon(ctx, model, schedule->horizon));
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
    TRY(columns_create(ctx, &system->model, schedule->horizon, schedule->costs, false, source));
    return prior_add(ctx, schedule->given, source);
}
