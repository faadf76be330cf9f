/* The schedule handle: the user's own schedules, and what any schedule can tell. */
#include <math.h>

#include "api/request.h"
#include "api/result.h"
#include "gramian/factor.h"

static ss_status read_step(context *ctx, const plant *model, size_t time, size_t count,
                           const size_t *actuators, const double *weights, selection *set) {
    size_t first = plant_order(model->sensors, set->horizon, time) * set->m;
    for (size_t e = 0; e < count; e++) {
        if (actuators[e] >= set->m)
            return FAIL(ctx, SS_ERROR_ARGUMENT, "step %zu lists %s %zu, and there are 0 to %zu",
                        time, plant_device(model), actuators[e], set->m - 1);
        if (set->on[first + actuators[e]])
            return FAIL(ctx, SS_ERROR_ARGUMENT, "step %zu lists %s %zu twice", time,
                        plant_device(model), actuators[e]);
        if (weights && !(weights[e] > 0 && isfinite(weights[e])))
            return FAIL(ctx, isfinite(weights[e]) ? SS_ERROR_ARGUMENT : SS_ERROR_NOT_FINITE,
                        "the weight of %s %zu at step %zu is %g, and must be positive and finite",
                        plant_device(model), actuators[e], time, weights[e]);
        selection_add(set, first + actuators[e]);
        if (weights)
            set->weight[first + actuators[e]] = weights[e];
    }
    return SS_OK;
}

static ss_status create(context *ctx, const ss_system *system, size_t horizon, const size_t *counts,
                        const size_t *actuators, const double *weights, const ss_options *options,
                        ss_schedule **out) {
    REQUIRE(ctx, out);
    *out = NULL;
    REQUIRE(ctx, system);
    REQUIRE(ctx, counts);
    const plant *model = &system->model;
    TRY(request_check_horizon(ctx, model, horizon));
    request asked = {.horizon = horizon, .sparsity = model->m};
    TRY(request_objective(ctx, model, options, &asked));
    TRY(call_reserve(ctx, 0));
    selection set = selection_take(ctx, horizon, model->m);
    set.weight = weights ? TAKE(ctx, double, selection_columns(&set)) : NULL;
    TRY(context_memory(ctx));
    for (size_t time = 0; time < horizon; time++) {
        if (counts[time] == 0)
            continue;
        REQUIRE(ctx, actuators);
        if (counts[time] > model->m)
            return FAIL(ctx, SS_ERROR_ARGUMENT, "step %zu has %zu %ss, and the system only %zu",
                        time, counts[time], plant_device(model), model->m);
        TRY(read_step(ctx, model, time, counts[time], actuators + set.total,
                      weights ? weights + set.total : NULL, &set));
    }
    problem work;
    TRY(request_problem(ctx, model, &asked, &(ss_options){0}, &work));
    TRY(problem_measure_full(&work));
    work.best = set;
    TRY(problem_judge(&work, &set, 0, &work.score));
    if (problem_is_periodic(&work))
        TRY(cost_check_unstable(ctx, work.score));
    if (!work.score.sound && work.score.rank == model->p)
        return FAIL(ctx, SS_ERROR_PRECISION,
                    "the schedule has rank %zu, but rounding leaves no six digits of its energy; "
                    "use a shorter horizon",
                    model->p);
    TRY(problem_measure_energy(&work));
    ctx->stop = SS_OK;
    return result_pack(&work, out);
}

ss_status ss_schedule_create(const ss_system *system, size_t horizon, const size_t *counts,
                             const size_t *actuators, const double *weights,
                             const ss_options *options, ss_workspace *ws, ss_schedule **out) {
    call frame;
    context *ctx = call_begin(&frame, ws, options);
    return call_end(&frame, create(ctx, system, horizon, counts, actuators, weights,
                                   options ? options : request_defaults(), out));
}

static ss_status form_gramian(context *ctx, const ss_schedule *schedule, const ss_system *system,
                              double *gramian) {
    REQUIRE(ctx, gramian);
    column_source source;
    selection set;
    TRY(result_unpack(ctx, system, schedule, &source, &set));
    size_t n = source.n;
    matrix rows = dense_take(ctx, set.total, n);
    matrix product = dense_take(ctx, n, n);
    TRY(context_memory(ctx));
    TRY(columns_gather(ctx, &source, &set, rows));
    dense_multiply(ctx, dense_transposed(rows, SHAPE_FULL), rows, product);
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j <= i; j++)
            gramian[i * n + j] = gramian[j * n + i] =
                ldexp(dense_row(product, i)[j], 2 * source.exponent);
    if (isinf(dense_largest(gramian, n * n)))
        return FAIL(ctx, SS_ERROR_PRECISION, "the Gramian overflows double precision; rescale B");
    return SS_OK;
}

ss_status ss_schedule_gramian(const ss_schedule *schedule, const ss_system *system,
                              ss_workspace *ws, double *gramian) {
    call frame;
    return call_end(&frame, form_gramian(call_begin(&frame, ws, NULL), schedule, system, gramian));
}

size_t ss_schedule_horizon(const ss_schedule *schedule) {
    return schedule ? schedule->horizon : 0;
}

static bool has_step(const ss_schedule *schedule, size_t step, size_t *count) {
    bool found = schedule && step < schedule->horizon;
    if (count)
        *count = found ? schedule->starts[step + 1] - schedule->starts[step] : 0;
    return found;
}

const size_t *ss_schedule_step(const ss_schedule *schedule, size_t step, size_t *count) {
    return has_step(schedule, step, count) ? schedule->actuators + schedule->starts[step] : NULL;
}

const double *ss_schedule_weights(const ss_schedule *schedule, size_t step, size_t *count) {
    return has_step(schedule, step, count) ? schedule->weights + schedule->starts[step] : NULL;
}

double ss_schedule_energy(const ss_schedule *schedule) {
    return schedule ? schedule->energy : NAN;
}

double ss_schedule_energy_error(const ss_schedule *schedule) {
    return schedule ? schedule->error : NAN;
}

double ss_schedule_objective(const ss_schedule *schedule) {
    return schedule ? schedule->objective : NAN;
}

double ss_schedule_lower_bound(const ss_schedule *schedule) {
    return schedule ? schedule->lower_bound : NAN;
}

double ss_schedule_gap(const ss_schedule *schedule) {
    return schedule ? schedule->gap : NAN;
}

size_t ss_schedule_rank(const ss_schedule *schedule) {
    return schedule ? schedule->rank : 0;
}

int ss_schedule_is_optimal(const ss_schedule *schedule) {
    return schedule && schedule->optimal;
}

int ss_schedule_was_repaired(const ss_schedule *schedule) {
    return schedule && schedule->repaired;
}

ss_status ss_schedule_stop_reason(const ss_schedule *schedule) {
    return schedule ? schedule->stop_reason : SS_OK;
}

void ss_schedule_destroy(ss_schedule *schedule) {
    if (schedule)
        schedule->hooks.release(schedule->hooks.context, schedule, schedule->bytes);
}
