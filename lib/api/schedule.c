/* The schedule handle: the user's own schedules, and what any schedule can tell. */
#include <math.h>

#include "api/job.h"
#include "api/result.h"
#include "gramian/factor.h"
#include "rules/round_robin.h"

/* Adds one step's actuators, and their weights if there are any, to `set`. */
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

/* Makes a schedule from the user's lists of actuators, and evaluates it. */
static ss_status create(context *ctx, const ss_system *system, size_t horizon, const size_t *counts,
                        const size_t *actuators, const double *weights, const ss_options *options,
                        ss_schedule **out) {
    REQUIRE(ctx, out);
    *out = NULL;
    REQUIRE(ctx, system);
    REQUIRE(ctx, counts);
    const plant *model = &system->model;
    TRY(job_check_horizon(ctx, model, horizon));
    request asked = job_options(options);
    asked = request_without_tuning(&asked);
    asked = request_without_rules(&asked);
    asked.horizon = horizon;
    TRY(job_complete(ctx, system, plant_choices(model), request_task(&asked), &asked));
    TRY(call_reserve(ctx, 0));
    selection set = selection_take(ctx, horizon, plant_choices(model));
    set.weight = weights ? TAKE(ctx, double, selection_columns(&set)) : NULL;
    TRY(context_memory(ctx));
    for (size_t time = 0; time < horizon; time++) {
        if (counts[time] == 0)
            continue;
        REQUIRE(ctx, actuators);
        if (counts[time] > plant_choices(model))
            return FAIL(ctx, SS_ERROR_ARGUMENT, "step %zu has %zu %ss, and the system only %zu",
                        time, counts[time], plant_device(model), plant_choices(model));
        TRY(read_step(ctx, model, time, counts[time], actuators + set.total,
                      weights ? weights + set.total : NULL, &set));
    }
    return result_evaluate(ctx, model, &asked, &set, out);
}

ss_status ss_schedule_create(const ss_system *system, size_t horizon, const size_t *counts,
                             const size_t *actuators, const double *weights,
                             const ss_options *options, ss_workspace *ws, ss_schedule **out) {
    call frame;
    context *ctx = call_begin(&frame, ws, options);
    return call_end(&frame, create(ctx, system, horizon, counts, actuators, weights, options, out));
}

/* Round robin. Under duty rules it is then changed until it keeps them. */
static ss_status take_turns(context *ctx, const ss_system *system, size_t sparsity,
                            const ss_options *options, ss_schedule **out) {
    REQUIRE(ctx, out);
    *out = NULL;
    request asked;
    rules all;
    TRY(job_request(ctx, system, sparsity, options, &asked));
    asked.option[OPTION_FIXED_SUPPORT] = (option_value){0};
    TRY(call_reserve(ctx, 0));
    selection set = selection_take(ctx, asked.horizon, plant_choices(&system->model));
    TRY(rules_create(ctx, &system->model, &asked, &all));
    round_robin_in_order(&all, &set);
    if (!rules_are_simple(&all))
        TRY(round_robin_mend(ctx, &all, &set));
    return result_evaluate(ctx, &system->model, &asked, &set, out);
}

ss_status ss_schedule_round_robin(const ss_system *system, size_t sparsity,
                                  const ss_options *options, ss_workspace *ws, ss_schedule **out) {
    call frame;
    context *ctx = call_begin(&frame, ws, options);
    return call_end(&frame, take_turns(ctx, system, sparsity, options, out));
}

/* Names each rule of the options that the schedule breaks. */
static ss_status check_rules(context *ctx, const ss_schedule *schedule, const ss_system *system,
                             size_t sparsity, const ss_options *options) {
    request asked = job_options(options);
    selection set;
    rules all;
    TRY(result_selection(ctx, system, schedule, &set));
    asked = request_without_tuning(&asked);
    asked.horizon = set.horizon;
    TRY(job_complete(ctx, system, sparsity, request_task(&asked), &asked));
    TRY(rules_create(ctx, &system->model, &asked, &all));
    return rules_allow(&all, &set, ctx->message) ? SS_OK : SS_ERROR_RULE_BROKEN;
}

ss_status ss_schedule_check_rules(const ss_schedule *schedule, const ss_system *system,
                                  size_t sparsity, const ss_options *options, ss_workspace *ws) {
    call frame;
    context *ctx = call_begin(&frame, ws, NULL);
    return call_end(&frame, check_rules(ctx, schedule, system, sparsity, options));
}

/* W = R R^T in the user's units, where R holds the schedule's columns. */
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
    return schedule ? schedule->is.energy : NAN;
}

double ss_schedule_energy_error(const ss_schedule *schedule) {
    return schedule ? schedule->error : NAN;
}

double ss_schedule_objective(const ss_schedule *schedule) {
    return schedule ? schedule->is.objective : NAN;
}

const double *ss_schedule_members(const ss_schedule *schedule, size_t *count) {
    if (count)
        *count = schedule ? schedule->member_count : 0;
    return schedule && schedule->member_count ? schedule->members : NULL;
}

double ss_schedule_lower_bound(const ss_schedule *schedule) {
    return schedule ? schedule->is.lower_bound : NAN;
}

double ss_schedule_gap(const ss_schedule *schedule) {
    return schedule ? schedule->is.gap : NAN;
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
