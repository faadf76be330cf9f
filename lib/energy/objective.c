/* Sets the Gramian's objective up, and fills in its table. */
#include "energy/objective.h"

#include "energy/decayed_steps.h"
#include "energy/last_steps.h"
#include "energy/leverage.h"
#include "energy/spectral.h"
#include "energy/support_bound.h"
#include "energy/tail.h"
#include "gramian/prior.h"
#include "greedy/fixed_support.h"
#include "greedy/greedy.h"
#include "problem/effort.h"
#include "problem/population.h"
#include "rules/round_robin.h"

/* Sets up the columns, the prior and the metric, and tells the search what kind of goal they make.
 */
static ss_status create(problem *work) {
    context *ctx = work->ctx;
    const request *asked = work->asked;
    gramian_objective *own = work->goal.state = TAKE_RECORD(ctx, gramian_objective);
    if (!own)
        return SS_ERROR_NO_MEMORY;
    TRY_TAKING(ctx, columns_create(ctx, work->system, asked->horizon,
                                   request_reals(asked, OPTION_COSTS), true, &own->source));
    TRY_TAKING(ctx, prior_add(ctx, prior_of(asked), &own->source));
    own->bounding = own->source;
    ss_status status = metric_create(ctx, &own->source, asked, &own->metric);
    work->goal.least_slots = own->source.exact;
    work->goal.large = energy_is_large(work);
    work->goal.linear = own->metric.gain == GAIN_LENGTH;
    work->goal.ignores_rank = own->metric.ignores_rank;
    work->goal.indifferent = own->metric.vanishes;
    work->goal.logarithmic = own->metric.gain == GAIN_VOLUME;
    return status;
}

static ss_status judge_by(const problem *work, const selection *set, verdict_reader reader,
                          verdict *out) {
    arena_mark mark = context_mark(work->ctx); /* a stopped call goes on after this fails */
    return context_release(work->ctx, mark,
                           verdict_on(work->ctx, gramian_source(work), set, reader, out));
}

static ss_status judge(const problem *work, const selection *set, double rival, verdict *out) {
    verdict_reader reader = metric_reader(gramian_metric(work));
    reader.rival = rival;
    return judge_by(work, set, reader, out);
}

static double report(const problem *work, double value) {
    return metric_objective(gramian_metric(work), gramian_source(work), value);
}

static double report_energy(const problem *work, double energy) {
    return verdict_unscaled(gramian_source(work), energy);
}

/* Takes the columns that are zero out of the best schedule. They are seen through one random
 * direction, which is cheap where the columns are not stored. */
static ss_status rest_zero_columns(problem *work) {
    context *ctx = work->ctx;
    const column_source *source = gramian_source(work);
    selection *set = &work->best.set;
    arena_mark mark = context_mark(ctx);
    double *lengths = TAKE(ctx, double, selection_columns(set));
    matrix probe = dense_take(ctx, source->n, 1);
    weighting view = {.second = probe};
    NEEDS(ctx, norms_of_all(ctx, source, set, view, NULL, lengths));
    TRY(context_memory(ctx));
    random_stream stream = {1};
    for (size_t i = 0; i < source->n; i++)
        dense_row(probe, i)[0] = 1 + random_unit(&stream);
    ctx->finishing = true;
    ss_status status = norms_of_all(ctx, source, set, view, NULL, lengths);
    ctx->finishing = false;
    for (size_t index = 0; index < selection_columns(set) && status == SS_OK; index++)
        if (set->on[index] && lengths[index] == 0)
            selection_remove(set, index);
    return context_release(ctx, mark, status);
}

/* A fixed support keeps its zero columns, so that it stays the same at every step. */
static ss_status finish(problem *work, bool tidy) {
    const verdict *score = &work->best.score;
    metric_definition plain = metric_of(SS_METRIC_AVERAGE_ENERGY);
    if (tidy && rules_choices_are_columns(&work->rules))
        TRY(rest_zero_columns(work));
    TRY(context_memory(work->ctx));
    if (tidy)
        problem_rest_dead_actuators(work);
    if (!score->sound)
        return score->rank < work->system->p
                   ? SS_OK
                   : FAIL(work->ctx, SS_ERROR_PRECISION,
                          "the schedule has rank %zu, but rounding leaves no six digits of its "
                          "energy; use a shorter horizon",
                          score->rank);
    TRY(metric_check_range(work->ctx, &plain, gramian_source(work), score->energy));
    return metric_check_range(work->ctx, gramian_metric(work), gramian_source(work), score->value);
}

/* Round robin over the last steps, for the price of one factorisation. It is given up if double
 * precision does not settle its rank. */
static ss_status quick_schedule(const problem *work, selection *set, verdict *found) {
    size_t first_step =
        context_counting(work->ctx) ? 0 : rules_step_with_slots(&work->rules, 2 * work->system->p);
    verdict_reader reader = metric_reader(gramian_metric(work));
    reader.double_only = true;
    TRY(round_robin_evenly(work->ctx, &work->rules, first_step, set));
    ss_status status = judge_by(work, set, reader, found);
    return status == SS_ERROR_PRECISION ? SS_OK : status;
}

static ss_status bound(problem *work, problem_task task) {
    return decayed_steps_run(work, false, task);
}

static ss_status complete(problem *work, selection *set) {
    return greedy_fill(work, 1e-3 / work->best.score.energy, set->horizon, set);
}

/* Starts that fill the earliest steps that are needed first, since their weak columns reach the
 * fewest directions. They are for low sparsity, where the relaxation rounds badly. A large job's
 * greedy has tried the first of them, and it goes on only while they are of use. */
static ss_status add_ordered_starts(problem *work, const double *weights, population *starts) {
    const rules *all = &work->rules;
    size_t n = work->system->p;
    (void)weights;
    NEEDS(work->ctx, greedy_fill(work, 1, 0, starts->members));
    problem_count_offer(work);
    TRY(context_memory(work->ctx));
    if (work->best.score.value <= ROUNDED_WELL * work->best.bound)
        return SS_OK;
    size_t tried =
        work->goal.large ? rules_step_with_slots(all, size_min(n, rules_slots(all))) : SIZE_MAX;
    for (size_t slots = n; slots <= 2 * n && !problem_is_done(work); slots += (n + 1) / 2) {
        size_t first_step = rules_step_with_slots(all, size_min(slots, rules_slots(all)));
        size_t before = starts->count;
        if (first_step == tried)
            continue;
        tried = first_step;
        TRY(greedy_fill(work, 0.1 / work->best.score.energy, first_step, population_next(starts)));
        TRY(population_admit(work, starts, false));
        if (work->goal.large && starts->count == before)
            break;
    }
    return SS_OK;
}

/* Tries the spectral bound and then the leverage bound, each only while the gap is wide. */
static ss_status tighten(problem *work, const selection *weighted, double effort) {
    context *ctx = work->ctx;
    progress_span whole = ctx->stage;
    double allowance = effort_allowance(work, effort);
    NEEDS(ctx, spectral_bound(work, 0));
    NEEDS(ctx, leverage_bound(work, weighted, 0));
    TRY(context_memory(ctx));
    ctx->stage = progress_part(whole, 0, 0.4);
    if (effort_bound_is_loose(work, effort))
        TRY(spectral_bound(work, SPECTRAL_SHARE * allowance));
    ctx->stage = progress_part(whole, 0.4, 1);
    return effort_bound_is_loose(work, effort)
               ? leverage_bound(work, weighted, LEVERAGE_SHARE * allowance)
               : SS_OK;
}

const objective_kind energy_objective = {.create = create,
                                         .judge = judge,
                                         .report = report,
                                         .report_energy = report_energy,
                                         .finish = finish,
                                         .quick_schedule = quick_schedule,
                                         .schedule = last_steps_schedule,
                                         .bound = bound,
                                         .complete = complete,
                                         .repair = greedy_repair,
                                         .add_starts = add_ordered_starts,
                                         .tighten = tighten,
                                         .bound_supports = support_bound,
                                         .sweep_work = energy_sweep_work,
                                         .moves = &energy_moves,
                                         .relaxed = &energy_relaxed,
                                         .enumeration = &energy_enumeration,
                                         .supports = &gramian_supports};
