/* Studies that optimize many related jobs, each from the schedule of a neighbour: sweeps over the
 * sparsity and the horizon, and the importance of each actuator. */
#include <stdio.h>
#include <string.h>

#include "api/explain.h"
#include "api/job.h"
#include "api/result.h"
#include "api/solve.h"
#include "request/loss.h"

/* A point's share of the effort. The benchmark's section `sweeps` measures what that loses and
 * saves. */
static const double EFFORT_SHARE = 0.25;

/* Whether a failure says that this one job has no schedule, and not that the call is at fault. */
static bool is_refusal(ss_status status) {
    return status >= SS_ERROR_NOT_CONTROLLABLE && status <= SS_ERROR_RANK_DEFICIENT;
}

/* Optimizes from `start`, which may be NULL, and ends no worse than that if the rules allow it. */
static ss_status optimize_from(context *ctx, solver how, const selection *start,
                               ss_schedule **out) {
    size_t m = plant_choices(how.system);
    size_t horizon = how.asked.horizon;
    unsigned char *table = TAKE(ctx, unsigned char, horizon *m);
    problem work;
    bool solved = false;
    TRY(context_memory(ctx));
    how.asked.option[OPTION_EFFORT] =
        (option_value){1, 1, .real = EFFORT_SHARE * request_effort(&how.asked)};
    for (size_t time = 0; start && time < horizon; time++)
        memcpy(table + time * m, start->on + plant_order(how.system->sensors, horizon, time) * m,
               m);
    if (start)
        how.asked.option[OPTION_START] = (option_value){horizon, m, .entries = table};

    how.fallback = start;
    arena_mark mark = context_mark(ctx);
    TRY(attempt_run(ctx, &how, &work, &solved));
    if (solved)
        return result_pack(&work, out);
    refusal_limits least = {0};
    arena_release(ctx->pool, mark);
    return explain_refusal(ctx, &how, &least);
}

/* ---- Sweeps ---- */

/* The arguments of a sweep. */
typedef struct sweep {
    const ss_system *system;
    const ss_options *options;
    size_t sparsity_count, horizon_count; /* the lengths of the two lists */
    const size_t *sparsities, *horizons;
    ss_schedule **schedules; /* gets each point's result, */
    ss_status *statuses;     /* status */
    char *reasons;           /* and message */
} sweep;

static size_t sparsity_at(const sweep *all, size_t point) {
    return all->sparsities[point / all->horizon_count];
}

static size_t horizon_at(const sweep *all, size_t point) {
    return all->horizons[point % all->horizon_count];
}

/* Points go by their sparsity, then their horizon, and then their place. */
static bool comes_before(const sweep *all, size_t point, size_t other) {
    if (sparsity_at(all, point) != sparsity_at(all, other))
        return sparsity_at(all, point) < sparsity_at(all, other);
    return horizon_at(all, point) != horizon_at(all, other)
               ? horizon_at(all, point) < horizon_at(all, other)
               : point < other;
}

/* The best schedule so far that this job can keep as it is. Failing that, for a cycle, the best
 * shorter one. */
static const ss_schedule *best_neighbour(const sweep *all, const request *asked) {
    const ss_schedule *best[2] = {NULL, NULL};
    for (size_t point = 0; point < all->sparsity_count * all->horizon_count; point++) {
        const ss_schedule *other = all->schedules[point];
        if (!other || other->horizon > asked->horizon)
            continue;
        bool broken_up =
            request_task(asked) == SS_FOR_FEEDBACK && asked->horizon % other->horizon != 0;
        if (!best[broken_up] || other->is.objective < best[broken_up]->is.objective)
            best[broken_up] = other;
    }
    return best[0] ? best[0] : best[1];
}

/* A cycle, or a fixed support, is repeated. Any other schedule takes the last steps. */
static void stretch(const ss_schedule *from, const solver *how, selection *set) {
    bool repeats = request_task(&how->asked) == SS_FOR_FEEDBACK ||
                   request_has(&how->asked, OPTION_FIXED_SUPPORT);
    size_t steps = from->horizon;
    for (size_t back = 0; back < (repeats ? set->horizon : steps); back++) {
        size_t time = plant_order(how->system->sensors, steps, steps - 1 - back % steps);
        for (size_t e = from->starts[time]; e < from->starts[time + 1]; e++)
            selection_add(set, (set->horizon - 1 - back) * set->m + from->actuators[e]);
    }
}

/* Optimizes one point of a sweep, starting from the best schedule of an easier point. */
static ss_status run_point(context *ctx, const sweep *all, size_t point) {
    ss_options options = {.given = job_options(all->options)};
    solver how;
    if (horizon_at(all, point) > 0)
        options.given.option[OPTION_HORIZON] =
            (option_value){1, 1, .whole = horizon_at(all, point)};
    TRY(attempt_prepare(ctx, all->system, SS_METHOD_OPTIMIZE, sparsity_at(all, point), &options,
                        &how));
    TRY(context_poll(ctx));

    const ss_schedule *neighbour = best_neighbour(all, &how.asked);
    selection start = selection_take(ctx, how.asked.horizon, plant_choices(how.system));
    TRY(context_memory(ctx));
    if (neighbour)
        stretch(neighbour, &how, &start);
    return optimize_from(ctx, how, neighbour ? &start : NULL, &all->schedules[point]);
}

/* Runs the points in order, so that each can start from an earlier one. A refusal of one does
 * not end the sweep. */
static ss_status run_sweep(context *ctx, const sweep *all) {
    size_t count = all->sparsity_count * all->horizon_count;
    progress_span whole = ctx->stage;
    size_t last = count;
    TRY(call_reserve(ctx, 0));
    for (size_t done = 0; done < count; done++) {
        size_t point = count;
        for (size_t other = 0; other < count; other++)
            if ((last == count || comes_before(all, last, other)) &&
                (point == count || comes_before(all, other, point)))
                point = other;
        last = point;

        arena_mark mark = context_mark(ctx);
        context_begin_turn(ctx, whole, done, count);
        ss_status status = context_release(ctx, mark, run_point(ctx, all, point));
        if (status != SS_OK && !is_refusal(status) && !context_stopped(status))
            return status;
        if (all->statuses)
            all->statuses[point] = status;
        const char *reason = context_stopped(status) ? ss_status_string(status) : ctx->message;
        if (all->reasons)
            (void)snprintf(all->reasons + point * SS_REASON_SIZE, SS_REASON_SIZE, "%s",
                           status == SS_OK ? "" : reason);
        *ctx->message = '\0';
    }
    return SS_OK;
}

/* Checks the arguments and runs the sweep. After a failure no schedule is left. */
static ss_status check_and_sweep(context *ctx, sweep all) {
    ss_schedule **schedules = all.schedules;
    const size_t *sparsities = all.sparsities;
    const size_t *horizons = all.horizons;
    REQUIRE(ctx, schedules);
    REQUIRE(ctx, sparsities);
    REQUIRE(ctx, horizons);
    if (all.sparsity_count == 0 || all.horizon_count == 0 ||
        all.sparsity_count > SS_MAX_HORIZON / all.horizon_count)
        return FAIL(ctx, SS_ERROR_ARGUMENT, "a sweep has from 1 to %d points, not %zu by %zu",
                    SS_MAX_HORIZON, all.sparsity_count, all.horizon_count);
    size_t count = all.sparsity_count * all.horizon_count;
    for (size_t point = 0; point < count; point++)
        schedules[point] = NULL;

    ss_status status = run_sweep(ctx, &all);
    for (size_t point = 0; status != SS_OK && point < count; point++) {
        ss_schedule_destroy(schedules[point]);
        schedules[point] = NULL;
    }
    return status;
}

/* NOLINTBEGIN(readability-non-const-parameter): the results are written through the structure */
ss_status ss_schedule_sweep(const ss_system *system, size_t sparsity_count,
                            const size_t *sparsities, size_t horizon_count, const size_t *horizons,
                            const ss_options *options, ss_workspace *ws, ss_schedule **schedules,
                            ss_status *statuses, char *reasons) {
    call frame;
    sweep all = {system,   options,   sparsity_count, horizon_count, sparsities,
                 horizons, schedules, statuses,       reasons};
    return call_end(&frame, check_and_sweep(call_begin(&frame, ws, options), all));
}
/* NOLINTEND(readability-non-const-parameter) */

/* ---- Importance ---- */

/* The objective of the schedule that a call has made, or infinity if the job has none. */
static ss_status take_objective(ss_status status, ss_schedule *const *made, double *value) {
    *value = status == SS_OK && *made ? (*made)->is.objective : INFINITY;
    ss_schedule_destroy(*made);
    return is_refusal(status) ? SS_OK : status;
}

/* Values the schedule without one actuator: as it stands and, if asked, after a new search. */
static ss_status lose(context *ctx, const solver *how, const selection *whole, size_t lost,
                      double *as_it_stands, double *replanned) {
    selection rest = selection_take_like(ctx, whole);
    ss_schedule *made = NULL;
    solver without = *how;
    TRY(loss_of_actuator(ctx, &how->asked, whole->m, lost, &without.asked));
    selection_without(whole, lost, &rest);
    selection weighted = rest;
    weighted.weight = whole->weight;

    arena_mark mark = context_mark(ctx);
    ss_status status = context_poll(ctx);
    status =
        status == SS_OK ? result_evaluate(ctx, how->system, &how->asked, &weighted, &made) : status;
    TRY(context_release(ctx, mark, take_objective(status, &made, as_it_stands)));
    if (!replanned)
        return SS_OK;
    *replanned = *as_it_stands;
    made = NULL;
    return rest.total == whole->total
               ? SS_OK
               : take_objective(optimize_from(ctx, without, &rest, &made), &made, replanned);
}

/* Values the loss of each actuator in turn. */
static ss_status importance(context *ctx, const ss_schedule *schedule, const ss_system *system,
                            size_t sparsity, const ss_options *given, double *as_it_stands,
                            double *replanned) {
    selection set;
    solver how;
    REQUIRE(ctx, as_it_stands);
    TRY(result_selection(ctx, system, schedule, &set));
    ss_options options = {.given = given ? given->given : schedule->judged_by};
    options.given.option[OPTION_HORIZON] = (option_value){1, 1, .whole = set.horizon};
    options.given.option[OPTION_START] = (option_value){0};
    TRY(attempt_prepare(ctx, system, SS_METHOD_OPTIMIZE, sparsity, &options, &how));

    progress_span whole = ctx->stage;
    for (size_t j = 0; j < set.m; j++) {
        arena_mark mark = context_mark(ctx);
        context_begin_turn(ctx, whole, j, set.m);
        TRY(context_release(
            ctx, mark,
            lose(ctx, &how, &set, j, &as_it_stands[j], replanned ? &replanned[j] : NULL)));
    }
    *ctx->message = '\0';
    return SS_OK;
}

ss_status ss_schedule_importance(const ss_schedule *schedule, const ss_system *system,
                                 size_t sparsity, const ss_options *options, ss_workspace *ws,
                                 double *as_it_stands, double *replanned) {
    call frame;
    return call_end(&frame, importance(call_begin(&frame, ws, options), schedule, system, sparsity,
                                       options, as_it_stands, replanned));
}
