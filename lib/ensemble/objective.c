/* Sets an ensemble's objective up, judges schedules by it, and fills in its table. */
#include "ensemble/objective.h"

#include "cycle/objective.h"
#include "energy/objective.h"
#include "problem/effort.h"

const objective_kind *ensemble_member_kind(const request *asked) {
    return request_task(asked) == SS_FOR_FEEDBACK ? &cycle_objective : &energy_objective;
}

static double report_of(const problem *member, double value) {
    return member->goal.kind->report(member, value);
}

/* Each member scales its own columns. This finds the factors that bring their values to one
 * unit. */
static ss_status find_scales(context *ctx, ensemble *all) {
    const problem *first = all->members;
    for (size_t i = 0; i < all->count; i++) {
        double own = report_of(&all->members[i], 1);
        double unit = report_of(first, 1);
        if (first->goal.logarithmic)
            all->scale[i] = exp2((own - unit) / (report_of(first, 2) - unit));
        else
            all->scale[i] = own == unit || own == 0 || unit == 0 ? 1 : own / unit;
        if (!isnormal(all->scale[i]))
            return FAIL(ctx, SS_ERROR_PRECISION,
                        "the objectives of members 0 and %zu are too far apart for double "
                        "precision; rescale B or the costs",
                        i);
    }
    return SS_OK;
}

/* A member is asked only what the simple rules allow. */
static ss_status create(problem *work) {
    context *ctx = work->ctx;
    const plant *system = work->system;
    ensemble *all = work->goal.state = TAKE_RECORD(ctx, ensemble);
    if (!all)
        return SS_ERROR_NO_MEMORY;
    *all = (ensemble){.count = system->member_count,
                      .each = system->failures ? system->m : 1,
                      .failures = system->failures,
                      .by_worst = system->aggregate == SS_AGGREGATE_WORST};
    all->cases = work->goal.member_count = all->count * all->each;
    all->members = ENSEMBLE_TAKE(ctx, all, problem);
    if (!all->members)
        return SS_ERROR_NO_MEMORY;
    all->scale = TAKE(ctx, double, all->count);
    work->goal.member_objectives = TAKE(ctx, double, all->cases);

    work->goal.indifferent = true;
    for (size_t i = 0; i < all->count; i++) {
        problem *member = &all->members[i];
        *member = (problem){ctx,
                            &system->members[i],
                            work->asked,
                            .rules = rules_simplified(&work->rules),
                            .goal.kind = ensemble_member_kind(work->asked),
                            .full = verdict_unsound(0),
                            .best = {selection_take_like(ctx, &work->best.set), verdict_unsound(0),
                                     .bound_is_local = true},
                            .hidden = true,
                            .is_member = true};
        TRY_TAKING(ctx, member->goal.kind->create(member));
        work->goal.least_slots = size_max(work->goal.least_slots, member->goal.least_slots);
        work->goal.large |= member->goal.large;
        work->goal.indifferent &= member->goal.indifferent;
    }
    work->goal.ignores_rank = all->members->goal.ignores_rank;
    TRY(context_memory(ctx));
    return find_scales(ctx, all);
}

double ensemble_combine(const ensemble *all, const double *values) {
    bool logarithmic = all->members->goal.logarithmic && !all->by_worst;
    double result = 0;
    for (size_t which = 0; which < all->cases; which++) {
        if (all->by_worst)
            result = values[which] <= result ? result : values[which];
        else
            result += (logarithmic ? log(values[which]) : values[which]) / (double)all->cases;
    }
    return logarithmic ? exp(result) : result;
}

static bool uses(const selection *set, size_t actuator) {
    for (size_t index = actuator; index < selection_columns(set); index += set->m)
        if (set->on[index])
            return true;
    return false;
}

static ss_status judge_case(problem *member, const selection *set, bool finishing, verdict *out) {
    context *ctx = member->ctx;
    ctx->finishing |= finishing;
    NEEDS(ctx, problem_finish_other(member, set, out));
    TRY(problem_judge(member, set, 0, out));
    return finishing ? problem_finish_other(member, set, out) : SS_OK;
}

/* The verdict's energy is in the user's units. With `finishing`, the cases' objectives are kept.
 * The loss of any actuator that the schedule does not use is judged once. */
static ss_status judge_cases(const problem *work, const selection *set, bool finishing,
                             verdict *out, size_t *shortfall) {
    context *ctx = work->ctx;
    const ensemble *all = ensemble_of(work);
    selection rest = selection_take_like(ctx, set);
    double *values = TAKE(ctx, double, all->cases);
    verdict unharmed = verdict_unsound(0);
    size_t unharmed_member = SIZE_MAX;
    NEEDS(ctx, judge_case(all->members, set, false, out));
    TRY(context_memory(ctx));

    *out = (verdict){.rank = work->system->p, .sound = true};
    *shortfall = 0;
    for (size_t which = 0; which < all->cases; which++) {
        size_t i = which / all->each;
        problem *member = &all->members[i];
        bool harmed = uses(set, ensemble_dead(all, which));
        verdict found = unharmed;
        selection_without(set, ensemble_dead(all, which), &rest);
        selection weighted = rest;
        weighted.weight = set->weight;
        if (harmed || unharmed_member != i)
            TRY(judge_case(member, &weighted, finishing, &found));
        unharmed = harmed ? unharmed : found;
        unharmed_member = harmed ? unharmed_member : i;

        double energy = member->goal.kind->report_energy(member, found.energy);
        values[which] = found.value * all->scale[i];
        out->energy =
            all->by_worst ? fmax(out->energy, energy) : out->energy + energy / (double)all->cases;
        out->rank = size_min(out->rank, found.rank);
        out->error = fmax(out->error, found.error);
        out->sound &= found.sound;
        *shortfall += found.sound ? 0 : 1 + work->system->p - found.rank;
        if (finishing)
            work->goal.member_objectives[which] =
                found.sound ? report_of(member, found.value) : INFINITY;
    }
    out->value = out->sound ? ensemble_combine(all, values) : INFINITY;
    return SS_OK;
}

ss_status ensemble_measure(const problem *work, const selection *set, verdict *out,
                           size_t *shortfall) {
    arena_mark mark = context_mark(work->ctx);
    return context_release(work->ctx, mark, judge_cases(work, set, false, out, shortfall));
}

static ss_status judge(const problem *work, const selection *set, double rival, verdict *out) {
    size_t shortfall = 0;
    (void)rival;
    return ensemble_measure(work, set, out, &shortfall);
}

static double report(const problem *work, double value) {
    return report_of(ensemble_of(work)->members, value);
}

static double report_energy(const problem *work, double energy) {
    (void)work;
    return energy;
}

/* Judges the best schedule in every case, and keeps each member's objective. */
static ss_status finish(problem *work, bool tidy) {
    context *ctx = work->ctx;
    arena_mark mark = context_mark(ctx);
    selection any = budget_stand_in(rules_column_matroid(&work->rules));
    size_t shortfall = 0;
    if (tidy && !context_counting(ctx))
        problem_rest_dead_actuators(work);
    ss_status status = judge_cases(work, context_counting(ctx) ? &any : &work->best.set, true,
                                   &work->best.score, &shortfall);
    ctx->finishing = false;
    return context_release(ctx, mark, status);
}

/* Finds a first schedule that serves every case, and then improves it if asked to. */
static ss_status schedule(problem *work, problem_task improve) {
    context *ctx = work->ctx;
    progress_span whole = ctx->stage;
    double first_share = improve ? effort_greedy_share(work) : 1;
    arena_mark mark = context_mark(ctx);
    if (improve)
        NEEDS(ctx, improve(work));
    ctx->stage = progress_part(whole, 0, first_share);
    TRY(context_release(ctx, mark, ensemble_first_schedule(work)));
    ctx->stage = progress_part(whole, first_share, 1);
    return improve && work->full.sound && !work->best.optimal ? improve(work) : SS_OK;
}

static ss_status bound(problem *work, problem_task task) {
    return task(work);
}

static ss_status add_starts(problem *work, const double *weights, population *starts) {
    (void)weights, (void)starts;
    return context_memory(work->ctx);
}

static double member_sweep(const ensemble *all) {
    return all->members->goal.kind->sweep_work(all->members);
}

/* The worst case usually turns a move down before half of the failures have been looked at. */
static double sweep_work(const problem *work) {
    const ensemble *all = ensemble_of(work);
    return member_sweep(all) * (double)all->cases / (all->failures && all->by_worst ? 2 : 1);
}

/* Every schedule is judged in full, which takes about a slot's share of a few sweeps. */
static double leaf_work(const enumeration *walk) {
    const ensemble *all = ensemble_of(walk->work);
    double slots = (double)size_max(1, rules_slots(&walk->work->rules));
    return (double)all->cases * (3 * member_sweep(all) / slots + 3e4);
}

static ss_status begin_walk(enumeration *walk) {
    walk->judge_work = 0;
    return context_memory(walk->work->ctx);
}

static ss_status could_win(enumeration *walk, size_t depth, const selection *columns, bool *yes) {
    (void)walk, (void)depth, (void)columns;
    *yes = true;
    return SS_OK;
}

static const enumeration_kind ensemble_enumeration = {
    .leaf_work = leaf_work, .create = begin_walk, .could_win = could_win};

const objective_kind ensemble_objective = {.create = create,
                                           .judge = judge,
                                           .report = report,
                                           .report_energy = report_energy,
                                           .finish = finish,
                                           .schedule = schedule,
                                           .bound = bound,
                                           .complete = ensemble_complete,
                                           .repair = ensemble_repair,
                                           .add_starts = add_starts,
                                           .sweep_work = sweep_work,
                                           .moves = &ensemble_moves,
                                           .relaxed = &ensemble_relaxed,
                                           .enumeration = &ensemble_enumeration,
                                           .supports = &ensemble_supports};
